package boards

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"

	"stoker/internal/site/settings"
)

// claim takes something that only one table may have, unless t has a mistake
// already and so may not mean what it says.
func (r *reader) claim(t *settings.Table, key, resource string) {
	switch owner, taken := r.claims[resource]; {
	case !t.OK():
	case taken:
		t.Mistake(key, fmt.Sprintf("%s is already used by %s", resource, owner))
	default:
		r.claims[resource] = t.Path()
	}
}

// usePort notes a node that the wiring opens, and takes its pins. The nodes of
// one controller share them.
func (r *reader) usePort(t *settings.Table, kind portKind, path, controller string) {
	h := r.board.hardwareOf(path)
	if h.unfit != "" {
		t.Mistake("port", fmt.Sprintf("%s %s on the %s board; use %s", path, h.unfit, r.board.name, r.board.port))
	}
	if !t.OK() {
		return
	}
	r.remember(node{kind, path})
	r.takePins(t, "port", path, controller, h.pins)
}

func (r *reader) takePins(t *settings.Table, key, user, controller string, pins []int) {
	for _, pin := range pins {
		if owner, taken := r.portPins[pin]; taken && owner != controller {
			t.Mistake(key, fmt.Sprintf("%s needs GPIO%d, which %s has; move one of them to another port", user, pin, owner))
			return
		}
		r.portPins[pin] = controller
	}
}

func (r *reader) remember(n node) {
	if !slices.Contains(r.nodes, n) {
		r.nodes = append(r.nodes, n)
	}
}

func (r *reader) needLocalBus(t *settings.Table, key, bus string) {
	if r.board.modbusOnly && t.OK() {
		t.Mistake(key, fmt.Sprintf("the %s board has no %s for stoker; bring this signal in or out over Modbus", r.board.name, bus))
	}
}

func (r *reader) needSPIController(t *settings.Table, bus uint8) {
	if _, exists := r.board.spi[bus]; !exists && r.board.spi != nil && t.OK() {
		t.Mistake("port", fmt.Sprintf("the %s board has no SPI%d on its header; use one of the buses %d", r.board.name, bus, slices.Sorted(maps.Keys(r.board.spi))))
	}
}

// numberedPin matches the ways in which people write a pin of the processor.
// Other names belong to expanders.
var numberedPin = regexp.MustCompile(`^(?i:gpio|bcm|pin)? ?(\d+)$`)

// needHeaderPin refuses a pin that the board lacks or that a port has taken.
func (r *reader) needHeaderPin(t *settings.Table, name string) {
	match := numberedPin.FindStringSubmatch(name)
	if match == nil || !t.OK() {
		return
	}
	pin, _ := strconv.Atoi(match[1]) // too long a number gives the largest
	if n := r.board.headerPins; n > 0 && (pin >= n || name != "GPIO"+strconv.Itoa(pin)) {
		t.Mistake("gpio", fmt.Sprintf("the %s board has no pin %q; its header has GPIO0 to GPIO%d", r.board.name, name, n-1))
	} else if owner, taken := r.portPins[pin]; taken {
		t.Mistake("gpio", fmt.Sprintf("%s is taken by the port %s; choose another pin", name, owner))
	}
}
