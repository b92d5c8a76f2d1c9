package opcua

import (
	"context"
	"slices"
	"strconv"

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
	// A PLC may take sessions before it has loaded its program. And one without inputs must be kept alive.
	lookUp := c.mayLackNodes() || len(items) == 0
	if lookUp {
		items = append(items, namespaceTable)
	}
	values, err := c.session.read(ctx, c.config.Period, items)
	c.account(ctx, err)
	if err != nil {
		for _, in := range c.inputs {
			in.Cell.Explain(err)
		}
		return err
	}
	if c.lost != nil {
		c.log.Info("OPC UA server answers")
	}
	c.lost, c.pause = nil, 0
	for i := range c.inputs {
		c.fill(&c.inputs[i], values[i])
	}
	if lookUp && c.session.takeNamespaces(values[len(c.inputs)]) {
		c.resolve()
	}
	return nil
}

func (c *Client) mayLackNodes() bool {
	return len(c.inputs) < len(c.config.Inputs) ||
		slices.ContainsFunc(c.inputs, func(in input) bool { return in.failing }) ||
		slices.ContainsFunc(c.outputs(), func(out *output) bool { return out.logged != "" })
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
