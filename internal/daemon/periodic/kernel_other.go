//go:build !linux

package periodic

import (
	"errors"
	"time"
)

const remedy = "control a furnace from Linux; a simulation needs neither"

type host struct{}

func (host) schedule(int) error     { return errors.ErrUnsupported }
func (host) lockMemory() error      { return errors.ErrUnsupported }
func (host) unlockMemory()          {}
func (host) cpuTime() time.Duration { return 0 }
