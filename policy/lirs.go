package policy

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/internal/sim/books"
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
	trialTapes           // HIR objects are on trial, and LIR ones in main
	hirShare, ghostShare float64
	lirLimit, lirWeight  int64
	requested            []uint64 // the clock at each id's latest request
	clock                uint64
	returning            bool // the object being admitted is in the stack
}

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
	l.reset(setup.Capacity, l.ghostShare)
	l.lirLimit, l.lirWeight = l.Capacity-l.TrialShare(l.hirShare, 2), 0
	l.requested, l.clock = l.requested[:0], 0
}

func (l *lirs) Grow(count int) {
	l.TapePair.Grow(count)
	l.requested = container.Grown(l.requested, count)
}

func (l *lirs) Prefetch(ids []ID) {
	l.TapePair.Prefetch(ids)
	prefetch.Each(l.requested, ids)
	prefetch.Each(l.requested, l.trial().Upcoming(len(ids)))
}

func (l *lirs) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	l.reserve()
	limit, sizes, hits := l.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		if hits[i] = container.Bit(l.Cached(id)); hits[i] != 0 {
			l.hit(id, sizes[i])
		} else if sizes[i] <= limit {
			l.Admit(id, sizes[i])
			if l.free -= sizes[i]; l.free < 0 {
				_, l.free = l.evict(l.free)
			}
			l.Insert(id, sizes[i])
		}
	}
}

func (l *lirs) Hit(id ID) { l.hit(id, l.sizeOf(id)) }

func (l *lirs) hit(id ID, size int64) {
	if place, isLIR := l.Find(id); isLIR != 0 {
		*l.main().Mark(place) = container.Struck
		l.main().Append(id, size)
		l.stamp(id)
	} else if l.requested[id] != l.clock {
		l.trial().Strike(id)
		l.enter(id, size, l.inStack(id))
	}
}

func (l *lirs) Admit(id ID, _ int64) bool {
	l.returning = l.Remembers(id) && l.takeGhost(id) && l.inStack(id)
	return true
}

func (l *lirs) Insert(id ID, size int64) { l.enter(id, size, l.returning) }

func (l *lirs) Remove(id ID) {
	size, isLIR := l.remove(id)
	l.lirWeight -= container.If(isLIR, l.Weigh(size))
}

func (l *lirs) Evict(int64) ID {
	victim, _ := l.evict(0)
	l.forget()
	return victim
}

func (l *lirs) evict(free int64) (victim ID, _ int64) {
	for hirs := l.trial(); ; {
		var size int64
		if hirs.SkipStruck(); hirs.Head == hirs.End {
			victim, size = l.takeOldestLIR()
		} else if victim, size, _ = hirs.Pop(); l.inStack(victim) {
			l.ghostFree -= l.Weigh(size)
		} else {
			hirs.Strike(victim)
		}
		l.evictions++
		if free += size; free >= 0 {
			return victim, free
		}
	}
}

// enter puts an object on top of the stack, given whether it was in the stack before.
func (l *lirs) enter(id ID, size int64, stacked bool) {
	l.stamp(id)
	weight := l.Weigh(size)
	promoted := stacked || l.lirWeight == 0 || l.evictions == 0 && l.lirWeight+weight <= l.lirLimit
	if !promoted || weight > l.lirLimit {
		l.trial().Append(id, size)
		return
	}
	l.main().Append(id, size)
	for l.lirWeight += weight; l.lirWeight > l.lirLimit; {
		l.trial().Append(l.takeOldestLIR())
	}
}

func (l *lirs) takeOldestLIR() (ID, int64) {
	l.main().SkipStruck()
	id, size, _ := l.main().Pop()
	l.lirWeight -= l.Weigh(size)
	return id, size
}

func (l *lirs) stamp(id ID) {
	l.clock++
	l.requested[id] = l.clock
}

func (l *lirs) inStack(id ID) bool {
	return l.lirWeight != 0 && l.requested[id] > l.requested[l.main().Oldest()]
}
