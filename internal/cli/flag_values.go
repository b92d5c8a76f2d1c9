package cli

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// parseEach reads the values of a repeatable flag.
func parseEach[T any](texts []string, parse func(string) (T, error)) ([]T, error) {
	var values []T
	for _, text := range texts {
		value, err := parse(text)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

// parsePairs reads the NAME=NUMBER values of a repeatable flag.
func parsePairs(flag, example string, pairs []string) (map[string]float64, error) {
	numbers := map[string]float64{}
	for _, pair := range pairs {
		name, text, _ := strings.Cut(pair, "=")
		number, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return nil, fmt.Errorf("%s takes a name and a number, such as %s, not %q", flag, example, pair)
		}
		if _, twice := numbers[name]; twice {
			return nil, fmt.Errorf("%s names %s twice", flag, name)
		}
		numbers[name] = number
	}
	return numbers, nil
}

// parseRanges reads numbers of so many bits and ranges of them, and keeps each once.
func parseRanges(flag, what string, items []string, bits int) ([]uint64, error) {
	const most = 1000
	var numbers []uint64
	for _, item := range items {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, errFirst := strconv.ParseUint(from, 10, bits)
		last, errLast := strconv.ParseUint(to, 10, bits)
		if errFirst != nil || errLast != nil || last < first {
			return nil, fmt.Errorf("%s takes numbers and rising ranges, such as 1-3,7, not %q", flag, item)
		}
		if last-first >= uint64(most-len(numbers)) {
			return nil, fmt.Errorf("%s takes at most %d %s", flag, most, what)
		}
		for i := range last - first + 1 {
			if !slices.Contains(numbers, first+i) {
				numbers = append(numbers, first+i)
			}
		}
	}
	return numbers, nil
}
