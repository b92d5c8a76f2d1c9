package cli

import (
	"fmt"
	"io"
	"time"

	"stoker/internal/store/recording"
	"stoker/internal/study/plantdata"
)

// dataFlags settle what a file of plant data leaves open. The reader's errors
// name them.
type dataFlags struct {
	Sheet        string        `group:"Reading the file" placeholder:"NAME" help:"The sheet of a workbook, by name or number."`
	SeriesColumn []string      `group:"Reading the file" placeholder:"COL" help:"The columns that tell one series from another, where each row holds a sample of one; \"none\" if there are none."`
	TimeColumn   string        `group:"Reading the file" placeholder:"COL" help:"The column with the time; \"none\" if there is none."`
	Period       time.Duration `group:"Reading the file" placeholder:"DURATION" help:"Time between the rows of a file without a time column; with one, the period of the grid."`
	Resample     time.Duration `group:"Reading the file" placeholder:"DURATION" help:"Average the data to this longer period."`
	Hold         time.Duration `group:"Reading the file" placeholder:"DURATION" help:"How long a value stands when no newer one is logged, for tags that are logged on change."`
	DateOrder    string        `group:"Reading the file" placeholder:"ORDER" help:"Order of day, month and year: dmy, mdy or ymd."`
	TimeZone     string        `group:"Reading the file" placeholder:"ZONE" help:"Zone of times that name none, such as Europe/Berlin."`
	Decimal      string        `group:"Reading the file" placeholder:"MARK" help:"Decimal mark: point or comma."`
	Encoding     string        `group:"Reading the file" placeholder:"NAME" help:"Encoding of the text, such as windows-1252."`
	Separator    string        `group:"Reading the file" placeholder:"CHAR" help:"What separates the columns: a character, tab or blank."`
	GoodQuality  string        `group:"Reading the file" placeholder:"CODE" help:"The one quality code that means good."`
	HeaderRow    int           `group:"Reading the file" placeholder:"LINE" xor:"header" help:"The line with the names of the columns."`
	NoHeader     bool          `group:"Reading the file" xor:"header" help:"No line has names: columns go by number."`
}

// Options returns the reader's options for the wanted columns; none means all.
func (f dataFlags) Options(columns ...string) plantdata.Options {
	return plantdata.Options{
		Columns:       columns,
		Sheet:         f.Sheet,
		SeriesColumns: f.SeriesColumn,
		TimeColumn:    f.TimeColumn,
		Period:        f.Period,
		Resample:      f.Resample,
		Hold:          f.Hold,
		DateOrder:     f.DateOrder,
		TimeZone:      f.TimeZone,
		Decimal:       f.Decimal,
		Encoding:      f.Encoding,
		Separator:     f.Separator,
		GoodQuality:   f.GoodQuality,
		HeaderRow:     f.HeaderRow,
		NoHeader:      f.NoHeader,
	}
}

// readPlantData reads a recording, as a directory or one file, or else a file of plant data.
func readPlantData(path string, o plantdata.Options) (*plantdata.Table, error) {
	read := plantdata.ReadFile
	if recording.IsRecording(path) {
		read = recording.ReadTable
	}
	table, err := read(path, o)
	return table, badInput(err)
}

func printNotes(w io.Writer, notes []string) {
	for _, note := range plantdata.Capped(notes) {
		fmt.Fprintln(w, "note:", note)
	}
}
