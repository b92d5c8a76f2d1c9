package mqtt

import "time"

// lossInterval spaces the log's lines about a loss that goes on.
const lossInterval = time.Minute

// report logs the spool's faults and the broker's refusals, from a goroutine that may wait for the log.
func (c *Client) report() {
	defer close(c.reported)
	var problem string
	var told State
	var toldAt time.Time
	for tick, last := time.Tick(200*time.Millisecond), false; !last; {
		select {
		case <-tick:
		case <-c.finished:
			last = true
		}
		c.refusals.review(c.log)
		s := c.State()
		if s.SpoolProblem != "" && problem == "" {
			c.log.Error("the spool cannot use the disk; messages wait in memory", "error", s.SpoolProblem)
		} else if s.SpoolProblem == "" && problem != "" {
			c.log.Info("the spool uses the disk again")
		}
		problem = s.SpoolProblem
		if (s.Dropped > told.Dropped || s.Lost > told.Lost) && (last || time.Since(toldAt) > lossInterval) {
			c.logLosses(told, s)
			told, toldAt = s, time.Now()
		}
	}
}

func (c *Client) logLosses(was, is State) {
	if n := is.Dropped - was.Dropped; n > 0 {
		c.log.Warn("the spool has dropped messages", "dropped", n, "total", is.Dropped, "full", c.spool.Full())
	}
	if n := is.Lost - was.Lost; n > 0 {
		c.log.Warn("cycles came faster than they could be spooled", "lost", n, "total", is.Lost)
	}
}
