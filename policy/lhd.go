package policy

import (
	"math/rand/v2"

	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// lhd evicts, of a random sample, the object with the least hit density: the hits
// that it can be expected to give, over the bytes and time that it will take up. A
// [hitModel] learns this from how the stays of similar objects ended. A few objects,
// the explorers, are kept far longer than they deserve, to see what is being missed.
//
// Beckmann, Chen and Cidon, "LHD: Improving Cache Hit Rate by Maximizing Hit Density",
// NSDI 2018. What the paper leaves open follows the authors' program (CMU-CORGI/LHD):
//
//   - At each request, an object becomes an explorer with chance 1 in 32, if their share
//     has room. That adds 1 to its density until its next request.
//   - A new object whose density is below that of recent victims is a suspect. The last
//     8 suspects join every sample, so that a large useless object soon leaves again.
//
// For its first 50 updates the program samples only 8 objects, and after them it stops
// exploring. In both this follows the paper; samples=8 gives the program's results on
// traces of up to 50 million requests. Time is counted in hits and insertions, and a
// removal ends a stay as an eviction does.
type lhd struct {
	container.Sampler[lhdEntry]
	container.Scale
	model             hitModel
	source            rand.PCG
	explorerShare     float64
	explorerRoom      int64
	interval          int64
	clock, nextUpdate int64

	suspects      [lhdSuspects]ID // or lhdNobody
	nextSuspect   uint8
	victimDensity float32 // a moving average
}

type lhdEntry struct {
	requested int64
	weight    float32
	lastHit   uint16 // its age then, in the model's steps
	class     hitClass
	explorer  bool
}

const (
	lhdSuspects     = 8
	lhdExploreOneIn = 32
	lhdVictimDecay  = 0.9
	lhdNobody       = ^ID(0)
)

func init() {
	Register(Definition{
		Name:    "lhd",
		Summary: "evicts, of a sample, the one with the fewest expected hits per byte and time, as learnt so far",
		Params: []Param{
			samplesParam(64),
			{Name: "interval", Summary: "requests between updates of the model", Default: 1e6, Min: 100, Max: 1e12, Whole: true},
			{Name: "decay", Summary: "weight that the past keeps at each update", Default: 0.9, Max: 1},
			{Name: "explorers", Summary: "share of the cache for objects kept only to learn from", Default: 0.01, Max: 1},
		},
		Randomised: true,
		New: func(args Args) Policy {
			return &lhd{
				Sampler:       container.NewSampler[lhdEntry](int(args["samples"])),
				model:         hitModel{decay: float32(args["decay"])},
				explorerShare: args["explorers"],
				interval:      int64(args["interval"]),
			}
		},
	})
}

func (l *lhd) Reset(setup Setup) {
	l.Sampler.Reset(setup.Seed)
	l.Scale = container.NewScale(setup.Capacity)
	l.source.Seed(setup.Seed, 0x6578706c6f7265) // "explore", apart from other uses of the seed
	l.model.reset()
	l.explorerRoom, l.clock, l.nextUpdate = l.Share(l.explorerShare), 0, l.interval
	l.nextSuspect, l.victimDensity = 0, 0
	for i := range l.suspects {
		l.suspects[i] = lhdNobody
	}
}

func (l *lhd) Hit(id ID) {
	entry := l.Entry(id)
	age := l.endStay(entry)
	l.model.ends(entry.class, age).hits++
	entry.class, entry.lastHit = classAfterHits(age+int(entry.lastHit)), uint16(age)
	l.beginStay(entry)
	l.tick()
}

func (l *lhd) Insert(id ID, size int64) {
	l.Add(id, lhdEntry{weight: float32(l.Weigh(size))})
	entry := l.Entry(id)
	if drawn := l.beginStay(entry); !drawn && l.density(entry) < l.victimDensity {
		l.suspects[l.nextSuspect%lhdSuspects] = id
		l.nextSuspect++
	}
	l.tick()
}

func (l *lhd) Remove(id ID) { l.leave(l.Index[id]) }

// Evict breaks ties, which are common, by the order of the sample.
func (l *lhd) Evict(int64) ID {
	sample := l.EarlySample()
	lowest := l.least(sample)
	victim := sample[lowest]
	density := l.density(&l.Entries[victim])
	for _, id := range l.suspects {
		if id == lhdNobody {
			continue
		}
		if suspected := l.density(l.Entry(id)); suspected < density {
			victim, density = l.Index[id], suspected
		}
	}
	l.victimDensity = float32(lhdVictimDecay*l.victimDensity) + float32((1-lhdVictimDecay)*density)
	return l.leave(victim)
}

// least returns the position in a sample of its least dense object.
func (l *lhd) least(sample []uint32) uint32 {
	lowest, entries, forecast, now := container.NoCandidate, l.Entries, l.model.forecast, l.clock
	for nth, at := range sample {
		lowest = min(lowest, container.NewCandidate(entries[at].density(forecast, now), uint32(nth)))
	}
	return lowest.Index()
}

func (l *lhd) density(entry *lhdEntry) float32 { return entry.density(l.model.forecast, l.clock) }

func (e *lhdEntry) density(f forecast, now int64) float32 {
	age := f.age(now - e.requested)
	bonus := container.Bit(e.explorer) & container.Bit(age < oldestAge)
	return f.density(e.class, age)/e.weight + float32(bonus)
}

// beginStay reports whether the object was drawn to explore, whether or not there was room.
func (l *lhd) beginStay(entry *lhdEntry) (drawn bool) {
	drawn = l.source.Uint64()%lhdExploreOneIn == 0
	entry.requested, entry.explorer = l.clock, drawn && l.explorerRoom > 0
	if entry.explorer {
		l.explorerRoom -= int64(entry.weight)
	}
	return drawn
}

func (l *lhd) endStay(entry *lhdEntry) (age int) {
	if entry.explorer {
		l.explorerRoom += int64(entry.weight)
	}
	return l.model.age(l.clock - entry.requested)
}

func (l *lhd) tick() {
	if l.clock++; l.clock&(l.clock-1) == 0 {
		l.model.cover(2 * l.clock)
	}
	if l.clock == l.nextUpdate {
		l.model.update(len(l.Entries), 2*l.clock)
		l.nextUpdate += l.interval
	}
}

func (l *lhd) leave(at uint32) ID {
	entry := &l.Entries[at]
	l.model.ends(entry.class, l.endStay(entry)).evictions++
	id := l.Take(at)
	for i, suspect := range l.suspects {
		if suspect == id {
			l.suspects[i] = lhdNobody
		}
	}
	return id
}
