package supervisor_test

import (
	"testing"

	"stoker/loops/supervisor"
)

func TestWhatAFailsafeDoesIsTold(t *testing.T) {
	cold := func(r rig) { r.Set("TI3", fahrenheit(860)) }
	for want, cause := range map[string]func(r rig){
		"":                                      func(r rig) { r.Diagnostics.BurnerUnavailable = true },
		"the actuators go to their safe values": func(r rig) { r.Wait(24); r.Want(supervisor.Safe) },
		"the commands follow the actuators":     func(r rig) { r.Diagnostics.Acknowledged, r.Diagnostics.FeedStop = false, true },
		"the feed is blocked":                   func(r rig) { r.Diagnostics.FeedStop = true },
		"the feed is blocked and the burner supports the fire": func(r rig) { r.Set("TI3", fahrenheit(840)) },
		"fuel is cut and air is opened":                        func(r rig) { r.Set("AI2", 1); r.Wait(20) },
		"fuel is cut and the air may not rise":                 func(r rig) { r.Set("AI2", 1); r.Diagnostics.DraughtLimit = true; r.Wait(20) },
		"load and air may not rise":                            func(r rig) { r.Diagnostics.DraughtLimit = true },
		"the load may not rise":                                func(r rig) { r.Set("AI2", unreadable); r.Want(supervisor.Manual); r.Wait(600) },
		"the air follows the fuel and the load may not rise":   func(r rig) { r.Set("AI2", unreadable); r.Wait(600) },
		"the burner is kept off":                               func(r rig) { cold(r); r.Diagnostics.BurnerUnavailable = true },
	} {
		r := settled(t, "large")
		cause(r)
		r.Wait(8)
		if got := r.Failsafe(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
		r.Diagnostics.Enabled = false
		r.Run(1)
		if got := r.Failsafe() + r.Protecting() + r.Limit("unburnt high"); got != "" {
			t.Errorf("%q while the plant drives", got)
		}
	}
}

// warm has the large grate call for a share of its burner's power.
func warm(r rig, share float64) {
	burner := r.Furnace.Actuator("oil")
	r.Set("TI3", fahrenheit(870))
	r.Wait(300)
	r.Set("TI3", fahrenheit(868))
	for r.Now.Positions[burner] < share*r.Furnace.Actuators[burner].High {
		r.Run(1)
	}
}

func TestABurnerAtWorkIsNoFailsafe(t *testing.T) {
	r := settled(t, "large")
	warm(r, 0.3)
	if got := r.Failsafe(); got != "" {
		t.Errorf("got %q", got)
	}
}

func TestWhatAProtectionDoesIsTold(t *testing.T) {
	for _, c := range []struct {
		site, want string
		cause      func(r rig)
	}{
		{"large", "", func(r rig) { order(r, values{"screw_2": 7, "zone_1": 90}); r.Wait(100) }},
		{"large", "", func(r rig) { stopFeed(r, 60); r.Wait(20); enter(r, supervisor.Safe) }},
		{"large", "air is cut to keep the furnace hot", func(r rig) {
			order(r, values{"front": 0, "rear": 0, "zone_1": 90})
			r.Wait(100)
			r.Set("AI2", 15)
			r.Wait(20)
		}},
		{"large", "", func(r rig) { // the air's ceiling lifts again, far above where the loops have it
			order(r, nil)
			for i := 10; i < 26; i++ {
				baseline(r).orders[i] = 0
			}
			r.Set("AI2", 15)
			r.Wait(200)
			r.Set("AI2", 12)
			r.Diagnostics.BurnerUnavailable = true
			r.Wait(100)
		}},
		{"large", "the burner supports the fire", func(r rig) {
			order(r, values{"screw_2": 0, "ram_1": 0, "screw_3": 0, "screw_4": 0})
			slow(r, 5)
			r.Set("TI3", fahrenheit(852))
			r.Wait(600)
		}},
		{"large", "the fuel rises no faster than its ramp", func(r rig) { // a section's, whatever the air allows the feeders
			put(r, values{"section_1": 80, "AI2": 3.05})
			r.Restart()
			order(r, values{"section_1": 100})
			r.Wait(16)
		}},
		{"sludge", "", func(rig) {}},
		{"large", "", func(r rig) { warm(r, 0.3); enter(r, supervisor.Safe) }},
		{"bed", "the bed is kept fluidized", func(r rig) {
			r.Furnace.Actuators[3].High = 60
			hold(t, r, values{"fan": 20})
			r.Wait(100)
		}},
		{"large", "the fuel rises no faster than its ramp", func(r rig) { stopFeed(r, 60); r.Wait(60) }},
		{"large", "the burner supports the fire", func(r rig) { warm(r, 0.3) }},
		{"large", "the burner supports the fire and air is cut", func(r rig) { warm(r, 0.3); r.Set("AI2", 14); r.Wait(20) }},
		{"large", "fuel is held back until the furnace is warmer", func(r rig) { r.Set("TI3", fahrenheit(852)); r.Wait(600) }},
		{"large", "air is cut to keep the furnace hot", func(r rig) { order(r, values{"front": 0, "rear": 0}); r.Set("AI2", 15); r.Wait(200) }},
		{"large", "", func(r rig) {
			r.Diagnostics.DraughtLimit = true
			order(r, values{"screw_2": 1, "ram_1": 1, "screw_3": 1, "screw_4": 1})
			slow(r, 30)
			r.Wait(100)
		}},
		{"bed", "", func(r rig) { order(r, values{"left": 10, "right": 80, "secondary": 0}); starve(r) }},
		{"bed", "the fuel rises no faster than its ramp", func(r rig) { r.Set("TI3", fahrenheit(852)); r.Wait(600); stopFeed(r, 100); r.Wait(20) }},
		{"bed", "", func(r rig) { hold(t, r, values{"fan": 30, "return": 80}); r.Wait(100) }},
		{"bed", "the bed is kept fluidized", func(r rig) { hold(t, r, values{"fan": 30, "return": 40}); r.Wait(100) }},
		{"bed", "the bed is kept fluidized", func(r rig) { bias(t, r, "return", -8); r.Wait(100) }},
		{"bed", "the bed is kept fluidized", func(r rig) { enter(r, supervisor.Manual); r.SetManual(r.Furnace.Actuator("return"), 10); r.Wait(100) }},
		{"fluidbed", "", func(r rig) { order(r, values{"primary_air": 20000}); r.Wait(100) }}, // whose least flow is the usual one
		{"fluidbed", "", func(r rig) { hold(t, r, values{"primary_air": 20000}); r.Wait(100) }},
	} {
		r := settled(t, c.site)
		c.cause(r)
		if got := r.Protecting(); got != c.want {
			t.Errorf("%s: got %q, want %q", c.site, got, c.want)
		}
	}
	r := newLayout(t, "sludge")
	order(r, values{"fan": 40})
	r.Set("AI2", 3.9)
	r.Wait(900)
	if got := r.Protecting() + r.Limit(""); got != "the bed is kept fluidized" {
		t.Errorf("got %q", got)
	}
}

// slow adds the sections to what the fallback of the large grate orders.
func slow(r rig, speed float64) {
	for i := 4; i < 10; i++ {
		baseline(r).orders[i] = speed
	}
}

// starve leaves a bed too little air for all the feed that there is.
func starve(r rig) {
	r.Stuck = r.Furnace.Actuator("secondary")
	r.Move("secondary", 15000)
	r.Wait(600)
}

func TestTheLimitThatBindsIsNamed(t *testing.T) {
	for i, c := range []struct {
		site, want string
		cause      func(r rig)
	}{
		{"large", "", func(r rig) { order(r, values{"front": 36000, "zone_1": 20, "oil": 100}) }},
		{"large", "", func(r rig) { order(r, values{"section_5": 99.7, "section_6": 100}) }},
		{"large", "", func(r rig) { order(r, values{"section_5": 5.3, "section_6": 5}) }},
		{"large", "burnout_speed high", func(r rig) { order(r, values{"section_5": 99.9, "section_6": 100}) }},
		{"large", "burnout_speed low", func(r rig) { order(r, values{"section_5": 5.1, "section_6": 5}) }},
		{"large", "burnout_speed low", func(r rig) { hold(t, r, values{"section_5": 50}); order(r, values{"section_6": 5}) }},
		{"large", "", func(r rig) { hold(t, r, values{"section_5": 5, "section_6": 5}) }},
		{"large", "", func(r rig) { r.Furnace.Actuators[25].Nominal = 5; order(r, values{"flue": 5}) }},
		{"large", "", func(r rig) { r.Furnace.Actuators[25].Nominal = 100; order(r, values{"flue": 100}) }},
		{"large", "", func(r rig) { order(r, values{"flue": 100}); r.Diagnostics.FeedStop = true }},
		{"large", "", func(r rig) { order(r, values{"flue": 100}); r.Set("AI2", 1) }},
		{"large", "", func(r rig) { order(r, values{"flue": 100}); r.Wait(100); r.Diagnostics.Acknowledged = false }},
		{"large", "o2 low", func(r rig) { r.Set("AI2", 4); r.Wait(20); r.Stuck = 22 }},
		{"large", "o2 low", func(r rig) { r.Want(supervisor.Manual); r.Set("AI2", 4) }},
		{"bed", "o2 low", func(r rig) { order(r, values{"left": 10, "right": 80, "secondary": 55000}); starve(r) }},
		{"bed", "bed_recirc high", func(r rig) { hold(t, r, values{"fan": 20}); bias(t, r, "return", 20); r.Wait(200) }},
		{"large", "", func(r rig) { r.Set("AI2", 7.9); warm(r, 0.3) }},
		{"large", "", func(r rig) { r.Set("AI2", 7.9); order(r, values{"front": 0, "rear": 0}); r.Wait(900) }},
		{"large", "recirculation high", func(r rig) { r.Set("AI2", 7); order(r, values{"flue": 100}) }},
		{"large", "secondary_air high", func(r rig) {
			r.Furnace.Actuators[24].Nominal = 1000
			order(r, values{"front": 36000, "rear": 100, "roof": 9000})
		}},
		{"fluidbed", "o2 low", func(r rig) { r.Set("o2", 3) }},
		{"sludge", "o2 low", func(r rig) { r.Set("o2", 2.5) }},
		{"sludge", "", func(r rig) { r.SetManual(r.Feed, 0); r.Wait(100) }},
	} {
		r := settled(t, c.site)
		c.cause(r)
		r.Wait(100)
		if got := r.Limit(""); got != c.want {
			t.Errorf("%d: got %q, want %q", i, got, c.want)
		}
	}
}

func TestWhatAProtectionOrSafeHoldsIsNoLimit(t *testing.T) {
	r := settled(t, "large")
	stopFeed(r, 100)
	for range 30 {
		r.Run(1)
		if got := r.Limit(""); got != "" {
			t.Fatalf("on the ramp: %q", got)
		}
	}
	r.Set("AI2", 4)
	r.Wait(100)
	enter(r, supervisor.Safe)
	if got := r.Limit(""); got != "" {
		t.Errorf("in safe: %q", got)
	}
}

func TestAStrategysLimitCountsOnlyWhileItRuns(t *testing.T) {
	r, _ := watched(t, "large")
	for mode, want := range map[supervisor.Mode]string{supervisor.Auto: "fire_end high", supervisor.Fallback: "", supervisor.Manual: ""} {
		enter(r, mode)
		if got := r.Limit("fire_end high"); got != want {
			t.Errorf("%s: got %q", mode, got)
		}
	}
	r = atLowLoad(t, 0.5)
	r.Wait(100)
	if got := r.Limit("fire_end high"); got != "furnace_temp low" {
		t.Errorf("with the load raised: %q", got)
	}
	enter(r, supervisor.Manual)
	if got := r.Limit(""); got != "" {
		t.Errorf("in manual: %q", got)
	}
}
