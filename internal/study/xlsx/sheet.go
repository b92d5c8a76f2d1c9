package xlsx

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// The limits of a sheet, which are those of spreadsheets but for the length of a row.
const (
	mostRows    = 1 << 20
	mostColumns = 1 << 14
	longestRow  = 4 << 20 // bytes
)

// CSV streams a sheet as UTF-8, with commas between the cells.
func (w *Workbook) CSV(s Sheet) (io.Reader, error) {
	part, err := w.open(s.part, largestSheet)
	if err != nil {
		return nil, err
	}
	return &sheetReader{Workbook: w, xml: xml.NewDecoder(part)}, nil
}

type sheetReader struct {
	*Workbook
	xml         *xml.Decoder
	text        bytes.Buffer
	row, column int  // the last that were seen, from 1
	written     int  // the column that the text has got to
	whole       bool // the end of the cells has been seen
	err         error
}

func (r *sheetReader) Read(p []byte) (int, error) {
	for r.text.Len() == 0 && r.err == nil {
		r.err = r.readRow()
	}
	if r.err == io.EOF && r.whole {
		return 0, io.EOF
	} else if r.err == io.EOF {
		return 0, damaged(io.ErrUnexpectedEOF)
	} else if r.err != nil {
		return 0, damaged(r.err)
	}
	return r.text.Read(p)
}

func (r *sheetReader) readRow() error {
	for {
		token, err := r.xml.RawToken()
		switch t := token.(type) {
		case xml.StartElement:
			if t.Name.Local == "row" {
				err = r.startRow(attribute(t, "r"))
			} else if t.Name.Local == "c" {
				err = r.readCell(t)
			}
		case xml.EndElement:
			r.whole = r.whole || t.Name.Local == "sheetData"
			if t.Name.Local == "row" {
				return r.text.WriteByte('\n')
			}
		}
		if err != nil {
			return err
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// startRow writes an empty line for each row that the file leaves out.
func (r *sheetReader) startRow(reference string) error {
	row := r.row + 1
	if reference != "" {
		row, _ = strconv.Atoi(reference) // 0 is out of order
	}
	if row <= r.row || row > mostRows {
		return fmt.Errorf("row %d follows row %d", row, r.row)
	}
	r.text.WriteString(strings.Repeat("\n", row-r.row-1))
	r.row, r.column, r.written = row, 0, 1
	return nil
}

func (r *sheetReader) readCell(start xml.StartElement) error {
	column := columnOf(attribute(start, "r"))
	if column == 0 {
		column = r.column + 1
	}
	if column <= r.column || column > mostColumns {
		return fmt.Errorf("in row %d, column %d follows column %d", r.row, column, r.column)
	}
	r.column = column
	text, err := content(r.xml, "c")
	if err != nil || text == "" {
		return err
	}
	switch attribute(start, "t") {
	case "", "n":
		style, _ := strconv.Atoi(attribute(start, "s")) // 0 is the default
		text = r.number(text, style)
	case "s":
		i, err := strconv.Atoi(text)
		if err != nil || i < 0 || i >= len(r.strings) {
			return fmt.Errorf("row %d refers to a text that is not there", r.row)
		}
		text = r.strings[i]
	}
	if strings.ContainsAny(text, ",\"\r\n") {
		text = `"` + quoted.Replace(text) + `"`
	}
	r.text.WriteString(strings.Repeat(",", column-r.written))
	r.text.WriteString(text)
	r.written = column
	if r.text.Len() > longestRow {
		return errors.New("a row is longer than the limit of 4 MiB")
	}
	return nil
}

var quoted = strings.NewReplacer(`"`, `""`, "\r", " ", "\n", " ")

// columnOf returns 2 for B7, and 0 without letters.
func columnOf(reference string) (column int) {
	for _, letter := range reference {
		if letter < 'A' || letter > 'Z' || column > mostColumns {
			break
		}
		column = 26*column + int(letter-'A') + 1
	}
	return column
}
