package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

// qdlp demotes quickly and promotes lazily. New objects pass through a small FIFO.
// Those that were hit there, or that return while they are ghosts, enter the main
// cache, a clock with two bits.
//
// Yang, Qiu, Zhang, Yue and Rashmi, "FIFO can be Better than LRU: the Power of Lazy
// Promotion and Quick Demotion", HotOS 2023 (QD-LP-FIFO). It is the forerunner of
// [s3fifo], and differs in that the main cache never outgrows its share: it evicts
// for each object that enters, even if the whole cache has room. As in the authors'
// program (libCacheSim), an object larger than the small queue is declined. That
// program also loses one of exactly that size, which is cached here.
type qdlp struct{ s3fifo }

func init() {
	Register(Definition{
		Name:     "qdlp",
		Summary:  "a small FIFO and a ghost queue in front of a two-bit clock of fixed size",
		Declines: "objects larger than its small queue",
		Params: []Param{
			{Name: "small", Summary: "the small queue's share of the capacity", Default: 0.1, Min: 0.001, Max: 0.999},
			{Name: "ghost", Summary: "the bytes that ghosts stand for, as a share of the capacity", Default: 0.9, Max: 10},
		},
		New: func(args Args) Policy {
			return &qdlp{s3fifo{smallShare: args["small"], ghostShare: args["ghost"], promoteAt: container.Fresh + 1}}
		},
	})
}

func (q *qdlp) Reset(setup Setup) {
	q.s3fifo.Reset(setup)
	q.largest = max(q.largest, 1)
	q.mainFree = setup.Capacity - q.largest
	q.wall.stands, q.wall.largest = true, q.mainFree
}

func (q *qdlp) Shed() (ID, bool) {
	victim, found := q.wall.next()
	return victim.id, found
}

// A mainWall holds the main queue to its share.
type mainWall struct {
	stands  bool
	largest int64 // the largest object that main can take
	// leaving holds the objects that main has pushed out. The cache knows of the first few, up to told.
	leaving []pushedOut
	told    int
}

type pushedOut struct {
	id   ID
	size int64
}

func (s *s3fifo) makeRoomInMain(size int64) {
	for size > s.mainFree {
		id, freed := s.evictFromMain()
		s.wall.leaving = append(s.wall.leaving, pushedOut{id, freed})
	}
}

func (w *mainWall) next() (victim pushedOut, found bool) {
	if len(w.leaving) == 0 {
		return victim, false
	}
	victim = w.leaving[w.told]
	if w.told++; w.told == len(w.leaving) {
		w.leaving, w.told = w.leaving[:0], 0
	}
	return victim, true
}

// settle enters the rest of the leaving objects in the books.
func (w *mainWall) settle(books *room) {
	for len(w.leaving) > 0 {
		victim, _ := w.next()
		books.free += victim.size
		books.evictions++
	}
}
