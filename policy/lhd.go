package policy

import (
	"math"

	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// lhd evicts, of a random sample, the object with the least hit density: the hits
// that it can be expected to give, over the bytes and time that it will take up. A
// [hitModel] learns this from how the stays of similar objects ended. A few objects,
// the explorers, are kept far longer than they deserve, to see what is being missed.
//
// Beckmann, Chen and Cidon, "LHD: Improving Cache Hit Rate by Maximizing Hit
// Density", NSDI 2018. Time is counted in hits and insertions.
//
//   - Until the first update, a million requests in, the model is only a guess that
//     acts like LRU weighted by size. On shorter traces, lower the interval. This
//     guess is tuned to agree with libCacheSim, but trails it by several points on the
//     Sprite trace in caches of a few hundred objects.
//   - A sample is 32 objects, where the paper takes 64. That follows libCacheSim's
//     results more closely, in half the time.
//   - An object becomes an explorer at a request, if their share has room for it, and
//     stays one until its next. It is spared for 100 requests per cached object.
//   - A removal ends a stay as an eviction does.
type lhd struct {
	container.Sampler[lhdEntry]
	container.Scale
	model             hitModel
	explorerShare     float64
	explorerRoom      int64
	interval          int64
	clock, nextUpdate int64
}

type lhdEntry struct {
	requested int64
	weight    float32
	class     hitClass
	explorer  bool
}

const (
	lhdExplorerPatience = 100
	lhdExplorerPriority = math.MaxFloat32
)

func init() {
	Register(Definition{
		Name:    "lhd",
		Summary: "evicts, of a sample, the one with the fewest expected hits per byte and time, as learnt so far",
		Params: []Param{
			samplesParam(32),
			{Name: "interval", Summary: "requests between updates of the model", Default: 1e6, Min: 100, Max: 1e12, Whole: true},
			{Name: "decay", Summary: "weight that the past keeps at each update", Default: 0.9, Max: 1},
			{Name: "explorers", Summary: "share of the cache for objects kept only to learn from", Default: 0.01, Max: 1},
		},
		Randomised: true,
		New: func(args Args) Policy {
			return &lhd{
				Sampler:       container.NewSampler[lhdEntry](int(args["samples"])),
				model:         hitModel{decay: args["decay"]},
				explorerShare: args["explorers"],
				interval:      int64(args["interval"]),
			}
		},
	})
}

func (l *lhd) Reset(setup Setup) {
	l.Sampler.Reset(setup.Seed)
	l.Scale = container.NewScale(setup.Capacity)
	l.model.reset()
	l.explorerRoom, l.clock, l.nextUpdate = l.Share(l.explorerShare), 0, l.interval
}

func (l *lhd) Hit(id ID) {
	entry := l.Entry(id)
	age := l.clock - entry.requested
	l.model.ends(entry.class, age).hits++
	entry.class = classAfterHit(age)
	l.beginStay(entry)
}

func (l *lhd) Insert(id ID, size int64) {
	l.Add(id, lhdEntry{weight: float32(l.Weigh(size))})
	l.beginStay(l.Entry(id))
}

func (l *lhd) Remove(id ID) { l.leave(l.Index[id]) }

func (l *lhd) Evict(int64) ID {
	lowest, entries, model, now := container.NoCandidate, l.Entries, l.model.densities, l.clock
	patience := lhdExplorerPatience * int64(len(entries))
	for _, at := range l.Sample() {
		entry := &entries[at]
		age := now - entry.requested
		priority := model[modelIndex(entry.class, age)] / entry.weight
		if entry.explorer && age < patience {
			priority = lhdExplorerPriority
		}
		lowest = min(lowest, container.NewCandidate(priority, at))
	}
	return l.leave(lowest.Index())
}

func (l *lhd) beginStay(entry *lhdEntry) {
	entry.requested = l.clock
	if weight := int64(entry.weight); entry.explorer {
		entry.explorer, l.explorerRoom = false, l.explorerRoom+weight
	} else if weight <= l.explorerRoom {
		entry.explorer, l.explorerRoom = true, l.explorerRoom-weight
	}
	l.clock++
	if l.clock&(l.clock-1) == 0 {
		l.model.cover(2 * l.clock)
	}
	if l.clock == l.nextUpdate {
		l.model.update()
		l.nextUpdate += l.interval
	}
}

func (l *lhd) leave(at uint32) ID {
	entry := &l.Entries[at]
	l.model.ends(entry.class, l.clock-entry.requested).evictions++
	if entry.explorer {
		l.explorerRoom += int64(entry.weight)
	}
	return l.Take(at)
}
