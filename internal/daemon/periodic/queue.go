package periodic

import (
	"sync"
	"sync/atomic"

	"stoker/internal/cycle"
)

const queueSize = 32

// requestQueue carries requests from any goroutine into the cycle. A channel
// would not do: the cycle would have to take a lock that a sender can hold.
type requestQueue struct {
	senders      sync.Mutex // never taken by the cycle
	slots        [queueSize]cycle.Request
	added, taken atomic.Uint64
}

func (q *requestQueue) add(r cycle.Request) bool {
	q.senders.Lock()
	defer q.senders.Unlock()
	added := q.added.Load()
	if added-q.taken.Load() == queueSize {
		return false
	}
	q.slots[added%queueSize] = r
	q.added.Store(added + 1)
	return true
}

// take appends the oldest requests, as many as a cycle takes. The rest wait.
func (q *requestQueue) take(into []cycle.Request) []cycle.Request {
	first := q.taken.Load()
	end := min(q.added.Load(), first+cycle.MaxRequests)
	for i := first; i < end; i++ {
		into = append(into, q.slots[i%queueSize])
	}
	q.taken.Store(end)
	return into
}
