package chart

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
)

func TestValuesKeepWhatAScreenShows(t *testing.T) {
	for want, values := range map[string]Values{
		"[]":                      nil,
		"[0.85,0.85]":             {0.85, 0.85},
		"[940.123,null,960,null]": {940.123456, math.NaN(), 960, math.Inf(1)},
		"[1800000000,1800600001]": {1800000000, 1800600001},
	} {
		if got, err := json.Marshal(values); err != nil || string(got) != want {
			t.Errorf("%v gives %s, %v; want %s", values, got, err, want)
		}
	}
}

func TestTextCannotEndTheElement(t *testing.T) {
	html, err := Chart{Title: "</script><b>"}.HTML()
	if err != nil || strings.Count(string(html), "</script>") != 1 {
		t.Errorf("got %s, %v", html, err)
	}
}

func TestASeriesMustFitItsAxis(t *testing.T) {
	_, err := Chart{Title: "steam", X: Values{1, 2}, Series: []Series{{Name: "pid", Values: Values{1}}}}.HTML()
	if err == nil || !strings.Contains(err.Error(), "pid has 1 values for 2 points") {
		t.Errorf("got %v", err)
	}
}

func TestTheLicenceTravelsWithTheScript(t *testing.T) {
	if head := string(Head()); !strings.Contains(head, "Leon Sorokin") || !strings.Contains(head, "Permission is hereby granted") {
		t.Error("the head lacks uPlot's licence")
	}
}
