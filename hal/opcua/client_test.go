package opcua

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"stoker/hal"
	"stoker/internal/testenv"
)

const mostNodesAsked = 8

// TestAgainstNodeOPCUA shares one server, which takes seconds to start.
func TestAgainstNodeOPCUA(t *testing.T) {
	t.Parallel()
	gauge := variable("Gauge", "Float", "1")
	gauge.Writable = false
	nodes := []testenv.OPCUANode{
		variable("Boolean", "Boolean", "true"), variable("SByte", "SByte", "-5"), variable("Byte", "Byte", "200"),
		variable("Int16", "Int16", "-1234"), variable("UInt16", "UInt16", "65000"), variable("Int32", "Int32", "-70000"),
		variable("UInt32", "UInt32", "4000000000"), variable("Float", "Float", "100.25"), variable("Double", "Double", "0.1"),
		variable("WORD", "WORD", "9"), variable("Zones", "Float", "[1.5,2.5,3.5]"), variable("Text", "String", `"hot\u001b[2J"`),
		variable(`"DB 1".a;b`, "Double", "7"), variable("Empty", "Int16", "null"), variable("Beat", "UInt16", "0"), gauge,
	}
	for i := range browsePage {
		nodes = append(nodes, variable(fmt.Sprint("Spare", i), "Byte", "0"))
	}
	p := startPeer(t, testenv.OPCUAConfig{Nodes: nodes, MaxNodes: mostNodesAsked, ClockUnset: true})
	for _, part := range []struct {
		name string
		run  func(*testing.T)
	}{
		{"unset clock", p.testUnsetClock}, {"late namespace", p.testLateNamespace}, {"farewell", p.testFarewell},
		{"browse", p.testBrowse}, {"reads", p.testReads}, {"statuses", p.testStatuses}, {"writes", p.testWrites},
		{"refused writes", p.testRefusedWrites}, {"probe", p.testProbe}, {"security", p.testSecurity},
	} {
		t.Run(part.name, part.run)
	}
}

// testUnsetClock must come first: node-opcua's first channel has the same number
// as its first keys, as all of open62541's have, and its second as its second.
func (p *peer) testUnsetClock(t *testing.T) {
	w := connected(t, Config{Server: p.server})
	mustSay(t, w.session.secure.Renew(t.Context()), "")
	for range 3 {
		mustSay(t, w.readAll(t.Context()), "")
	}
}

// testLateNamespace has a session that began before the server had loaded its program.
func (p *peer) testLateNamespace(t *testing.T) {
	for _, early := range [][]string{{"a", "b"}, {"a", "urn:plant"}} {
		in, out := newInput(at("Gauge")), newOutput(at("Spare1"))
		for _, config := range []Config{{Server: p.server, Inputs: []Input{in}}, {Server: p.server, Inputs: []Input{newInput(Point{Node: NodeID{index: 2, identifier: "s=Gauge"}})}, Outputs: []Output{out}}} {
			config.Security, config.Period = Unsecured, time.Nanosecond
			w := connected(t, config)
			w.session.namespaces = early
			w.resolve()
			out.Cell.Put(hal.Command{Value: 0, Write: true})
			for range 3 {
				w.round(t.Context())
			}
		}
		if in.Cell.Cause() != nil || out.Cell.Pending() {
			t.Errorf("after %q, the input: %v; the command waits: %v", early, in.Cell.Cause(), out.Cell.Pending())
		}
	}
}

// testFarewell keeps a server that refuses every request from filling up with our sessions.
func (p *peer) testFarewell(t *testing.T) {
	w := connected(t, Config{Server: p.server})
	farewells := p.requests("CloseSessionRequest", func() {
		for range lostAfter {
			w.account(t.Context(), status(ua.StatusBadResourceUnavailable))
		}
	})
	if w.session != nil || len(farewells) != 1 {
		t.Errorf("%d farewells; the session is %v", len(farewells), w.session)
	}
}

func element(name string, index int) Point { return Point{Node: at(name).Node, Index: &index} }

func bit(name string, n int) Point { return Point{Node: at(name).Node, Bit: &n} }

func (p *peer) testReads(t *testing.T) {
	cases := []struct {
		point Point
		want  float64
		cause string
	}{
		{at("Boolean"), 1, ""}, {at("SByte"), -5, ""}, {at("Byte"), 200, ""}, {at("Int16"), -1234, ""}, {at("UInt16"), 65000, ""},
		{at("Int32"), -70000, ""}, {at("UInt32"), 4e9, ""}, {at("Float"), 100.25, ""}, {at("Double"), 0.1, ""}, {at("WORD"), 9, ""},
		{at(`"DB 1".a;b`), 7, ""}, {element("Zones", 2), 3.5, ""}, {bit("WORD", 3), 1, ""}, {bit("WORD", 2), 0, ""}, {bit("Int16", 15), 1, ""},
		{Point{Node: NodeID{index: 2, identifier: "s=Int16"}, Scale: 0.5, Offset: 17}, -600, ""},
		{at("Text"), 0, "holds a String"},
		{at("Zones"), 0, "array of 3"},
		{element("Zones", 3), 0, "BadIndexRangeNoData"},
		{bit("Float", 0), 0, "a Float has no bit 0"},
		{bit("Int16", 16), 0, "no bit 16"},
		{at("Empty"), 0, "no value"},
		{at("Nothing"), 0, "BadNodeIDUnknown"},
		{Point{Node: NodeID{uri: "urn:other", identifier: "i=1"}}, 0, "no namespace urn:other"},
	}
	var inputs []Input
	for _, c := range cases {
		inputs = append(inputs, newInput(c.point))
	}
	w := connected(t, Config{Server: p.server, Inputs: inputs})
	w.round(t.Context()) // which finds the server's limit
	for i, c := range cases {
		mustSay(t, inputs[i].Cell.Cause(), c.cause)
		if got := inputs[i].Cell.Reading().Value; got != c.want {
			t.Errorf("%s reads %v, want %v", c.point, got, c.want)
		}
	}
	if got := p.requests("ReadRequest", func() { mustSay(t, w.readAll(t.Context()), "") }); len(got) > 4 {
		t.Errorf("%d inputs took the requests %s", len(inputs), got)
	}
	if n := w.timesSaid("s=Text"); n != 2 { // as its name and its place
		t.Errorf("two failed reads named the channel %d times in the log", n)
	}
}

// requests gives the number of nodes in each request of a kind that the server gets meanwhile.
func (p *peer) requests(kind string, meanwhile func()) (sizes []string) {
	p.Change(testenv.OPCUANode{Name: "Spare0"})
	meanwhile()
	for _, event := range p.Change(testenv.OPCUANode{Name: "Spare0"}) {
		if event.Event == kind {
			sizes = append(sizes, string(event.Value))
		}
	}
	return sizes
}

func (p *peer) testStatuses(t *testing.T) {
	in, neighbour := newInput(at("Gauge")), newInput(at("Double"))
	w := connected(t, Config{Server: p.server, Inputs: []Input{in, neighbour}})
	for _, c := range []struct {
		status string
		want   hal.Quality
	}{
		{"GoodLocalOverride", hal.Good}, {"BadSensorFailure", hal.Fault}, {"UncertainSensorNotAccurate", hal.Fault},
		{"UncertainLastUsableValue", hal.Stale}, {"UncertainNoCommunicationLastUsableValue", hal.Stale}, {"BadNoCommunication", hal.Fault},
		{"UncertainEngineeringUnitsExceeded", hal.OutOfRange}, {"BadWaitingForInitialData", hal.Missing}, {"Good", hal.Good},
	} {
		p.Change(testenv.OPCUANode{Name: "Gauge", Status: c.status})
		mustSay(t, w.readAll(t.Context()), "")
		if got := in.Cell.Reading().Quality; got != c.want || neighbour.Cell.Cause() != nil {
			t.Errorf("%s gives %v, want %v; its neighbour: %v", c.status, got, c.want, neighbour.Cell.Cause())
		}
		if c.want != hal.Good {
			mustSay(t, in.Cell.Cause(), c.status)
		}
	}
}

func (p *peer) testWrites(t *testing.T) {
	scaled := at("Int16")
	scaled.Scale, scaled.Offset = 0.1, 100
	type write struct {
		point     Point
		heartbeat bool
		value     float64
		want      string
	}
	server := p.server
	server.Security = Unsecured // which spares the test a key exchange for each case
	send := func(c write) (w *worker, acknowledged bool) {
		out := newOutput(c.point)
		out.Heartbeat = c.heartbeat
		w = connected(t, Config{Server: server, Outputs: []Output{out}})
		out.Cell.Put(hal.Command{Value: c.value, Write: true})
		w.writeAll(t.Context())
		return w, !out.Cell.Pending()
	}
	for _, c := range []write{
		{at("Float"), false, 12.5, "12.5"}, {at("Double"), false, 0.3, "0.3"}, {at("Int32"), false, -7.6, "-8"}, {scaled, false, 42.34, "-577"},
		{at("UInt32"), false, 3e9, "3000000000"}, {at("WORD"), false, 513, "513"}, {at("Boolean"), false, 0, "false"}, {at("Empty"), false, 4, "4"},
		{at("Boolean"), true, 65535, "true"}, {at("Byte"), true, 258, "2"}, {scaled, true, 32769, "1"}, {at("Float"), true, 65535, "65535"},
	} {
		if _, acknowledged := send(c); !acknowledged {
			t.Errorf("%v to %s: not written", c.value, c.point)
		} else if got := string(p.Await("written", "").Value); got != c.want {
			t.Errorf("%v to %s: the server has %s, want %s", c.value, c.point, got, c.want)
		}
	}
	for _, c := range []write{
		{at("Byte"), false, 256, "does not fit the node's Byte"}, {at("UInt16"), false, -1, "does not fit the node's UInt16"},
		{at("Boolean"), false, 40, "on_above"}, {at("Text"), false, 1, "holds a String"}, {at("Nothing"), false, 1, "BadNodeIDUnknown"},
		{at("Gauge"), false, 1, "BadNotWritable"},
	} {
		if w, acknowledged := send(c); acknowledged || w.timesSaid(c.want) != 1 {
			t.Errorf("%v to %s: acknowledged, or the log lacks %q", c.value, c.point, c.want)
		}
	}
}

func (p *peer) testRefusedWrites(t *testing.T) {
	feed, air, beat := newOutput(at("Float")), newOutput(at("Double")), newOutput(at("Beat"))
	beat.Heartbeat = true
	w := connected(t, Config{Server: p.server, Outputs: []Output{beat, feed, air}})
	cycle := func(wantRequests ...string) {
		t.Helper()
		for _, out := range []Output{feed, air, beat} {
			out.Cell.Put(hal.Command{Value: 1, Write: true})
		}
		if got := p.requests("WriteRequest", func() { w.writeAll(t.Context()) }); !slices.Equal(got, wantRequests) {
			t.Errorf("the writes had %s nodes, want %s", got, wantRequests)
		}
	}
	cycle("2", "1")
	for _, refusal := range []string{"BadUserAccessDenied", "BadOutOfRange", "UncertainSubNormal"} {
		p.Change(testenv.OPCUANode{Name: "Float", Refuse: refusal})
		for range lostAfter + 1 {
			cycle("2")
		}
		if !feed.Cell.Pending() || air.Cell.Pending() || !beat.Cell.Pending() || w.timesSaid(refusal) != 1 {
			t.Errorf("%s: feed waits %v, air %v, the heartbeat %v", refusal, feed.Cell.Pending(), air.Cell.Pending(), beat.Cell.Pending())
		}
	}
	p.Change(testenv.OPCUANode{Name: "Float"})
	cycle("2", "1")
	if feed.Cell.Pending() || beat.Cell.Pending() || w.timesSaid("written again") != 1 {
		t.Error("the writes are not acknowledged once the server takes them again")
	}
}

func (p *peer) testProbe(t *testing.T) {
	narrow := newOutput(at("Byte"))
	narrow.High = 300
	in := newInput(at("Gauge"))
	w := newWorker(t, Config{Server: p.server, Inputs: []Input{in},
		Outputs: []Output{newOutput(at("Float")), narrow, newOutput(at("Gauge")), newOutput(at("Nothing")), newOutput(at("Zones"))}})
	w.commands[0].Cell.Put(hal.Command{Value: 1, Write: true})
	var err error
	if writes := p.requests("WriteRequest", func() { err = w.Probe(t.Context()) }); len(writes) > 0 || in.Cell.Cause() != nil {
		t.Errorf("the probe wrote %s, and read %v", writes, in.Cell.Cause())
	}
	for _, want := range []string{"s=Byte: the command does not fit", "s=Gauge: the server does not let this user write it", "s=Nothing: BadNodeIDUnknown", "s=Zones: the node is an array"} {
		mustSay(t, err, want)
	}
	if strings.Contains(fmt.Sprint(err), "s=Float") {
		t.Errorf("a sound output is blamed: %v", err)
	}
}

func (p *peer) testSecurity(t *testing.T) {
	password := func(text string) func() (string, error) { return func() (string, error) { return text, nil } }
	own := KeyPair{filepath.Join(p.server.CertificateDir, "stoker.der"), filepath.Join(p.server.CertificateDir, "stoker.key")}
	strangerDir := t.TempDir()
	stranger := KeyPair{filepath.Join(strangerDir, "stoker.der"), filepath.Join(strangerDir, "stoker.key")}
	for _, c := range []struct {
		name          string
		change        func(*Server)
		seen, refusal string
	}{
		{"default", func(*Server) {}, "SignAndEncrypt Basic256Sha256", ""},
		{"PSS", func(s *Server) { s.Policy = "Aes256_Sha256_RsaPss" }, "SignAndEncrypt Aes256_Sha256_RsaPss", ""},
		{"signed", func(s *Server) { s.Security, s.Policy = Sign, "Aes128_Sha256_RsaOaep" }, "Sign Aes128_Sha256_RsaOaep", ""},
		{"unsecured", func(s *Server) { s.Security, s.Pins = Unsecured, nil }, "None None", ""},
		{"user", func(s *Server) { s.Username, s.Password = "operator", password("fire") }, "SignAndEncrypt Basic256Sha256", ""},
		{"user, unsecured", func(s *Server) { s.Security, s.Username, s.Password = Unsecured, "operator", password("fire") }, "None None", ""},
		{"user's certificate", func(s *Server) { s.UserCertificate = own }, "SignAndEncrypt Basic256Sha256", ""},
		{"named certificate", func(s *Server) { s.Certificate, s.CertificateDir = own, "" }, "SignAndEncrypt Basic256Sha256", ""},
		{"second pin", func(s *Server) { s.Pins = append([]Fingerprint{{1}}, s.Pins...) }, "SignAndEncrypt Basic256Sha256", ""},
		{"wrong password", func(s *Server) { s.Username, s.Password = "operator", password("ash") }, "", "refuses the login"},
		{"untrusted", func(s *Server) { s.CertificateDir = strangerDir }, "", "does not trust stoker's certificate yet: give it " + stranger.CertFile},
		{"untrusted user", func(s *Server) { s.UserCertificate = stranger }, "", "refuses the login"},
		{"no pin", func(s *Server) { s.Pins = nil }, "", "not the pinned one"},
		{"absent policy", func(s *Server) { s.Policy = "Basic256" }, "", `no security "encrypt" with Basic256; it offers: encrypt Aes128_Sha256_RsaOaep`},
	} {
		t.Run(c.name, func(t *testing.T) {
			server := p.server
			c.change(&server)
			w := newWorker(t, Config{Server: server, Inputs: []Input{newInput(at("Gauge"))}})
			p.Change(testenv.OPCUANode{Name: "Spare0"})
			err := w.Probe(t.Context())
			mustSay(t, err, c.refusal)
			if err == nil {
				if seen := p.Await("ReadRequest", "").Name; seen != c.seen {
					t.Errorf("the server saw %s, want %s", seen, c.seen)
				}
			} else if errors.Is(err, errLogin) && time.Until(w.dueAt) <= lastPause {
				t.Error("a refused login is tried again at once")
			}
		})
	}
}

func (p *peer) testBrowse(t *testing.T) {
	nodes, err := p.server.Browse(t.Context(), NodeID{}, 2)
	mustSay(t, err, "")
	for _, want := range []Node{
		{Name: "Furnace", ID: "ns=2;s=Furnace", URIID: "nsu=urn:plant;s=Furnace"},
		{1, "Gauge", "ns=2;s=Gauge", "nsu=urn:plant;s=Gauge", "Float", "1", "", "read"},
		{1, "Zones", "ns=2;s=Zones", "nsu=urn:plant;s=Zones", "Float[3]", "", "", "write"},
		{1, "Text", "ns=2;s=Text", "nsu=urn:plant;s=Text", "String", "hot\ufffd[2J", "", "write"},
		{1, "Spare199", "ns=2;s=Spare199", "nsu=urn:plant;s=Spare199", "Byte", "0", "", "write"},
	} {
		if !slices.Contains(nodes, want) {
			t.Errorf("%d nodes lack %+v", len(nodes), want)
		}
	}
	if slices.ContainsFunc(nodes, func(n Node) bool { return n.Name == "ServerStatus" || n.Depth > 1 }) {
		t.Error("the list goes too deep, or into the server's own branch")
	}
	_, err = p.server.Browse(t.Context(), at("Nothing").Node, 1)
	mustSay(t, err, "BadNodeIDUnknown")
}

// TestSessionOutlivesItsKeys also has the server come back with another certificate, and its namespace moved.
func TestSessionOutlivesItsKeys(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds, and the library renews its keys without a lock")
	}
	t.Parallel()
	p := startPeer(t, testenv.OPCUAConfig{Nodes: []testenv.OPCUANode{variable("Steam", "Float", "70")}, KeyLifetimeMS: 4000})
	in := newInput(at("Steam"))
	w := running(t, Config{Server: p.server, Period: 200 * time.Millisecond, Inputs: []Input{in}})
	p.Await("ActivateSessionRequest", "")
	for range 30 { // beyond the first keys' life
		p.Await("ReadRequest", "SignAndEncrypt Basic256Sha256")
	}
	if in.Cell.Cause() != nil || w.timesSaid("lost") > 1 { // a request may cross the renewal
		t.Errorf("after the renewal: %v", in.Cell.Cause())
	}

	p.Kill()
	await(t, "the fault", func() bool { return errors.Is(in.Cell.Cause(), syscall.ECONNREFUSED) })
	if err := os.RemoveAll(filepath.Join(p.Dir, "applications", "own")); err != nil {
		t.Fatal(err)
	}
	p.Namespaces = []string{"urn:newcomer"}
	p.Start()
	changed, _ := ParseFingerprint(p.Fingerprint)
	await(t, "the refusal", func() bool {
		return w.timesSaid("not the pinned one, so stoker does not connect: its fingerprint is "+changed.String()) == 1
	})
	if slices.ContainsFunc(p.Change(testenv.OPCUANode{Name: "Steam"}), func(e testenv.OPCUAEvent) bool { return e.Event == "CreateSessionRequest" }) {
		t.Error("a session was asked of the stranger")
	}
	mustSay(t, in.Cell.Cause(), "not the pinned one")

	p.server.Pins = []Fingerprint{changed}
	again := newInput(at("Steam"))
	mustSay(t, newWorker(t, Config{Server: p.server, Inputs: []Input{again}}).Probe(t.Context()), "")
	if r := again.Cell.Reading(); r.Usable() != 70 {
		t.Errorf("with the new pin: %+v", r)
	}
}
