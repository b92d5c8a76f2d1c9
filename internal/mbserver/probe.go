package mbserver

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"stoker/hal"
)

// probeWait gives a master the time to notice that the server is there.
const probeWait = 10 * time.Second

// Probe listens until a master has written every input, for a limited time. It
// gives no commands. If some are missing, its error says what went wrong meanwhile.
func (s *Server) Probe(ctx context.Context) error {
	listener, err := s.listen()
	if err != nil {
		return err
	}
	ctx, stop := context.WithTimeout(ctx, max(probeWait, s.config.MasterTimeout))
	defer stop()
	began := time.Now()
	go func() {
		for s.lacksInputs() && pause(ctx, 10*time.Millisecond) {
		}
		stop()
	}()
	s.serve(ctx, listener)
	if !s.lacksInputs() {
		return nil
	}
	errs := s.peerLog.problems()
	if len(s.masters) == 0 {
		waited := time.Since(began).Round(time.Second)
		errs = append(errs, fmt.Errorf("none of the masters %v has sent a request to %s in %v", s.config.Masters, s.config.Listen, waited))
	}
	return errors.Join(errs...)
}

func (s *Server) lacksInputs() bool {
	return slices.ContainsFunc(s.config.Inputs, func(in Input) bool { return in.Cell.Reading().Quality == hal.Missing })
}
