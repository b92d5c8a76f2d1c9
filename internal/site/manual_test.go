package site_test

import (
	"os"
	"strings"
	"testing"

	"stoker/internal/site"
)

func TestTheManualsExampleIsAWholeSiteFile(t *testing.T) {
	page, err := os.ReadFile("../../docs/site-file.md")
	if err != nil {
		t.Fatal(err)
	}
	_, rest, _ := strings.Cut(string(page), "```toml\n")
	example, _, _ := strings.Cut(rest, "```")
	if _, err := site.Parse("the example", []byte(example)); err != nil {
		t.Error(err)
	}
}
