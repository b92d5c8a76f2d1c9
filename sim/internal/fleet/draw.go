package fleet

import (
	"fmt"
	"math"
	"sync"

	"stoker/internal/furnace"
)

// zoneShares spreads the primary air of a numbered furnace, by its count of zones.
var zoneShares = map[int][]float64{
	3: {0.36, 0.49, 0.15},
	4: {0.2, 0.41, 0.29, 0.1},
	5: {0.13, 0.31, 0.31, 0.17, 0.08},
}

// numbered holds a func() *Design for each number asked for, since calibration takes a plant day.
var numbered sync.Map

// Numbered returns a furnace of the fleet.
func Numbered(number int) *Design {
	once, _ := numbered.LoadOrStore(number, sync.OnceValue(func() *Design {
		d := draw(number)
		d.steam = round(d.calibrate(), 3)
		d.site.Setpoints = d.setpoints()
		return d
	}))
	return once.(func() *Design)()
}

// draw returns a numbered furnace before its calibration.
func draw(number int) *Design {
	r := newSampler(number, designStream)
	d := &Design{Number: number}
	d.steamRise, d.dryingLag = usualSteamRise, 3000

	d.throughput = round(math.Exp(r.between(math.Log(6), math.Log(35))), 2) / 3.6
	d.moisture, d.ash, d.fuelHeat = r.between(0.24, 0.38), r.between(0.2, 0.3), r.between(20000, 22000)
	d.roughness = r.between(0.7, 1.1)
	sections, zones := 2+r.IntN(3), 3+r.IntN(3)
	d.ramPeriod = r.between(70, 200)
	d.falseAir, d.airTemp = r.between(0.02, 0.08), r.between(60, 140)
	d.fireEnd, d.quench, d.wetDrag = r.between(0.5, 0.58), r.between(0.25, 0.45), r.between(2, 3.5)
	d.ignition, d.charLag, d.frontLag = r.between(200, 420), r.between(200, 330), r.between(30, 100)
	d.stoking = r.between(0.2, 0.45)
	d.temp, d.wetO2 = r.between(970, 1060), r.IntN(3) > 0
	d.gasLag, d.refractoryLag = r.between(12, 30), r.between(3000, 7000)
	d.drumLag, d.superheatLag, d.boilerDelay = r.between(90, 260), r.between(25, 90), int(r.between(10, 30))
	d.emptyDrop, d.bedDrop, d.dropExponent = r.between(2, 7), r.between(4, 9), r.between(1.5, 2)
	hasBurnoutTemp := r.IntN(3) > 0
	ramSpeed := round(r.between(35, 60), 2)
	d.o2 = round(r.between(7, 9), 2)
	if d.wetO2 {
		d.o2 = round(r.between(5.8, 7.5), 2)
	}
	d.residence = r.between(2700, 4500)
	strokePeriods := r.strokePeriods(sections)
	primaryShare := r.primaryShare()

	// The throughput and the heating value are a few percent off, as a weighbridge's and a laboratory's are.
	off := float64(number%5-2) * 0.03
	d.site = &furnace.Furnace{Type: "grate", Version: 2, Period: 1, Plumbing: furnace.Plumbing{WetO2: d.wetO2}, Design: furnace.Design{
		Throughput:  round(d.throughput*3.6*(1+off), 2),
		LHV:         round(d.netHeat()/1000*(1-off/2), 2),
		FurnaceTemp: 10 * math.Round(d.temp/10),
	}}
	d.drawActuators(r, ramSpeed, sections, zones, primaryShare)
	d.drawSensors(r, hasBurnoutTemp)
	d.arrange(strokePeriods)
	return d
}

func (r sampler) strokePeriods(sections int) []float64 {
	periods := make([]float64, sections)
	for s := range periods {
		periods[s] = r.between(45, 100)
	}
	return periods
}

func (r sampler) primaryShare() float64 { return r.between(0.58, 0.72) }

// fan draws how a flow of gas follows its command; size is that flow in the actuator's unit.
func (r sampler) fan(size float64) Drive {
	return Drive{Lag: r.between(6, 18), Backlash: r.between(0, 0.012) * size}
}

const (
	hydraulicLag = 3   // s, of a ram or a section
	burnerLag    = 10  // s
	burnerShare  = 0.6 // of the waste's heat, at full fire
)

func (d *Design) drawActuators(r sampler, ramSpeed float64, sections, zones int, primaryShare float64) {
	add := func(a furnace.Actuator, drive Drive) {
		a.Scale = 1
		d.site.Actuators, d.Drives = append(d.site.Actuators, a), append(d.Drives, drive)
	}
	fan := func(name, role string, air, low, high float64) {
		flow := air * (3600 * d.throughput)
		a := furnace.Actuator{
			Name: name, Role: role, Unit: "Nm³/h", Nominal: round(flow, 3), Low: round(low*flow, 2), High: round(high*flow, 2),
			Rate: round(r.between(0.008, 0.02)*flow, 2), Safe: round(0.65*flow, 2),
		}
		drive := r.fan(flow)
		drive.reference, drive.amount = a.Nominal, air
		add(a, drive)
	}

	add(furnace.Actuator{Name: "ram", Role: furnace.Feed, Unit: "%", Nominal: ramSpeed, High: 100, Rate: 2},
		Drive{Lag: hydraulicLag, reference: ramSpeed, amount: 1})
	for s := range sections {
		speed := round(r.between(35, 55), 2)
		add(furnace.Actuator{Name: fmt.Sprint("grate_", s+1), Role: furnace.GrateSection, Unit: "%", Nominal: speed, Low: 5, High: 100, Rate: 2, Safe: round(speed/2, 2)},
			Drive{Lag: hydraulicLag, reference: speed})
	}
	for z, share := range zoneShares[zones] {
		fan(fmt.Sprint("air_", z+1), furnace.PrimaryAir, share*primaryShare*d.air(), 0.5, 1.4)
	}
	fan("secondary_air", furnace.SecondaryAir, (1-primaryShare)*d.air(), 0.4, 1.7)
	most := round(burnerShare*d.netHeat()*d.throughput/1000, 2)
	add(furnace.Actuator{Name: "burner", Role: furnace.Burner, Unit: "MW", High: most, Rate: round(most/50, 2), Safe: round(most/2, 2)},
		Drive{Lag: burnerLag, reference: 1, amount: 1000 / d.throughput})
}

const paPerMbar = 100

func (d *Design) drawSensors(r sampler, hasBurnoutTemp bool) {
	add := func(role, unit string, low, high float64) {
		d.site.Sensors = append(d.site.Sensors, furnace.Sensor{Name: role, Role: role, Unit: unit, Conversion: furnace.Conversion{Scale: 1}, Min: low, Max: high})
	}
	add(furnace.Steam, "t/h", 0, round(1.6*d.roughSteam(), 2))
	add(furnace.O2, "%", 0, 25)
	add(furnace.FurnaceTemp, "°C", 0, 1370)
	add(furnace.CO, "mg/Nm³", -20, 5000)
	zones := d.site.ActuatorsFor(furnace.PrimaryAir)
	for z, air := range zones[:len(zones)-1] {
		d.site.Sensors = append(d.site.Sensors, furnace.Sensor{
			Name: fmt.Sprint("dp_", z+1), Role: furnace.BedPressure, Unit: "mbar", Conversion: furnace.Conversion{Scale: paPerMbar},
			Min: -5, Max: probeRange, Air: air,
		})
	}
	if hasBurnoutTemp {
		add(furnace.BurnoutTemp, "°C", 0, 1370)
	}
	for _, s := range d.site.Sensors {
		d.Instruments = append(d.Instruments, d.drawInstrument(r, s))
	}
}

// probeRange is the top of the probes' range for which the pressures and their noise are drawn.
const probeRange = 60

func (d *Design) drawInstrument(r sampler, s furnace.Sensor) Instrument {
	switch s.Role {
	case furnace.Steam:
		return Instrument{Lag: r.between(2, 8), Noise: r.between(0.002, 0.005) * d.roughSteam()}
	case furnace.O2:
		return Instrument{Lag: r.between(6, 22), Noise: r.between(0.04, 0.1), Delay: int(r.between(6, 22))}
	case furnace.FurnaceTemp:
		return Instrument{Lag: r.between(20, 70), Noise: r.between(0.5, 2)}
	case furnace.CO:
		return Instrument{Lag: 20, Noise: 1, Delay: int(r.between(60, 150))}
	case furnace.NOx:
		return Instrument{Lag: 20, Noise: 3, Delay: int(r.between(60, 150))}
	case furnace.BedPressure:
		return Instrument{Lag: 2, Noise: r.between(0.08, 0.25) * paPerMbar * probeSize(s)}
	case furnace.BurnoutTemp:
		return Instrument{Lag: r.between(20, 60), Noise: 3}
	}
	return Instrument{}
}

// probeSize is 1, or less for a probe with a narrow range.
func probeSize(s furnace.Sensor) float64 {
	return clamp(s.Standard(s.Max)/paPerMbar/probeRange, 0.01, 1)
}

func (d *Design) setpoints() []furnace.Setpoint {
	same := furnace.Conversion{Scale: 1}
	return []furnace.Setpoint{
		{Name: furnace.Steam, Role: furnace.Steam, Unit: "t/h", Conversion: same, Value: d.steam, Nominal: d.steam, Min: round(0.65*d.steam, 2), Max: round(1.08*d.steam, 2)},
		{Name: furnace.O2, Role: furnace.O2, Unit: "%", Conversion: same, Value: d.o2, Nominal: d.o2, Min: 4, Max: 11},
	}
}
