package mbwire

import "fmt"

// Manuals number registers and bits from 1, behind a digit that names the
// table: 40001, or 400001, is holding register 0.
var referenceKeys = map[int]string{1: "discrete_input", 3: "input_register", 4: "holding_register"}

// ReferenceHint says what to write in a site file if an address is in truth a
// manual's reference. It is "" for a number that does not look like one.
func ReferenceHint(number int) string {
	base := 10000
	if number > 99999 {
		base = 100000
	}
	key, address := referenceKeys[number/base], number%base-1
	if key == "" || address < 0 || address > 0xFFFF {
		return ""
	}
	return fmt.Sprintf("addresses count from 0, so a manual's %d is %s = %d", number, key, address)
}
