package command

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"stoker/internal/site/settings"
)

// Settings say what a remote sender may do. The panel has its token instead.
type Settings struct {
	Allow []string // actions; none by default
	// Longest bounds how far ahead a command may expire, and so how long its id must be remembered.
	Longest time.Duration
}

// ReadSettings reads the [commands] table.
func ReadSettings(t *settings.Table) Settings {
	s := Settings{Longest: t.DurationOr("longest_expiry", 5*time.Minute, time.Second, time.Hour)}
	if t.Has("allow") {
		s.Allow = t.Strings("allow")
	}
	for _, name := range s.Allow {
		if !slices.Contains(actionNames(), name) {
			t.Mistake("allow", fmt.Sprintf("there is no action %q; choose from %s", name, strings.Join(actionNames(), ", ")))
		}
	}
	return s
}
