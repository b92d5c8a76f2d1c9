package main

import (
	"context"
	"io"
	"time"

	"stoker/internal/site"
	"stoker/internal/store/recording"
	"stoker/internal/study/bench/past"
)

func (t *trial) hasOutage() bool { return t.name == outage || t.name == everything }

// recordMonth gives the panels 30 days to look at.
func (t *trial) recordMonth() error {
	s, err := site.Builtin("grate")
	if t.name == everything {
		s, err = site.Load(fleetSite)
	}
	if err != nil {
		return err
	}
	return past.Fill(s, t.path(recording.Subdirectory))
}

// sitOutOutage opens the panels, and brings the broker for the last quarter. The panels stay until ctx ends.
// Nine follow the state, the alarms and trends; the tenth asks for months and never reads.
func (t *trial) sitOutOutage(ctx context.Context, stoker *process, address string) error {
	brokerDue, end := time.After(t.duration*3/4), time.Now().Add(t.duration)
	if err := stoker.await("mode=auto"); err != nil {
		return err
	}
	first, err := openPanel(address)
	if err != nil {
		return err
	}
	if err := first.awaitMonth(); err != nil {
		return err
	}
	if t.name == everything {
		if err := first.fetch("/api/gain", io.Discard); err != nil {
			return err
		}
	}
	for n := range 9 {
		t.processes.Go(func() {
			if err := watchPanel(ctx, address, n); time.Now().Before(end) { // later, stoker may have ended
				t.panelError.CompareAndSwap(nil, &err)
			}
		})
	}
	t.processes.Go(func() { stallPanel(ctx, address, first.trendPath(past.Month, past.Month)) })
	select {
	case <-brokerDue:
		return t.runBroker(ctx)
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}
