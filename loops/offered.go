package loops

import "stoker/internal/furnace"

// Offered names the strategies for a type of furnace in a version of the site file, the default first.
func Offered(plant string, version int) (names []string) {
	for _, e := range offered(&furnace.Furnace{Type: plant, Version: version}) {
		names = append(names, e.name)
	}
	return names
}
