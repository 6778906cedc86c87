package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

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
	container.Segments
	inShare, outShare float64
	inLimit, outLimit int64
	destination       container.Queue // of the object being admitted
}

const (
	twoQIn container.Queue = iota
	twoQMain
	twoQOut
	twoQLists = iota
)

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
	q.Segments.Reset(twoQLists, setup.Capacity)
	q.inLimit, q.outLimit = q.Share(q.inShare), q.Share(q.outShare)
}

func (q *twoQ) Remembers(id ID) bool     { return q.Holds(id) }
func (q *twoQ) Insert(id ID, size int64) { q.Add(q.destination, id, q.Weigh(size)) }

func (q *twoQ) Hit(id ID) {
	if q.Place(id).Segment() == twoQMain {
		q.Renew(twoQMain, id)
	}
}

func (q *twoQ) Admit(id ID, _ int64) bool {
	q.destination = twoQIn
	if q.Holds(id) {
		q.Drop(id)
		q.destination = twoQMain
	}
	return true
}

func (q *twoQ) Evict(int64) ID {
	if q.Total[twoQIn] <= q.inLimit && !q.Empty(twoQMain) {
		return q.DropOldest(twoQMain)
	}
	victim := q.MoveOldest(twoQIn, twoQOut)
	q.Trim(twoQOut, q.outLimit)
	return victim
}
