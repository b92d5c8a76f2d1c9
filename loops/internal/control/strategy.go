// Package control says what a strategy is: its inputs, its design and its report.
package control

import (
	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
)

// Movable reports whether an actuator is the loops' to move, and not the protection's, the operator's or tied to another.
func Movable(f *furnace.Furnace, i int) bool {
	a, tied := &f.Actuators[i], f.Fluidization != nil && i == f.Fluidization.Recirc
	return a.Role != furnace.Burner && !tied && !a.Is(furnace.Operated)
}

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
