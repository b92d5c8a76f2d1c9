package plantdata

import (
	"archive/zip"
	"bytes"
	"io"
	"math"
	"strings"
	"testing"
	"time"
)

// The workbooks are openpyxl's, from testdata/workbooks.py.
func TestWorkbooks(t *testing.T) {
	const report = "2024-03-14 23:59:57 1s | Steam, net<t/h>[40.125 NaN 41.5 42 NaN 43.5] | O2<%>[7 7.5 NaN 8 1e-05 9] | Feed on[1 1 0 0 1 1]"
	for _, c := range []struct {
		file string
		o    Options
		want string // the table, or a part of the error
	}{
		{"report", Options{}, report},
		{"report", Options{Sheet: "old"}, report},
		{"report", Options{Columns: []string{"o2"}, TimeZone: "Europe/Berlin"}, "2024-03-14 22:59:57 1s | O2<%>[7 7.5 NaN 8 1e-05 9]"},
		{"report", Options{Columns: []string{"fuel"}}, `sheet "Data": no column "fuel"`},
		{"report", Options{Sheet: "4"}, `no sheet "4": the workbook has "Cover", "Old", "Data"`},
		{"times", Options{}, `both the sheet "Seconds" and the sheet "Tenths" hold such data: give --sheet`},
		{"times", Options{Sheet: "2"}, "2024-03-14 23:59:57 100ms | a[0 1 2 3 4 5 6 7 8 9 10 11]"},
		{"times", Options{Sheet: "Apart"}, "2024-03-14 23:59:57 1s | a[0 1 2 3 4]"},
		{"times", Options{Sheet: "Elapsed"}, "1h0m0s | a[0 1 2]"},
		{"times", Options{Columns: []string{"b"}}, "2024-03-14 23:59:57 1s | b[0.5 1.5]"},
	} {
		table, err := ReadFile("testdata/"+c.file+".xlsx", c.o)
		if err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s, %+v: %v", c.file, c.o, err)
		} else if err == nil && describe(table) != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.file, describe(table), c.want)
		}
	}
}

func TestAWorkbooksSecondsAreWhole(t *testing.T) {
	table, err := ReadFile("testdata/times.xlsx", Options{Sheet: "Seconds"})
	if err != nil || table.Period != time.Second || table.Rows() != 600 || table.Notes != nil {
		t.Fatalf("%v, %v", table, err)
	}
	for row, v := range table.Columns[0].Values {
		if v != float64(row) {
			t.Fatalf("row %d holds %g", row, v)
		}
	}
}

// workbookOf packs one sheet, which may declare another size than its own.
func workbookOf(sheet string, declared uint64) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, text := range map[string]string{
		"xl/workbook.xml":            `<workbook xmlns:r="r"><sheets><sheet name="S" r:id="1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Type="x/worksheet" Target="/xl/s.xml"/></Relationships>`,
		"xl/sharedStrings.xml":       `<sst count="99999999999"><si><r><t>ti</t></r><r><t>me</t></r><rPh><t>x</t></rPh></si></sst>`,
		"xl/s.xml":                   sheet,
	} {
		var part io.Writer
		if name == "xl/s.xml" && declared > 0 {
			part, _ = archive.CreateRaw(&zip.FileHeader{Name: name, UncompressedSize64: declared, CompressedSize64: uint64(len(text))})
		} else {
			part, _ = archive.Create(name)
		}
		io.WriteString(part, text)
	}
	archive.Close()
	return file.String()
}

// terseSheet has prefixes, inline text and a formula, and no references.
const terseSheet = `<x:worksheet><x:sheetData><x:row><x:c t="s"><x:v>0</x:v></x:c><x:c t="inlineStr"><x:is><x:t>a</x:t></x:is></x:c></x:row>` +
	`<x:row><x:c><x:v>0</x:v></x:c><x:c><x:f>9*9</x:f><x:v>1.234</x:v></x:c></x:row><x:row><x:c><x:v>1</x:v></x:c><x:c><x:v>2</x:v></x:c></x:row></x:sheetData></x:worksheet>`

func TestWorkbooksOfOtherWritersAndDamagedOnes(t *testing.T) {
	var other bytes.Buffer
	archive := zip.NewWriter(&other)
	archive.Create("content.xml")
	archive.Close()
	for file, want := range map[string]string{
		workbookOf(terseSheet, 0): "1s | a[1.234 2]",
		workbookOf(terseSheet[:strings.LastIndex(terseSheet, "<x:row>")], 0):    "the workbook is damaged",
		workbookOf(strings.Replace(terseSheet, ">0<", ">-1<", 1), 0):            "a text that is not there",
		workbookOf(`<sheetData><row r="99999999999"/></sheetData>`, 0):          "the workbook is damaged",
		workbookOf(`<sheetData><row><c r="ZZZZZZZZZZZZZZ1"/></row>`, 0):         "the workbook is damaged",
		workbookOf(terseSheet, 50<<30):                                          "more than the limit of 1 GiB",
		workbookOf(terseSheet, 500<<20):                                         "more than the limit of 100 times its size",
		workbookOf(terseSheet, 20):                                              "the workbook is damaged",
		other.String():                                                          "no .xlsx workbook",
		"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1":                                      "old .xls workbook",
		"<html><table><tr><td>time</td><td>a</td></tr><tr><td>0</td><td>1</td>": "HTML or XML",
	} {
		table, err := Read(strings.NewReader(file), Options{})
		if err != nil && !strings.Contains(err.Error(), want) || err == nil && describe(table) != want {
			t.Errorf("got %v, %v; want %q", table, err, want)
		}
	}
}

func FuzzWorksheet(f *testing.F) {
	f.Add(terseSheet)
	f.Fuzz(func(t *testing.T, sheet string) {
		table, err := Read(strings.NewReader(workbookOf(sheet, 0)), Options{})
		if err == nil && (table.Period <= 0 || table.Rows() == 0 || math.IsInf(table.Columns[0].Values[0], 0)) {
			t.Fatal(describe(table))
		}
	})
}
