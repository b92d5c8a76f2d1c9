package gateway

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"strconv"
	"strings"

	"stoker/internal/store/durable"
)

// bootState tells U-Boot which slot to start. It is one sector in the format of
// U-Boot's environment: a little-endian CRC-32 of the rest, then NAME=VALUE
// strings that end in a zero. The card has it twice. The first whole copy counts,
// and is written last, so a power cut leaves the old state or the new.
//
// boards/image/boot/boot.cmd reads and writes it too. No update replaces that
// script, so the format is fixed for the life of a card.
type bootState struct {
	slot  string    // the confirmed one: A or B
	other condition // of the other slot
	tries int       // starts left to a slot on trial
	ports []string  // the device tree overlays to apply
}

// condition is what the slot that is not the confirmed one holds.
type condition string

const (
	empty  condition = "empty"  // nothing that may be started
	good   condition = "good"   // the system from before the last update
	trial  condition = "trial"  // an update that is not yet confirmed
	failed condition = "failed" // an update that was not confirmed
)

const (
	sectorSize = 512

	// trialStarts lets an update survive a power cut, and a restart for other ports, during its trial.
	trialStarts = 3
)

var stateOffsets = [2]int64{4 << 20, 8 << 20}

func otherSlot(slot string) string {
	if slot == "A" {
		return "B"
	}
	return "A"
}

func (s bootState) encode() ([]byte, error) {
	text := fmt.Sprintf("gw_version=1\x00gw_slot=%s\x00gw_other=%s\x00gw_tries=%d\x00gw_ports=%s\x00\x00",
		s.slot, s.other, s.tries, strings.Join(s.ports, " "))
	sector := make([]byte, sectorSize)
	if copy(sector[4:], text) < len(text) {
		return nil, errors.New("the boot state does not fit its sector")
	}
	binary.LittleEndian.PutUint32(sector, crc32.ChecksumIEEE(sector[4:]))
	return sector, nil
}

func decodeBootState(sector []byte) (s bootState, whole bool) {
	values := map[string]string{}
	for pair := range strings.SplitSeq(string(sector[4:]), "\x00") {
		name, value, _ := strings.Cut(pair, "=")
		values[name] = value
	}
	s = bootState{slot: values["gw_slot"], other: condition(values["gw_other"]), ports: strings.Fields(values["gw_ports"])}
	s.tries, _ = strconv.Atoi(values["gw_tries"])
	return s, binary.LittleEndian.Uint32(sector) == crc32.ChecksumIEEE(sector[4:])
}

// readBootState also returns the offsets in the order in which to write them.
// With both copies lost, only the running slot is known to work.
func readBootState(card io.ReaderAt, running string) (bootState, []int64, error) {
	for i, offset := range stateOffsets {
		sector := make([]byte, sectorSize)
		if _, err := card.ReadAt(sector, offset); err != nil {
			return bootState{}, nil, fmt.Errorf("cannot read the boot state: %w", err)
		}
		if s, whole := decodeBootState(sector); whole {
			return s, []int64{stateOffsets[1-i], offset}, nil
		}
	}
	return bootState{slot: running, other: empty}, stateOffsets[:], nil
}

func (g *Gateway) runningSlot() string { return g.bootArgument("rauc.slot") }

func (g *Gateway) bootState() (bootState, error) {
	card, err := os.Open(g.path(cardDevice))
	if err != nil {
		return bootState{}, err
	}
	defer card.Close()
	s, _, err := readBootState(card, g.runningSlot())
	return s, err
}

// changeBootState returns once the card has the change.
func (g *Gateway) changeBootState(change func(*bootState) error) error {
	lock, err := g.lock("boot-state")
	if err != nil {
		return err
	}
	defer lock.Close()
	card, err := os.OpenFile(g.path(cardDevice), os.O_RDWR|os.O_SYNC, 0)
	if err != nil {
		return err
	}
	defer card.Close()
	s, offsets, err := readBootState(card, g.runningSlot())
	if err != nil {
		return err
	}
	if err := change(&s); err != nil {
		return err
	}
	sector, err := s.encode()
	for _, offset := range offsets {
		if err == nil {
			_, err = card.WriteAt(sector, offset)
		}
	}
	return err
}

// lock waits until no other stoker-gateway holds the name.
func (g *Gateway) lock(name string) (io.Closer, error) {
	for {
		lock, err := durable.LockDir(g.path(runDir + "/" + name))
		if !errors.Is(err, durable.ErrLocked) {
			return lock, err
		}
		g.Sleep(pollInterval)
	}
}
