package cycle

import (
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/loops"
)

// The kinds of arithmetic that the control laws can run in.
const (
	Float = "float"
	Fixed = "fixed"
)

// Config is the part of a site file that the cycle needs.
type Config struct {
	Furnace    *furnace.Furnace
	Tuning     loops.Tuning
	Protection loops.Protection
	TestSignal loops.TestSignal
	Strategy   string
	Arith      string // Float or Fixed
	StartAuto  bool   // go to auto without being asked
}

// ReadConfig reads the control settings of a site file.
func ReadConfig(root *settings.Table, f *furnace.Furnace) Config {
	tuning := loops.ReadTuning(root, f.Lumped)
	strategies := tuning.Strategies()
	return Config{
		Furnace:    f,
		Tuning:     tuning,
		Protection: loops.ReadProtection(root.Table("protection"), f),
		TestSignal: loops.ReadTestSignal(root.Table("test_signal"), f),
		Strategy:   root.Table("control").ChoiceOr("strategy", strategies[0], strategies...),
		Arith:      root.Table("control").ChoiceOr("arith", Float, Float, Fixed),
		StartAuto:  root.ChoiceOr("start", "shadow", "shadow", "auto") == "auto",
	}
}
