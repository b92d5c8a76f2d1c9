package main

import (
	"testing"

	"stoker/internal/daemon/periodic"
)

func TestParseCyclictest(t *testing.T) {
	got, err := parseCyclictest("# Histogram\n000008 000050\n000019 000049\n000020 000000\n025000 000001\n# Max Latencies: 25000\n# Histogram Overflows: 00000\n")
	if want := (periodic.Timing{Cycles: 100, Missed: 2, Wake: periodic.Spread{P50: 8, P99: 19, Max: 25000}}); err != nil || got != want {
		t.Errorf("%+v, %v", got, err)
	}
	if _, err := parseCyclictest("Unable to change scheduling policy!\n"); err == nil {
		t.Error("a refusal passes for a result")
	}
}
