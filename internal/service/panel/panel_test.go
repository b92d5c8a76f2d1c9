package panel_test

import (
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"stoker/internal/daemon"
	"stoker/internal/service/panel"
	"stoker/internal/testenv"
)

const lowerSteam = `{"action":"setpoint","name":"steam","value":90}`

func TestOnlyTheOperatorMakesChanges(t *testing.T) {
	t.Parallel()
	l := startLine(t, "grate", token)
	for _, c := range []struct {
		header, value string
		want          int
	}{
		{"Authorization", "Bearer " + token + "x", http.StatusUnauthorized},
		{"Authorization", "", http.StatusUnauthorized},
		{"Origin", "http://other.example", http.StatusForbidden},
		{"Origin", "null", http.StatusForbidden},
		{"Sec-Fetch-Site", "cross-site", http.StatusForbidden},
		{"Sec-Fetch-Site", "same-site", http.StatusForbidden},
		{"Content-Type", "text/plain", http.StatusUnsupportedMediaType},
		{"Host", "rebound.example:8080", http.StatusMisdirectedRequest},
	} {
		if got, text := l.ask(t, "/api/command", lowerSteam, c.header, c.value); got.StatusCode != c.want {
			t.Errorf("%s: %s gives %d, %s", c.header, c.value, got.StatusCode, text)
		}
	}
	for body, want := range map[string]string{
		strings.Replace(lowerSteam, "90", "900", 1): "outside the site's limits",
		lowerSteam + strings.Repeat(" ", 2000):      "at most 1024 bytes",
		"{":                                         "JSON",
	} {
		if got, text := l.ask(t, "/api/command", body); got.StatusCode < 400 || !strings.Contains(text, want) {
			t.Errorf("%.60s gives %d, %s", body, got.StatusCode, text)
		}
	}
	if targets := l.state(t).Targets; targets["steam"] != 100 {
		t.Fatalf("a refused request has set %v", targets)
	}
	if got, text := l.ask(t, "/api/command", lowerSteam, "Host", "Gateway.example:80", "Origin", "http://Gateway.example:80"); got.StatusCode != http.StatusOK || l.state(t).Targets["steam"] != 90 {
		t.Errorf("the operator gets %d, %s", got.StatusCode, text)
	}
	if got, _ := l.ask(t, "/api/training", `{"action":"speed","value":10}`); got.StatusCode != http.StatusNotFound {
		t.Errorf("training on a real furnace gives %d", got.StatusCode)
	}
	eventually(t, "the audit log", func() bool { return strings.Contains(l.audit(), "accepted") })
	if audit := l.audit(); !strings.Contains(audit, "token is missing or wrong") || strings.Contains(audit, token) {
		t.Errorf("audit log:\n%s", audit)
	}
}

func TestARealLineWithoutATokenIsReadOnly(t *testing.T) {
	t.Parallel()
	l := startLine(t, "sludge", "")
	if got, text := l.ask(t, "/api/command", `{"action":"reset"}`, "Authorization", "Bearer "); got.StatusCode != http.StatusForbidden || !strings.Contains(text, "token_file") {
		t.Errorf("%d, %s", got.StatusCode, text)
	}
	if page, _ := l.ask(t, "/", ""); !strings.Contains(page.Header.Get("Content-Security-Policy"), "frame-ancestors 'none'") {
		t.Errorf("headers %v", page.Header)
	}
}

func TestHealthAndMetricsFollowTheCyclesPastAStalledVisitor(t *testing.T) {
	t.Parallel()
	l := startLine(t, "sludge", "")
	stalled := must(net.Dial("tcp", strings.TrimPrefix(l.URL(), "http://")))
	defer stalled.Close()
	fmt.Fprint(stalled, strings.Repeat("GET /web/chart.js HTTP/1.1\r\nHost: localhost\r\n\r\n", 300)) // and never reads

	healthy := func() bool { got, _ := l.ask(t, "/healthz", ""); return got.StatusCode == http.StatusOK }
	eventually(t, "200 cycles", func() bool { return l.state(t).Cycle > 200 })
	if !healthy() || l.state(t).Stale {
		t.Fatal("not healthy while it cycles")
	}
	l.stopCycles()
	eventually(t, "503", func() bool { return !healthy() && l.state(t).Stale })
	if _, text := l.ask(t, "/metrics", ""); strings.Contains(text, "stoker_value") || !strings.Contains(text, `stoker_cycling{line="line1"} 0`) {
		t.Errorf("metrics of a stopped loop:\n%s", text)
	}
}

func TestPrometheusReadsTheMetrics(t *testing.T) {
	t.Parallel()
	const python = "/usr/bin/python3"
	if exec.Command(python, "-c", "import prometheus_client").Run() != nil {
		testenv.Lacks(t, "python3-prometheus-client")
	}
	_, text := startLine(t, "grate", "").ask(t, "/metrics", "")
	parser := exec.Command(python, "-c", `
import json, sys
from prometheus_client.parser import text_string_to_metric_families as parse
samples = [(" ".join([f.type, s.name, *s.labels.values()]), s.value) for f in parse(sys.stdin.buffer.read().decode()) for s in f.samples]
assert len(dict(samples)) == len(samples), "a series is there twice"
json.dump(dict(samples), sys.stdout)`)
	parser.Stdin = strings.NewReader(text)
	output, err := parser.CombinedOutput()
	var got map[string]float64
	if err != nil || json.Unmarshal(output, &got) != nil {
		t.Fatalf("%v: %s", err, output)
	}
	for series, want := range map[string]float64{
		"gauge stoker_value line1 steam_setpoint setpoint t/h":             100,
		"gauge stoker_strategy line1 lqr":                                  1,
		"gauge stoker_strategy line1 pid":                                  0,
		"gauge stoker_mqtt_spooled line1":                                  7,
		"gauge stoker_sparkplug_spooled line1":                             5,
		"counter stoker_sparkplug_published_total line1":                   11,
		"counter stoker_mqtt_dropped_total line1":                          0,
		"gauge stoker_emission_running_mean line1 co half_hour " + hostile: 123,
	} {
		if value, ok := got[series]; !ok || value != want {
			t.Errorf("%s is %v (there: %v), want %v", series, value, ok, want)
		}
	}
}

func TestMetricsGiveASignalsRole(t *testing.T) {
	t.Parallel()
	const want = `stoker_signal_info{line="largest",name="AI-7.1",role="o2"} 1`
	l := startSite(t, must(daemon.Load(testenv.SiteFile(t, "largest_grate"))), token, nil)
	if _, text := l.ask(t, "/metrics", ""); !strings.Contains(text, want) {
		t.Errorf("no %s in\n%s", want, text)
	}
}

func TestTheStateHasTheEdgeNodesCounts(t *testing.T) {
	t.Parallel()
	const want = `"sparkplug":{"connected":true,"published":11,"spooled":5,`
	if _, text := startLine(t, "grate", "").ask(t, "/api/state", ""); !strings.Contains(text, want) {
		t.Errorf("no %s in %s", want, text)
	}
}

func TestToken(t *testing.T) {
	file := filepath.Join(t.TempDir(), "token")
	if err := os.WriteFile(file, []byte("\ufeff"+token+"\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("STOKER_PANEL_TOKEN", token+"-usual")
	t.Setenv("SHORT", "hunter2")
	for _, c := range []struct {
		settings      panel.Settings
		want, problem string
	}{
		{panel.Settings{}, token + "-usual", ""},
		{panel.Settings{TokenFile: file}, token, ""},
		{panel.Settings{TokenFile: file + ".absent"}, "", "token.absent"},
		{panel.Settings{TokenEnv: "SHORT"}, "", "in SHORT must be 16"},
		{panel.Settings{TokenEnv: "STOKER_UNSET"}, "", "STOKER_UNSET"},
	} {
		got, err := c.settings.Token()
		if said := fmt.Sprint(err); got != c.want || !strings.Contains(said, c.problem) || strings.Contains(said, "hunter2") {
			t.Errorf("%+v gives %q, %v", c.settings, got, err)
		}
	}
}
