package observer

import "stoker/internal/cycle/checkpoint"

// Carried is what the filter carries from one cycle to the next, for a checkpoint.
func (e *EKF) Carried() checkpoint.Part { return (*carried)(e) }

// carried exists because EKF cannot have a method State: that is a field of its estimate.
type carried EKF

func (e *carried) State(c *checkpoint.Codec) {
	c.Floats("state", e.x)
	c.Floats("drift", e.Drift)
	c.Floats("offset", e.Offset)
	c.Floats("rates", e.dx)
	c.Floats("outputs", e.y)
	c.Floats("driven", e.driven)
	c.Floats("d", e.p.d)
	for i, row := range e.p.u {
		c.Floats("u", row[i:])
	}
	c.Float("running", &e.running)
	c.Float("upset", &e.diverging)
	for i := range e.channels {
		c.Part(e.model.Outputs()[e.channels[i].output].Name, &e.channels[i])
	}
}

func (ch *channel) State(c *checkpoint.Codec) {
	c.Float("moved", &ch.moved)
	c.Float("lagged", &ch.lagged)
	c.Float("failing", &ch.failing)
	c.Float("fit", &ch.fit)
	c.Float("doubt", &ch.inflation)
	if ch.optional {
		c.Float("failed", &ch.failed)
	}
	c.Floats("dead_time", ch.deadTime)
	checkpoint.Index(c, "head", &ch.head, len(ch.deadTime))
}

// State lists what a cycle leaves for the next.
func (s *SoftSensors) State(c *checkpoint.Codec) {
	c.Part("air", &s.air)
	c.Float("flow", &s.flow)
	c.Float("steamed", &s.steamed)
	c.Float("burned", &s.burned)
	c.Float("averaged", &s.averaged)
}
