package policy

import (
	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// lruK evicts the object whose k-th latest request is the oldest, so that one
// request does not make an object look popular. Requests that follow within a
// period of the one before are correlated: the burst counts as a single request,
// and until the period has passed the object is no victim.
//
// O'Neil, O'Neil and Weikum, "The LRU-K Page Replacement Algorithm for Database Disk
// Buffering", SIGMOD 1993. Here:
//
//   - Time counts hits and insertions. Sizes only decide how many victims it takes.
//   - Objects with fewer than k known requests go first, and an unknown time stays
//     unknown when a burst is closed. Among equals, the least recently used goes.
//   - If every object is within its period, the least recently used goes.
//   - The paper retains a victim's times for a period. Here the latest victims keep
//     theirs, up to a multiple of the number of objects cached, which suits any size.
type lruK struct {
	k       int
	period  int64
	history float64

	eligible container.Ranking[struct{}]       // cached objects past their period
	lists    container.Queues[container.Queue] // the other ids that have times, each knowing its list
	times    []int64                           // for each id LAST, then HIST 1 to k, or 0 if unknown
	now      int64
	cached   int
	retained int
}

const (
	lruKUnlisted container.Queue = iota
	lruKRecent                   // cached and perhaps within its period, by latest request
	lruKRetained                 // evicted
	lruKLists    = iota
)

func init() {
	Register(Definition{
		Name:    "lru-k",
		Summary: "evicts the object whose k-th latest request is the oldest",
		Params: []Param{
			{Name: "k", Summary: "how many requests back to look", Default: 2, Min: 1, Max: 16, Whole: true},
			{Name: "period", Summary: "a repeat within this many requests is correlated, and does not count", Default: 0, Min: 0, Max: 1e9, Whole: true},
			{Name: "history", Summary: "victims whose requests are remembered, per cached object", Default: 2, Min: 0, Max: 16},
		},
		New: func(args Args) Policy {
			return &lruK{k: int(args["k"]), period: int64(args["period"]), history: args["history"]}
		},
	})
}

func (l *lruK) Reset(Setup) {
	l.eligible.Reset()
	l.lists.Reset(lruKLists)
	l.times, l.now, l.cached, l.retained = l.times[:0], 0, 0, 0
}

func (l *lruK) Grow(count int) {
	l.eligible.Grow(count)
	l.lists.Grow(count)
	l.times = container.Grown(l.times, count*(l.k+1))
}

func (l *lruK) Remembers(id ID) bool  { return *l.lists.State(id) == lruKRetained }
func (l *lruK) timesOf(id ID) []int64 { return l.times[int(id)*(l.k+1):][:l.k+1] }

func (l *lruK) Prefetch(ids []ID) {
	l.eligible.Prefetch(ids)
	l.lists.Prefetch(ids)
	prefetch.Rows(l.times, l.k+1, ids)
}

func (l *lruK) Hit(id ID) {
	l.now++
	times := l.timesOf(id)
	if l.now-times[0] > l.period {
		l.record(times, times[0]-times[1])
	}
	times[0] = l.now
	if l.period == 0 {
		l.eligible.Raise(id, uint64(times[l.k]))
		return
	}
	l.withdraw(id)
	l.list(lruKRecent, id)
}

func (l *lruK) Insert(id ID, _ int64) {
	l.now++
	l.cached++
	times := l.timesOf(id)
	if l.Remembers(id) {
		l.unlist(id)
		l.retained--
	} else {
		clear(times)
	}
	l.record(times, 0)
	if l.period == 0 {
		l.eligible.Enter(id, uint64(times[l.k]))
	} else {
		l.list(lruKRecent, id)
	}
	for ; l.retained > int(l.history*float64(l.cached)); l.retained-- {
		l.unlist(l.lists.Oldest(lruKRetained))
	}
}

// record adds an uncorrelated request. Earlier ones move forward by the length of
// the burst that it closes, as if that had been an instant.
func (l *lruK) record(times []int64, burst int64) {
	for i := l.k; i > 1; i-- {
		if times[i-1] != 0 {
			times[i] = times[i-1] + burst
		}
	}
	times[0], times[1] = l.now, l.now
}

func (l *lruK) Evict(int64) ID {
	for !l.lists.Empty(lruKRecent) {
		id := l.lists.Oldest(lruKRecent)
		times := l.timesOf(id)
		// The incoming request is at now + 1.
		if l.now+1-times[0] <= l.period && l.eligible.Len() > 0 {
			break
		}
		l.unlist(id)
		l.eligible.Enter(id, uint64(times[l.k]))
	}
	id, _ := l.eligible.TakeLowest()
	l.list(lruKRetained, id)
	l.cached--
	l.retained++
	return id
}

func (l *lruK) Remove(id ID) {
	l.withdraw(id)
	l.cached--
}

// withdraw takes a cached object out of whichever order holds it.
func (l *lruK) withdraw(id ID) {
	if *l.lists.State(id) == lruKRecent {
		l.unlist(id)
	} else {
		l.eligible.Remove(id)
	}
}

func (l *lruK) list(to container.Queue, id ID) {
	*l.lists.State(id) = to
	l.lists.Push(to, id)
}

func (l *lruK) unlist(id ID) {
	*l.lists.State(id) = lruKUnlisted
	l.lists.Unlink(id)
}
