package opcua

import (
	"context"
	"strconv"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"stoker/hal"
)

// input is an Input on one session.
type input struct {
	Input
	item    *ua.ReadValueID
	failing bool
}

func (c *Client) resolveInputs() {
	c.inputs = nil
	for _, in := range c.config.Inputs {
		node, err := in.Point.Node.resolve(c.session.namespaces)
		if err != nil {
			c.failInput(&input{Input: in}, hal.Fault, err)
			continue
		}
		item := attribute(node, ua.AttributeIDValue)
		if in.Point.Index != nil {
			item.IndexRange = strconv.Itoa(*in.Point.Index)
		}
		c.inputs = append(c.inputs, input{Input: in, item: item})
	}
}

func (c *Client) readAll(ctx context.Context) error {
	items := make([]*ua.ReadValueID, len(c.inputs))
	for i, in := range c.inputs {
		items[i] = in.item
	}
	if len(items) == 0 { // the session must be kept alive all the same
		items = append(items, attribute(ua.NewNumericNodeID(0, id.Server_ServerStatus_State), ua.AttributeIDValue))
	}
	values, err := c.session.read(ctx, c.config.Period, items)
	c.account(ctx, err)
	if err != nil {
		c.explainInputs(err)
		return err
	}
	if c.lost != nil {
		c.log.Info("OPC UA server answers")
	}
	c.lost, c.pause = nil, 0
	for i := range c.inputs {
		c.fill(&c.inputs[i], values[i])
	}
	return nil
}

func (c *Client) fill(in *input, v *ua.DataValue) {
	if s := statusOf(v.Status); !s.good() {
		c.failInput(in, s.quality(), s)
		return
	}
	value, err := in.Point.decode(v.Value)
	if err != nil {
		c.failInput(in, hal.Fault, err)
		return
	}
	in.Cell.Set(value)
	if in.failing {
		c.log.Info("channel works", "channel", in.Name)
	}
	in.failing = false
}

func (c *Client) failInput(in *input, q hal.Quality, cause error) {
	if !in.failing {
		c.log.Warn("channel failed", "channel", in.Name, "at", in.Point.String(), "cause", cause)
	}
	in.failing = true
	in.Cell.Fail(q, cause)
}

// explainInputs gives a cause to the inputs that have gone bad, and leaves the others to age.
func (c *Client) explainInputs(cause error) {
	for _, in := range c.inputs {
		if q := in.Cell.Reading().Quality; q != hal.Good {
			in.Cell.Fail(q, cause)
		}
	}
}
