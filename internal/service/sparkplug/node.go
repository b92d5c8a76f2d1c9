// Package sparkplug is the controller as an edge node of Sparkplug B 3.0.
//
// Each record's changes go into a spool as a report. A session sends the live
// ones as NDATA, and all others as historical data. The connection, the spool
// and the pace are those of an [mqtt.Client].
package sparkplug

import (
	"crypto/rand"
	"log/slog"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/service/command"
	"stoker/internal/service/mqtt"
	"stoker/internal/store/spool"
)

const source = "sparkplug" // in the audit log

// node is the application that the client carries.
type node struct {
	settings   Settings
	log        *slog.Logger
	tags       tags
	exceptions *exceptions
	translator translator
	bdSeq      *bdSeq
	host       primaryHost
}

// Start starts the edge node, with settings from [Settings.Beside]. It keeps bdSeq beside its spool.
func Start(s Settings, line mqtt.Line, commands command.Settings, records mqtt.Source, log *slog.Logger) *mqtt.Client {
	log = log.With("edge_node", s.Group+"/"+s.Node)
	ts := newTags(line, commands.Allow)
	n := &node{
		settings: s, log: log, tags: ts, bdSeq: openBdSeq(line.SpoolDir, log),
		exceptions: newExceptions(ts, rand.Text()[:12], s.Deadband),
		// With half, the host's clock may be as far ahead as behind.
		translator: translator{tags: ts, life: commands.Longest / 2, started: time.Now(), now: time.Now},
	}
	client := mqtt.NewClient(s.MQTT, line, records, s.Overlap, log)
	client.Start(n)
	return client
}

func (n *node) Encode(r *cycle.Record, due bool, add func(spool.Message)) {
	if report := n.exceptions.next(r, due); report != nil {
		add(spool.Message{Topic: mqtt.RecordTopic, Payload: report})
	}
}

func (n *node) Will() mqtt.Message { return n.death(n.bdSeq.next) }

func (n *node) death(bdSeq uint8) mqtt.Message {
	now := nowInMillis()
	m := bdSeqMetric(bdSeq, now)
	return mqtt.Message{Topic: n.settings.topic("NDEATH"), Payload: m.appendTo(appendVarint(nil, payloadTime, now)), QoS: mqtt.AtLeastOnce}
}

func bdSeqMetric(bdSeq uint8, at uint64) metric {
	return metric{name: bdSeqName, time: at, dataType: typeInt64, value: numberValue(float64(bdSeq))}
}

func nowInMillis() uint64 { return uint64(time.Now().UnixMilli()) }

func (n *node) Serve(link *mqtt.Session) error {
	s := &session{node: n, link: link, bdSeq: n.bdSeq.take()}
	return s.serve()
}
