//go:build race

package bench

// underRace lets the long simulations skip the slow race detector.
const underRace = true
