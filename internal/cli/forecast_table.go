package cli

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"stoker/internal/study/forecast"
	"stoker/linmodel/ident"
)

type forecastDocument struct {
	Title   string                     `json:"title,omitempty"`
	Credit  string                     `json:"credit,omitempty"`
	Time    []float64                  `json:"time_s"`
	Inputs  map[string]forecast.Signal `json:"inputs"`
	Outputs map[string]forecast.Signal `json:"outputs"`
}

func (c *forecastCmd) show(w io.Writer, file ident.File, f *forecast.Forecast) error {
	if c.CSV == "-" {
		_, err := w.Write(forecastCSV(f))
		return err
	}
	if c.CSV != "" {
		if err := writeOutput(c.CSV, forecastCSV(f)); err != nil {
			return fmt.Errorf("cannot write the CSV file: %w", err)
		}
	}
	if c.JSON {
		return writeJSON(w, forecastDocument{file.Title, file.Credit, f.Time, signalsByName(f.Inputs), signalsByName(f.Outputs)})
	}
	stride := 1
	if c.CSV != "" {
		stride += len(f.Time) / 30 // the file has every row
	}
	return printForecast(w, file, f, stride)
}

func signalsByName(signals []forecast.Signal) map[string]forecast.Signal {
	named := map[string]forecast.Signal{}
	for _, s := range signals {
		named[s.Name] = s
	}
	return named
}

func forecastCSV(f *forecast.Forecast) []byte {
	rows := make([][]string, len(f.Time)+1)
	column := func(name string, values []float64, added float64) {
		rows[0] = append(rows[0], name)
		for k, v := range values {
			rows[k+1] = append(rows[k+1], strconv.FormatFloat(v+added, 'g', 9, 64))
		}
	}
	column("time", f.Time, 0)
	for _, s := range slices.Concat(f.Inputs, f.Outputs) {
		column(s.Name, s.Values, 0)
		if s.Band > 0 {
			column(s.Name+"_low", s.Values, -s.Band)
			column(s.Name+"_high", s.Values, s.Band)
		}
	}
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll(rows) // a buffer takes everything
	return text.Bytes()
}

func printForecast(out io.Writer, file ident.File, f *forecast.Forecast, stride int) error {
	if heading := strings.TrimSpace(file.Title + "\n" + file.Credit); heading != "" {
		fmt.Fprintf(out, "%s\n\n", heading)
	}
	w, signals := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight), slices.Concat(f.Inputs, f.Outputs)
	decimals := map[string]int{}
	for _, s := range signals {
		decimals[s.Name] = signalDecimals(s)
	}
	figure := func(s forecast.Signal, v float64) string { return strconv.FormatFloat(v, 'f', decimals[s.Name], 64) }
	row := func(first string, cell func(forecast.Signal) string) {
		fmt.Fprintf(w, "%s\t", first)
		for _, s := range signals {
			fmt.Fprintf(w, "%s\t", cell(s))
		}
		fmt.Fprintln(w)
	}
	row("time", func(s forecast.Signal) string { return s.Name })
	row("h:mm:ss", func(s forecast.Signal) string { return s.Unit })
	row("before", func(s forecast.Signal) string { return figure(s, s.Before) })
	for k, t := range f.Time {
		if k%stride == 0 || k == len(f.Time)-1 {
			clock := fmt.Sprintf("%d:%02d:%02d", int(t)/3600, int(t)/60%60, int(t)%60)
			row(clock, func(s forecast.Signal) string { return figure(s, s.Values[k]) })
		}
	}
	if slices.ContainsFunc(f.Outputs, func(s forecast.Signal) bool { return s.Band > 0 }) {
		row("95% band", func(s forecast.Signal) string {
			if s.Band == 0 {
				return ""
			}
			return "± " + figure(s, s.Band)
		})
	}
	return w.Flush()
}

// signalDecimals is enough for three digits of a signal's move, or five of its size.
func signalDecimals(s forecast.Signal) int {
	move := max(slices.Max(s.Values), s.Before) - min(slices.Min(s.Values), s.Before)
	if move < 1e-9*math.Abs(s.Before) {
		move = math.Abs(s.Before) / 100
	}
	if move == 0 {
		return 0
	}
	return int(min(max(2-math.Floor(math.Log10(move)+1e-9), 0), 12))
}
