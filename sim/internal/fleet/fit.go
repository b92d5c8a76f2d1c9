package fleet

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"stoker/internal/furnace"
)

// For returns a furnace with the layout and the design point of a site. What the
// site cannot say is drawn from the number. A numbered furnace's own site gives that very furnace.
// Any other is calibrated, so that its nominal positions give the site's steam, O2 and temperature.
func For(f *furnace.Furnace, number int) (*Design, error) {
	if err := checkLayout(f); err != nil {
		return nil, err
	}
	drawn := draw(number)
	if drawn.isDescribedBy(f) {
		return Numbered(number).equippedAs(f), nil
	}
	d := &Design{constants: drawn.constants, Number: number, site: f, fitted: true}
	r := newSampler(number, layoutStream)
	d.fitDesignPoint()
	d.fitDrives(r)
	d.arrange(r.strokePeriods(len(f.ActuatorsFor(furnace.GrateSection))))
	if err := d.fitPreheat(); err != nil {
		return nil, err
	}
	d.steam = designValue(f, furnace.Steam)
	d.rescaleSteam(d.steam / d.calibrate())
	return d.equippedAs(f), nil
}

// equippedAs returns the furnace with a site's sensors and limits. An instrument that it already has stays.
func (d *Design) equippedAs(f *furnace.Furnace) *Design {
	equipped := *d
	equipped.site, equipped.Instruments = f, nil
	r := newSampler(d.Number, instrumentStream)
	for _, s := range f.Sensors {
		instrument := d.drawInstrument(r, s)
		for i, own := range d.Instruments {
			if known := d.site.Sensors[i]; known.Role == s.Role && d.Zone(known) == d.Zone(s) {
				instrument = own
			}
		}
		equipped.Instruments = append(equipped.Instruments, instrument)
	}
	if f.SensorFor(furnace.NOx) >= 0 {
		equipped.nox = cmp.Or(f.Design.NOx, r.between(150, 190))
	}
	equipped.arrange(d.strokePeriod)
	return &equipped
}

func checkLayout(f *furnace.Furnace) error {
	for _, limit := range []struct {
		role string
		most int
	}{{furnace.Feed, maxFeeders}, {furnace.GrateSection, maxSections}, {furnace.PrimaryAir, maxZones}} {
		if n := len(f.ActuatorsFor(limit.role)); n < 1 || n > limit.most {
			return fmt.Errorf("a simulated grate has 1 to %d actuators with the role %s, not %d", limit.most, limit.role, n)
		}
	}
	if f.SetpointFor(furnace.Steam) < 0 || f.SetpointFor(furnace.O2) < 0 {
		return errors.New("a simulated grate needs setpoints for steam and O2")
	}
	return nil
}

// isDescribedBy reports whether a site has this furnace's design figures and actuators.
// Its names, limits, setpoints and sensors may be others.
func (d *Design) isDescribedBy(f *furnace.Furnace) bool {
	ours, theirs := d.site.Design, f.Design
	return ours.Throughput == theirs.Throughput && ours.LHV == theirs.LHV && ours.FurnaceTemp == theirs.FurnaceTemp &&
		d.wetO2 == f.Plumbing.WetO2 &&
		slices.EqualFunc(d.site.Actuators, f.Actuators, func(a, b furnace.Actuator) bool {
			return a.Role == b.Role && a.Unit == b.Unit && a.Nominal == b.Nominal
		})
}

func designValue(f *furnace.Furnace, role string) float64 {
	sp := f.Setpoints[f.SetpointFor(role)]
	return sp.Standard(sp.Nominal)
}

// fitDesignPoint takes over the site's figures. The moisture gives the heating
// value as far as it can, and the combustible's heat does the rest.
func (d *Design) fitDesignPoint() {
	f := d.site
	d.throughput, d.temp = f.Design.Throughput/3.6, f.Design.FurnaceTemp
	d.o2, d.wetO2 = designValue(f, furnace.O2), f.Plumbing.WetO2

	lhv, dryHeat := 1000*f.Design.LHV, (1-d.ash)*d.fuelHeat
	d.moisture = clamp((dryHeat-lhv)/(dryHeat+latentHeat), 0.15, 0.5)
	d.fuelHeat = (lhv + latentHeat*d.moisture) / d.combustible()

	size := 1.0
	for _, s := range f.Sensors {
		if s.Role == furnace.BedPressure {
			size = min(size, probeSize(s))
		}
	}
	d.emptyDrop, d.bedDrop = size*d.emptyDrop, size*d.bedDrop
}

// IsMetered reports whether an actuator's unit is a flow or a power. The scale
// of any other, such as % or Hz, is only what the controller assumes.
func IsMetered(a furnace.Actuator) bool {
	letters := strings.NewReplacer(" ", "", ".", "", "-", "").Replace(strings.ToLower(a.Unit))
	return strings.Contains(a.Unit, "/") || slices.Contains([]string{"mw", "mwth", "kw", "scfm", "tph", "tpd", "pph", "kpph"}, letters)
}

// fitDrives gives the nominal positions the design's waste and air. The site's
// flows share them out; what a drive in % delivers is drawn.
func (d *Design) fitDrives(r sampler) {
	f := d.site
	primaryShare, zone := r.primaryShare(), 0
	overfireShare := 1 - primaryShare
	tertiaryShare := 0.0
	if f.ActuatorFor(furnace.TertiaryAir) >= 0 {
		tertiaryShare = 0.2 * overfireShare
	}
	usual := map[string]float64{
		furnace.Feed:          1,
		furnace.PrimaryAir:    primaryShare * d.air(),
		furnace.SecondaryAir:  (overfireShare - tertiaryShare) * d.air(),
		furnace.TertiaryAir:   tertiaryShare * d.air(),
		furnace.Recirculation: r.between(0.08, 0.16) * d.air(),
	}
	for _, a := range f.Actuators {
		peers := len(f.ActuatorsFor(a.Role))
		reference := cmp.Or(a.Nominal, a.High/2)
		drawn := usual[a.Role] / float64(peers) * r.between(0.85, 1.15)
		metered := reference * a.Scale / d.throughput

		var drive Drive
		switch a.Role {
		case furnace.Feed, furnace.GrateSection:
			drive, metered = Drive{Lag: hydraulicLag}, metered/3.6
		case furnace.Burner:
			drive, metered = Drive{Lag: burnerLag}, 1000*metered
			drawn = burnerShare * d.netHeat() * r.between(0.85, 1.15) * reference / a.High
		default:
			drive, metered = r.fan(reference), metered/3600
			if !IsMetered(a) {
				drive.curve = r.between(0.8, 1.1)
			}
		}
		if a.Role == furnace.PrimaryAir {
			drawn *= airProfile((float64(zone) + 0.5) / float64(peers))
			zone++
		}
		drive.reference, drive.amount = reference, drawn
		if IsMetered(a) {
			drive.amount = metered
		}
		d.Drives = append(d.Drives, drive)
	}
	d.shareOut(1, f.ActuatorsFor(furnace.Feed))
	d.shareOut(d.air(), slices.Concat(f.ActuatorsFor(furnace.PrimaryAir), f.ActuatorsFor(furnace.SecondaryAir), f.ActuatorsFor(furnace.TertiaryAir)))
}

// airProfile is the usual primary air at a share of the grate's length, over its mean.
func airProfile(along float64) float64 { return 0.35 + 1.3*math.Exp(-math.Pow((along-0.4)/0.29, 2)) }

// shareOut makes the nominal positions of some actuators deliver a total. The
// drives in % take up the difference first, and the rest is the meters' error.
func (d *Design) shareOut(total float64, actuators []int) {
	nominal := d.site.Nominal()
	scale := func(actuators []int, factor float64) {
		for _, i := range actuators {
			d.Drives[i].amount *= factor
		}
	}
	unmetered := slices.DeleteFunc(slices.Clone(actuators), func(i int) bool { return IsMetered(d.site.Actuators[i]) })
	if theirs := d.delivered(unmetered, nominal); theirs > 0 {
		scale(unmetered, clamp(1+(total-d.delivered(actuators, nominal))/theirs, 0.5, 2))
	}
	scale(actuators, total/d.delivered(actuators, nominal))
}

// fitPreheat warms the primary air of a furnace whose waste would leave the walls no heat at the design temperature.
func (d *Design) fitPreheat() error {
	const leastWall, hottestAir = 0.03, 400 // share of the waste's heat; °C
	released := d.combustible() * d.fuelHeat
	gas := flueGas{dry: d.totalAir - oxygenPerKJ*released + co2PerKg*d.combustible(), vapour: d.vapour()}
	primary := d.totalAir - d.overfireAir
	spare := d.heatInput(released, d.moisture, primary, d.overfireAir) - gas.heat(d.temp) -
		gas.recirculated(d.delivered(d.recirc, d.site.Nominal()), d.temp, exitTemp)
	d.airTemp += max(leastWall*d.netHeat()-spare, 0) / (airHeat * primary)
	if !(d.airTemp <= hottestAir) {
		return fmt.Errorf("no furnace can be simulated for this design point: waste of %g MJ/kg does not reach %g °C at %g %% O2, even with primary air at %d °C",
			d.site.Design.LHV, d.temp, d.o2, hottestAir)
	}
	return nil
}

// rescaleSteam changes the steam's conditions, so that the same heat raises so many times as much.
func (d *Design) rescaleSteam(factor float64) {
	d.steamRise /= factor
	s := &d.settled
	s.drum, s.raised, s.Steam = factor*s.drum, factor*s.raised, factor*s.Steam
}
