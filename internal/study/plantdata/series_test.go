package plantdata

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"time"
)

// export writes a sample of each series every 10 s, series after series or else time after time.
// In a series' line, @ stands for the time and # for a value that tells the series and the row.
func export(header string, rows int, stacked bool, series ...string) string {
	var text strings.Builder
	text.WriteString(header + "\n")
	for n := range rows * len(series) {
		row, s := n/len(series), n%len(series)
		if stacked {
			row, s = n%rows, n/rows
		}
		at := time.Date(2024, 3, 14, 10, 0, 10*row, 0, time.UTC)
		line := strings.NewReplacer("@ns", fmt.Sprint(at.UnixNano()), "@", at.Format(time.RFC3339), "#", fmt.Sprintf("%d.5", 10000*(s+1)+row)).Replace(series[s])
		text.WriteString(line + "\n")
	}
	return text.String()
}

func TestSeriesAreKeptApart(t *testing.T) {
	const span = ",_result,0,2024-03-01T00:00:00Z,2024-04-01T00:00:00Z,"
	for _, c := range []struct {
		tool, header string
		series       []string
		names, asked string // of each series, between bars
	}{
		{"Grafana", "sep=;\n\"Series\";\"Time\";\"Value\"", []string{`"feed";"@";#`, `"steam";"@";#`}, "feed|steam", "Feed|2"},
		{"Grafana with labels in the name", "Series,Time,Value", []string{`"steam{line=""1"",job=""plc""}",@,#`, `"{__name__=""steam"", line=""2""}",@,#`, `"o2{line=""1""}",@,#`},
			`steam{line="1",job="plc"}|{__name__="steam", line="2"}|o2{line="1"}`, `steam{line="1"}|steam line=2|o2`},
		{"Prometheus", "__name__,instance,job,timestamp,value", []string{"steam,a:9100,plc,@,#", "steam,b:9100,plc,@,#", "o2,a:9100,plc,@,#"},
			"steam instance=a:9100|steam instance=b:9100|o2", `steam{instance="a:9100"}|steam b:9100|o2{job="plc"}`},
		{"one metric for all", "metric,kind,time,value", []string{"plant,feed,@,#", "plant,steam,@,#"}, "feed|steam", "plant{kind=feed}|steam"},
		{"InfluxDB 2", "#group,false,false,true,true,false,false,true,true,true\n#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string,string,string\n" +
			"#default,_result,,,,,,,,\n,result,table,_start,_stop,_time,_value,_field,_measurement,line",
			[]string{span + "@,#,steam,boiler,1", span + "@,#,steam,boiler,2", span + "@,#,feed,grate,1"}, "steam line=1|steam line=2|feed", "steam line=1|steam{line=2}|feed"},
		{"InfluxDB 1", "name,tags,time,steam,o2", []string{"boiler,line=1,@ns,#,7", "boiler,line=2,@ns,#,8"}, "steam line=1|steam line=2", "steam line=1|steam{line=2}"},
		{"InfluxDB 1 with a measurement for each", "name,time,value", []string{"feed,@ns,#", "steam,@ns,#"}, "feed|steam", "feed|steam"},
		{"PI", "Server,Tag,Timestamp,Value,UnitsAbbreviation,Good,Questionable,Annotated", []string{"PI1,FT1.PV,@,#,t/h,True,False,False", "PI1,FT2.PV,@,#,t/h,True,False,False"}, "FT1.PV|FT2.PV", "ft1.pv|FT2.PV"},
		{"Ignition", "path,value,quality,timestamp", []string{"[default]L1/Feed,#,Good,@", "[default]L1/Steam,#,Good,@"}, "[default]L1/Feed|[default]L1/Steam", "1|[default]L1/Steam"},
		{"Ignition's tables", "tagid,intvalue,floatvalue,stringvalue,datevalue,dataintegrity,t_stamp", []string{"17,NULL,#,NULL,NULL,192,@", "4,#,,,,192,@"}, "17|4", "17|tagid=4"},
		{"Wonderware", "DateTime,TagName,Value,vValue,Quality,QualityDetail,OPCQuality,wwTagKey,StartDateTime,wwResolution",
			[]string{"@,Feed,#,#,0,192,192,7,@,10000", "@,Steam,#,#,0,192,192,8,@,10000"}, "Feed|Steam", "feed|steam"},
		{"WinCC's archive", "ValueID;Timestamp;RealValue;Quality;Flags", []string{"3;@;#;192;8392704", "5;@;#;192;8392705"}, "3|5", "3|5"},
		{"Kepware", "_NAME,_NUMERICID,_VALUE,_TIMESTAMP,_QUALITY", []string{"C1.D1.Feed,0,#,@,192", "C1.D1.Steam,0,#,@,192"}, "C1.D1.Feed|C1.D1.Steam", "C1.D1.Feed|C1.D1.Steam"},
		{"names that we do not know", "Zeit;Größe;Zahl", []string{"@;Müll;#", "@;Dampf;#"}, "Müll|Dampf", "müll|dampf"},
		{"a number that we do not know", "time,tag,Ofen,value", []string{"@,o2,1,#", "@,steam,1,#", "@,steam,2,#"}, "o2|steam Ofen=1|steam Ofen=2", "o2|steam ofen=1|steam Ofen=2"},
		{"a column for each tag of two lines", "time,Ofen,steam,o2", []string{"@,1,#,7", "@,2,#,8"}, "steam Ofen=1|steam Ofen=2", "steam Ofen=1|steam Ofen=2"},
	} {
		for _, stacked := range []bool{false, true} {
			const rows = headLines + 20
			file := export(c.header, rows, stacked, c.series...)
			names, asked := strings.Split(c.names, "|"), strings.Split(c.asked, "|")
			for _, o := range []Options{{}, {Columns: asked}} {
				table, err := Read(strings.NewReader(file), o)
				if err != nil {
					t.Errorf("%s, stacked %v, %q: %v", c.tool, stacked, o.Columns, err)
					continue
				}
				for s, name := range asked {
					column, err := table.Column(name)
					if err != nil {
						t.Errorf("%s, stacked %v: %v", c.tool, stacked, err)
					} else if v := column.Values; column.Name != names[s] || table.Period != 10*time.Second || len(v) != rows || v[rows-1] != float64(10000*(s+1)+rows)-0.5 {
						t.Errorf("%s, stacked %v: %s is %q, %d rows of %v up to %v", c.tool, stacked, name, column.Name, len(v), table.Period, v[len(v)-1])
					}
				}
			}
		}
	}
}

func TestSeriesThatCannotBeToldApartAreRefused(t *testing.T) {
	labelled := export("time,Ofen,steam", 400, true, "@,1,#", "@,2,#")
	for _, c := range []struct {
		file io.Reader
		o    Options
		want string
	}{
		{strings.NewReader(export("time,steam", 400, true, "@,#", "@,#")), Options{}, `lines 2 and 402 give "steam" different values at one time`},
		{io.MultiReader(strings.NewReader(labelled)), Options{}, "give --series-column"}, // a pipe cannot be read again
		{strings.NewReader(labelled), Options{Columns: []string{"steam"}}, `"steam Ofen=1", and column 6, "steam Ofen=2"`},
	} {
		if _, err := Read(c.file, c.o); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	table, err := Read(io.MultiReader(strings.NewReader(labelled)), Options{SeriesColumns: []string{"ofen"}})
	if err != nil || len(table.Columns) != 2 || table.Values("steam Ofen=2")[0] != 20000.5 {
		t.Errorf("with --series-column: %v", err)
	}
}

func TestWhatIsNoLabel(t *testing.T) {
	twice := export("time,steam", 40, true, "@,#")
	for file, want := range map[string]string{
		twice + twice: "steam",
		export("time,value,host,mode", 40, false, "@,#,plc1,auto"):     "value",
		export("time,Millitm,steam", 40, false, "@,0,#", "@,500,#"):    "Millitm|steam",
		"time,temp\n0,901\n0,903\n1,902\n1,900\n2,904\n2,901\n3,5\n":   "temp",
		"time,phase,steam\n0,start,1\n1,start,2\n2,run,3\n3,stop,4\n":  "steam",
		"tag,time,value,comment\na,0,1,\na,1,2,checked\na,2,3,again\n": "a",
	} {
		table, err := Read(strings.NewReader(file), Options{})
		if err != nil {
			t.Errorf("%.40q: %v", file, err)
			continue
		}
		var names []string
		for _, c := range table.Columns {
			names = append(names, c.Name)
		}
		if got := strings.Join(names, "|"); got != want {
			t.Errorf("%.40q: got %s, want %s", file, got, want)
		}
	}
}

// Each file has a decimal comma, a date that only WinCC's day number or a later date settles, and a bad sample.
func TestRowsWithoutDataChangeNothing(t *testing.T) {
	for header, rows := range map[string][]string{
		`"VarName";"TimeString";"VarValue";"Validity";"Time_ms"`: {
			`"a";"04/03/2024 9:00:00";1,500;1;45355375000`, `"a";"04/03/2024 9:00:10";2,5;1;45355375115,7`,
			`"a";"04/03/2024 9:00:20";0;0;45355375231,5`, `"a";"04/03/2024 9:00:30";4;1;45355375347,2`},
		"Date;Time;a;a Quality;": {"14/03/2024;9:00:00;1,500;Good;", "14/03/2024;9:00:10;2,5;Good;", "14/03/2024;9:00:20;0;Bad;", "14/03/2024;9:00:30;4;Good;"},
	} {
		for _, filler := range []string{"", ";;;;", `"";"";"";"";""`, " ; ; ; ; ", ",,,,,,,", "NULL;NULL;NULL;NULL;NULL;NULL", "#N/A;#N/A;#N/A;;", "-;-;-;-;-", "-----;-----", "# nothing logged", "(no data)", header} {
			for at := range len(rows) + 2 {
				lines := append([]string{header}, rows...)
				file := strings.Join(lines[:at], "\r\n") + strings.Repeat("\r\n"+filler, 2*headLines) + "\r\n" + strings.Join(lines[at:], "\r\n")
				table, err := Read(strings.NewReader(file), Options{})
				if err != nil {
					t.Errorf("%q before line %d of %.9s: %v", filler, at+1, header, err)
				} else if got := describe(table); !strings.HasSuffix(got, "4 09:00:00 10s | a[1.5 2.5 NaN 4]") {
					t.Errorf("%q before line %d of %.9s: %s", filler, at+1, header, got)
				}
			}
		}
	}
}

func TestTimesWithoutValuesDoNotHideTheShape(t *testing.T) {
	for _, empty := range []string{";", "No Data;"} {
		file := "time;a;a Quality\n"
		for row := range 1000 {
			file += fmt.Sprintf("%d;%s\n", 5*row, empty)
		}
		table, err := Read(strings.NewReader(file+"5000;1,5;Good\n5005;0;Bad\n5010;2,5;Good\n5015;3;Good\n"), Options{})
		if err != nil || len(table.Columns) != 1 || table.Period != 5*time.Second || fmt.Sprint(table.Columns[0].Values[999:]) != "[NaN 1.5 NaN 2.5 3]" {
			t.Errorf("%q: %v, %v", empty, table, err)
		}
	}
}
