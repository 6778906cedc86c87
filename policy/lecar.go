package policy

import (
	"math"
	"math/rand/v2"

	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// leCaR lets two experts, LRU and LFU, each name a victim, and follows one by
// chance. It remembers whose victim each was. A request for one is regretted, the
// more so the sooner it comes, and shifts the odds towards the other expert.
//
// Vietri et al., "Driving Cache Replacement with ML-based LeCaR", HotStorage 2018.
//
//   - The experts start level, and each has half of the history, measured in bytes.
//   - A victim that both name is blamed on neither, and not remembered.
//   - Counts start afresh at each insertion and stop at 64. Among objects never hit,
//     LFU names the oldest; among other equals, the one it passed over first.
//   - Regret fades over as many requests as there are objects cached, the paper's N.
//     libCacheSim agrees at unit size. With larger objects it behaves as if regret
//     never faded, which can be worth several points; discount=1 does the same.
type leCaR struct {
	container.Segments                    // whose notes hold an object's hits, or the clock when a ghost left
	byCount            container.Segments // the cached objects again, by their hits
	rate               float64
	logDiscount        float64
	historyShare       float64
	historyLimit       int64

	logOdds   float64 // of following LRU; unlike a weight, it cannot stick at 0
	lruChance float64
	chance    rand.PCG
	clock     uint32 // only differences count, so it may wrap
	objects   int
}

const (
	leCaRCached container.Queue = iota
	leCaRByLRU
	leCaRByLFU
	leCaRLists = iota

	leCaRCounts = 64
)

func init() {
	Register(Definition{
		Name:    "lecar",
		Summary: "follows lru or lfu by chance, with odds learnt from the evictions it regrets",
		Params: []Param{
			{Name: "rate", Summary: "learning rate", Default: 0.45, Max: 10},
			{Name: "discount", Summary: "regret left after as many requests as there are objects cached", Default: 0.005, Min: 1e-6, Max: 1},
			{Name: "history", Summary: "victims remembered, as a multiple of the capacity", Default: 1, Max: 10},
		},
		Randomised: true,
		New: func(args Args) Policy {
			// The last bits of a logarithm differ between processors, so they are rounded off.
			logDiscount := float64(float32(math.Log(args["discount"])))
			return &leCaR{rate: args["rate"], logDiscount: logDiscount, historyShare: args["history"]}
		},
	})
}

func (l *leCaR) Reset(setup Setup) {
	l.Segments.Reset(leCaRLists, setup.Capacity)
	l.byCount.Reset(leCaRCounts, setup.Capacity)
	l.historyLimit = l.Share(l.historyShare / 2)
	l.chance.Seed(setup.Seed, 0x6c65636172) // "lecar", apart from other uses of the seed
	l.logOdds, l.lruChance, l.clock, l.objects = 0, 0.5, 0, 0
}

func (l *leCaR) Grow(count int) {
	l.Segments.Grow(count)
	l.byCount.Grow(count)
}

func (l *leCaR) Prefetch(ids []ID) {
	l.Segments.Prefetch(ids)
	l.byCount.Prefetch(ids)
}

func (l *leCaR) Remembers(id ID) bool { return l.Holds(id) }

func (l *leCaR) Hit(id ID) {
	l.clock++
	l.Renew(leCaRCached, id)
	*l.Note(id) = min(*l.Note(id)+1, leCaRCounts-1)
}

func (l *leCaR) Admit(id ID, _ int64) bool {
	l.clock++
	if !l.Holds(id) {
		return true
	}
	delay := float64(l.clock-*l.Note(id)) / float64(max(l.objects, 1))
	regret := float64(l.rate * portableExp(l.logDiscount*delay))
	if l.Place(id).Segment() == leCaRByLRU {
		regret = -regret
	}
	l.logOdds += regret
	l.lruChance = 1 / (1 + portableExp(-l.logOdds))
	l.Drop(id)
	return true
}

func (l *leCaR) Insert(id ID, size int64) {
	l.Add(leCaRCached, id, l.Weigh(size))
	*l.Note(id) = 0
	l.byCount.Add(0, id, 1)
	l.objects++
}

func (l *leCaR) Remove(id ID) {
	l.Drop(id)
	l.byCount.Drop(id)
	l.objects--
}

func (l *leCaR) Evict(int64) ID {
	victim, history := l.Oldest(leCaRCached), leCaRByLRU
	rarest := l.rarest()
	if rarest == victim {
		l.Remove(victim)
		return victim
	}
	if float64(l.chance.Uint64()>>11) >= l.lruChance*(1<<53) {
		victim, history = rarest, leCaRByLFU
	}
	l.Move(history, victim)
	l.byCount.Drop(victim)
	l.objects--
	*l.Note(victim) = l.clock
	l.Trim(history, l.historyLimit)
	return victim
}

// rarest returns LFU's victim. A hit only raises a count, and the object moves to
// the list for that count when it comes up here.
func (l *leCaR) rarest() ID {
	for {
		lowest := l.byCount.Lowest()
		id := l.byCount.Oldest(lowest)
		hits := container.Queue(*l.Note(id))
		if hits == lowest {
			return id
		}
		l.byCount.MoveOldest(lowest, hits)
	}
}

// portableExp is within 0.2% of e^x from -10 to 10: a short series for x/64, squared
// six times. Unlike math.Exp, it gives the same bits on every processor.
func portableExp(x float64) float64 {
	y := max(x/64, -1)
	power := 1 + float64(y*(1+float64(y*(0.5+float64(y*(1.0/6))))))
	for range 6 {
		power = float64(power * power)
	}
	return power
}
