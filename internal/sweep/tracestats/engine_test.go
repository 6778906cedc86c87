package tracestats

import (
	"math/rand/v2"
	"testing"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/policy"
)

func TestBestHitsAreThoseOfAReplayThatNeverEvicts(t *testing.T) {
	lru, err := policy.Parse("lru")
	if err != nil {
		t.Fatal(err)
	}
	ops := []packed.Op{packed.Get, packed.Get, packed.Get, packed.Get, packed.Set, packed.Delete, packed.Miss}
	for seed := range uint64(100) {
		random, rows := rand.New(rand.NewPCG(seed, 0)), make([]row, 300)
		for i := range rows {
			// Times step back, too.
			r := packed.Request{Size: random.Int64N(8) / 7 * 5, Time: int64(i) + random.Int64N(9), TTL: random.Int64N(3) * 6, Op: ops[random.IntN(len(ops))]}
			rows[i] = row{string(rune('a' + random.IntN(6))), r}
		}
		trace := build(t, packed.Times|packed.Columns(seed)&packed.AllColumns, rows)
		in, err := engine.Prepare(trace, engine.Warmup{}, 0)
		if err != nil {
			t.Fatal(err)
		}
		run, err := new(engine.Runner).Run(t.Context(), in, engine.Config{Policy: lru[0], Capacity: 1000, Latency: results.DefaultLatency()})
		if shape := shapeOf(t, trace); err != nil || shape.BestHits != run.Hits || shape.BestHitBytes != run.HitBytes {
			t.Fatalf("seed %d: %d hits of %d bytes; the replay has %d of %d, %v", seed, shape.BestHits, shape.BestHitBytes, run.Hits, run.HitBytes, err)
		}
	}
}
