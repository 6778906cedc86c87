package policy

import (
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// leCaR lets two experts, LRU and LFU, each name a victim, and follows one by
// chance. It remembers whose victim each was. A request for one is regretted, the
// more so the sooner it comes, and shifts the odds towards the other expert.
//
// Vietri et al., "Driving Cache Replacement with ML-based LeCaR", HotStorage 2018.
// What the paper leaves open follows the authors' program (sylab/LeCaR):
//
//   - A victim that both name is blamed on neither, and not remembered.
//   - A ghost keeps its count of requests, and goes on from there if it returns.
//   - Among equal counts the program's LFU names the lowest key. Keys have no order
//     here, so it names the one that was first seen earliest.
//
// Each expert has half of the history. The paper's history is as large as the cache,
// and is the default; the program's is history=2. With unequal sizes it is measured
// in bytes, and regret fades over as many requests as there are objects cached.
type leCaR struct {
	byRecency container.Tape
	// byCount has the cached objects again. A priority is a count and then the key's
	// number from newcomers, both of which outlive the rank.
	byCount   container.Ranking[leCaRObject]
	histories container.TapePair
	room
	scale     container.Scale
	newcomers newcomers
	experts   experts

	rate, logDiscount, historyShare float64

	historyFree    [2]int64
	clock, objects int64
	requests       uint64 // of the object being admitted, before this one
}

// A leCaRObject repeats the size that is on a tape, because there it would take a wait for memory.
type leCaRObject struct{ size, evicted int64 }

const (
	leCaRByLRU = iota
	leCaRByLFU

	// A count takes the top 24 bits of a priority, and stops when they are full.
	countShift = 40
	oneCount   = 1 << countShift
	mostCounts = 1<<24 - 1
)

func init() {
	Register(Definition{
		Name:    "lecar",
		Summary: "follows lru or lfu by chance, with odds learnt from the evictions it regrets",
		Params: []Param{
			{Name: "rate", Summary: "learning rate", Default: 0.45, Max: 10},
			{Name: "discount", Summary: "regret left after as many requests as there are objects cached", Default: 0.005, Min: 1e-6, Max: 1},
			{Name: "history", Summary: "victims remembered, as a multiple of the capacity", Default: 1, Max: 10},
			keysParam(),
		},
		Randomised: true,
		New: func(args Args) Policy {
			return &leCaR{rate: args["rate"], logDiscount: portableLog(args["discount"]), historyShare: args["history"], newcomers: newNewcomers(args)}
		},
	})
}

func (l *leCaR) Reset(setup Setup) {
	l.byRecency.Reset(false)
	l.byCount.Reset()
	l.histories.Reset(false, false)
	l.open(setup.Capacity)
	l.newcomers.reset()
	l.experts.reset(setup.Seed)
	l.scale, l.clock, l.objects = container.NewScale(setup.Capacity), 0, 0
	half := l.scale.Share(l.historyShare / 2)
	l.historyFree = [...]int64{half, half}
}

func (l *leCaR) Grow(count int) {
	l.byRecency.Grow(count)
	l.byCount.Grow(count)
	l.histories.Grow(count)
}

func (l *leCaR) Prefetch(ids []ID) {
	l.byRecency.Prefetch(ids)
	l.byCount.Prefetch(ids)
	l.histories.Prefetch(ids)
	victims := l.byRecency.Upcoming(len(ids))
	l.byCount.Prefetch(victims)
	l.histories.Prefetch(victims)
}

func (l *leCaR) Cached(id ID) bool   { return l.byRecency.Cached(id) }
func (l *leCaR) number(id ID) uint64 { return l.byCount.Priority(id) % oneCount }
func (l *leCaR) Evict(int64) ID      { return victimOf(l.evict(0)) }
func (l *leCaR) Remove(id ID)        { l.refund(l.leave(id)) }

func (l *leCaR) Remembers(id ID) bool {
	return l.histories.Cached(id) || l.newcomers.knows(l.number(id))
}

func (l *leCaR) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	limit := l.limit(stages)
	for i, id := range ids {
		if hits[i] = container.Bit(l.Cached(id)); hits[i] != 0 {
			l.Hit(id)
		} else if sizes[i] <= limit {
			l.Admit(id, sizes[i])
			if l.free -= sizes[i]; l.free < 0 {
				_, l.free = l.evict(l.free)
			}
			l.Insert(id, sizes[i])
		}
	}
}

func (l *leCaR) Hit(id ID) {
	l.clock++
	l.byRecency.Strike(id)
	l.byRecency.Append(id, l.byCount.State(id).size)
	if priority := l.byCount.Priority(id); priority>>countShift < mostCounts {
		l.byCount.Raise(id, priority+oneCount)
	}
}

func (l *leCaR) Admit(id ID, _ int64) bool {
	l.clock++
	if l.requests = 0; l.histories.Cached(id) {
		_, history := l.histories.Find(id)
		l.histories[history].Strike(id)
		l.historyFree[history] += l.scale.Weigh(l.byCount.State(id).size)
		l.requests = l.byCount.Priority(id) >> countShift
		delay := float64(l.clock-l.byCount.State(id).evicted) / float64(max(l.objects, 1))
		l.experts.blame(history == leCaRByLRU, float64(l.rate*portableExp(l.logDiscount*delay)))
	}
	return true
}

func (l *leCaR) Insert(id ID, size int64) {
	l.byRecency.Append(id, size)
	l.byCount.Enter(id, min(l.requests+1, mostCounts)<<countShift|l.newcomers.meet(l.number(id))%oneCount)
	l.byCount.State(id).size = size
	l.objects++
}

func (l *leCaR) leave(id ID) (size int64) {
	l.byCount.Remove(id)
	l.objects--
	l.byRecency.Strike(id)
	return l.byCount.State(id).size
}

func (l *leCaR) evict(free int64) (ID, int64) {
	for {
		victim, history := l.byRecency.Oldest(), leCaRByLRU
		rarest, _ := l.byCount.Lowest()
		agreed := victim == rarest
		if !agreed && !l.experts.followRecency() {
			victim, history = rarest, leCaRByLFU
		}
		size := l.leave(victim)
		if !agreed {
			l.remember(history, victim, l.scale.Weigh(size))
		}
		l.evictions++
		if free += size; free >= 0 {
			return victim, free
		}
	}
}

func (l *leCaR) remember(history int, victim ID, weight int64) {
	ghosts, free := &l.histories[history], l.historyFree[history]-weight
	ghosts.Append(victim, weight)
	for free < 0 {
		_, oldest, mark := ghosts.Pop()
		free += container.If(mark, oldest)
	}
	l.historyFree[history], l.byCount.State(victim).evicted = free, l.clock
}
