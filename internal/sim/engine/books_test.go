package engine

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy"
)

// withoutBooks hides that a policy is a Keeper, and shows its other sides.
type withoutBooks struct{ policy.Policy }

func (p withoutBooks) Miss(id policy.ID, size int64) {
	if observer, ok := p.Policy.(policy.MissObserver); ok {
		observer.Miss(id, size)
	}
}

func (p withoutBooks) Admit(id policy.ID, size int64) bool {
	admitter, ok := p.Policy.(policy.Admitter)
	return !ok || admitter.Admit(id, size)
}

func (p withoutBooks) Shed() (policy.ID, bool) {
	if shedder, ok := p.Policy.(policy.Shedder); ok {
		return shedder.Shed()
	}
	return 0, false
}

// lifelikeRows have some of hardRows' flaws, among any number of keys.
func lifelikeRows(random *rand.Rand, keys int, largest int64) []row {
	rows, now := plainRows(random, 1+random.IntN(min(20*keys, 200_000)), keys, largest), int64(0)
	gap, rarity := []int64{2e5, 2e7, 1e9}[random.IntN(3)], []int{5, 100}[random.IntN(2)]
	for i := range rows[1:] {
		r := &rows[i+1]
		now += random.Int64N(gap)
		r.Time = now
		if random.IntN(rarity) == 0 {
			r.Op = packed.Op(random.IntN(4))
		}
		if random.IntN(rarity) == 0 {
			r.Size = random.Int64N(largest + 1)
		}
		if random.IntN(rarity) == 0 {
			r.TTL = random.Int64N(gap * int64(keys))
		}
	}
	return rows
}

func TestKeepersDecideAsTheirPlainMethods(t *testing.T) {
	specs := must(policy.Parse("all,s3fifo:small=0.5/0.03:ghost=0/0.02/3:promote=1/3,s3fifo:fill=1,qdlp:small=0.7,wtinylfu:window=0.3:sample=1:adaptive=0/1,all:admit-after=2,lru:admit-after=3,s3fifo:admit-chance=0.5,arc:admit-size=20"))
	specs = slices.DeleteFunc(specs, func(spec policy.Spec) bool {
		_, keepsBooks := spec.New().(books.Keeper)
		return !keepsBooks
	})
	if len(specs) < 30 {
		t.Fatalf("only %v keep their own books", specs)
	}
	var fast, plain Runner
	for seed := range uint64(90) {
		random := rand.New(rand.NewPCG(seed, 4))
		keys := 1 + random.IntN([]int{10, 200, 3000}[seed%3])
		if seed == 0 {
			keys = 3 * manyIDs // enough to prefetch, and to overflow a filter's history
		}
		trace := traceOf(lifelikeRows(random, keys, []int64{1, 30, 1 << 40}[random.IntN(3)]), packed.AllColumns, 0)
		in := must(Prepare(trace, Warmup{gets: random.Int64N(trace.Summary.Gets)}, 0))
		config := Config{Capacity: 1 + random.Int64N(1+random.Int64N(trace.Summary.Footprint+1)), Latency: results.DefaultLatency()}
		if seed == 0 {
			config.Capacity = trace.Summary.Footprint / 100
		}
		config.Latency.Model = []results.Model{results.SimpleModel, results.QueueModel}[seed%2]
		for _, config.Policy = range specs {
			plain.policies = map[string]policy.Policy{config.Policy.String(): withoutBooks{config.Policy.New()}}
			got, want := must(fast.Run(t.Context(), in, config)), must(plain.Run(t.Context(), in, config))
			if fast.keeper == &fast.cache || plain.keeper != &plain.cache {
				t.Fatalf("%v did not go each way once", config.Policy)
			}
			if fmt.Sprint(got) != fmt.Sprint(want) {
				t.Fatalf("seed %d, %v:\nown books %+v\nplain     %+v", seed, config.Policy, got, want)
			}
		}
	}
}
