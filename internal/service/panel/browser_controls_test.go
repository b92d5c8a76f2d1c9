//go:build !race

package panel_test

import (
	"fmt"
	"testing"
)

func TestModesInABrowser(t *testing.T) {
	eachLayout(t, func(t *testing.T, p page, r *run) {
		p.await(fmt.Sprintf(`$("#line").textContent === %q`, markedLine))
		p.choose("#modes", "Safe")
		p.await(`$("#mode").textContent === "safe"`)
	})
}
