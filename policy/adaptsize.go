package policy

import (
	"math"
	"math/rand/v2"

	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// adaptSize is LRU that admits an object with probability e^(-size/c), even while
// the cache has room. It counts each object's requests, and after each interval sets
// c to what a [sizeModel] of those counts says will give the most hits.
//
// Berger, Sitaraman and Harchol-Balter, "AdaptSize: Orchestrating the Hot Object Memory
// Cache in a Content Delivery Network", NSDI 2017. Details follow the authors' program
// (webcachesim):
//
//   - An interval is 500,000 requests, where the paper has 250,000. It is drawn out, by
//     10,000 at a time, until the objects counted total over three times the capacity.
//   - An object's rate keeps 0.3 of its past and takes 0.7 from the interval, but starts
//     as its whole first count. It is forgotten below 0.1.
//
// Sets count as requests, and an object that changes its size keeps its rate.
type adaptSize struct {
	container.Segments
	firstC, c float64
	interval  float64
	untilTune float64
	source    rand.PCG

	demands []demand // by id
	counted []ID     // the ids with a demand, in the order in which they came
	bytes   float64  // their total size
	model   sizeModel
}

type demand struct {
	size     float32 // at least 1; 0 if there is no demand
	rate     float32 // 0 during its first interval
	requests uint32  // in this interval
}

const (
	adaptSizeDecay     = 0.3
	adaptSizeLeastRate = 0.1
	adaptSizeEvidence  = 3
	adaptSizeExtension = 10_000
)

func init() {
	Register(Definition{
		Name:    "adaptsize",
		Summary: "LRU that admits large objects only by chance, with the odds tuned for hit rate",
		Params: []Param{
			{Name: "c", Summary: "the size in bytes that is admitted with chance 1/e, until the first tuning", Default: 32768, Min: 1, Max: 1e15},
			{Name: "interval", Summary: "requests between tunings", Default: 500_000, Min: 100, Max: math.Inf(1), Whole: true},
		},
		Randomised: true,
		New:        func(args Args) Policy { return &adaptSize{firstC: args["c"], interval: args["interval"]} },
	})
}

func (a *adaptSize) Reset(setup Setup) {
	a.Segments.Reset(1, setup.Capacity)
	a.c, a.untilTune = a.firstC, a.interval
	a.source.Seed(setup.Seed, 0x6164617074) // "adapt", apart from other uses of the seed
	a.demands, a.counted, a.bytes = a.demands[:0], a.counted[:0], 0
	a.model.capacity = float64(setup.Capacity)
}

func (a *adaptSize) Grow(count int) {
	a.Segments.Grow(count)
	a.demands = container.Grown(a.demands, count)
}

func (a *adaptSize) Prefetch(ids []ID) {
	a.Segments.Prefetch(ids)
	prefetch.Each(a.demands, ids)
}

func (a *adaptSize) Remembers(id ID) bool     { return a.demands[id].size != 0 }
func (a *adaptSize) Miss(id ID, size int64)   { a.count(id, max(size, 1)) }
func (a *adaptSize) Insert(id ID, size int64) { a.Add(0, id, a.Weigh(size)) }
func (a *adaptSize) Evict(int64) ID           { return a.DropOldest(0) }

func (a *adaptSize) Hit(id ID) {
	a.Renew(0, id)
	a.count(id, a.Place(id).Weight()<<a.Shift)
}

func (a *adaptSize) Admit(_ ID, size int64) bool {
	return happens(&a.source, portableExp(-float64(size)/a.c))
}

func (a *adaptSize) count(id ID, size int64) {
	if a.untilTune--; a.untilTune <= 0 {
		a.tune()
	}
	d := &a.demands[id]
	if d.size != float32(size) {
		if d.size == 0 {
			a.counted = append(a.counted, id)
		}
		a.bytes += float64(float32(size)) - float64(d.size)
		d.size = float32(size)
	}
	d.requests++
}

func (a *adaptSize) tune() {
	if a.bytes <= adaptSizeEvidence*a.model.capacity {
		a.untilTune = adaptSizeExtension
		return
	}
	a.untilTune, a.bytes = a.interval, 0
	a.model.clear()
	kept := a.counted[:0]
	for _, id := range a.counted {
		d := &a.demands[id]
		rate := float32(d.requests)
		if d.rate > 0 {
			rate = float32(adaptSizeDecay*d.rate) + float32((1-adaptSizeDecay)*rate)
		}
		if rate < adaptSizeLeastRate {
			*d = demand{}
			continue
		}
		d.rate, d.requests, kept = rate, 0, append(kept, id)
		a.bytes += float64(d.size)
		a.model.add(d.size, rate)
	}
	a.counted, a.c = kept, a.model.bestC()
}
