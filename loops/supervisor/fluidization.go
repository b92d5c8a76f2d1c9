package supervisor

import "stoker/loops/internal/control"

// limitBedAir keeps the primary air to where recirculation can make up the bed's flow.
func (v *Supervisor) limitBedAir() {
	bed := v.furnace.Fluidization
	if bed == nil {
		if v.protection.bed != nil {
			v.atLeast(v.trimAir, v.protection.bed.minFlow) // the one air fluidizes the bed
		}
		return
	}
	air, recirc := bed.Air, bed.Recirc
	if v.mode != Manual {
		flow := v.bedFlow()
		low, high := v.now.Clamp(air, flow-v.now.High[recirc]), v.now.Clamp(air, flow-v.now.Low[recirc])
		v.now.Low[air], v.now.High[air] = low, high
	}
	least := v.furnace.Actuators[air].Clamp(v.protection.bed.minFlow - v.now.High[recirc])
	v.now.Low[air], v.now.High[air] = max(v.now.Low[air], least), max(v.now.High[air], least)
}

// bedFlow is the flow that the loops keep through the bed, approached from the one in force.
func (v *Supervisor) bedFlow() float64 {
	bed := v.furnace.Fluidization
	step := v.furnace.Actuators[bed.Recirc].Rate * v.furnace.Period / 2
	return control.Approach(v.now.Last[bed.Air]+v.now.Last[bed.Recirc], bed.Flow, step)
}

// fluidize sets the recirculation under the bed, once the primary air is known.
func (v *Supervisor) fluidize() {
	bed := v.furnace.Fluidization
	if bed == nil {
		return
	}
	air := v.commands[bed.Air]
	if v.mode != Manual {
		v.commands[bed.Recirc] = v.now.Clamp(bed.Recirc, v.bedFlow()-air)
	}
	if v.diagnostics.Astray[bed.Air] {
		air = min(air, v.now.Positions[bed.Air])
	}
	v.commands[bed.Recirc] = v.furnace.Actuators[bed.Recirc].Clamp(max(v.commands[bed.Recirc], v.protection.bed.minFlow-air))
}
