package daemon

import (
	"context"
	"sync"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/service/panel"
	"stoker/internal/service/trends"
	"stoker/internal/store/trend"
)

// keeperTimeout is how long a stalled disk may hold up the exit, for a summary that can be made again.
const keeperTimeout = time.Second

// trendsService runs unless the panel is off.
type trendsService struct {
	idle
	store *trend.Store
	keep  func() // starts the keeper of the summaries, once
	end   context.CancelFunc
	ended chan struct{}
}

func startTrends(d *daemon) (service, error) {
	if d.Config.Panel.Listen == panel.Off {
		return nil, nil
	}
	settings := d.Config.Recording
	settings.Dir = d.recordingDir()
	ctx, end := context.WithCancel(context.Background())
	s := &trendsService{store: trend.New(d.controller.Columns(), d.Config.Control.Furnace.Period, settings), end: end}
	s.keep = sync.OnceFunc(func() { // the recorder starts after this service
		if d.recorder == nil {
			return
		}
		s.ended = make(chan struct{})
		go func() {
			defer close(s.ended)
			s.store.Keeper(d.recorder).Run(ctx, d.log)
		}()
	})
	d.routes = append(d.routes, panel.Route{Path: trends.Path, Read: trends.Handler(s.store)})
	return s, nil
}

func (s *trendsService) add(record *cycle.Record) { s.store.Add(record) }

func (s *trendsService) refresh() { s.keep() }

func (s *trendsService) stop() {
	s.end()
	if s.ended == nil {
		return
	}
	select {
	case <-s.ended:
	case <-time.After(keeperTimeout):
	}
}
