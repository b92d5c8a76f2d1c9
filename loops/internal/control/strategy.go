// Package control says what a strategy is: its inputs, its design and its report.
package control

import (
	"stoker/internal/cycle/checkpoint"
)

// Status is what a strategy has to say beyond its commands.
type Status struct {
	Limit        string // that which binds, as "unburnt high"; "" if none does
	FailedSolves uint64 // since the start
}

// Informant is a strategy that has a Status.
type Informant interface {
	Status() Status
}

// Strategy is a way to control a furnace.
type Strategy interface {
	// TakeOver prepares to continue from the commands in force without a bump.
	TakeOver(s *Inputs)
	// Step sets the commands of the actuators that the strategy moves.
	Step(s *Inputs, commands []float64)
}

// Designed is a strategy that can list its state and describe its design.
type Designed interface {
	Strategy
	checkpoint.Part
	Report() (Report, error)
}

// Baseline names the strategy of plain PI loops.
const Baseline = "pid"
