package modbusserver

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"stoker/hal/modbus"
	"stoker/internal/mbserver"
)

var csvHeader = []string{"address", "reference", "table", "function", "access", "name", "format", "bit", "order", "scale", "offset", "unit", "no_value", "meaning"}

// tables is indexed by modbus.Table.
var tables = []struct {
	key         string // as in a site file
	digit       int    // that begins a reference
	read, write string // functions
}{
	modbus.Holding:       {"holding_register", 4, "3", "16"},
	modbus.InputRegister: {"input_register", 3, "4", ""},
	modbus.Coil:          {"coil", 0, "1", "15"},
	modbus.DiscreteInput: {"discrete_input", 1, "2", ""},
}

// WriteMap prints what a master writes, then the commands, then the status,
// each by address. unitOf gives the unit of a wired channel.
func WriteMap(w io.Writer, l *mbserver.Layout, status *Status, unitOf func(channel string) string) error {
	var inputs, outputs []item
	for _, in := range l.Inputs {
		inputs = append(inputs, item{Signal: in.Signal, unit: unitOf(in.Name)})
	}
	for _, out := range l.Outputs {
		outputs = append(outputs, item{Signal: out.Signal, unit: unitOf(out.Name)})
	}
	rows := slices.Concat([][]string{csvHeader}, rowsOf(inputs, "write"), rowsOf(outputs, "read"), rowsOf(status.items, "read"))
	return csv.NewWriter(w).WriteAll(rows)
}

func rowsOf(items []item, access string) (rows [][]string) {
	byAddress := func(a, b item) int {
		p, q := a.Point, b.Point
		return cmp.Or(cmp.Compare(p.Table, q.Table), cmp.Compare(p.Address, q.Address), cmp.Compare(p.Bit, q.Bit))
	}
	for _, it := range slices.SortedStableFunc(slices.Values(items), byAddress) {
		rows = append(rows, it.row(access))
	}
	return rows
}

func (it item) row(access string) []string {
	p, table := it.Point, tables[it.Point.Table]
	function := table.read
	if access == "write" {
		function = table.write
	}
	format, bit, order := p.Format.String(), "", p.Order.String()
	if p.Format == modbus.Bit {
		bit, order = fmt.Sprint(p.Bit), ""
	} else if p.Table == modbus.Coil || p.Table == modbus.DiscreteInput {
		format, order = "bit", ""
	}
	return []string{
		fmt.Sprint(p.Address), reference(table.digit, int(p.Address)), table.key, function, access, plainText(it.Name), format, bit, order,
		decimal(cmp.Or(p.Scale, 1)), decimal(p.Offset), plainText(it.unit), markers(p), it.Meaning,
	}
}

// reference is an address as manuals write it, with six digits where five are too few.
func reference(digit, address int) string {
	if address >= 9999 {
		return fmt.Sprintf("%d%05d", digit, address+1)
	}
	return fmt.Sprintf("%d%04d", digit, address+1)
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func markers(p modbus.Point) string {
	var all []string
	if p.Format == modbus.Float32 || p.Format == modbus.Float64 {
		all = append(all, "NaN")
	}
	for _, marker := range p.NoValue {
		all = append(all, fmt.Sprintf("%#x", marker))
	}
	for _, marker := range p.NoValue64 {
		all = append(all, fmt.Sprintf("%#x", marker))
	}
	return strings.Join(all, " ")
}

// plainText keeps a spreadsheet from taking a plant's tag, such as =H1+K2, for a formula.
func plainText(text string) string {
	if strings.IndexAny(text, "=+-@") == 0 {
		return "'" + text
	}
	return text
}
