package opcua

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"

	"github.com/gopcua/opcua/ua"
)

// numberType is a built-in type that can carry a signal.
type numberType struct {
	native    reflect.Type
	low, high float64
}

var numberTypes = map[ua.TypeID]numberType{
	ua.TypeIDBoolean: {reflect.TypeFor[bool](), 0, 1},
	ua.TypeIDSByte:   {reflect.TypeFor[int8](), math.MinInt8, math.MaxInt8},
	ua.TypeIDByte:    {reflect.TypeFor[uint8](), 0, math.MaxUint8},
	ua.TypeIDInt16:   {reflect.TypeFor[int16](), math.MinInt16, math.MaxInt16},
	ua.TypeIDUint16:  {reflect.TypeFor[uint16](), 0, math.MaxUint16},
	ua.TypeIDInt32:   {reflect.TypeFor[int32](), math.MinInt32, math.MaxInt32},
	ua.TypeIDUint32:  {reflect.TypeFor[uint32](), 0, math.MaxUint32},
	ua.TypeIDInt64:   {reflect.TypeFor[int64](), -1 << 53, 1 << 53}, // as far as a float64 is exact
	ua.TypeIDUint64:  {reflect.TypeFor[uint64](), 0, 1 << 53},
	ua.TypeIDFloat:   {reflect.TypeFor[float32](), -math.MaxFloat32, math.MaxFloat32},
	ua.TypeIDDouble:  {reflect.TypeFor[float64](), -math.MaxFloat64, math.MaxFloat64},
}

// typeName spells a type as the specification does.
func typeName(t ua.TypeID) string {
	return strings.Replace(strings.TrimPrefix(t.String(), "TypeID"), "Uint", "UInt", 1)
}

// scalar returns the one number or switch that a variant has for the point.
func (p Point) scalar(v *ua.Variant) (reflect.Value, error) {
	if v == nil || v.Value() == nil {
		return reflect.Value{}, errors.New("the node has no value")
	}
	if _, numeric := numberTypes[v.Type()]; !numeric {
		return reflect.Value{}, fmt.Errorf("the node holds a %s, which is no number", typeName(v.Type()))
	}
	raw := reflect.ValueOf(v.Value())
	isArray := raw.Kind() == reflect.Slice
	switch {
	case !isArray && p.Index == nil:
		return raw, nil
	case !isArray:
		return raw, errors.New("the node is no array; leave index out")
	case p.Index == nil:
		return raw, fmt.Errorf("the node is an array of %d; an input may name one element with index", raw.Len())
	case raw.Len() != 1 || raw.Index(0).Kind() == reflect.Slice:
		return raw, errors.New("the server does not give one element of this array")
	}
	return raw.Index(0), nil
}

func (p Point) decode(v *ua.Variant) (float64, error) {
	raw, err := p.scalar(v)
	if err != nil {
		return 0, err
	}
	if p.Bit != nil {
		if !raw.CanInt() && !raw.CanUint() || *p.Bit >= raw.Type().Bits() {
			return 0, fmt.Errorf("a %s has no bit %d", typeName(v.Type()), *p.Bit)
		}
		raw = reflect.ValueOf(raw.Convert(reflect.TypeFor[uint64]()).Uint() >> *p.Bit & 1)
	}
	number := 0.0
	if raw.Kind() != reflect.Bool {
		number = raw.Convert(reflect.TypeFor[float64]()).Float()
	} else if raw.Bool() {
		number = 1
	}
	return number*cmp.Or(p.Scale, 1) + p.Offset, nil
}

// encode gives a command in the node's own type: a server converts nothing.
func (out Output) encode(value float64, as ua.TypeID) (*ua.Variant, error) {
	t := numberTypes[as]
	number := (value - out.Point.Offset) / cmp.Or(out.Point.Scale, 1)
	if out.Heartbeat {
		number = math.Mod(value, t.high+1)
	}
	if as == ua.TypeIDBoolean && number != 0 && number != 1 {
		return nil, errors.New("the node is a Boolean; say with on_above when it is on")
	}
	if as != ua.TypeIDFloat && as != ua.TypeIDDouble {
		number = math.Round(number)
	}
	if !(number >= t.low && number <= t.high) {
		return nil, fmt.Errorf("the command does not fit the node's %s; change scale", typeName(as))
	}
	if as == ua.TypeIDBoolean {
		return ua.NewVariant(number == 1)
	}
	return ua.NewVariant(reflect.ValueOf(number).Convert(t.native).Interface())
}
