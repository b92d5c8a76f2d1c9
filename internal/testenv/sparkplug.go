package testenv

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// SparkplugPayload is a payload as npm's sparkplug-payload has it.
type SparkplugPayload struct {
	Timestamp int64             `json:"timestamp,omitempty"`
	Seq       *int              `json:"seq,omitempty"`
	Metrics   []SparkplugMetric `json:"metrics"`
}

// SparkplugMetric is one of its metrics.
type SparkplugMetric struct {
	Name         string `json:"name,omitempty"`
	Alias        int    `json:"alias,omitempty"`
	Timestamp    int64  `json:"timestamp,omitempty"`
	Type         string `json:"type"`
	Value        any    `json:"value"`
	IsHistorical bool   `json:"isHistorical,omitempty"`

	Properties map[string]SparkplugMetric `json:"properties,omitempty"`
}

// codec is one Node process for all of a package's tests. It ends with its input.
var codec struct {
	sync.Mutex
	in  *json.Encoder
	out *json.Decoder
}

func askCodec[Question, Answer any](t testing.TB, verb string, question Question) (answer Answer) {
	t.Helper()
	codec.Lock()
	defer codec.Unlock()
	if codec.in == nil {
		node := Node(t, filepath.Join(Root(t), "internal", "testenv", "peers", "sparkplug.js"))
		node.Stderr = os.Stderr
		in, _ := node.StdinPipe() // Start reports a want of descriptors too
		out, _ := node.StdoutPipe()
		if err := node.Start(); err != nil {
			t.Fatal(err)
		}
		codec.in, codec.out = json.NewEncoder(in), json.NewDecoder(out)
	}
	err := codec.in.Encode(map[string]Question{verb: question})
	if err == nil {
		err = codec.out.Decode(&answer)
	}
	if err != nil {
		t.Fatalf("sparkplug-payload: %v", err)
	}
	return answer
}

// EncodeSparkplug has sparkplug-payload encode a payload.
func EncodeSparkplug(t testing.TB, p SparkplugPayload) []byte {
	t.Helper()
	return askCodec[SparkplugPayload, []byte](t, "encode", p)
}

// SparkplugMessage is what an edge node has published.
type SparkplugMessage struct {
	SparkplugPayload
	Verb string
	QoS  byte
}

// Metric returns the metric of that name, or the zero value.
func (m SparkplugMessage) Metric(name string) SparkplugMetric {
	for _, metric := range m.Metrics {
		if metric.Name == name {
			return metric
		}
	}
	return SparkplugMetric{}
}

// SparkplugHost follows one edge node, and fails the test where a message breaks a rule of Sparkplug 3.0.
type SparkplugHost struct {
	Values map[string]any // the node's present ones, by name

	t        testing.TB
	messages *Subscription
	declared map[string]SparkplugMetric // nil while the node is dead
	aliases  map[int]string
	bdSeq    any
	seq      int
}

// FollowEdgeNode returns once the broker has taken the subscription.
func (m *Mosquitto) FollowEdgeNode(group, node string) *SparkplugHost {
	m.t.Helper()
	return &SparkplugHost{t: m.t, messages: m.Subscribe("spBv1.0/" + group + "/+/" + node)}
}

// Next waits for the node's next message, and gives its metrics their names.
func (h *SparkplugHost) Next() SparkplugMessage {
	h.t.Helper()
	raw := h.messages.Next()
	verb := strings.Split(raw.Topic(), "/")[2]
	if verb == "NCMD" {
		return h.Next()
	}
	m := SparkplugMessage{askCodec[[]byte, SparkplugPayload](h.t, "decode", raw.Payload()), verb, raw.Qos()}
	h.require(m, !raw.Retained(), "is retained")
	if verb == "NDEATH" {
		h.require(m, raw.Qos() == 1 && m.Seq == nil && len(m.Metrics) == 1 && m.Metric("bdSeq").Type == "Int64", "is not just bdSeq at QoS 1")
		if m.Metric("bdSeq").Value == h.bdSeq {
			h.declared = nil
		}
		return m
	}
	h.require(m, m.Timestamp > 0 && m.Seq != nil, "lacks its timestamp or seq")
	if verb == "NBIRTH" {
		h.declare(m)
	}
	h.require(m, h.declared != nil, "comes from a node that is not born")
	h.require(m, *m.Seq == h.seq, "is out of sequence")
	h.seq = (h.seq + 1) % 256
	for i := range m.Metrics {
		h.update(m, &m.Metrics[i])
	}
	return m
}

// Await skips to the next message of a kind.
func (h *SparkplugHost) Await(verb string) SparkplugMessage {
	h.t.Helper()
	for {
		if m := h.Next(); m.Verb == verb {
			return m
		}
	}
}

func (h *SparkplugHost) declare(birth SparkplugMessage) {
	h.t.Helper()
	rebirth := birth.Metric("Node Control/Rebirth")
	h.require(birth, rebirth.Type == "Boolean" && rebirth.Value == false && rebirth.Alias == 0, "lacks a proper Rebirth")
	h.require(birth, birth.Metric("bdSeq").Type == "Int64", "lacks bdSeq")
	h.declared, h.aliases, h.Values = map[string]SparkplugMetric{}, map[int]string{}, map[string]any{}
	h.bdSeq, h.seq = birth.Metric("bdSeq").Value, 0
	for _, metric := range birth.Metrics {
		_, twice := h.declared[metric.Name]
		h.require(birth, metric.Name != "" && !twice && h.aliases[metric.Alias] == "", "has no name or alias of its own for "+metric.Name)
		h.declared[metric.Name] = metric
		if metric.Alias != 0 {
			h.aliases[metric.Alias] = metric.Name
		}
	}
}

func (h *SparkplugHost) update(m SparkplugMessage, metric *SparkplugMetric) {
	h.t.Helper()
	if m.Verb == "NDATA" && len(h.aliases) > 0 {
		h.require(m, metric.Name == "", "has a name in place of an alias")
		metric.Name = h.aliases[metric.Alias]
	}
	h.require(m, metric.Timestamp > 0 && metric.Type == h.declared[metric.Name].Type, "has no time, or not the declared type, for "+metric.Name)
	if !metric.IsHistorical {
		h.Values[metric.Name] = metric.Value
	}
}

func (h *SparkplugHost) require(m SparkplugMessage, holds bool, or string) {
	if !holds {
		h.t.Helper()
		text, _ := json.Marshal(m)
		h.t.Fatalf("%s %s: %.2000s", m.Verb, or, text)
	}
}
