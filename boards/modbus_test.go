package boards

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"stoker/hal"
)

func TestKeysForAwkwardDevices(t *testing.T) {
	site := strings.NewReplacer(
		`"/dev/ttyAMA0"`, "'tcp://127.0.0.1'\npause = '40ms'\nconnect_delay = '2s'\ntransaction_ids = false",
		`input_register = 0,`, `input_register = 9, format = "uint64", no_value = ["0xFFFFFFFFFFFFFFFF"],`,
	).Replace(testSite)
	port := mustRead(t, site, testChannels).buses[0].(*modbusPort)
	if c := port.config; c.Pause != 40*time.Millisecond || c.ConnectDelay != 2*time.Second || !c.IgnoreTransactionIDs {
		t.Errorf("got %+v", c)
	}
	if value, err := port.units[0].ends[0].point.Decode([]byte("\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF"), 9); err == nil {
		t.Errorf("the no-value marker reads %g", value)
	}
}

func TestReadingsOutlastThePausesOfARound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := mustRead(t, strings.Replace(testSite, "[devices]", "pause = '2s'\n[devices]", 1), testChannels)
		b, err := assemble(w, Options{}.withDefaults())
		if err != nil {
			t.Fatal(err)
		}
		o2 := b.cells.inputs[w.inputs[0]]
		o2.Set(8)
		time.Sleep(2 * (2 + 2) * time.Second) // two rounds of a read and a write
		if got := o2.Reading().Quality; got != hal.Good {
			t.Errorf("after two rounds a reading is %v", got)
		}
		time.Sleep(7 * time.Second)
		if got := o2.Reading().Quality; got != hal.Stale {
			t.Errorf("after nearly four it is %v", got)
		}
	})
}
