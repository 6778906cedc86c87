package engine

import (
	"math/rand/v2"
	"slices"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/tally"
	"github.com/hitcurve/hitcurve/policy"
)

// A bulkPolicy can stand in for the whole cache, several times faster, on a trace
// of plain gets that suitsBulk. See package policy/internal/bulk.
type bulkPolicy interface {
	BulkReset(capacity int64, ids int)
	BulkGet(ids []policy.ID, sizes []int64, outcomes []tally.Outcome)
	BulkEvictions() int64
}

func suitsBulk(t *packed.Trace, capacity int64) bool {
	return t.Summary.StableSizes && t.Summary.Largest < 1<<32 && t.Keys.Len() < 1<<27 && capacity < 1<<52
}

// A prefetcher can read the state of coming requests early, so that their cache misses overlap.
type prefetcher interface {
	Prefetch(ids []policy.ID)
}

// manyIDs is where a policy's state outgrows the processor's near caches: it
// then pays to prefetch, and costs too much to keep for every policy.
const manyIDs = 1 << 16

// objectState holds what only some runs need for each id; the rest is nil.
type objectState struct {
	expiry  []int64 // time from the trace's start, or 0 for never
	nextHit []int64
	fetch   []int64 // the latest known fetch time + 1
	storage []int64
}

// start resets the cache, chooses the first phase, and returns the columns that the run reads.
func (r *Runner) start() packed.Columns {
	t, config, model := r.in.trace, &r.config, r.config.Latency.Model
	cached := config.Capacity > 0
	expires := cached && t.Columns.Has(packed.TTLs)
	queued, measured := model == results.QueueModel, model == results.MeasuredModel
	offline := cached && config.Policy.Offline()
	r.objects.reset(r.in.IDs(), expires, offline, cached && measured)
	r.link.reset(config.Latency)
	r.now, r.bulk, r.prefetch, r.waiting.count = 0, nil, nil, 0

	columns := packed.Sizes | packed.Ops
	if expires || queued {
		columns |= packed.Times | packed.TTLs
	}
	if measured {
		columns |= packed.Fetches
	}

	var p policy.Policy
	if cached {
		p = r.instance(config.Policy)
	}
	onlyGets := !expires && !offline && !t.Columns.Has(packed.Ops)
	if _, queues := p.(queueingPolicy); onlyGets && suitsBulk(t, config.Capacity) && (queues || !queued) {
		r.bulk, _ = p.(bulkPolicy)
	}
	switch {
	case queued && !cached:
		r.decide = (*Runner).decideUnshared
	case queued && r.bulk != nil:
		r.decide = (*Runner).decideQueuedInBulk
	case queued:
		r.decide = (*Runner).decideQueued
	case !cached:
		r.decide = (*Runner).decideUncached
	case r.bulk != nil:
		r.decide = (*Runner).decideBulk
	case onlyGets && !measured:
		r.decide = (*Runner).decideGets
	default:
		r.decide = (*Runner).decideAny
	}
	if r.bulk != nil {
		r.bulk.BulkReset(config.Capacity, r.in.IDs())
		if seeded, ok := r.bulk.(interface{ BulkSeed(uint64) }); ok {
			seeded.BulkSeed(PolicySeed(config.Seed, config.Rep))
		}
	}
	if !cached || r.bulk != nil {
		r.cache.Reset(nil, policy.Setup{})
		return columns
	}
	r.cache.Reset(p, r.setup())
	r.cache.Grow(r.in.IDs())
	if r.in.IDs() >= manyIDs {
		r.prefetch, _ = p.(prefetcher)
	}
	return columns
}

func (r *Runner) instance(spec policy.Spec) policy.Policy {
	p, ok := r.policies[spec.String()]
	if !ok {
		if r.policies == nil || r.in.IDs() >= manyIDs || len(r.policies) > 64 {
			r.policies = map[string]policy.Policy{}
		}
		p = spec.New()
		r.policies[spec.String()] = p
	}
	return p
}

// PolicySeed returns the seed that a policy gets in one repetition.
func PolicySeed(seed uint64, rep int) uint64 { return rand.NewPCG(seed, uint64(rep)).Uint64() }

func (r *Runner) setup() policy.Setup {
	setup := policy.Setup{
		Capacity: r.config.Capacity,
		Seed:     PolicySeed(r.config.Seed, r.config.Rep),
		KeyHash:  func(id policy.ID) uint64 { return r.in.trace.KeyHashes()[id] },
		MissCost: func(id policy.ID, size int64) float64 {
			if fetch := r.objects.fetch; fetch != nil && fetch[id] > 0 {
				return float64(fetch[id]-1) / 1e6
			}
			return r.config.Latency.MissCost(size)
		},
	}
	if nextHit := r.objects.nextHit; nextHit != nil {
		setup.NextHit = func(id policy.ID) int64 { return nextHit[id] }
	}
	return setup
}

func (s *objectState) reset(ids int, expiry, nextHit, fetch bool) {
	s.storage = s.storage[:0]
	wanted := [...]bool{expiry, nextHit, fetch}
	for _, want := range wanted {
		if want {
			s.storage = slices.Grow(s.storage, ids)[:len(s.storage)+ids]
		}
	}
	clear(s.storage)
	rest := s.storage
	for i, column := range [...]*[]int64{&s.expiry, &s.nextHit, &s.fetch} {
		if *column = nil; wanted[i] {
			*column, rest = rest[:ids], rest[ids:]
		}
	}
}
