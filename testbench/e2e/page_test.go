package e2e

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// instruction is what a page of the manual tells its reader to type: a command, or lines for the site file.
type instruction struct {
	text       string
	isSettings bool
}

var (
	codeSpan = regexp.MustCompile("`([^`]+)`")
	setting  = regexp.MustCompile(`^[\w.]+ = `)
	indented = regexp.MustCompile(`^(?: {4}|\t)`)
	comment  = regexp.MustCompile(`(?:^|\s+)#.*`)
)

// instructionsOf lists those of a page in order. A command is a line of an sh block,
// or code in a sentence that has several words and is no setting. Other kinds of block are an error.
func instructionsOf(page string) (all []instruction, err error) {
	for i, part := range strings.Split(page, "```") {
		language, block, _ := strings.Cut(part, "\n")
		switch {
		case i%2 == 0:
			if slices.ContainsFunc(strings.Split(part, "\n"), indented.MatchString) {
				return nil, fmt.Errorf("an indented block may hide a command in %q", part)
			}
			for _, span := range codeSpan.FindAllStringSubmatch(part, -1) {
				if words := strings.Fields(span[1]); len(words) > 1 && !setting.MatchString(span[1]) {
					all = append(all, instruction{text: strings.Join(words, " ")})
				}
			}
		case language == "toml":
			all = append(all, instruction{text: block, isSettings: true})
		case language == "sh":
			for line := range strings.Lines(block) {
				if command := strings.TrimSpace(comment.ReplaceAllString(line, "")); command != "" {
					all = append(all, instruction{text: command})
				}
			}
		default:
			return nil, fmt.Errorf("a block that is neither sh nor toml may hide a command: %q", part)
		}
	}
	return all, nil
}

func TestNoCommandOfAPageIsOverlooked(t *testing.T) {
	got, err := instructionsOf("Set `on = true` in `site.toml`, and run `sudo\nreboot`.\n```sh\n# first\nls  # all\n\nsync\n```\n```toml\n[a]\n```\nThen `rm x`.")
	if want := []instruction{{text: "sudo reboot"}, {text: "ls"}, {text: "sync"}, {"[a]\n", true}, {text: "rm x"}}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v (%v), want %v", got, err, want)
	}
	for _, page := range []string{"Run:\n\n    ls\n", "```\nls\n```", "```console\n$ ls\n```"} {
		if _, err := instructionsOf(page); err == nil {
			t.Errorf("%q passes", page)
		}
	}
}
