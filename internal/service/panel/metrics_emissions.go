package panel

import "stoker/internal/service/emissions"

func (e *exposition) emissions(s emissions.Snapshot) {
	e.averages("emission_running_mean", "The mean of the period under way, for guidance.", s.Channels, func(a emissions.Average) *float64 {
		return a.Running.Value
	})
	e.averages("emission_last_mean", "The mean of the last finished period, if that is valid.", s.Channels, func(a emissions.Average) *float64 {
		if a.Last == nil || a.Last.Status != emissions.Valid {
			return nil
		}
		return a.Last.Value
	})
	e.averages("emission_limit", "The limit on the mean of a period.", s.Channels, func(a emissions.Average) *float64 { return a.Limit })
	e.family("emission_heading_over", "1 while the running half-hour is heading over its limit.")
	for _, c := range s.Channels {
		e.sample(oneIf(c.Heading), "name", c.Name)
	}
	e.family("over_limit_seconds", "Time over an emission limit that has an allowance, without a break and in this year.")
	e.sample(s.OverRunning.Seconds, "period", "running")
	e.sample(s.OverYear.Seconds, "period", "year")
	e.family("breach_seconds", "Time over an emission limit that no allowance covers, without a break and in this year.")
	e.sample(s.BreachRunning.Seconds, "period", "running")
	e.sample(s.BreachYear.Seconds, "period", "year")
	e.family("under_temp_seconds", "Time for which waste burnt below the legal temperature.")
	e.sample(s.UnderTemp.Today, "period", "day")
	e.sample(s.UnderTemp.Year, "period", "year")
}

func (e *exposition) averages(name, help string, channels []emissions.Channel, pick func(emissions.Average) *float64) {
	e.family(name, help)
	periods := [...]string{"ten_minute", "half_hour", "day"}
	for _, c := range channels {
		for i, average := range [...]emissions.Average{c.TenMinute, c.HalfHour, c.Day} {
			if value := pick(average); value != nil {
				e.sample(*value, "name", c.Name, "period", periods[i], "unit", c.Unit)
			}
		}
	}
}
