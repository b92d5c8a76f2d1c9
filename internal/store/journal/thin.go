package journal

import "slices"

// perSlot is how many events each slot of time may keep at least, so that a few grave ones in a row all stay.
const perSlot = 4

// slot counts the events of a stretch of time, by rank.
type slot struct {
	total            int
	has, keeps, owed [ranks]int
}

// thin returns at most limit events, oldest first. It reads twice: to count them, and to pick.
func (v view) thin(within span, wanted Filter, limit int) (events []Event, more bool, err error) {
	slots := make([]slot, max(1, limit/perSlot))
	width := (within.to-within.from-1)/int64(len(slots)) + 1
	total := 0
	events = []Event{}
	err = v.each(within, wanted, func(e *Event) {
		s := &slots[(e.Key-within.from)/width]
		s.has[e.rank()]++
		s.total++
		if total++; total <= limit {
			events = append(events, *e)
		}
	})
	if more = total > limit; more && err == nil {
		share(slots, limit)
		events = events[:0]
		err = v.each(within, wanted, func(e *Event) {
			if slots[(e.Key-within.from)/width].takes(e.rank()) && len(events) < limit {
				events = append(events, *e)
			}
		})
	}
	slices.SortFunc(events, byKey)
	return events, more, err
}

// share gives the slots equal parts of limit. What a quiet one leaves goes to the busy ones, and in each the gravest come first.
func share(slots []slot, limit int) {
	quietFirst := make([]*slot, len(slots))
	for i := range slots {
		quietFirst[i] = &slots[i]
	}
	slices.SortStableFunc(quietFirst, func(a, b *slot) int { return a.total - b.total })
	for i, s := range quietFirst {
		part := min(s.total, limit/(len(slots)-i))
		limit -= part
		for rank := ranks - 1; rank >= 0; rank-- {
			s.keeps[rank] = min(s.has[rank], part)
			part -= s.keeps[rank]
		}
	}
}

// takes spreads those that are kept of a rank evenly among all, from the first.
func (s *slot) takes(rank int) bool {
	s.owed[rank] += s.keeps[rank]
	if s.owed[rank] <= 0 {
		return false
	}
	s.owed[rank] -= s.has[rank]
	return true
}
