package policy

import (
	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// lirs2 is [lirs], but judges an object by its last three requests and not its last
// two, so that one lucky repeat does not make it LIR. The stack holds each object's
// two latest requests. An HIR object turns LIR if the earlier of those is still in
// the stack, whose bottom is the earliest request that it holds of any LIR object.
//
// Zhong, Zhao and Jiang, "LIRS2: An Improved LIRS Replacement Algorithm", SYSTOR 2021.
// Details follow the authors' program (zhongch4g/LIRS2):
//
//   - The HIR share is at least 4 objects.
//   - A request that repeats the one before it is ignored.
//   - A key's very first request takes two places in the stack, of which one is a blank.
//   - When the stack is too long, the earliest requests of HIR objects leave it.
//
// With unequal sizes the stack is measured in bytes, and the rest is as in [lirs].
type lirs2 struct {
	container.Segments // the cached objects, whose notes are made of lirs2Earlier and lirs2Blank
	// stack lists places. An object's are 2×id and 2×id+1, and the note of a settled one says when it settled.
	stack container.Segments
	// stragglers are the HIR objects that still have a settled place, by when it settled.
	stragglers container.Ranking[struct{}]
	newcomers  newcomers
	numbers    []uint64 // by id, for newcomers
	coming     []ID     // for Prefetch

	hirShare, stackShare float64
	lirLimit, stackLimit int64
	settlements          uint64
	latest               ID   // the object of the previous request
	full                 bool // something has been evicted
}

const (
	lirs2LIR container.Queue = iota
	lirs2HIR
)

const (
	lirs2Earlier = 1 << iota // which of the object's two places is the earlier
	lirs2Blank               // that one stands for no request
)

// The search for places to prune passes over those of LIR objects. They settle in a
// list of their own, so that it need not pass them again.
const (
	lirs2Settled container.Queue = iota
	lirs2Recent
)

func init() {
	Register(Definition{
		Name:    "lirs2",
		Summary: "keeps the objects whose last three requests were closest together",
		Params: []Param{
			{Name: "hir", Summary: "share of the cache for objects on trial", Default: 0.01, Max: 1},
			{Name: "stack", Summary: "requests remembered, as a multiple of the capacity", Default: 8, Min: 2, Max: 100},
			keysParam(),
		},
		New: func(args Args) Policy {
			return &lirs2{hirShare: args["hir"], stackShare: args["stack"], newcomers: newNewcomers(args)}
		},
	})
}

func (l *lirs2) Reset(setup Setup) {
	l.Segments.Reset(2, setup.Capacity)
	l.stack.Reset(2, setup.Capacity)
	l.stragglers.Reset()
	l.newcomers.reset()
	l.lirLimit, l.stackLimit = l.Capacity-l.TrialShare(l.hirShare, 4), l.Share(l.stackShare)
	l.numbers, l.settlements, l.full = l.numbers[:0], 0, false
}

func (l *lirs2) Grow(count int) {
	l.Segments.Grow(count)
	l.stack.Grow(2 * count)
	l.stragglers.Grow(count)
	l.numbers = container.Grown(l.numbers, count)
}

func (l *lirs2) Prefetch(ids []ID) {
	l.Segments.Prefetch(ids)
	prefetch.Each(l.numbers, ids)
	l.coming = l.coming[:0]
	for _, id := range ids {
		l.coming = append(l.coming, 2*id)
	}
	l.stack.Prefetch(l.coming)
}

func (l *lirs2) Remembers(id ID) bool { return l.inStack(id) || l.newcomers.knows(l.numbers[id]) }
func (l *lirs2) inStack(id ID) bool   { return l.stack.Holds(2*id) || l.stack.Holds(2*id+1) }
func (l *lirs2) isLIR(id ID) bool     { return l.Holds(id) && l.Place(id).Segment() == lirs2LIR }
func (l *lirs2) earlier(id ID) ID     { return 2*id + *l.Note(id)&lirs2Earlier }
func (l *lirs2) bottom() ID           { return l.stack.Oldest(l.stack.Lowest()) }

func (l *lirs2) settled(place ID) bool {
	return l.stack.Holds(place) && l.stack.Place(place).Segment() == lirs2Settled
}

func (l *lirs2) Hit(id ID) {
	if id == l.latest {
		return
	}
	if at := l.Place(id); at.Segment() == lirs2LIR {
		l.record(id, at.Weight())
	} else {
		l.enter(id, l.Drop(id), false)
	}
	l.prune()
}

func (l *lirs2) Insert(id ID, size int64) {
	weight := l.Weigh(size)
	founding := (!l.full || l.Empty(lirs2LIR)) && l.Total[lirs2LIR]+weight <= l.lirLimit
	isNew := !l.newcomers.knows(l.numbers[id]) && !l.inStack(id)
	if l.numbers[id] = l.newcomers.meet(l.numbers[id]); founding || isNew {
		l.unstack(2 * id)
		l.unstack(2*id + 1)
		l.record(id, weight)
		l.enter(id, weight, founding)
		*l.Note(id) |= lirs2Blank
	} else {
		l.enter(id, weight, false)
	}
	l.prune()
}

// enter records a request for an object that is not LIR. A founding one turns LIR without having earned it.
func (l *lirs2) enter(id ID, weight int64, founding bool) {
	if earned := l.record(id, weight) && weight <= l.lirLimit; !earned && !founding {
		l.Add(lirs2HIR, id, weight)
		return
	}
	l.Add(lirs2LIR, id, weight)
	for l.raiseBottom(); l.Total[lirs2LIR] > l.lirLimit; l.raiseBottom() {
		bottom := l.bottom()
		l.Move(lirs2HIR, bottom/2)
		l.stack.Drop(bottom)
		if later := bottom ^ 1; l.settled(later) {
			ago := uint32(l.settlements) - *l.stack.Note(later)
			l.stragglers.Enter(bottom/2, l.settlements-uint64(ago))
		}
	}
}

// record moves an object's earlier place to the top of the stack, and reports whether a request in the stack had it.
func (l *lirs2) record(id ID, weight int64) (stacked bool) {
	place, note := l.earlier(id), l.Note(id)
	stacked = l.stack.Holds(place) && *note&lirs2Blank == 0
	l.unstack(place)
	l.stack.Add(lirs2Recent, place, weight)
	*note, l.latest = *note&lirs2Earlier^lirs2Earlier, id
	return stacked
}

func (l *lirs2) unstack(place ID) {
	if l.settled(place) && l.stragglers.Len() > 0 && l.stragglers.Ranked(place/2) {
		l.stragglers.Remove(place / 2)
	}
	if l.stack.Holds(place) {
		l.stack.Drop(place)
	}
}

func (l *lirs2) stackWeight() int64 { return l.stack.Total[lirs2Settled] + l.stack.Total[lirs2Recent] }

// raiseBottom drops places until the stack ends in that of an LIR object.
func (l *lirs2) raiseBottom() {
	for l.stackWeight() > 0 && !l.isLIR(l.bottom()/2) {
		l.unstack(l.bottom())
	}
}

func (l *lirs2) prune() {
	for l.raiseBottom(); l.stackWeight() > l.stackLimit; {
		switch {
		case l.stragglers.Len() > 0:
			id, _ := l.stragglers.Lowest()
			place := l.earlier(id)
			if !l.settled(place) {
				place ^= 1
			}
			l.unstack(place)
		case l.stack.Empty(lirs2Recent):
			return
		case l.isLIR(l.stack.Oldest(lirs2Recent) / 2):
			l.settlements++
			*l.stack.Note(l.stack.MoveOldest(lirs2Recent, lirs2Settled)) = uint32(l.settlements)
		default:
			l.stack.DropOldest(lirs2Recent)
		}
	}
}

func (l *lirs2) Evict(int64) ID {
	l.full = true
	if !l.Empty(lirs2HIR) {
		return l.DropOldest(lirs2HIR)
	}
	victim := l.bottom() / 2
	l.Remove(victim)
	return victim
}

func (l *lirs2) Remove(id ID) {
	l.Drop(id)
	l.unstack(2 * id)
	l.unstack(2*id + 1)
	l.raiseBottom()
}
