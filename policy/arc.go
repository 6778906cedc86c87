package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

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
	books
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

func (a *arc) Hit(id ID)      { a.Request(id, a.sizeOf(id), Lookup) }
func (a *arc) Evict(int64) ID { return victimOf(a.evict(0)) }
func (a *arc) Remove(id ID)   { a.refund(a.drop(id)) }

func (a *arc) Admit(id ID, _ int64) bool {
	a.origin = a.recall(id)
	return true
}

func (a *arc) Insert(id ID, size int64) {
	a.enter(id, size, a.origin)
	a.origin = arcNew
}

func (a *arc) Request(id ID, size int64, stages Stages) (hit, entered bool) {
	a.reserve()
	place, from := a.Find(id)
	tape := &a.TapePair[from]
	hit = place >= tape.Head
	again := container.Bit(hit)
	enters := a.charge(again, size, stages)
	if tape.IsGhost(place) && enters != 0 {
		a.Admit(id, size)
		if a.free < 0 {
			_, a.free = a.evict(a.free)
		}
		a.Insert(id, size)
		return false, true
	}
	// A hit moves its object to the end of T2, and a new object joins T1.
	weight := a.Weigh(size)
	*tape.MarkIf(again, place) = container.Struck
	a.cached[from] -= container.If(again, weight)
	if a.free < 0 {
		_, a.free = a.evict(a.free)
	}
	a.TapePair[again].AppendIf(again|enters, id, size)
	a.cached[again] += container.If(again|enters, weight)
	a.trim()
	return hit, enters != 0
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
