// Package mpc is model predictive control.
package mpc

import (
	"cmp"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/linmodel/qp"
	"stoker/loops/internal/control"
	"stoker/loops/internal/mimo"
)

// controller is predictive control. It forecasts the furnace along its recent plans,
// and corrects that nominal trajectory so that the forecast keeps best to the targets and limits.
//
// The forecast is nonlinear, so it is right at any load. Only the effects of
// the corrections are linear, taken at the design point, so the quadratic
// program's matrices never change. A plan is a ramp for each manipulated variable over each
// move block of the horizon; its first block is carried out, and then it is made afresh.
type controller struct {
	config
	furnace  *furnace.Furnace
	load     control.Load
	fallback control.Designed // runs while there is no plan, or a controlled variable floats

	cycles     int       // from one solve to the next
	moveBlocks []float64 // their lengths, s
	forecast   forecast
	predicted  []mimo.Controlled // the controlled variables, then the limited outputs
	effects    []*mat.Dense      // at each point, of a plan on the predicted quantities, in their acceptable errors
	nominal    []float64         // the recent plans, smoothed

	solver                        *qp.Solver
	gradient, lower, upper, plan  []float64
	furnaceLimits, actuatorLimits []namedRow

	wait         int // cycles until the next solve
	planned      bool
	limitedShare float64 // share of the recent plans that a limit on the furnace has bound
	status       control.Status
}

// namedRow is a constraint of the program that an operator should hear of.
type namedRow struct {
	row int
	control.Ends
}

func (m *controller) Status() control.Status { return m.status }

// Limit names what holds the strategy back. A limit on the furnace comes first, then a band
// for which steam is given up, then an actuator's limit.
func (m *controller) Limit() string {
	for _, mv := range m.manipulated {
		if m.status.Limit == mv.Ends.Low || m.status.Limit == mv.Ends.High {
			return cmp.Or(m.trims.Limit(m.controlled, m.load), m.status.Limit)
		}
	}
	return cmp.Or(m.status.Limit, m.trims.Limit(m.controlled, m.load))
}

// SteersByTheModel marks a strategy that a misfit of the observer would mislead.
func (*controller) SteersByTheModel() {}

func (m *controller) SteamGivenUp() float64 { return m.trims.SteamGivenUp(m.controlled, m.load) }

// Stride is the number of cycles from one solve to the next.
func (m *controller) Stride() int { return m.cycles }

func (m *controller) TakeOver(s *control.Inputs) {
	m.fallback.TakeOver(s)
	m.wait, m.planned, m.limitedShare, m.status.Limit = 0, true, 0, ""
	m.trims.Reset()
	clear(m.nominal)
}

func (m *controller) Step(s *control.Inputs, commands []float64) {
	for i := range m.controlled {
		if m.controlled[i].Floats(s) { // the program cannot drop its weight, which is built into the matrices
			m.fallback.Step(s, commands)
			return
		}
	}
	m.trims.Step(s.Estimate.Output, m.furnace.Period)
	if m.wait == 0 {
		m.wait = m.cycles
		m.replan(s)
	}
	m.wait--
	if !m.planned {
		m.fallback.Step(s, commands)
		return
	}
	for j, mv := range m.manipulated {
		i := mv.Actuator
		commands[i] = s.Clamp(i, s.Last[i]) + (1-s.Detuning)*m.plan[j*len(m.moveBlocks)]*m.furnace.Actuators[i].Span()/float64(m.cycles)
	}
}

func (m *controller) replan(s *control.Inputs) {
	m.forecast.run(s, m)
	m.poseErrors(s)
	m.poseLimits(s)
	if m.solver.Solve(m.gradient, m.lower, m.upper, m.plan) == qp.Solved {
		m.planned = true
		m.noteLimits(s)
		for i, move := range m.plan {
			m.nominal[i] += nominalShare * (move - m.nominal[i])
		}
		return
	}
	if m.planned {
		m.fallback.TakeOver(s)
	}
	m.planned, m.status.Limit = false, ""
	m.status.FailedSolves++
	clear(m.nominal)
}

// nominalShare is how much of each plan passes into the nominal trajectory. Taking all of it
// would swing wherever the furnace answers twice as strongly as at the design point.
const nominalShare = 0.1

func (m *controller) addMoves(commands []float64, seconds float64) {
	for k, length := range m.moveBlocks {
		done := min(seconds/length, 1)
		for j, mv := range m.manipulated {
			commands[mv.Actuator] += done * m.nominal[j*len(m.moveBlocks)+k] * m.furnace.Actuators[mv.Actuator].Span()
		}
		seconds -= length
		if seconds <= 0 {
			return
		}
	}
}

// freeResponse is a predicted quantity at a point of the forecast, less the nominal trajectory's linear effect on it.
func (m *controller) freeResponse(i, point int) float64 {
	w := &m.predicted[i]
	value := w.Value(m.forecast.outputs[point], m.forecast.positions[point])
	return value - w.Acceptable*floats.Dot(m.effects[point].RawRowView(i), m.nominal)
}

func (m *controller) poseErrors(s *control.Inputs) {
	clear(m.gradient)
	shortfall := mimo.LargestSteamError + m.limitedShare*(shortfallWhileLimited-mimo.LargestSteamError)
	for k, v := range m.forecast.intervals {
		for i := range m.controlled {
			cv := &m.controlled[i]
			err := cv.Err(m.load, m.freeResponse(i, k), cv.Target(m.furnace, m.load, s, v.end), shortfall)
			floats.AddScaled(m.gradient, m.trims.Shift(i, err)*v.length/m.horizon, m.effects[k].RawRowView(i))
		}
	}
}

// poseLimits sets the bounds of the rows after those of the rates, which never change.
func (m *controller) poseLimits(s *control.Inputs) {
	row := len(m.plan)
	for _, mv := range m.manipulated {
		i := mv.Actuator
		from, span := s.Clamp(i, s.Last[i]), m.furnace.Actuators[i].Span()
		lowest, highest := mv.Bounds(m.furnace, m.load, s)
		for range m.moveBlocks {
			m.lower[row], m.upper[row] = min(max(s.Floor[i], lowest)-from, 0)/span, max(min(s.Ceiling[i], highest)-from, 0)/span
			row++
		}
	}
	for i, l := range m.limits {
		for k := range m.effects {
			value := m.freeResponse(len(m.controlled)+i, k)
			m.lower[row], m.upper[row] = (l.Low-value)/l.acceptable, (l.High-value)/l.acceptable
			row++
		}
	}
}

// While a limit on the furnace binds, a shortfall of steam counts only up to a small bound.
// So the plan gives up steam before temperature or burn-out.
const (
	shortfallWhileLimited = 0.015 // of full load
	limitedLag            = 300.0 // s
)

// noteLimits names the limit that weighs most on the plan. One on the furnace comes before an actuator's.
func (m *controller) noteLimits(s *control.Inputs) {
	limited := 1.0
	m.status.Limit = m.heaviest(m.furnaceLimits, func(int) bool { return true })
	if m.status.Limit == "" {
		m.status.Limit, limited = m.heaviest(m.actuatorLimits, func(j int) bool { return !s.Manual[m.manipulated[j].Actuator] }), 0
	}
	m.limitedShare += (limited - m.limitedShare) * m.every / limitedLag
}

func (m *controller) heaviest(rows []namedRow, counts func(i int) bool) (name string) {
	most := 0.0
	for i, r := range rows {
		if !counts(i) {
			continue
		}
		if multiplier := m.solver.Multiplier(r.row); multiplier > most {
			most, name = multiplier, r.High
		} else if -multiplier > most {
			most, name = -multiplier, r.Low
		}
	}
	return name
}

func (m *controller) State(c *checkpoint.Codec) {
	checkpoint.Index(c, "wait", &m.wait, m.cycles)
	c.Bool("planned", &m.planned)
	c.Floats("plan", m.plan)
	c.Floats("nominal", m.nominal)
	c.Float("strain", &m.limitedShare)
	c.Text("limit", &m.status.Limit)
	checkpoint.Whole(c, "failed_solves", &m.status.FailedSolves)
	m.trims.State(c)
	c.Part("solver", m.solver)
	c.Part("fallback", m.fallback)
}
