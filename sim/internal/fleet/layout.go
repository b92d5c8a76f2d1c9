package fleet

import (
	"slices"

	"stoker/internal/furnace"
)

// The most that a grate can have.
const (
	maxFeeders  = 4
	maxSections = 6
	maxZones    = 12
)

// layout says which actuators do what. Sections and zones are equally long, and in order from the feeder.
type layout struct {
	feeders, sections, zones             []int
	secondary, tertiary, recirc, burners []int

	strokePeriod []float64 // by section, s at nominal speed
	passage      []float64 // by section, s in each cell

	sectionOf, zoneOf [cells]int
	mainAir           float64 // the largest zone's
	overfireAir       float64 // at the nominal positions
	totalAir          float64

	probe      int // the sensor nearest the feeder that shows the bed, or -1
	probedZone int // its zone, or the first
}

// arrange lays the site's actuators out along the grate.
func (d *Design) arrange(strokePeriod []float64) {
	f := d.site
	d.layout = layout{
		feeders: f.ActuatorsFor(furnace.Feed), sections: f.ActuatorsFor(furnace.GrateSection), zones: f.ActuatorsFor(furnace.PrimaryAir),
		secondary: f.ActuatorsFor(furnace.SecondaryAir), tertiary: f.ActuatorsFor(furnace.TertiaryAir),
		recirc: f.ActuatorsFor(furnace.Recirculation), burners: f.ActuatorsFor(furnace.Burner),
		strokePeriod: strokePeriod, probe: -1,
	}
	for s := range d.sections {
		along := 0.5
		if len(d.sections) > 1 {
			along = float64(s) / float64(len(d.sections)-1)
		}
		d.passage = append(d.passage, d.residence/cells*(0.85+0.3*along))
	}
	for j := range cells {
		d.sectionOf[j], d.zoneOf[j] = j*len(d.sections)/cells, j*len(d.zones)/cells
	}
	for _, i := range d.zones {
		d.mainAir = max(d.mainAir, d.Drives[i].amount)
	}
	nominal := f.Nominal()
	d.overfireAir = d.delivered(d.secondary, nominal) + d.delivered(d.tertiary, nominal)
	d.totalAir = d.overfireAir + d.delivered(d.zones, nominal)
	for i, s := range f.Sensors {
		if zone := d.Zone(s); zone >= 0 && (d.probe < 0 || zone < d.probedZone) {
			d.probe, d.probedZone = i, zone
		}
	}
}

// Zones counts the air zones.
func (d *Design) Zones() int { return len(d.zones) }

// Zone returns the zone that a sensor probes, or -1 if it is no probe.
func (d *Design) Zone(s furnace.Sensor) int {
	if s.Role != furnace.BedPressure {
		return -1
	}
	return slices.Index(d.zones, s.Air)
}

// delivered sums what some actuators bring at their positions.
func (d *Design) delivered(actuators []int, positions []float64) (sum float64) {
	for _, i := range actuators {
		drive := &d.Drives[i]
		sum += drive.relative(positions[i]) * drive.amount
	}
	return sum
}

// Fired is the burner's power at some positions, in MW.
func (d *Design) Fired(positions []float64) float64 {
	return d.delivered(d.burners, positions) * d.throughput / 1000
}
