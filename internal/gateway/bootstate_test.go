package gateway

import (
	"bytes"
	"os"
	"slices"
	"testing"
)

func TestBootStateIsWhatUBootWrites(t *testing.T) {
	f := newFake(t)
	f.write("/state.env", "gw_version=1\ngw_slot=B\ngw_other=trial\ngw_tries=2\ngw_ports=spi0-2cs uart3-rts\n")
	want := ubootSector(t, f.path("/state.env"))
	s, whole := decodeBootState(want)
	if !whole || s.slot != "B" || s.other != trial || s.tries != 2 || !slices.Equal(s.ports, []string{"spi0-2cs", "uart3-rts"}) {
		t.Errorf("read %+v, whole: %v", s, whole)
	}
	if got, err := s.encode(); err != nil || !bytes.Equal(got, want) {
		t.Errorf("wrote %q, %v; want %q", got, err, want)
	}
}

func TestAPowerCutLeavesOneWholeBootState(t *testing.T) {
	for torn, offset := range stateOffsets {
		f := newFake(t)
		f.must(f.Bootloader("set-primary", "B", ""))
		f.writeCard(offset+20, []byte("torn"))
		f.expectState("A trial 3")

		card, err := os.Open(f.path(cardDevice))
		f.must(err)
		defer card.Close()
		if _, order, _ := readBootState(card, "A"); order[0] != offset {
			t.Errorf("with copy %d torn, the only whole one is written first", torn)
		}
		f.writeCard(stateOffsets[1-torn]+20, []byte("torn"))
		f.boot("B")
		f.expectState("B empty 0")
	}
}
