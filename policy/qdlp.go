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
type qdlp struct {
	container.Segments     // whose notes hold an object's hits
	smallShare, ghostShare float64
	limit                  [qdlpLeaving]int64
	leaving                int
	returning              bool // the object being admitted was a ghost
}

const (
	qdlpSmall container.Queue = iota
	qdlpMain
	qdlpGhosts
	qdlpLeaving // victims that the cache has yet to be told of
	qdlpLists   = iota

	qdlpMostHits = 3
)

func init() {
	Register(Definition{
		Name:    "qdlp",
		Summary: "a small FIFO and a ghost queue in front of a two-bit clock of fixed size",
		Params: []Param{
			{Name: "small", Summary: "the small queue's share of the capacity", Default: 0.1, Min: 0.001, Max: 0.999},
			{Name: "ghost", Summary: "the bytes that ghosts stand for, as a share of the capacity", Default: 0.9, Max: 10},
		},
		New: func(args Args) Policy { return &qdlp{smallShare: args["small"], ghostShare: args["ghost"]} },
	})
}

func (q *qdlp) Reset(setup Setup) {
	q.Segments.Reset(qdlpLists, setup.Capacity)
	small := max(decimalShare(q.Capacity, q.smallShare), 1)
	q.limit, q.leaving = [...]int64{small, q.Capacity - small, decimalShare(q.Capacity, q.ghostShare)}, 0
}

func (q *qdlp) Remembers(id ID) bool { return q.Holds(id) }
func (q *qdlp) Hit(id ID)            { *q.Note(id) = min(*q.Note(id)+1, qdlpMostHits) }

func (q *qdlp) Admit(id ID, size int64) bool {
	if q.returning = q.Holds(id); q.returning {
		q.Drop(id)
	}
	return q.Room(size) <= q.limit[qdlpSmall]
}

func (q *qdlp) Insert(id ID, size int64) {
	if weight := q.Room(size); q.returning && weight <= q.limit[qdlpMain] {
		q.enterMain(id, weight)
	} else {
		q.Add(qdlpSmall, id, weight)
		*q.Note(id) = 0
	}
}

func (q *qdlp) Evict(int64) ID {
	for q.leaving == 0 {
		if q.Empty(qdlpSmall) {
			q.evictFromMain()
			break
		}
		id := q.Oldest(qdlpSmall)
		weight := q.Drop(id)
		if *q.Note(id) > 0 && weight <= q.limit[qdlpMain] {
			q.enterMain(id, weight)
			continue
		}
		if weight <= q.limit[qdlpGhosts] {
			q.Add(qdlpGhosts, id, max(weight, 1))
			q.Trim(qdlpGhosts, q.limit[qdlpGhosts])
		}
		return id
	}
	victim, _ := q.Shed()
	return victim
}

func (q *qdlp) Shed() (ID, bool) {
	if q.leaving == 0 {
		return 0, false
	}
	q.leaving--
	return q.DropOldest(qdlpLeaving), true
}

func (q *qdlp) enterMain(id ID, weight int64) {
	for q.Total[qdlpMain]+weight > q.limit[qdlpMain] {
		q.evictFromMain()
	}
	q.Add(qdlpMain, id, weight)
	*q.Note(id) = 0
}

func (q *qdlp) evictFromMain() {
	for hits := q.Note(q.Oldest(qdlpMain)); *hits > 0; hits = q.Note(q.Oldest(qdlpMain)) {
		*hits--
		q.MoveOldest(qdlpMain, qdlpMain)
	}
	q.MoveOldest(qdlpMain, qdlpLeaving)
	q.leaving++
}
