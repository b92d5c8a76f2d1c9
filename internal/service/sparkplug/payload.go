package sparkplug

import (
	"errors"
	"math"
	"strconv"

	"google.golang.org/protobuf/encoding/protowire"
)

// dataType is a Sparkplug data type.
type dataType uint32

const (
	typeInt8    dataType = 1
	typeInt16   dataType = 2
	typeInt32   dataType = 3
	typeInt64   dataType = 4
	typeUInt64  dataType = 8
	typeFloat   dataType = 9
	typeBoolean dataType = 11
	typeString  dataType = 12
)

// The fields of sparkplug_b.proto that stoker uses.
const (
	payloadTime, payloadMetric, payloadSeq, payloadUUID = 1, 2, 3, 4

	metricName, metricAlias, metricTime, metricType  = 1, 2, 3, 4
	metricHistorical, metricNull, metricProperties   = 5, 7, 9
	metricInt, metricLong, metricFloat, metricDouble = 10, 11, 12, 13
	metricBoolean, metricString, lastMetricValue     = 14, 15, 19
	propertyKey, propertyValue                       = 1, 2
	valueType, valueInt, valueBoolean, valueString   = 1, 3, 7, 8
)

// form is what a value holds.
type form uint8

const (
	null form = iota
	number
	boolean
	text
)

// value is that of a metric. The zero value is null.
type value struct {
	form   form
	number float64 // 0 or 1 for a boolean
	text   string
}

func numberValue(n float64) value { return value{form: number, number: n} }
func textValue(s string) value    { return value{form: text, text: s} }

func booleanValue(on bool) value {
	return value{form: boolean, number: float64(protowire.EncodeBool(on))}
}

// metric leaves out of a payload whatever is zero.
type metric struct {
	name       string
	alias      uint64
	time       uint64 // ms since 1970
	dataType   dataType
	historical bool
	properties properties
	value
}

// payload is a Sparkplug B message.
type payload struct {
	time    uint64 // ms since 1970; 0 for none
	seq     uint64
	uuid    string
	metrics []metric
}

func appendVarint(b []byte, field protowire.Number, n uint64) []byte {
	return protowire.AppendVarint(protowire.AppendTag(b, field, protowire.VarintType), n)
}

func appendBytes[T string | []byte | properties](b []byte, field protowire.Number, content T) []byte {
	b = protowire.AppendVarint(protowire.AppendTag(b, field, protowire.BytesType), uint64(len(content)))
	return append(b, content...)
}

// appendTo adds the metric to a payload.
func (m *metric) appendTo(payload []byte) []byte {
	b := make([]byte, 0, 256)
	if m.name != "" {
		b = appendBytes(b, metricName, m.name)
	}
	if m.alias != 0 {
		b = appendVarint(b, metricAlias, m.alias)
	}
	if m.time != 0 {
		b = appendVarint(b, metricTime, m.time)
	}
	b = appendVarint(b, metricType, uint64(m.dataType))
	if m.historical {
		b = appendVarint(b, metricHistorical, 1)
	}
	if len(m.properties) > 0 {
		b = appendBytes(b, metricProperties, m.properties)
	}
	switch {
	case m.form == null:
		b = appendVarint(b, metricNull, 1)
	case m.form == text:
		b = appendBytes(b, metricString, m.text)
	case m.form == boolean:
		b = appendVarint(b, metricBoolean, uint64(m.number))
	case m.dataType == typeInt64:
		b = appendVarint(b, metricLong, uint64(int64(m.number)))
	default:
		b = protowire.AppendFixed32(protowire.AppendTag(b, metricFloat, protowire.Fixed32Type), math.Float32bits(float32(m.number)))
	}
	return appendBytes(payload, payloadMetric, b)
}

// properties is an encoded PropertySet. Two of them, one after the other, are one.
type properties string

func property(key string, t dataType, content []byte) properties {
	return properties(appendBytes(appendBytes(nil, propertyKey, key), propertyValue, append(appendVarint(nil, valueType, uint64(t)), content...)))
}

func textProperty(key, text string) properties {
	if text == "" {
		return ""
	}
	return property(key, typeString, appendBytes(nil, valueString, text))
}

func booleanProperty(key string, on bool) properties {
	return property(key, typeBoolean, appendVarint(nil, valueBoolean, protowire.EncodeBool(on)))
}

// The specification's three qualities.
var (
	bad   = property("Quality", typeInt32, appendVarint(nil, valueInt, 0))
	good  = property("Quality", typeInt32, appendVarint(nil, valueInt, 192))
	stale = property("Quality", typeInt32, appendVarint(nil, valueInt, 500))
)

var errNotSparkplug = errors.New("it is not a Sparkplug B payload")

// field is one field of a protobuf message.
type field struct {
	tag   uint64 // its number and wire type
	bits  uint64
	bytes []byte
}

func varint(n protowire.Number) uint64    { return protowire.EncodeTag(n, protowire.VarintType) }
func delimited(n protowire.Number) uint64 { return protowire.EncodeTag(n, protowire.BytesType) }

// eachField visits the fields of a message.
func eachField(b []byte, visit func(field) error) error {
	for len(b) > 0 {
		number, wireType, n := protowire.ConsumeTag(b)
		if n < 0 {
			return errNotSparkplug
		}
		f, rest := field{tag: protowire.EncodeTag(number, wireType)}, b[n:]
		switch wireType {
		case protowire.VarintType:
			f.bits, n = protowire.ConsumeVarint(rest)
		case protowire.Fixed64Type:
			f.bits, n = protowire.ConsumeFixed64(rest)
		case protowire.Fixed32Type:
			var bits uint32
			bits, n = protowire.ConsumeFixed32(rest)
			f.bits = uint64(bits)
		case protowire.BytesType:
			f.bytes, n = protowire.ConsumeBytes(rest)
		default: // Sparkplug has no groups
			return errNotSparkplug
		}
		if n < 0 {
			return errNotSparkplug
		}
		if err := visit(f); err != nil {
			return err
		}
		b = rest[n:]
	}
	return nil
}

// decode skips the fields that it does not know. A data set or a template reads as null.
func decode(b []byte) (p payload, err error) {
	err = eachField(b, func(f field) error {
		switch f.tag {
		case varint(payloadTime):
			p.time = f.bits
		case varint(payloadSeq):
			p.seq = f.bits
		case delimited(payloadUUID):
			p.uuid = string(f.bytes)
		case delimited(payloadMetric):
			m, err := decodeMetric(f.bytes)
			p.metrics = append(p.metrics, m)
			return err
		}
		return nil
	})
	if err != nil {
		return payload{}, err
	}
	return p, nil
}

func decodeMetric(b []byte) (m metric, err error) {
	var content field
	isNull := false
	err = eachField(b, func(f field) error {
		switch f.tag {
		case delimited(metricName):
			m.name = string(f.bytes)
		case varint(metricAlias):
			m.alias = f.bits
		case varint(metricTime):
			m.time = f.bits
		case varint(metricType):
			m.dataType = dataType(f.bits)
		case varint(metricHistorical):
			m.historical = f.bits != 0
		case varint(metricNull):
			isNull = f.bits != 0
		case delimited(metricProperties):
			m.properties = properties(f.bytes)
		default:
			if number, _ := protowire.DecodeTag(f.tag); number >= metricInt && number <= lastMetricValue {
				content = f
			}
		}
		return nil
	})
	if !isNull {
		m.value = content.value(m.dataType)
	}
	return m, err
}

// value reads the field that holds a metric's value. A command may leave out the data type.
func (f field) value(t dataType) value {
	switch f.tag {
	case varint(metricInt):
		return numberValue(float64(t.signed(uint32(f.bits))))
	case varint(metricLong):
		if t == typeUInt64 {
			return numberValue(float64(f.bits))
		}
		return numberValue(float64(int64(f.bits)))
	case protowire.EncodeTag(metricFloat, protowire.Fixed32Type):
		return numberValue(float64(math.Float32frombits(uint32(f.bits))))
	case protowire.EncodeTag(metricDouble, protowire.Fixed64Type):
		return numberValue(math.Float64frombits(f.bits))
	case varint(metricBoolean):
		return booleanValue(f.bits != 0)
	case delimited(metricString):
		return textValue(string(f.bytes))
	}
	return value{}
}

// signed reads an int_value, which holds a signed type in two's complement.
func (t dataType) signed(bits uint32) int64 {
	switch t {
	case typeInt8:
		return int64(int8(bits))
	case typeInt16:
		return int64(int16(bits))
	case typeInt32:
		return int64(int32(bits))
	}
	return int64(bits)
}

// asTyped returns the decimal that a Float stands for: 97.3, and not 97.30000305175781.
func asTyped(n float64) float64 {
	if float64(float32(n)) != n {
		return n
	}
	typed, _ := strconv.ParseFloat(strconv.FormatFloat(n, 'g', -1, 32), 64) // it reads what it has written
	return typed
}
