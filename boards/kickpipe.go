package boards

import (
	"fmt"
	"os"
	"sync/atomic"
)

// kickPipe carries a kick from a thread of real-time priority to a goroutine, through the kernel.
//
// A channel would not do. To wake a goroutine whose stack the collector is scanning, Go spins until
// the scan ends. The spinning thread may have preempted that very scan, while the other cores spin
// until they can scan its own stack, and then all of them are stuck for seconds.
type kickPipe struct {
	end     *os.File
	pending atomic.Bool // the pipe holds one byte at most, so a write never waits
}

// newKickPipe calls deliver after each kick, or once for several, until it is closed.
func newKickPipe(deliver func()) (*kickPipe, error) {
	r, w, err := os.Pipe()
	if err != nil {
		return nil, fmt.Errorf("no pipe from the cycle to its buses: %w", err)
	}
	p := &kickPipe{end: w}
	go func() {
		defer r.Close()
		for kick := make([]byte, 1); ; {
			if _, err := r.Read(kick); err != nil {
				return
			}
			p.pending.Store(false)
			deliver()
		}
	}()
	return p, nil
}

// kick neither blocks nor allocates.
func (p *kickPipe) kick() {
	if !p.pending.Swap(true) {
		_, _ = p.end.WriteString("k") // it fails only once closed
	}
}

func (p *kickPipe) close() { _ = p.end.Close() } // nothing is buffered
