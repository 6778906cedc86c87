package policy

import (
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// twoQ keeps new objects in a FIFO (A1in), where hits change nothing, and remembers
// its victims (A1out). Only an object that is requested while it is remembered
// enters the main LRU list (Am), so neither scans nor short bursts reach that.
//
// Johnson and Shasha, "2Q: A Low Overhead High Performance Buffer Management
// Replacement Algorithm", VLDB 1994: the full version, with the Kin and Kout that
// it recommends, measured in bytes. The paper leaves two things open:
//
//   - A ghost is taken out of A1out when its object is admitted, before any eviction.
//   - When Am is empty the victim comes from A1in, even if that is within its share.
//
// An object larger than A1in's share is cached like any other.
type twoQ struct {
	trialTapes        // A1in with A1out behind it, and Am
	inShare, outShare float64
	inFree            int64 // what A1in leaves of its share
	returning         bool  // the object being admitted was a ghost
}

func init() {
	Register(Definition{
		Name:    "2q",
		Aliases: []string{"twoq"},
		Summary: "a FIFO for new objects, and LRU for those requested again soon after leaving it",
		Params: []Param{
			{Name: "in", Summary: "share of the cache for new objects (Kin)", Default: 0.25, Max: 1},
			{Name: "out", Summary: "victims remembered, as a multiple of the capacity (Kout)", Default: 0.5, Max: 10},
		},
		New: func(args Args) Policy { return &twoQ{inShare: args["in"], outShare: args["out"]} },
	})
}

func (q *twoQ) Reset(setup Setup) {
	q.reset(setup.Capacity, q.outShare)
	q.inFree = q.Share(q.inShare)
}

func (q *twoQ) Hit(id ID) { q.Replay(lookUp(id, q.sizeOf(id))) }

func (q *twoQ) Admit(id ID, _ int64) bool {
	q.returning = q.takeGhost(id)
	return true
}

func (q *twoQ) Insert(id ID, size int64) {
	if q.returning {
		q.main().Append(id, size)
		return
	}
	q.trial().Append(id, size)
	q.inFree -= q.Weigh(size)
}

func (q *twoQ) Remove(id ID) {
	size, inMain := q.remove(id)
	q.inFree += container.If(inMain^1, q.Weigh(size))
}

func (q *twoQ) Evict(int64) ID {
	victim, _ := q.evict(0)
	q.forget()
	return victim
}

func (q *twoQ) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	q.reserve()
	in, main := q.trial(), q.main()
	limit, sizes, hits := q.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		place, which := q.Find(id)
		hit := container.Bit(place >= q.TapePair[which].Head)
		hits[i] = hit
		toMain, toIn := hit&uint8(which), q.charge(hit, sizes[i], limit)
		*main.MarkIf(toMain, place) = container.Struck
		if in.IsGhost(place) && toIn != 0 && q.takeGhost(id) {
			toMain, toIn = 1, 0
		}
		if q.free < 0 {
			_, q.free = q.evict(q.free)
		}
		main.AppendIf(toMain, id, sizes[i])
		in.AppendIf(toIn, id, sizes[i])
		q.inFree -= container.If(toIn, q.Weigh(sizes[i]))
	}
}

func (q *twoQ) evict(free int64) (ID, int64) {
	for in, main := q.trial(), q.main(); ; {
		from := in
		if q.inFree >= 0 {
			if main.SkipStruck(); main.Head != main.End {
				from = main
			}
		}
		from.SkipStruck()
		victim, size, _ := from.Pop()
		if from == in {
			q.inFree += q.Weigh(size)
			q.ghostFree -= q.Weigh(size)
		}
		q.evictions++
		if free += size; free >= 0 {
			return victim, free
		}
	}
}
