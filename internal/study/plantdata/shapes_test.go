package plantdata

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode/utf16"
)

// describe puts all that a table says on one line.
func describe(t *Table) string {
	text := t.Period.String()
	if !t.Start.IsZero() {
		text = t.Start.UTC().Format(time.DateTime) + " " + text
	}
	for _, c := range t.Columns {
		text += fmt.Sprintf(" | %s", c.Label())
		if c.Unit != "" {
			text += "<" + c.Unit + ">"
		}
		text += fmt.Sprint(c.Values)
	}
	return text
}

func inUTF16(text string) string {
	out := []byte{0xFF, 0xFE}
	for _, u := range utf16.Encode([]rune(text)) {
		out = append(out, byte(u), byte(u>>8))
	}
	return string(out)
}

func zipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	w.Write([]byte(text))
	w.Close()
	return out.String()
}

// shapes are files as historians and loggers write them, with what they mean.
var shapes = []struct {
	name, file string
	o          Options
	want, note string
}{
	{name: "WinCC log", file: `"VarName";"TimeString";"VarValue";"Validity";"Time_ms"
"L` + "\xfc" + `fter";"04.03.2024 9:00:00";1,5;1;45355375000
"Dampf";"04.03.2024 9:00:00";40,125;1;45355375000
"L` + "\xfc" + `fter";"04.03.2024 9:00:10";0;0;45355375115,7
"Dampf";"04.03.2024 9:00:10";41;1;45355375115,7
"L` + "\xfc" + `fter";"04.03.2024 9:00:20";2,5;1;45355375231,5
"Dampf";"04.03.2024 9:00:20";42;1;45355375231,5
"$RT_OFF$";"04.03.2024 9:00:30";0;2;45355375347,2
"L` + "\xfc" + `fter";"04.03.2024 9:00:50";3;1;45355375578,7
"Dampf";"04.03.2024 9:00:50";43;1;45355375578,7
;;;;
;;;;
"$RT_COUNT$";10;;;
`, want: "2024-03-04 09:00:00 10s | Lüfter[1.5 NaN 2.5 NaN NaN 3] | Dampf[40.125 41 42 NaN NaN 43]", note: "Lüfter: samples of bad quality were left out: 1, first on line 4"},
	{name: "WinCC's day number settles the order", file: "VarName;TimeString;VarValue;Validity;Time_ms\na;3/4/2024 9:00:00 PM;1;1;45355875000\na;3/4/2024 9:00:10 PM;2;1;45355875115,7\n",
		want: "2024-03-04 21:00:00 10s | a[1 2]"},
	{name: "WinCC trend", file: inUTF16(`"Dampf Time";"Dampf ValueY";"O2 Time";"O2 ValueY";"Leer Time";"Leer ValueY"
14.03.2024 10:00:00;40,5;14.03.2024 10:00:02;7;;
14.03.2024 10:00:02;41;14.03.2024 10:00:04;8;;
14.03.2024 10:00:02;41;14.03.2024 10:00:06;9;;
14.03.2024 10:00:04;42;14.03.2024 10:00:08;6,5;;
14.03.2024 10:00:06;43;;;;
`), want: "2024-03-14 10:00:00 2s | Dampf[40.5 41 42 43 NaN] | O2[NaN 7 8 9 6.5]"},
	{name: "PI", file: "Timestamp,FT1.PV,TT2.PV\n14-Mar-24 10:00:00,No Data,Shutdown\n14-Mar-24 10:01:00,1,I/O Timeout\n14-Mar-24 10:02:00,Bad Input,850\n14-Mar-24 10:03:00,0,851\n",
		want: "2024-03-14 10:00:00 1m0s | FT1.PV[NaN 1 NaN 0] | TT2.PV[NaN NaN 850 851]", note: `first on line 2, "No Data"`},
	{name: "Ignition", file: "\"#NAMES\"\n\"t_stamp\",\"Line/Steam\",\"Line/On\"\n\"#TYPES\"\n\"date\",\"F\",\"B\"\n\"#ROWS\",\"2\"\n\"2024-03-14 10:00:00.000\",\"1.5\",\"true\"\n\"2024-03-14 10:00:00.500\",\"2\",\"false\"\n",
		want: "2024-03-14 10:00:00 500ms | Line/Steam[1.5 2] | Line/On[1 0]"},
	{name: "Wonderware, tag after tag", o: Options{Columns: []string{"b", "A"}}, file: "TagName,DateTime,Value,Quality\n" +
		"A,3/14/2024 12:00:00 AM,1,192\nA,3/14/2024 12:00:05 AM,0,24\nA,3/14/2024 12:00:10 AM,3,192.0\nC,3/14/2024 12:00:00 AM,9,192\n" +
		"B,3/14/2024 12:00:00 AM,4,192\nb,3/14/2024 12:00:05 AM,5,192\nB,3/14/2024 12:00:10 AM,,192\n",
		want: "2024-03-14 00:00:00 5s | A[1 NaN 3] | B[4 5 NaN]"},
	{name: "Grafana groups no thousands", file: "Series;Time;Value\na;2024-03-14 10:00:00;27.806\na;2024-03-14 10:00:01;100.011\n", want: "2024-03-14 10:00:00 1s | a[27.806 100.011]"},
	{name: "nor does a writer of ISO times", file: "time;a\n2024-03-14T10:00:00Z;27,806\n2024-03-14T10:00:01Z;28\n", want: "2024-03-14 10:00:00 1s | a[27.806 28]"},
	{name: "another good code", o: Options{GoodQuality: "0"}, file: "Tag,Time,Value,Quality\na,0,1,0\na,1,2,1\na,2,3,0\n", want: "1s | a[1 NaN 3]"},
	{name: "tags without a header", file: "a,2024-03-14 10:00:00,1\nb,2024-03-14 10:00:00,5\na,2024-03-14 10:00:01,2\nb,2024-03-14 10:00:01,6\n", want: "2024-03-14 10:00:00 1s | a[1 2] | b[5 6]"},
	{name: "logged on change", file: "tag,time,value\nsp,0,40\npv,0.1,1\npv,10.1,2\npv,20.1,3\nsp,29,45\npv,30.1,4\npv,40.1,5\npv,60.1,7\n",
		want: "10s | sp[40 40 40 45 45 45 45] | pv[1 2 3 4 5 NaN 7]", note: `taken as logged on change: "sp"`},
	{name: "a hold", o: Options{Hold: 10 * time.Second}, file: "tag,time,value\nsp,0,40\npv,0,1\npv,10,2\npv,20,3\npv,30,4\n", want: "10s | sp[40 40 NaN NaN] | pv[1 2 3 4]"},
	{name: "empty means unchanged in a sparse column", file: "time,sp,pv\n0,40,1\n1,,2\n2,,\n3,45,4\n4,,5\n", want: "1s | sp[40 40 40 45 45] | pv[1 2 NaN 4 5]"},
	{name: "quality beside values", file: "time,a,a Quality,Steam quality\n0,1,Good,0.98\n1,0,Bad,0.97\n2,3,Good,0.96\n", want: "1s | a[1 NaN 3] | Steam quality[0.98 0.97 0.96]"},
	{name: "quoted names", file: "Time (min), \"Flow, total (t/h)\" ,\"Bed\ntemp [\xb0C]\",6\" valve\r0,1,2,3\r0.5,4,5,6", want: "30s | Flow, total<t/h>[1 4] | Bed temp<°C>[2 5] | 6\" valve[3 6]"},
	{name: "blanks", file: "# Time  Bed temp (C)  O2\n2024-03-14 10:00:00   850  7.125\n2024-03-14 10:00:05   851\n2024-03-14 10:00:10\t852  7.5\n2024-03-14 10:00:15 853 8\n2024-03-14 10:00:20 854 9\n",
		want: "2024-03-14 10:00:00 5s | Bed temp<C>[850 NaN 852 853 854] | O2[7.125 NaN 7.5 8 9]"},
	{name: "blanks and decimal commas", o: Options{Period: time.Second}, file: "1,5 2,5\n3,5 4,5\n", want: "1s | column 1[1.5 3.5] | column 2[2.5 4.5]"},
	{name: "no header and no time", o: Options{Period: 9 * time.Second, Columns: []string{"2"}}, file: "-0.109,53.8\n0,53.6\n0.178,53.5\n", want: "9s | column 2[53.8 53.6 53.5]"},
	{name: "jitter and a gap", file: "0,1\n1.01,2\n1.98,3\n3.02,4\n6.01,5\n7,6\n", want: "1s | column 2[1 2 3 4 NaN NaN 5 6]", note: "2 of 8; gaps: 1"},
	{name: "title, units and total", file: "Line 2 report;;\nExported;14.03.2024;\n\nDatum;Uhrzeit;Luft\n;;Nm³/h\n14.03.2024;23:59;1.234,5\n15.03.2024;0:00;1.300\nSumme;;2.534,5\n",
		want: "2024-03-14 23:59:00 1m0s | Luft<Nm³/h>[1234.5 1300]"},
	{name: "numbers as people type them", file: "t\ta\n0\t−1.5\n1\t(2.5)\n2\t3.5-\n3\t1\u00a0234.5\n4\t1,234\n5\t3.4e38\n6\t0x10\n", want: "1s | a[-1.5 -2.5 -3.5 1234.5 1234 NaN NaN]"},
	{name: "units in cells", file: "time,a\n0,1.5 bar\n1,2 bar\n2,300 kPa\n", want: "1s | a<bar>[1.5 2 NaN]"},
	{name: "stoker's own", file: zipped("time,plant_time,mode,steam\n2026-01-05T10:00:00.00Z,100,auto,1\n2026-01-05T10:00:00.01Z,101,auto,2\n"), want: "1s | steam[1 2]"},
	{name: "Unix milliseconds, newest first", file: "timestamp,a\n1710410410000,3\n1710410405000,2\n1710410400000,1\n", want: "2024-03-14 10:00:00 5s | a[1 2 3]"},
	{name: "digits alone", file: "time,a\n20240314100030,1\n20240314100100,2\n", want: "2024-03-14 10:00:30 30s | a[1 2]"},
	{name: "hours since the start", file: "time,a\n99:59:59,1\n100:00:00,2\n", want: "1s | a[1 2]"},
	{name: "a title and an empty line", o: Options{Period: time.Second}, file: "Logger 7\n1.5 2\n2.5 3\n\n3.5 4\n", want: "1s | column 1[1.5 2.5 3.5] | column 2[2 3 4]", note: "without a gap: 1, first on line 5"},
	{name: "a padded title and no header", o: Options{Period: time.Second}, file: "# Source: logger\nDaily report,\n,\n1,2\n3,4\n", want: "1s | column 1[1 3] | column 2[2 4]"},
	{name: "a name typed loosely", o: Options{Columns: []string{"steam_flow"}}, file: "time,Steam Flow (t/h),b\n0,1,2\n1,3,4\n", want: "1s | Steam Flow<t/h>[1 3]"},
	{name: "day numbers", file: "Time,a\n45365.416667,1\n45365.417014,2\n45365.417361,3\n", want: "2024-03-14 10:00:00 30s | a[1 2 3]"},
	{name: "time of day past midnight", file: "time,T\n23:59:50,1\n00:00:00,2\n00:00:10,3\n", want: "10s | T[1 2 3]"},
	{name: "a later date settles the order", file: "date,a\n12/03/2024 23:59,1\n13/03/2024 00:00,2\n", want: "2024-03-12 23:59:00 1m0s | a[1 2]"},
	{name: "flags settle the rest", o: Options{DateOrder: "mdy", Decimal: "comma", Encoding: "windows-1251"}, file: "date;\xcf\xe0\xf0\n01/02/2024 10:00;1.234\n01/02/2024 10:01;1.235\n",
		want: "2024-01-02 10:00:00 1m0s | Пар[1234 1235]"},
	{name: "names that are numbers", o: Options{HeaderRow: 2, Period: time.Second}, file: "note\n101,102\n1,2\n3,4\n", want: "1s | 101[1 3] | 102[2 4]"},
	{name: "the end of summer time", file: autumn, want: "2024-10-27 01:30:00 30m0s | a[1 2 3 4 5 6]", note: "comes twice"},
	{name: "the end of summer time in a zone", o: Options{TimeZone: "Europe/Berlin"}, file: autumn, want: "2024-10-26 23:30:00 30m0s | a[1 2 3 4 5 6]"},
	{name: "the repeated hour, sorted", file: "time,a\n2024-10-27 01:30,1\n2024-10-27 02:00,2\n2024-10-27 02:00,4\n2024-10-27 02:30,3\n2024-10-27 02:30,5\n2024-10-27 03:00,6\n",
		want: "2024-10-27 01:30:00 30m0s | a[1 NaN NaN 6]", note: "passes are mixed"},
	{name: "the start of summer time in a zone", o: Options{TimeZone: "Europe/Berlin"}, file: "time,a\n2024-03-31 01:00,1\n2024-03-31 01:30,2\n2024-03-31 03:00,3\n", want: "2024-03-31 00:00:00 30m0s | a[1 2 3]"},
	{name: "offsets", file: "time,a\n2024-10-27T02:30:00+02:00,1\n2024-10-27T02:00:00+01:00,2\n", want: "2024-10-27 00:30:00 30m0s | a[1 2]"},
	{name: "joined exports and a cut line", file: "time,a,b\n0,10,1\n1,11,2\ntime,a,b\n2,12,3\n3,1", want: "1s | a[10 11 12] | b[1 2 3]", note: "too few cells"},
	{name: "resampled", o: Options{Resample: 3 * time.Second, Optional: []string{"a", "absent"}}, file: "time,a,b\n0,1,0\n1,2,0\n2,6,0\n3,Bad,0\n4,4,0\n5,6,0\n6,Bad,0\n7,Bad,0\n8,1,0\n9,1,0\n", want: "3s | a[3 5 NaN]"},
}

const autumn = "time,a\n2024-10-27 01:30,1\n2024-10-27 02:00,2\n2024-10-27 02:30,3\n2024-10-27 02:00,4\n2024-10-27 02:30,5\n2024-10-27 03:00,6\n"

func TestShapes(t *testing.T) {
	for _, s := range shapes {
		t.Run(s.name, func(t *testing.T) {
			table, err := Read(strings.NewReader(s.file), s.o)
			if err != nil {
				t.Fatal(err)
			}
			if got := describe(table); got != s.want {
				t.Errorf("\n got %s\nwant %s", got, s.want)
			}
			if notes := strings.Join(table.Notes, "\n"); !strings.Contains(notes, s.note) {
				t.Errorf("the notes lack %q:\n%s", s.note, notes)
			}
		})
	}
}
