package site

import (
	"slices"
	"testing"
)

func TestASetpointMayBeWiredUnderItsRole(t *testing.T) {
	s, err := Load("testdata/v2/wired_grate.toml")
	if err != nil {
		t.Fatal(err)
	}
	if inputs := s.Wiring.Inputs(); !slices.Contains(inputs, "FD_setpoint") || !slices.Contains(inputs, "QO2_setpoint") {
		t.Errorf("the inputs are %v", inputs)
	}
}
