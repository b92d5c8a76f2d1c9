package furnace

// layoutKind is what a version 2 file may say of a furnace type.
type layoutKind struct {
	sensors   []sensorRole
	actuators []actuatorRole
	setpoints []string // roles

	// Bounds on [design].
	leastLHV, mostLHV float64

	// reference is the furnace that the assumed figures were written for.
	reference reference
	// lump gives the lumped furnace its sensors and actuators, and returns the reader of its model.
	lump func(l *layout) modelReader
}

// reference is a furnace of known size and waste.
type reference struct {
	heat          float64 // of the waste, MW
	waste         Waste
	lhv, o2       float64 // MJ/kg as fed; %
	basis         string  // of that O2
	temp, bedTemp float64 // °C
	yield         float64 // t/h of steam per MW
	falseAir      float64 // that leaks in before the O2 probe, as a share of the metered air
}

// sensorRole says how many sensors may have a role, and what is assumed of them.
type sensorRole struct {
	role        string
	least, most int
	units       []unit
	lag, delay  float64 // s
	// In the standard unit, or as shares of the range if relative. A jump of 0 is no limit.
	noise, jump float64
	relative    bool
}

// actuatorRole is the same for actuators.
type actuatorRole struct {
	role        string
	least, most int
	duties      Duty
	units       []unit  // any other is taken to be in proportion to the flow
	lag         float64 // s
	// share is what the role is assumed to deliver where the unit does not tell: of the
	// throughput, of the air that the fire needs, or of the waste's heat.
	share float64
}

// The limits of a layout.
const (
	mostSensors                          = 48
	mostFeeders, mostSections, mostZones = 4, 6, 12
	leastThroughput, mostThroughput      = 0.05, 150 // t/h
)

var (
	steamSensor       = sensorRole{role: Steam, least: 1, most: 1, units: steamUnits, lag: 5, noise: 0.002, jump: 0.1, relative: true}
	furnaceTempSensor = sensorRole{role: FurnaceTemp, least: 1, most: 1, units: temperatureUnits, lag: 38, noise: 1.2, jump: 40}
	bedTempSensor     = sensorRole{role: BedTemp, least: 1, most: 1, units: temperatureUnits, lag: 30, noise: 0.5, jump: 20}
	coSensor          = sensorRole{role: CO, most: 1, units: coUnits, lag: 20, delay: 90, noise: 1}
	noxSensor         = sensorRole{role: NOx, most: 1, units: noxUnits, lag: 20, delay: 90, noise: 3}

	burnerActuator = actuatorRole{role: Burner, most: 1, units: powerUnits, lag: 10, share: 0.6}
)

func o2Sensor(lag, delay float64) sensorRole {
	return sensorRole{role: O2, least: 1, most: 1, units: shareUnits, lag: lag, delay: delay, noise: 0.08, jump: 4}
}

// municipalWaste is the analysis in table 2 of Falconi et al. (2020), and sewageSludge that of Li.
var (
	municipalWaste = dryWaste(16.12, 0.39, 0.0573, 0.33, 0.0016, 0.0075)
	sewageSludge   = dryWaste(15.76, 0.328, 0.072, 0.301, 0, 0.019)
)

var grateLayout = layoutKind{
	sensors: []sensorRole{
		steamSensor, o2Sensor(14, 17), furnaceTempSensor, coSensor, noxSensor,
		{role: BedPressure, most: mostSensors, units: pressureUnits, lag: 2, noise: 0.003, jump: 0.15, relative: true},
		{role: BurnoutTemp, most: 1, units: temperatureUnits, lag: 40, noise: 3, jump: 60},
	},
	actuators: []actuatorRole{
		{role: Feed, least: 1, most: mostFeeders, duties: FollowsLoad | Fuel, units: massFlowUnits, lag: 5, share: 1},
		{role: GrateSection, least: 1, most: mostSections, duties: FollowsLoad | Fuel, lag: 5},
		{role: PrimaryAir, least: 1, most: mostZones, duties: FollowsLoad | Cooling, units: gasFlowUnits, lag: 12, share: 0.65},
		{role: SecondaryAir, least: 1, most: 4, duties: FollowsLoad | Cooling | TrimsO2, units: gasFlowUnits, lag: 12, share: 0.35},
		{role: TertiaryAir, most: 2, duties: Cooling, units: gasFlowUnits, lag: 12, share: 0.06},
		{role: Recirculation, most: 2, duties: FollowsLoad | Cooling, units: gasFlowUnits, lag: 12, share: 0.12},
		burnerActuator,
	},
	setpoints: []string{Steam, O2},
	leastLHV:  4, mostLHV: 25,
	reference: reference{heat: 50, waste: municipalWaste, lhv: 10, o2: 6.5, basis: "wet", temp: 1000, yield: usualYield, falseAir: 0.05},
	lump:      lumpGrate,
}

var fluidbedLayout = layoutKind{
	sensors: []sensorRole{
		steamSensor, o2Sensor(5, 5), {role: FurnaceTemp, least: 1, most: 1, units: temperatureUnits, lag: 30, noise: 1, jump: 40}, bedTempSensor,
		{role: RecircO2, most: 1, units: shareUnits, lag: 10, delay: 10, noise: 0.08, jump: 4}, coSensor, noxSensor,
	},
	actuators: []actuatorRole{
		{role: Feed, least: 1, most: mostFeeders, duties: FollowsLoad | Fuel, units: massFlowUnits, lag: 5, share: 1},
		{role: PrimaryAir, least: 1, most: 1, duties: Fluidizing, units: gasFlowUnits, lag: 5, share: 0.323},
		{role: BedRecirc, least: 1, most: 1, duties: Fluidizing, units: gasFlowUnits, lag: 5, share: 0.283},
		{role: SecondaryAir, least: 1, most: 4, duties: FollowsLoad | Cooling | TrimsO2, units: gasFlowUnits, lag: 4, share: 0.677},
		{role: TopRecirc, least: 1, most: 2, duties: Cooling, units: gasFlowUnits, lag: 4, share: 0.424},
		burnerActuator,
	},
	setpoints: []string{Steam, O2, FurnaceTemp, BedTemp},
	leastLHV:  4, mostLHV: 25,
	reference: reference{heat: 35.4, waste: municipalWaste, lhv: 9.5, o2: 5.5, basis: "wet", temp: 940, bedTemp: 775, yield: 1.29},
	lump:      lumpFluidbed,
}

var sludgeLayout = layoutKind{
	sensors: []sensorRole{
		o2Sensor(10, 10), {role: FurnaceTemp, least: 1, most: 1, units: temperatureUnits, lag: 30, noise: 1, jump: 40}, bedTempSensor,
		{role: CO, least: 1, most: 1, units: coUnits, lag: 20, delay: 30, noise: 1},
		{role: NOx, least: 1, most: 1, units: noxUnits, lag: 20, delay: 30, noise: 2, jump: 200},
	},
	actuators: []actuatorRole{
		{role: Feed, least: 1, most: mostFeeders, duties: Fuel | Operated, units: massFlowUnits, lag: 20, share: 1},
		{role: PrimaryAir, least: 1, most: 1, duties: Fluidizing | Cooling | TrimsO2, units: gasFlowUnits, lag: 8, share: 1},
		burnerActuator,
	},
	setpoints: []string{O2},
	leastLHV:  1, mostLHV: 8,
	reference: reference{heat: 2.81, waste: sewageSludge, lhv: 2.54, o2: 6, basis: "dry", temp: 890, bedTemp: 813},
	lump:      lumpSludge,
}
