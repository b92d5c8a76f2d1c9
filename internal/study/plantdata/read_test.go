package plantdata

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"time"
)

func TestErrorsNameTheCauseAndTheCure(t *testing.T) {
	const plain = "time,Steam flow (t/h),O2 (%),O2 (mg),mode\n0,1,2,3,auto\n2,1,2,3,auto\n"
	for _, c := range []struct {
		file string
		o    Options
		want []string
	}{
		{"date,a\n01/02/2024 10:00,1\n01/02/2024 10:01,2\n", Options{}, []string{"line 2", "01/02/2024", "--date-order dmy or --date-order mdy"}},
		{"date,a\n13/02/2024 10:00,1\n02/14/2024 10:01,2\n", Options{}, []string{"more than one order", "line 3", "line 2"}},
		{"date,a\n13/02/2024 10:00,1\n13/02/2024 10:01,2\n", Options{DateOrder: "mdy"}, []string{"line 2", "no date with --date-order mdy"}},
		{"time;a\n0;900\n1;1.234\n", Options{}, []string{"line 3", `"1.234"`, "--decimal"}},
		{"time,a\n0,900\n1,\"1,234\"\n2,\"1,5\"\n3,2.5\n", Options{}, []string{"line 3", `"1,234"`, "--decimal"}},
		{"time;\xcf\xe0\xf0\n0;1\n1;2\n", Options{}, []string{"line 1", "--encoding"}},
		{"a,b\n1,2\n3,4\n", Options{}, []string{"--period", "--time-column"}},
		{"time,a\n0,1\n1,2\n2,2,5\n", Options{}, []string{"line 4 has 3 cells for 2 columns"}},
		{"time,a\n0,1\n1,2\n2,3\n0,4\n1,5\n", Options{}, []string{"line 5", "goes back"}},
		{"time,a\n1970-01-01 00:00:00,0\n2024-03-14 10:00:00,1\n2024-03-14 10:00:01,1\n2024-03-14 10:00:02,1\n", Options{}, []string{"between lines 2 and 3"}},
		{"time,a\nnoon,1\nlater,2\n", Options{}, []string{"line 2", `"noon"`, "--time-column"}},
		{"tag,time,value,quality\na,0,1,0\na,1,2,0\n", Options{}, []string{"line 2", "--good-quality"}},
		{"time,\"a\n0,1\n", Options{}, []string{"line 1", "quote"}},
		{plain, Options{Columns: []string{"steam"}}, []string{`did you mean "Steam flow (t/h)"?`}},
		{plain, Options{Columns: []string{"fuel"}}, []string{`the file has "Steam flow (t/h)", "O2 (%)"`}},
		{plain, Options{Columns: []string{"O2"}}, []string{"column 3", "column 4"}},
		{plain, Options{Columns: []string{"mode"}}, []string{"no numbers", `line 2 has "auto"`}},
		{plain, Options{Resample: 3 * time.Second}, []string{"whole multiple", "2s"}},
		{plain, Options{TimeZone: "Mars"}, []string{"--time-zone"}},
		{zipped(plain)[:40], Options{}, []string{"unexpected EOF"}},
		{"PK\x03\x04", Options{}, []string{"save the sheet as CSV"}},
		{"time,a\n", Options{}, []string{"no rows"}},
		{"", Options{}, []string{"empty"}},
	} {
		_, err := Read(strings.NewReader(c.file), c.o)
		for _, want := range c.want {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want %q", c.file, err, want)
			}
		}
	}
}

// seconds returns a file with the given cell at each second.
func seconds(rows int, cell func(row int) string) string {
	var text strings.Builder
	text.WriteString("time;a\r\n")
	for row := range rows {
		fmt.Fprintf(&text, "%d;%s\r\n", row, cell(row))
	}
	return text.String()
}

func TestTheLastLineCanSettleOrUpsetTheDecimalMark(t *testing.T) {
	open := seconds(2*headLines, func(int) string { return "1,234" })
	table, err := Read(iotest.OneByteReader(strings.NewReader(open+"600;0,5\r\n")), Options{})
	if err != nil || table.Rows() != 601 || table.Columns[0].Values[0] != 1.234 {
		t.Errorf("got %v, %v", table, err)
	}
	if _, err := Read(strings.NewReader(open+"600;0.5\r\n"), Options{}); err == nil || !strings.Contains(err.Error(), "line 2:") {
		t.Errorf("got %v", err)
	}
}

func TestADriftingLoggerLeavesNoGaps(t *testing.T) {
	text := "time (s),a\n"
	for i := range 1000 {
		at := float64(i)*1.004 + 0.02*math.Sin(float64(i))
		text += fmt.Sprintf("%.4f,%.4f\n", at, at)
	}
	table, err := Read(strings.NewReader(text), Options{})
	if err != nil || table.Period != time.Second || table.Rows() != 1004 {
		t.Fatalf("got %v, %v", table, err)
	}
	for row, v := range table.Columns[0].Values {
		if !(math.Abs(v-float64(row)) < 0.6) {
			t.Errorf("row %d holds the sample of %g s", row, v)
		}
	}
}

func TestNoValueStandsThroughAnOutage(t *testing.T) {
	text := "tag,time,value\nsp,0,40\n"
	for i := range 40 {
		text += fmt.Sprintf("pv,%d,1\n", i+i/20*100)
	}
	table, err := Read(strings.NewReader(text+"sp,130,45\n"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	good, err := table.Good("sp")
	if err != nil || !slices.Equal(good.Breaks, []int{20}) || good.Rows[20] != 130 || len(good.Rows) != 30 {
		t.Errorf("got %v, %v", good, err)
	}
}

func TestGoodSplitsAtBadSamplesAndGaps(t *testing.T) {
	table, err := Read(strings.NewReader("time,a,b (%),c\n0,Bad,0,1\n1,1,10,\n2,2,20,1\n3,3,Bad,1\n4,4,40,1\n7,7,70,1\n8,8,80,1\n"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	good, err := table.Good("b", "2")
	if err != nil {
		t.Fatal(err)
	}
	const want = "[10 20 40 70 80] [1 2 4 7 8] [1 2 4 7 8] [2 3]"
	if got := fmt.Sprint(good.Columns[0].Values, good.Columns[1].Values, good.Rows, good.Breaks); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func FuzzRead(f *testing.F) {
	for _, s := range shapes {
		f.Add([]byte(s.file), s.o.Period > 0, s.o.TimeZone != "")
	}
	f.Add([]byte(export("name,tags,time,Ofen,steam,o2", 8, true, `a{b="c"},line=1,@,1,#,7`, "a,line=2,@,1,#,8", "a,line=2,@,2,#,9")), false, false)
	f.Fuzz(func(t *testing.T, file []byte, timeless, zoned bool) {
		var o Options
		if timeless {
			o.Period = time.Second
		}
		if zoned {
			o.TimeZone = "Europe/Berlin"
		}
		table, err := Read(bytes.NewReader(file), o)
		if err != nil {
			return
		}
		if table.Period <= 0 || table.Rows() == 0 {
			t.Fatalf("%d rows of %v", table.Rows(), table.Period)
		}
		for _, c := range table.Columns {
			if c.Name == "" || len(c.Values) != table.Rows() || slices.ContainsFunc(c.Values, func(v float64) bool { return math.IsInf(v, 0) }) {
				t.Fatalf("column %d: %q, %v", c.Number, c.Name, c.Values)
			}
		}
	})
}

// BenchmarkRead reads days of 100 tags at 5 s.
func BenchmarkRead(b *testing.B) {
	for _, days := range []int{1, 10} {
		file := []byte("time")
		for tag := range 100 {
			file = fmt.Appendf(file, ",tag%d", tag)
		}
		for row := range days * 17280 {
			file = time.Unix(1710410400+5*int64(row), 0).UTC().AppendFormat(append(file, '\n'), time.DateTime)
			for tag := range 100 {
				file = strconv.AppendFloat(append(file, ','), float64((row*7+tag*131)%100000)/100, 'f', -1, 64)
			}
		}
		for _, columns := range [][]string{{"tag1", "tag2", "tag3", "tag4", "tag5"}, nil} {
			b.Run(fmt.Sprintf("days=%d/all=%v", days, columns == nil), func(b *testing.B) {
				b.SetBytes(int64(len(file)))
				for b.Loop() {
					if _, err := Read(bytes.NewReader(file), Options{Columns: columns}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

// The files are made up, in the forms of published data sets.
func TestTheFormsOfPublishedData(t *testing.T) {
	const rows = 300
	for _, c := range []struct {
		header, column string
		given, want    time.Duration
		start          func(row int) string
	}{
		{"date,TE_1.AV_0#,TE_2.AV_0#\n", "TE_2.AV_0#", 0, 30 * time.Second, func(row int) string {
			return time.Date(2022, 3, 27, 22, 58, 30+30*row, 0, time.UTC).Format(time.DateTime) + ",211.03500000000003"
		}},
		{"", "2", 9 * time.Second, 9 * time.Second, func(row int) string { return fmt.Sprint(float64(row%7-3) / 8) }},
		{"Time (sec), Heater 1 (%), Temperature 1 (degC)\n", "Temperature 1", 0, time.Second, func(row int) string {
			return fmt.Sprintf("%.18e,%.18e", float64(row)+0.003*float64(row%4), 0.0)
		}},
	} {
		file := c.header
		for row := range rows {
			file += fmt.Sprintf("%s,%.18e\n", c.start(row), 20.5+float64(row)/4)
		}
		table, err := Read(strings.NewReader(file), Options{Period: c.given, Columns: []string{c.column}})
		if err != nil {
			t.Fatal(err)
		}
		good, err := table.Good()
		if err != nil || table.Period != c.want || len(good.Rows) != rows || good.Breaks != nil {
			t.Fatalf("%s: %d rows of %v, notes %q, error %v", c.column, table.Rows(), table.Period, table.Notes, err)
		}
		if v := good.Columns[0].Values; v[0] != 20.5 || v[rows-1] != 95.25 {
			t.Errorf("%s: from %g to %g", c.column, v[0], v[rows-1])
		}
	}
}

func TestBridgeFillsOnlyShortGaps(t *testing.T) {
	const file = "time,a,on\n0,Bad,1\n10,2,1\n50,10,0\n60,,1\n70,0,1\n120,7,1\n130,Bad,0\n140,Bad,0\n150,Bad,0\n"
	table, err := Read(strings.NewReader(file), Options{Bridge: true})
	const want = "10s | a[NaN 2 4 6 8 10 5 0 NaN NaN NaN NaN 7 NaN NaN NaN] | on[1 1 1 1 1 0 1 1 NaN NaN NaN NaN 1 0 0 0]"
	if err != nil || describe(table) != want || !slices.Contains(table.Notes, "values in gaps of up to 30s were interpolated: 7") {
		t.Errorf("got %v, %v", table, err)
	}
}
