package engine

import (
	"math/rand/v2"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy"
)

// manyIDs is where a policy's state outgrows the processor's near caches. From there
// on it pays to prefetch, and a runner keeps the storage of only its latest policy.
const manyIDs = 1 << 16

// start resets the cache, and returns the columns that the run reads.
func (r *Runner) start() packed.Columns {
	config, model := &r.config, r.config.Latency.Model
	modelled := r.startServer()
	cached := config.Capacity > 0 && !modelled
	expires, offline := cached && r.in.trace.Columns.Has(packed.TTLs), cached && config.Policy.Offline()
	r.objects.reset(r.in.IDs(), expires, offline)
	r.link.reset(config.Latency)
	r.cache.Reset(nil, policy.Setup{})
	r.keeper, r.prefetcher, r.failure = nil, nil, nil
	r.now, r.firstRow, r.row = 0, 0, -1
	if cached {
		p := r.instance(config.Policy)
		r.keeper = r.open(p)
		if reader, ok := p.(books.HashReader); ok {
			reader.UseHashes(r.keyHashes)
		}
		r.prefetcher, _ = r.keeper.(policy.Prefetcher)
	}

	columns := packed.Sizes | packed.Ops
	if expires || modelled || model == results.QueueModel {
		columns |= packed.Times | packed.TTLs
	}
	if model == results.MeasuredModel {
		columns |= packed.Fetches
	}
	return columns
}

// open starts a policy's run, inside a cache.Cache unless it keeps its own books.
func (r *Runner) open(p policy.Policy) books.Keeper {
	setup := policy.Setup{
		Capacity: r.config.Capacity,
		Seed:     PolicySeed(r.config.Seed, r.config.Rep),
		KeyHash:  r.keyHash,
	}
	if keeper, ok := p.(books.Keeper); ok {
		p.Reset(setup)
		p.Grow(r.in.IDs())
		return keeper
	}
	if setup.MissCost = r.missCost; r.objects.nextHit != nil {
		setup.NextHit = r.nextHit
	}
	r.cache.Reset(p, setup)
	r.cache.Grow(r.in.IDs())
	return &r.cache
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
