package policy

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// lirs ranks objects by the distance between their last two requests. Those with a
// low one (LIR) hold nearly all of the cache; the rest (HIR) pass through a small
// queue. An HIR object that is requested again while it is more recent than the
// oldest LIR object takes that one's place, even if it was evicted in between.
//
// Jiang and Zhang, "LIRS: An Efficient Low Inter-reference Recency Set Replacement
// Policy to Improve Buffer Cache Performance", SIGMETRICS 2002.
//
// As in the authors' program (lirs.c, kept in ben-manes/caffeine), and unlike the paper,
// a request that repeats the one before it is ignored, and the HIR share is at least 2 objects.
//
// The paper's stack is not stored: it holds whatever was requested since the oldest
// LIR object was, so comparing two times replaces pruning it. Beyond the paper:
//
//   - Ghosts total at most the capacity, and the oldest are dropped first. With
//     ghosts=inf none is, as in the paper.
//   - A new object is LIR only while the cache first fills, or if no other is. Room
//     that a removal or a large object frees later has to be earned.
//   - A promotion demotes as many objects as it takes; one larger than the whole LIR
//     share stays HIR. When no HIR object is left, the oldest LIR one is evicted.
type lirs struct {
	container.Segments
	hirShare, ghostShare float64
	lirLimit, ghostLimit int64
	requested            []uint64 // the clock at each id's latest request
	clock                uint64
	full                 bool // something has been evicted
	returning            bool // the object being admitted is in the stack
}

const (
	lirsLIR container.Queue = iota
	lirsHIR
	lirsGhosts
	lirsLists = iota
)

func init() {
	Register(Definition{
		Name:    "lirs",
		Summary: "keeps the objects whose last two requests were closest together",
		Params: []Param{
			{Name: "hir", Summary: "share of the cache for objects on trial", Default: 0.01, Max: 1},
			{Name: "ghosts", Summary: "victims remembered, as a multiple of the capacity", Default: 1, Max: math.Inf(1)},
		},
		New: func(args Args) Policy { return &lirs{hirShare: args["hir"], ghostShare: args["ghosts"]} },
	})
}

func (l *lirs) Reset(setup Setup) {
	l.Segments.Reset(lirsLists, setup.Capacity)
	l.lirLimit, l.ghostLimit = l.Capacity-l.TrialShare(l.hirShare, 2), l.Share(l.ghostShare)
	l.requested, l.clock, l.full = l.requested[:0], 0, false
}

func (l *lirs) Grow(count int) {
	l.Segments.Grow(count)
	l.requested = container.Grown(l.requested, count)
}

func (l *lirs) Prefetch(ids []ID) {
	l.Segments.Prefetch(ids)
	prefetch.Each(l.requested, ids)
}

func (l *lirs) Remembers(id ID) bool { return l.Holds(id) }

func (l *lirs) Hit(id ID) {
	if l.Place(id).Segment() == lirsLIR {
		l.Renew(lirsLIR, id)
		l.stamp(id)
		return
	}
	if l.requested[id] != l.clock {
		stacked := l.inStack(id)
		l.enter(id, l.Drop(id), stacked)
	}
}

func (l *lirs) Admit(id ID, _ int64) bool {
	l.returning = false
	if l.Holds(id) {
		l.returning = l.inStack(id)
		l.Drop(id)
	}
	return true
}

func (l *lirs) Insert(id ID, size int64) { l.enter(id, l.Weigh(size), l.returning) }

func (l *lirs) Evict(int64) ID {
	l.full = true
	if l.Empty(lirsHIR) {
		return l.DropOldest(lirsLIR)
	}
	if !l.inStack(l.Oldest(lirsHIR)) {
		return l.DropOldest(lirsHIR)
	}
	victim := l.MoveOldest(lirsHIR, lirsGhosts)
	l.Trim(lirsGhosts, l.ghostLimit)
	return victim
}

// enter puts an object on top of the stack, given whether it was in the stack before.
func (l *lirs) enter(id ID, weight int64, stacked bool) {
	l.stamp(id)
	promoted := stacked || l.Empty(lirsLIR) || !l.full && l.Total[lirsLIR]+weight <= l.lirLimit
	if !promoted || weight > l.lirLimit {
		l.Add(lirsHIR, id, weight)
		return
	}
	l.Add(lirsLIR, id, weight)
	for l.Total[lirsLIR] > l.lirLimit {
		l.MoveOldest(lirsLIR, lirsHIR)
	}
}

func (l *lirs) stamp(id ID) {
	l.clock++
	l.requested[id] = l.clock
}

func (l *lirs) inStack(id ID) bool {
	return !l.Empty(lirsLIR) && l.requested[id] > l.requested[l.Oldest(lirsLIR)]
}
