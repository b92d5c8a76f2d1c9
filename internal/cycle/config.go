package cycle

import (
	"time"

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

	Adapt bool
	// Model is the fingerprint of the model file, or "". What was adapted beside another is dropped.
	Model string
	Turn  time.Duration // for which stoker and the plant's own control drive in turn; 0 for no turns
}

// ReadConfig reads the control settings of a site file. model is as in Config.
func ReadConfig(root *settings.Table, f *furnace.Furnace, model string) Config {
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
		Adapt:      root.Table("adaptation").BoolOr("on", model != ""),
		Model:      model,
		Turn:       root.Table("comparison").DurationOr("turn", 0, 2*time.Hour, 168*time.Hour),
	}
}
