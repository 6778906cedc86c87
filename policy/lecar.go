package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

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
	container.Segments
	byCount      container.Ranking[leCaRGhost] // the cached objects again, by count and then by number
	newcomers    newcomers
	experts      experts
	rate         float64
	logDiscount  float64
	historyShare float64
	historyLimit int64

	clock, objects int64
	requests       uint64 // of the object being admitted, before this one
}

type leCaRGhost struct{ evicted int64 }

const (
	leCaRCached container.Queue = iota
	leCaRByLRU
	leCaRByLFU
	leCaRLists = iota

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
	l.Segments.Reset(leCaRLists, setup.Capacity)
	l.byCount.Reset()
	l.newcomers.reset()
	l.experts.reset(setup.Seed)
	l.historyLimit, l.clock, l.objects = l.Share(l.historyShare/2), 0, 0
}

func (l *leCaR) Grow(count int) {
	l.Segments.Grow(count)
	l.byCount.Grow(count)
	l.newcomers.grow(count)
}

func (l *leCaR) Prefetch(ids []ID) {
	l.Segments.Prefetch(ids)
	l.byCount.Prefetch(ids)
	l.newcomers.prefetch(ids)
}

func (l *leCaR) Remembers(id ID) bool { return l.Holds(id) || l.newcomers.knows(id) }

func (l *leCaR) Hit(id ID) {
	l.clock++
	l.Renew(leCaRCached, id)
	if priority := l.byCount.Priority(id); priority>>countShift < mostCounts {
		l.byCount.Raise(id, priority+oneCount)
	}
}

func (l *leCaR) Admit(id ID, _ int64) bool {
	l.clock++
	l.requests = 0
	if l.Holds(id) {
		delay := float64(l.clock-l.byCount.State(id).evicted) / float64(max(l.objects, 1))
		l.experts.blame(l.Place(id).Segment() == leCaRByLRU, float64(l.rate*portableExp(l.logDiscount*delay)))
		l.requests = l.byCount.Priority(id) >> countShift
		l.Drop(id)
	}
	return true
}

func (l *leCaR) Insert(id ID, size int64) {
	number, _ := l.newcomers.meet(id)
	l.Add(leCaRCached, id, l.Weigh(size))
	l.byCount.Enter(id, min(l.requests+1, mostCounts)<<countShift|number%oneCount)
	l.objects++
}

func (l *leCaR) Remove(id ID) {
	l.Drop(id)
	l.byCount.Remove(id)
	l.objects--
}

func (l *leCaR) Evict(int64) ID {
	victim, history := l.Oldest(leCaRCached), leCaRByLRU
	rarest, _ := l.byCount.Lowest()
	if rarest == victim {
		l.Remove(victim)
		return victim
	}
	if !l.experts.followRecency() {
		victim, history = rarest, leCaRByLFU
	}
	l.Move(history, victim)
	l.Trim(history, l.historyLimit)
	l.byCount.Remove(victim)
	l.byCount.State(victim).evicted = l.clock
	l.objects--
	return victim
}
