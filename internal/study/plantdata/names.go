package plantdata

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

var unitSuffix = regexp.MustCompile(`^(.*\S)\s*(?:\(([^()]+)\)|\[([^\[\]]+)\])$`)

// newColumn names the column with the given number.
func newColumn(name string, number int) Column {
	c := Column{Name: tidyName(name), Number: number}
	if c.Name == "" {
		c.Name = fmt.Sprint("column ", number)
	}
	c.labels = labelsIn(c.Name)
	if m := unitSuffix.FindStringSubmatch(c.Name); m != nil {
		c.Unit = m[2] + m[3]
	}
	return c
}

// Label returns the name without its unit.
func (c Column) Label() string {
	if m := unitSuffix.FindStringSubmatch(c.Name); m != nil {
		return m[1]
	}
	return c.Name
}

// spellings are the ways to ask for a column, the most exact first.
var spellings = []func(c Column, name string) bool{
	func(c Column, name string) bool { return c.Name == name },
	func(c Column, name string) bool { return c.Label() == name },
	func(c Column, name string) bool {
		return strings.EqualFold(c.Name, name) || strings.EqualFold(c.Label(), name)
	},
	func(c Column, name string) bool { return strconv.Itoa(c.Number) == name },
	func(c Column, name string) bool { return letters(c.Name) == letters(name) || c.key() == letters(name) },
	Column.hasLabels,
}

// matches returns the indices of the columns that name fits best.
func matches(columns []Column, name string) (found []int) {
	name = tidyName(name)
	for _, fits := range spellings {
		for i, c := range columns {
			if fits(c, name) {
				found = append(found, i)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

// find returns the index of the one column that name means.
func find(columns []Column, name string) (int, error) {
	found := matches(columns, name)
	if len(found) == 1 {
		return found[0], nil
	}
	if len(found) > 1 {
		a, b := columns[found[0]], columns[found[1]]
		return 0, fmt.Errorf("%q fits both column %d, %q, and column %d, %q: give the full name or the number", name, a.Number, a.Name, b.Number, b.Name)
	}
	similar := slices.DeleteFunc(slices.Clone(columns), func(c Column) bool {
		return !strings.Contains(letters(c.Name), letters(name))
	})
	if len(similar) > 0 && len(similar) < len(columns) {
		return 0, fmt.Errorf("no column %q: did you mean %s?", name, listNames(similar))
	}
	return 0, fmt.Errorf("no column %q: the file has %s", name, listNames(columns))
}

// letters returns a name in lower case, without blanks and punctuation.
func letters(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(" _-./#", r) {
			return -1
		}
		return r
	}, strings.ToLower(norm.NFKC.String(name)))
}

func listNames(columns []Column) string {
	const most = 40
	var names []string
	for _, c := range columns[:min(len(columns), most)] {
		names = append(names, fmt.Sprintf("%.80q", c.Name))
	}
	if len(columns) > most {
		names = append(names, fmt.Sprintf("and %d more", len(columns)-most))
	}
	return strings.Join(names, ", ")
}
