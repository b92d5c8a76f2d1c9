package plantdata

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"stoker/internal/store/bounded"
	"stoker/internal/study/xlsx"
)

// openWorkbook returns nil for a file that is not one, and takes nothing from it.
func openWorkbook(in *bufio.Reader, o Options) (*xlsx.Workbook, error) {
	if magic, _ := in.Peek(4); string(magic) != "PK\x03\x04" {
		if o.Sheet != "" {
			return nil, errors.New("--sheet is for an .xlsx workbook, and this is none")
		}
		return nil, nil
	}
	file, err := io.ReadAll(io.LimitReader(in, int64(xlsx.LargestFile)+1))
	if err != nil {
		return nil, err
	}
	if bounded.Size(len(file)) > xlsx.LargestFile {
		return nil, fmt.Errorf("the workbook is larger than the limit of %v: save the sheet as CSV", xlsx.LargestFile)
	}
	return xlsx.Open(file)
}

// sheetsToTry returns the sheet that --sheet names, or else those that are not hidden.
func sheetsToTry(book *xlsx.Workbook, asked string) ([]xlsx.Sheet, error) {
	const most = 100
	if asked == "" {
		shown := slices.DeleteFunc(slices.Clone(book.Sheets), func(s xlsx.Sheet) bool { return s.Hidden })
		if len(shown) == 0 || len(shown) > most {
			return nil, fmt.Errorf("the workbook shows %d sheets: give --sheet", len(shown))
		}
		return shown, nil
	}
	i := slices.IndexFunc(book.Sheets, func(s xlsx.Sheet) bool { return strings.EqualFold(tidyName(s.Name), tidyName(asked)) })
	if number, err := strconv.Atoi(asked); i < 0 && err == nil && number <= len(book.Sheets) {
		i = number - 1
	}
	if i < 0 {
		var all []Column
		for _, s := range book.Sheets {
			all = append(all, Column{Name: s.Name})
		}
		return nil, fmt.Errorf("no sheet %q: the workbook has %s", asked, listNames(all))
	}
	return book.Sheets[i : i+1], nil
}

func openWorksheet(book *xlsx.Workbook, sheet xlsx.Sheet, o Options) (*Sheet, error) {
	text, err := book.CSV(sheet)
	if err != nil {
		return nil, err
	}
	s := &Sheet{lines: newLineReader(text), separator: ',', ragged: true}
	return s, s.open(o)
}

// readWorkbook reads the one sheet that holds the wanted data. A few rows, as
// on a cover or a summary, do not count beside a sheet with more.
func readWorkbook(book *xlsx.Workbook, o Options) (*Table, error) {
	const fewRows, mostFailures = 10, 5
	sheets, err := sheetsToTry(book, o.Sheet)
	if err != nil {
		return nil, err
	}
	var long, short []*Table
	var failures []error
	names := map[*Table]string{}
	for _, sheet := range sheets {
		t, err := readSeries(func() (*Sheet, error) { return openWorksheet(book, sheet, o) }, o)
		switch {
		case err != nil:
			failures = append(failures, fmt.Errorf("sheet %q: %w", sheet.Name, err))
			continue
		case t.Rows() > fewRows:
			long = append(long, t)
		default:
			short = append(short, t)
		}
		names[t] = sheet.Name
		if len(long) > 1 {
			break
		}
	}
	found := long
	if found == nil {
		found = short
	}
	switch {
	case found == nil:
		return nil, errors.Join(failures[:min(len(failures), mostFailures)]...)
	case len(found) > 1:
		return nil, fmt.Errorf("both the sheet %q and the sheet %q hold such data: give --sheet", names[found[0]], names[found[1]])
	case len(sheets) > 1:
		found[0].Notes = slices.Insert(found[0].Notes, 0, fmt.Sprintf("of %d sheets, %q was read (--sheet chooses another)", len(sheets), names[found[0]]))
	}
	return found[0], nil
}
