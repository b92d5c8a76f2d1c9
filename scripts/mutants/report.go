package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// allowList is in a package's directory. A line is a survivor as it is
// reported, without the line number, and then " # " and why it does not matter.
const allowList = "testdata/mutants.txt"

type fate int

const (
	untried fate = iota
	survived
	killed
	timedOut
)

// mutant is one change to the source.
type mutant struct {
	id, line               int
	file, function, change string
	fate                   fate
	killer                 string // the test that last did
	survivedLast           bool
}

// key names a mutant in a way that outlasts edits elsewhere.
func (m *mutant) key() string { return m.file + ": " + m.function + ": " + m.change }

func (t *target) readAllowList() (keys []string, err error) {
	text, err := os.ReadFile(filepath.Join(t.Dir, allowList))
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	for i, line := range strings.Split(string(text), "\n") {
		key, reason, _ := strings.Cut(line, "#")
		key = strings.TrimSpace(key)
		if key == "" {
			continue
		}
		if strings.TrimSpace(reason) == "" {
			return nil, fmt.Errorf("%s:%d: say after a # why this mutant does not matter", allowList, i+1)
		}
		keys = append(keys, key)
	}
	return keys, nil
}

// lastRunFile has a line for each mutant that has been tried: its key, and after a tab the test that killed it, if one did.
func (t *target) lastRunFile() string {
	return filepath.Join(t.Module.Dir, ".tools", "mutants", strings.ReplaceAll(t.ImportPath, "/", "_")+".txt")
}

func (t *target) readLastRun() error {
	text, err := os.ReadFile(t.lastRunFile())
	killers := map[string]string{}
	for line := range strings.SplitSeq(string(text), "\n") {
		key, killer, _ := strings.Cut(line, "\t")
		killers[key] = killer
	}
	for _, m := range t.mutants {
		killer, tried := killers[m.key()]
		m.killer, m.survivedLast = killer, tried && killer == ""
	}
	return err
}

// saveLastRun keeps what was known of the mutants that this run has not tried.
func (t *target) saveLastRun() error {
	var lines strings.Builder
	for _, m := range t.mutants {
		switch {
		case m.fate == survived || m.fate == untried && m.survivedLast:
			lines.WriteString(m.key() + "\n")
		case m.killer != "":
			lines.WriteString(m.key() + "\t" + m.killer + "\n")
		}
	}
	if err := os.MkdirAll(filepath.Dir(t.lastRunFile()), 0o755); err != nil {
		return err
	}
	return os.WriteFile(t.lastRunFile(), []byte(lines.String()), 0o644)
}

// report returns the number of survivors that are not allowed.
func (t *target) report(w io.Writer, allowed []string) (unlisted int) {
	count, byKey := map[fate]int{}, map[string]*mutant{}
	for _, m := range t.mutants {
		count[m.fate]++
		byKey[m.key()] = m
		if m.fate != survived || slices.Contains(allowed, m.key()) {
			continue
		}
		unlisted++
		fmt.Fprintf(w, "%s:%d: %s: %s\n", m.file, m.line, m.function, m.change)
	}
	for _, key := range allowed {
		switch m := byKey[key]; {
		case m == nil:
			fmt.Fprintf(w, "stale in %s, no such mutant: %s\n", allowList, key)
		case m.fate >= killed:
			fmt.Fprintf(w, "stale in %s, killed: %s\n", allowList, key)
		}
	}
	dead, alive := count[killed]+count[timedOut], count[survived]
	fmt.Fprintf(w, "%d of %d killed (%d by timeout); %d allowed, %d not\n", dead, dead+alive, count[timedOut], alive-unlisted, unlisted)
	return unlisted
}
