package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"stoker/internal/study/bench/past"
)

// As a page does.
const (
	pollInterval  = 500 * time.Millisecond
	trendInterval = 2 * time.Second
	trendPoints   = 900
)

// An operator turns to the next of these spans this often.
const turnInterval = 10 * time.Second

var spans = []time.Duration{past.Month, time.Hour, 5 * time.Minute}

// panel asks what a page asks.
type panel struct {
	client  *http.Client
	address string
	Trended []string
}

func openPanel(address string) (*panel, error) {
	p := &panel{client: &http.Client{Transport: &http.Transport{}, Timeout: patience}, address: address}
	var line strings.Builder
	if err := p.fetch("/api/line", &line); err != nil {
		return nil, err
	}
	return p, json.Unmarshal([]byte(line.String()), p)
}

func (p *panel) fetch(path string, into io.Writer) error {
	response, err := p.client.Get("http://" + p.address + path)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if _, err := io.Copy(into, response.Body); err != nil || response.StatusCode != http.StatusOK {
		return fmt.Errorf("the panel answers %s with %s (%v)", path, response.Status, err)
	}
	return nil
}

func lately(length time.Duration) url.Values {
	now := time.Now()
	return url.Values{"from": {fmt.Sprint(now.Add(-length).UnixMilli())}, "to": {fmt.Sprint(now.UnixMilli())}}
}

// trendPath asks for the last of a span.
func (p *panel) trendPath(span, last time.Duration) string {
	query := lately(last)
	query["signal"], query["step"] = p.Trended, []string{fmt.Sprint(span.Milliseconds() / trendPoints)}
	return "/api/trend?" + query.Encode()
}

// awaitMonth fails unless every hour of 30 days is there to be seen.
func (p *panel) awaitMonth() error {
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(pollInterval) {
		var text strings.Builder
		var month struct{ Signals []struct{ Mean []*float64 } }
		if err := p.fetch(p.trendPath(past.Month, past.Month), &text); err != nil {
			return err
		}
		if err := json.Unmarshal([]byte(text.String()), &month); err != nil {
			return err
		}
		if hours := month.Signals[0].Mean; len(hours) >= int(past.Month.Hours()) && !slices.Contains(hours, nil) {
			return nil
		}
	}
	return errors.New("the trend of 30 days stays incomplete")
}

// watchPanel is the nth open page. It ends with the first request that fails.
func watchPanel(ctx context.Context, address string, n int) error {
	p, err := openPanel(address)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	every := func(interval time.Duration, paths func(round int) []string) {
		for round := 0; ctx.Err() == nil; round++ {
			for _, path := range paths(round) {
				if err := p.fetch(path, io.Discard); err != nil {
					stop(err)
				}
			}
			time.Sleep(interval)
		}
	}
	go every(pollInterval, func(int) []string { return []string{"/api/state", "/api/alarms"} })
	every(trendInterval, func(round int) []string {
		const rounds = int(turnInterval / trendInterval)
		span := spans[(n+round/rounds)%len(spans)]
		last := span
		if round%rounds > 0 {
			last = 2 * trendInterval
		}
		return []string{p.trendPath(span, last), "/api/events?limit=1000&" + lately(last).Encode()}
	})
	return context.Cause(ctx)
}

// stallPanel keeps asking and never reads, and comes back when it is dropped.
func stallPanel(ctx context.Context, address, path string) {
	request := strings.Repeat("GET "+path+" HTTP/1.1\r\nHost: "+address+"\r\n\r\n", 20)
	for ; ctx.Err() == nil; time.Sleep(time.Second) {
		link, err := net.Dial("tcp", address)
		if err != nil {
			continue
		}
		for ; err == nil && ctx.Err() == nil; time.Sleep(time.Second) {
			_, err = io.WriteString(link, request)
		}
		link.Close()
	}
}
