package supervisor

import "stoker/loops/internal/control"

// flow is what an actuator delivers at a position, in Nm³/h, and position is the inverse.
func (v *Supervisor) flow(actuator int, position float64) float64 {
	return v.furnace.Actuators[actuator].Scale * position
}

func (v *Supervisor) position(actuator int, flow float64) float64 {
	return flow / v.furnace.Actuators[actuator].Scale
}

// limitBedAir keeps the primary air to where recirculation can make up the bed's flow.
func (v *Supervisor) limitBedAir() {
	bed := v.furnace.Fluidization
	if bed == nil {
		if v.protection.bed != nil {
			air := v.trimAirs.members[0] // the one air fluidizes the bed
			v.atLeast(air, v.position(air, v.protection.bed.minFlow))
		}
		return
	}
	air := bed.Air
	leastRecirc, mostRecirc := v.flow(bed.Recirc, v.now.Low[bed.Recirc]), v.flow(bed.Recirc, v.now.High[bed.Recirc])
	if v.mode != Manual && !v.stations.manual[air] {
		flow, least, most := v.bedFlow(), leastRecirc, mostRecirc
		if v.stations.manual[bed.Recirc] { // so the air keeps the flow
			least = v.flow(bed.Recirc, v.heldAt(bed.Recirc))
			most = least
		}
		low, high := v.now.Clamp(air, v.position(air, flow-most)), v.now.Clamp(air, v.position(air, flow-least))
		v.now.Low[air], v.now.High[air] = low, high
	}
	least := v.furnace.Actuators[air].Clamp(v.position(air, v.protection.bed.minFlow-mostRecirc))
	v.now.Low[air], v.now.High[air] = max(v.now.Low[air], least), max(v.now.High[air], least)
}

// bedFlow is the flow that the loops keep through the bed, approached from the one in force. A bias on the recirculation adds to it.
func (v *Supervisor) bedFlow() float64 {
	bed := v.furnace.Fluidization
	step := v.flow(bed.Recirc, v.furnace.Actuators[bed.Recirc].Rate) * v.furnace.Period / 2
	return control.Approach(v.flow(bed.Air, v.now.Last[bed.Air])+v.flow(bed.Recirc, v.now.Last[bed.Recirc]), bed.Flow+v.flow(bed.Recirc, v.stations.offsets[bed.Recirc]), step)
}

// fluidize sets the recirculation under the bed, once the primary air is known.
func (v *Supervisor) fluidize() {
	bed := v.furnace.Fluidization
	if bed == nil {
		return
	}
	air, recirc := v.flow(bed.Air, v.commands[bed.Air]), bed.Recirc
	if v.mode != Manual && !v.stations.manual[recirc] {
		v.commands[recirc] = v.now.Clamp(recirc, v.position(recirc, v.bedFlow()-air))
	}
	if v.diagnostics.Astray[bed.Air] {
		air = min(air, v.flow(bed.Air, v.now.Positions[bed.Air]))
	}
	v.commands[recirc] = v.furnace.Actuators[recirc].Clamp(max(v.commands[recirc], v.position(recirc, v.protection.bed.minFlow-air)))
}
