// Package xlsx turns the sheets of an Office Open XML workbook into CSV, with
// one line for each row. Numbers keep every digit. A date has no zone, as in the
// workbook, and is rounded to the millisecond.
package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"stoker/internal/store/bounded"
)

// The limits of a workbook, and of its parts when they are unpacked.
const (
	LargestFile    = 256 * bounded.MiB
	largestSheet   = bounded.GiB
	largestStrings = 128 * bounded.MiB
	largestPart    = 16 * bounded.MiB // any other
	densest        = 100              // times smaller when packed, for a part beyond largestPart; real sheets reach about 20
)

// Workbook is an open file.
type Workbook struct {
	Sheets []Sheet // those with cells, in the order of their tabs

	parts   map[string]*zip.File // by name in lower case
	strings []string
	styles  []numberFormat
	is1904  bool
}

// Sheet is one tab of a workbook.
type Sheet struct {
	Name   string
	Hidden bool
	part   string
}

// Open reads all of a workbook but its sheets.
func Open(file []byte) (*Workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		return nil, errors.New("this workbook or zip archive is cut short or damaged: copy it again, or save the sheet as CSV")
	}
	w := &Workbook{parts: map[string]*zip.File{}}
	for _, part := range archive.File {
		w.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
	}
	if w.parts["xl/workbook.xml"] == nil {
		return nil, errors.New("this zip archive is no .xlsx workbook: unpack it or, if it is .ods or .xlsb, save it as .xlsx or CSV")
	}
	for _, read := range []func() error{w.readSheets, w.readStyles, w.readStrings} {
		if err := read(); err != nil {
			return nil, err
		}
	}
	return w, nil
}

// open relies on archive/zip, which unpacks no more than the size that a part declares.
func (w *Workbook) open(name string, limit bounded.Size) (io.Reader, error) {
	part := w.parts[strings.ToLower(name)]
	switch {
	case part == nil:
		return nil, fmt.Errorf("the workbook lacks its part %.80q", name)
	case part.UncompressedSize64 > uint64(limit):
		return nil, fmt.Errorf("the workbook's %s unpacks to more than the limit of %v: save the sheet as CSV", name, limit)
	case part.UncompressedSize64 > uint64(largestPart) && part.UncompressedSize64/densest > part.CompressedSize64:
		return nil, fmt.Errorf("the workbook's %s unpacks to more than the limit of %d times its size", name, densest)
	}
	return part.Open()
}

func decodePart[T any](w *Workbook, name string, into *T) error {
	part, err := w.open(name, largestPart)
	if err != nil {
		return err
	}
	return damaged(xml.NewDecoder(part).Decode(into))
}

func damaged(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the workbook is damaged: %.200s", err)
}

func (w *Workbook) readSheets() error {
	var book struct {
		Properties struct {
			Is1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := errors.Join(decodePart(w, "xl/workbook.xml", &book), decodePart(w, "xl/_rels/workbook.xml.rels", &links)); err != nil {
		return err
	}
	parts := map[string]string{}
	for _, link := range links.All {
		target, absolute := strings.CutPrefix(link.Target, "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		if strings.HasSuffix(link.Type, "/worksheet") {
			parts[link.ID] = target
		}
	}
	w.is1904 = book.Properties.Is1904
	for _, s := range book.Sheets {
		if part := parts[s.ID]; part != "" {
			w.Sheets = append(w.Sheets, Sheet{s.Name, s.State != "" && s.State != "visible", part})
		}
	}
	if len(w.Sheets) == 0 {
		return errors.New("the workbook has no sheet of cells")
	}
	return nil
}

func (w *Workbook) readStrings() error {
	const name = "xl/sharedstrings.xml"
	if w.parts[name] == nil {
		return nil
	}
	part, err := w.open(name, largestStrings)
	if err != nil {
		return err
	}
	for d := xml.NewDecoder(part); ; {
		token, err := d.RawToken()
		if start, is := token.(xml.StartElement); is && start.Name.Local == "si" {
			var text string
			text, err = content(d, "si")
			w.strings = append(w.strings, text)
		}
		if err == io.EOF {
			return nil
		} else if err != nil {
			return damaged(err)
		}
	}
}

// content reads up to the end of a cell or a shared string. It returns the
// value or the runs of text, without any formula or phonetic guide.
func content(d *xml.Decoder, element string) (string, error) {
	var text strings.Builder
	var wanted, phonetic bool
	for {
		token, err := d.RawToken()
		if err == io.EOF {
			return "", io.ErrUnexpectedEOF
		} else if err != nil {
			return "", err
		}
		switch t := token.(type) {
		case xml.StartElement:
			wanted, phonetic = t.Name.Local == "v" || t.Name.Local == "t", phonetic || t.Name.Local == "rPh"
		case xml.CharData:
			if wanted && !phonetic {
				text.Write(t)
			}
		case xml.EndElement:
			if t.Name.Local == element {
				return text.String(), nil
			}
			wanted, phonetic = false, phonetic && t.Name.Local != "rPh"
		}
	}
}
