package sparkplug

import (
	"cmp"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"stoker/internal/service/mqtt"
	"stoker/internal/site/settings"
)

const (
	longestID = 128
	// A broker drops messages at QoS 0 that a host is too slow for, so the backlog has a rate by default.
	usualBacklogRate = 4000 * 1000 / 8
)

// Settings is the [sparkplug] table of a site file.
type Settings struct {
	Group       string // empty for no Sparkplug
	Node        string // empty for the line's name
	PrimaryHost string // empty for none
	Aliases     bool
	Deadband    float64       // as a share of the last reported value
	Overlap     time.Duration // of data that is sent again after an outage; up to 2 MiB, which is a minute at 280 kbit/s

	MQTT mqtt.Settings // without a broker, the connection is that of the JSON topics
}

// ReadSettings reads the [sparkplug] table, which also takes the keys of [mqtt].
func ReadSettings(t *settings.Table) Settings {
	s := Settings{
		Group: readID(t, "group"), Node: readID(t, "node"), PrimaryHost: readID(t, "primary_host"),
		Aliases:  t.BoolOr("aliases", false),
		Deadband: t.FloatOr("deadband_percent", 0, 0, 10) / 100,
		MQTT:     mqtt.ReadSettings(t),
	}
	overlap := 5 * time.Second // for what a broker had yet to pass on
	if s.PrimaryHost != "" {
		overlap = time.Minute // a host with a keep-alive of 30 s is missed within 45 s
	}
	s.Overlap = t.DurationOr("overlap", overlap, 0, 10*time.Minute)
	if !t.Has("backlog_kbit_s") {
		s.MQTT.BacklogRate = usualBacklogRate
	}
	if len(t.Keys()) > 0 && !t.Has("group") {
		t.Mistake("group", "Sparkplug needs the group that this edge node belongs to")
	}
	if s.Group == "STATE" {
		t.Mistake("group", "STATE is where hosts publish; choose another")
	}
	for _, key := range mqtt.ConnectionKeys {
		if t.Has(key) && !t.Has("broker") {
			t.Mistake(key, "needs a broker in this table; without one, the connection is set in [mqtt]")
		}
	}
	return s
}

func readID(t *settings.Table, key string) string {
	id := t.StringOr(key, "")
	if t.IsText(key) && !validID(id) {
		t.Mistake(key, "goes into Sparkplug's topics, so it must be 1 to 128 printable characters without + / or #")
	}
	return id
}

func validID(id string) bool {
	unfit := func(r rune) bool { return !unicode.IsPrint(r) || strings.ContainsRune("+/#", r) }
	return id != "" && utf8.ValidString(id) && utf8.RuneCountInString(id) <= longestID && !strings.ContainsFunc(id, unfit)
}

// Beside fills in what the table leaves to [mqtt] and to the line's name.
func (s Settings) Beside(topics mqtt.Settings, line string) Settings {
	s.Node = cmp.Or(s.Node, line)
	s.MQTT.ClientID = cmp.Or(s.MQTT.ClientID, topics.ClientIDOf(line)+"-spb")
	if s.MQTT.Broker == "" {
		s.MQTT = s.MQTT.ConnectedAs(topics)
	}
	return s
}

const namespace = "spBv1.0/"

func (s Settings) topic(verb string) string { return namespace + s.Group + "/" + verb + "/" + s.Node }

func (s Settings) stateTopic() string { return namespace + "STATE/" + s.PrimaryHost }
