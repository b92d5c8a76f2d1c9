// Package image tests the gateway image under qemu, as its owner would use it: by
// the card's boot partition, over SSH and through the panel. `make test-image`
// runs it; without its -image flag it does nothing.
//
// The emulated network is closed. The guest reaches only the rig, and is reached
// only through one port on loopback.
package image
