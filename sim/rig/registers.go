package rig

import (
	"encoding/binary"
	"math"
	"slices"
	"time"

	"stoker/internal/mbwire"
)

const (
	positionsAt = 100 // input register
	heartbeatAt = 100 // holding register
	mostSignals = 50  // that fit below them

	granted mbwire.Exception = 0

	fixedSize = 6 // of a request without data: unit, function, address, and count or value
)

// answer returns the reply to a message of at least a unit and a function,
// or nil while the bus is silent.
func (r *Rig) answer(request []byte) []byte {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.plant.Silent() {
		return nil
	}
	r.requests++
	data, exception := r.perform(request)
	if exception != granted {
		return refusal(request, exception)
	}
	return slices.Concat(request[:2], data)
}

func refusal(request []byte, e mbwire.Exception) []byte {
	return []byte{request[0], request[1] | mbwire.Refused, byte(e)}
}

func (r *Rig) perform(request []byte) ([]byte, mbwire.Exception) {
	function := request[1]
	switch function {
	case mbwire.ReadDiscreteInputs, mbwire.ReadHolding, mbwire.ReadInputRegisters, mbwire.WriteRegister, mbwire.WriteRegisters:
	default:
		return nil, mbwire.IllegalFunction
	}
	if size, _ := requestSize(request); size != len(request) {
		return nil, mbwire.IllegalValue
	}
	address, count := mbwire.Word(request, 2), mbwire.Word(request, 4)
	switch function {
	case mbwire.ReadDiscreteInputs:
		return r.readSwitches(address, count)
	case mbwire.WriteRegister:
		return request[2:fixedSize], r.write(address, request[4:])
	case mbwire.WriteRegisters:
		data := request[fixedSize+1:]
		if count < 1 || count > mbwire.MaxWriteRegisters || len(data) != 2*count {
			return nil, mbwire.IllegalValue
		}
		return request[2:fixedSize], r.write(address, data)
	}
	return r.read(function, address, count)
}

// requestSize returns the length of the request that stream begins with, as far
// as can be told yet. known is false for a function that the rig cannot measure.
func requestSize(stream []byte) (size int, known bool) {
	switch function := stream[1]; {
	case function >= mbwire.ReadCoils && function <= mbwire.WriteRegister:
		return fixedSize, true
	case function != mbwire.WriteCoils && function != mbwire.WriteRegisters:
		return 0, false
	case len(stream) <= fixedSize:
		return fixedSize + 1, true
	}
	return fixedSize + 1 + int(stream[fixedSize]), true
}

func (r *Rig) readSwitches(address, count int) ([]byte, mbwire.Exception) {
	switches := r.plant.Switches()
	switch {
	case count < 1 || count > mbwire.MaxReadBits:
		return nil, mbwire.IllegalValue
	case address+count > len(switches):
		return nil, mbwire.IllegalAddress
	}
	var bits byte
	for i, on := range switches[address : address+count] {
		if on {
			bits |= 1 << i
		}
	}
	return []byte{1, bits}, granted
}

func (r *Rig) read(function byte, address, count int) ([]byte, mbwire.Exception) {
	if count < 1 || count > mbwire.MaxReadRegisters {
		return nil, mbwire.IllegalValue
	}
	area, start := r.area(function, address)
	from, to := 2*(address-start), 2*(address-start+count)
	if to > len(area) {
		return nil, mbwire.IllegalAddress
	}
	return append([]byte{byte(2 * count)}, area[from:to]...), granted
}

// area returns the run of registers that begins nearest below address, and where.
func (r *Rig) area(function byte, address int) (registers []byte, start int) {
	switch {
	case function == mbwire.ReadHolding && address >= heartbeatAt:
		return r.heartbeat[:], heartbeatAt
	case function == mbwire.ReadHolding:
		return r.commands, 0
	case address >= positionsAt:
		return appendFloats(nil, r.plant.Positions()), positionsAt
	}
	return appendFloats(nil, r.plant.Readings()), 0
}

// write takes all of data or none of it.
func (r *Rig) write(address int, data []byte) mbwire.Exception {
	if address == heartbeatAt && len(data) == len(r.heartbeat) {
		if count := [2]byte(data); count != r.heartbeat {
			r.heartbeat, r.control, r.beatAt, r.beatOn = count, Driven, time.Now(), r.second
		}
		return granted
	}
	from, to := 2*address, 2*address+len(data)
	if to > len(r.commands) {
		return mbwire.IllegalAddress
	}
	commands := slices.Concat(r.commands[:from], data, r.commands[to:])
	for i := range r.plant.Actuators() {
		if value := floatAt(commands, i); math.IsNaN(value) || math.IsInf(value, 0) {
			return mbwire.IllegalValue
		}
	}
	r.commands = commands
	for i := range r.plant.Actuators() {
		r.plant.Command(i, floatAt(commands, i))
	}
	return granted
}

func appendFloats(registers []byte, values []float64) []byte {
	for _, v := range values {
		registers = binary.BigEndian.AppendUint32(registers, math.Float32bits(float32(v)))
	}
	return registers
}

func floatAt(registers []byte, index int) float64 {
	return float64(math.Float32frombits(binary.BigEndian.Uint32(registers[4*index:])))
}
