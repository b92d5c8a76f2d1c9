package opcua

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gopcua/opcua/ua"

	"stoker/internal/busworker"
)

// output is an Output with its node on this session, and the command taken from its cell for this round.
type output struct {
	Output
	*busworker.Command
	node     *ua.NodeID
	nodeType ua.TypeID // TypeIDNull until it is known
	unknown  error     // why it is not

	logged string // the cause of the last failure, until a write succeeds
}

func (out *output) forgetType() { out.nodeType = ua.TypeIDNull }

func (c *Client) outputs() []*output { return slices.Concat(c.commands, c.heartbeats) }

// writeAll sends the waiting commands, and then the heartbeat.
func (c *Client) writeAll(ctx context.Context) {
	c.outbox.Send(func() { c.write(ctx, c.commands) }, func() { c.write(ctx, c.heartbeats) })
}

// write sends the waiting outputs, and acknowledges those that the server accepts.
func (c *Client) write(ctx context.Context, outputs []*output) {
	waiting := slices.DeleteFunc(slices.Clone(outputs), func(out *output) bool { return !out.Waiting })
	if c.session == nil || c.learnTypes(ctx, waiting) != nil {
		return
	}
	var sent []*output
	var items []*ua.WriteValue
	for _, out := range waiting {
		variant, err := out.variant(out.Value)
		if err != nil {
			c.report(out, err)
			continue
		}
		// The value alone: a Siemens PLC refuses a status or a time.
		value := &ua.DataValue{EncodingMask: ua.DataValueValue, Value: variant}
		items = append(items, &ua.WriteValue{NodeID: out.node, AttributeID: ua.AttributeIDValue, Value: value})
		sent = append(sent, out)
	}
	if len(sent) == 0 {
		return
	}
	results, err := c.session.write(ctx, items)
	c.account(ctx, err)
	refusal, refusedAll := err.(status)
	if err != nil && !refusedAll {
		return // account has logged it, once for all nodes
	}
	for i, out := range sent {
		if !refusedAll {
			refusal = statusOf(results[i])
		}
		if !refusedAll && refusal.good() {
			out.Ack()
			c.report(out, nil)
			continue
		}
		c.report(out, refusal)
		out.forgetType() // a new program in the PLC may have changed it
	}
}

func (out *output) variant(value float64) (*ua.Variant, error) {
	if out.nodeType == ua.TypeIDNull {
		return nil, out.unknown
	}
	return out.encode(value, out.nodeType)
}

// learnTypes finds the nodes and the types that are not known. Its error is the session's.
func (c *Client) learnTypes(ctx context.Context, outputs []*output) error {
	var asked []*output
	var items []*ua.ReadValueID
	for _, out := range outputs {
		if out.nodeType != ua.TypeIDNull {
			continue
		}
		out.node, out.unknown = out.Point.Node.resolve(c.session.namespaces)
		if out.unknown == nil {
			asked, items = append(asked, out), append(items, attribute(out.node, ua.AttributeIDValue), attribute(out.node, ua.AttributeIDDataType))
		}
	}
	if len(asked) == 0 {
		return nil
	}
	values, err := c.session.read(ctx, c.config.Period, items)
	c.account(ctx, err)
	if err != nil {
		return err
	}
	for i, out := range asked {
		out.nodeType, out.unknown = out.Point.typeOf(values[2*i], values[2*i+1])
	}
	return nil
}

// typeOf goes by the value, since a vendor's own data type, such as WORD, travels as a
// built-in one. The declared type serves for a node that has no value yet, or cannot be read.
func (p Point) typeOf(value, declared *ua.DataValue) (ua.TypeID, error) {
	if value.Value.Value() != nil {
		if _, err := p.scalar(value.Value); err != nil {
			return ua.TypeIDNull, err
		}
		return value.Value.Type(), nil
	}
	dataType, ok := declared.Value.Value().(*ua.NodeID)
	if !ok {
		return ua.TypeIDNull, cmp.Or(statusOf(declared.Status), status(ua.StatusBadAttributeIDInvalid))
	}
	builtin := ua.TypeID(min(dataType.IntID(), 255))
	if _, numeric := numberTypes[builtin]; !numeric || dataType.Namespace() != 0 {
		return ua.TypeIDNull, fmt.Errorf("the node has no value, and its data type %s is no plain number", dataType)
	}
	return builtin, nil
}

// report logs a change in how the writes to a node fare.
func (c *Client) report(out *output, err error) {
	switch {
	case err == nil && out.logged != "":
		c.log.Info("OPC UA command written again", "channel", out.Name)
		out.logged = ""
	case err != nil && err.Error() != out.logged:
		c.log.Warn("OPC UA command not written", "channel", out.Name, "node", out.Point.String(), "cause", err)
		out.logged = err.Error()
	}
}

// probeOutputs names each output that the server would refuse, as far as reading can tell.
func (c *Client) probeOutputs(ctx context.Context) error {
	if err := c.learnTypes(ctx, c.outputs()); err != nil {
		return err
	}
	var errs []error
	for _, out := range c.outputs() {
		if err := c.probeOutput(ctx, out); err != nil {
			errs = append(errs, fmt.Errorf("output %s at %s: %w", out.Name, out.Point, err))
		}
	}
	return errors.Join(errs...)
}

func (c *Client) probeOutput(ctx context.Context, out *output) error {
	for _, value := range []float64{out.Low, out.High} {
		if _, err := out.variant(value); err != nil {
			return err
		}
	}
	access, err := c.session.read(ctx, 0, []*ua.ReadValueID{attribute(out.node, ua.AttributeIDUserAccessLevel)})
	if err == nil && !mayWrite(access[0]) {
		err = errors.New("the server does not let this user write it")
	}
	return err
}

func mayWrite(access *ua.DataValue) bool {
	level, _ := access.Value.Value().(byte)
	return ua.AccessLevelType(level)&ua.AccessLevelTypeCurrentWrite != 0
}
