package command

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"os"
	"testing"
)

// The sample is as a release wrote it. Never edit it: every later release must read it whole.
func TestReleasedAuditLogOpensWhole(t *testing.T) {
	want, err := os.ReadFile("testdata/v1/" + auditName)
	if err != nil {
		t.Fatal(err)
	}
	log, entries := openAudit("testdata/v1", slog.New(slog.DiscardHandler))
	defer log.close()
	var got bytes.Buffer
	for _, e := range entries {
		if err := json.NewEncoder(&got).Encode(e); err != nil {
			t.Fatal(err)
		}
	}
	if len(entries) != 7 || !bytes.Equal(got.Bytes(), want) {
		t.Errorf("read %d entries:\n%s\nwant 7:\n%s", len(entries), &got, want)
	}
}
