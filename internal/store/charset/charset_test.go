package charset

import "testing"

func TestWesternTellsItsOwnCodePageFromOthers(t *testing.T) {
	for raw, want := range map[string]string{
		"Gr\xf6\xdfe [\xb0C]":  "Größe [°C]",
		"mg/Nm³ f\xfcr Linie":  "mg/Nm³ für Linie", // one stray byte in UTF-8
		"Пар":                  "Пар",
		"\xcf\xe0\xf0 1 (t/h)": "", // Windows-1251
		"Temp [\xa1\xe3C]":     "", // GBK
		"mg/Nm\xa9\xf8":        "", // Windows-949
	} {
		if text, likely := Western(raw); likely != (want != "") || likely && text != want {
			t.Errorf("%q: got %q, %v; want %q", raw, text, likely, want)
		}
	}
}
