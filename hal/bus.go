package hal

import "context"

// Bus moves values between one port, server or controller and its cells.
// Kick may be called at any time; Run and Probe only one at a time.
type Bus interface {
	// Run works until ctx ends, whatever fails, and then makes one attempt
	// at the commands that are still waiting.
	Run(ctx context.Context)
	// Kick has the waiting commands written now. It neither blocks nor allocates.
	Kick()
	// Probe reads every input once, and writes nothing. Its error is for what
	// cannot be reached; the cells tell how each input fared.
	Probe(ctx context.Context) error
}
