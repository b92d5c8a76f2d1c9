package cycle

import "stoker/internal/cycle/checkpoint"

// State lists all that one cycle leaves for the next. Unlike a [Memory], it
// lets a controller of the same site go on bit for bit. Take it after a Step.
func (c *Controller) State(codec *checkpoint.Codec) {
	checkpoint.Whole(codec, "cycle", &c.record.Cycle)
	checkpoint.Whole(codec, "heartbeat", &c.heartbeat)
	codec.Bool("writing", &c.writing)
	codec.Text("strategy", &c.record.Strategy)
	codec.Text("chosen_mode", &c.chosenMode)
	for i, sensor := range c.sensors {
		codec.Part(c.furnace.Sensors[i].Name, sensor)
	}
	for i := range c.actuators {
		codec.Part(c.furnace.Actuators[i].Name, &c.actuators[i])
		c.now.Positions[i] = c.actuators[i].Position // the next cycle's requests are carried out before it reads its inputs
	}
	codec.Part("cross_checks", c.checker)
	codec.Floats("substitute_levels", c.levels)
	if c.lumped != nil {
		codec.Part("lumped_sensors", c.lumped)
	}
	codec.Part("observer", c.ekf.Carried())
	codec.Part("soft_sensors", c.soft)
	c.supervisor.State(codec, c.strategies)
	for i, state := range c.strategyStates {
		codec.Part(c.strategyNames[i], state)
	}
	if c.adapter != nil {
		codec.Part("adaptation", c.adapter)
	}
	if c.turns.length > 0 {
		codec.Float("turn", &c.turns.elapsed)
		codec.Float("calm", &c.turns.calm)
	}
	if c.integers != nil {
		codec.Part("fixed_point", c.integers)
	}
	if codec.Optional("binding", c.binding != binding{}) {
		codec.Part("binding", &c.binding)
	} else {
		c.binding = binding{}
	}
}
