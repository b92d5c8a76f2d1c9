package testenv

import (
	"testing"

	"github.com/pelletier/go-toml/v2"
)

// Override returns a TOML document with the settings of others laid over it, such as "lqr.decay = 1400".
func Override(t testing.TB, document string, changes ...string) string {
	t.Helper()
	merged := map[string]any{}
	for _, text := range append([]string{document}, changes...) {
		var values map[string]any
		if err := toml.Unmarshal([]byte(text), &values); err != nil {
			t.Fatal(err)
		}
		layOver(merged, values)
	}
	text, err := toml.Marshal(merged)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func layOver(table, changes map[string]any) {
	for key, value := range changes {
		inner, wasTable := table[key].(map[string]any)
		change, isTable := value.(map[string]any)
		if wasTable && isTable {
			layOver(inner, change)
		} else {
			table[key] = value
		}
	}
}
