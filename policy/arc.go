package policy

import (
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// arc divides the cache between objects requested once (T1) and objects requested
// again (T2), each in LRU order and followed by the ghosts of its victims (B1, B2).
// A request for a ghost shows which side was too small, and moves the target size
// of T1 towards curing that.
//
// Megiddo and Modha, "ARC: A Self-Tuning, Low Overhead Replacement Cache", FAST 2003.
// At unit size this is the paper's figure 4, with a real-valued target. Otherwise:
//
//   - Lists and the target are measured in bytes (see [container.Scale]), and the paper's step
//     is multiplied by the size of the ghost that was requested.
//   - A ghost is looked up when its object is admitted, whatever its size is now.
//   - Ghosts are trimmed after each insertion: B1 until T1 and B1 fit the capacity,
//     then B2 until all four lists fit twice the capacity. That goes by the byte, so
//     the oldest ghost may count for only a part of its size.
//   - When T2 is empty the victim comes from T1, whatever the target.
type arc struct {
	adaptiveLists
	room
	origin arcOrigin // of the object being admitted
}

func init() {
	Register(Definition{
		Name:    "arc",
		Summary: "balances recency against frequency, steered by requests for its recent victims",
		New:     func(Args) Policy { return &arc{} },
	})
}

func (a *arc) Reset(setup Setup) {
	a.adaptiveLists.Reset(setup)
	a.open(setup.Capacity)
	a.origin = arcNew
}

func (a *arc) Hit(id ID)      { a.Replay(lookUp(id, a.sizeOf(id))) }
func (a *arc) Evict(int64) ID { return victimOf(a.evict(0)) }

func (a *arc) Remove(id ID) {
	a.trim()
	a.refund(a.drop(id))
}

func (a *arc) Admit(id ID, _ int64) bool {
	a.origin = a.recall(id)
	return true
}

func (a *arc) Insert(id ID, size int64) {
	a.enter(id, size, a.origin)
	a.origin = arcNew
}

// Replay spells out the two commonest cases: a hit in T2, which moves
// its object to the end there, and a new object, which joins T1. While only those
// come, trimming the ghosts later leaves the same ones, so that waits.
func (a *arc) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	a.trim()
	a.reserve()
	recent, frequent := &a.TapePair[arcRecent], &a.TapePair[arcFrequent]
	limit, sizes, hits := a.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		place, size := recent.Place(id), sizes[i]
		if place >= frequent.Head {
			hits[i], *frequent.Mark(place) = 1, container.Struck
			frequent.AppendIf(1, id, size)
			continue
		}
		if place-recent.Ghosts < recent.End-recent.Ghosts || place >= frequent.Ghosts || size > limit {
			hits[i] = a.replaySecond(id, size, limit)
			continue
		}
		hits[i] = 0
		if a.free -= size; a.free < 0 {
			_, a.free = a.evict(a.free)
		}
		recent.AppendIf(1, id, size)
		// Objects of size 0 can take T1 past the capacity, and then trimming cannot wait.
		if a.cached[arcRecent] += a.Weigh(size); a.cached[arcRecent] > a.Capacity {
			a.trim()
		}
	}
}

// replaySecond takes a request for an object that is in T1, may be a ghost, or cannot enter.
func (a *arc) replaySecond(id ID, size, limit int64) (hit uint8) {
	a.trim()
	if recent := &a.TapePair[arcRecent]; a.Cached(id) {
		*recent.Mark(recent.Place(id)) = container.Struck
		a.TapePair[arcFrequent].AppendIf(1, id, size)
		a.cached[arcRecent] -= a.Weigh(size)
		a.cached[arcFrequent] += a.Weigh(size)
		return 1
	}
	if a.charge(0, size, limit) != 0 {
		if a.Admit(id, size); a.free < 0 {
			_, a.free = a.evict(a.free)
		}
		a.Insert(id, size)
	}
	return 0
}

func (a *arc) evict(free int64) (ID, int64) {
	// T1 gives the victim while it is above the target, or at it if the request was for a ghost in B2.
	most := int64(a.target)
	if a.origin == arcFromB2 && most > 0 && float64(most) == a.target {
		most--
	}
	for evicted := int64(0); ; {
		from := container.Bit(a.cached[arcRecent] <= most) & container.Bit(a.cached[arcFrequent] != 0)
		id, size, mark := a.TapePair[from].Pop()
		a.haunt(from, container.If(mark, a.Weigh(size)))
		evicted += int64(mark) // 0 if struck, else 1
		if free += container.If(mark, size); free >= 0 && evicted > 0 {
			a.evictions += evicted
			return id, free
		}
	}
}
