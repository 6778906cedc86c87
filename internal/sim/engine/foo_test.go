package engine

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/policy"
)

func TestFOOLiesBetweenEveryPolicyAndTheBound(t *testing.T) {
	var runner Runner
	specs, tighter := must(policy.Parse("all,belady:bypass=1")), 0
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 16))
		_, in, _ := drawCase(random, 40)
		config := Config{Policy: named("foo"), Capacity: random.Int64N(150), Latency: results.DefaultLatency()}
		foo := must(runner.Run(t.Context(), in, config))
		for _, config.Policy = range specs {
			lower, upper := must(runner.Run(t.Context(), in, config)), foo
			if IsBound(config.Policy) {
				if lower, upper = upper, lower; lower.Hits < upper.Hits {
					tighter++
				}
			}
			if lower.Hits > upper.Hits || lower.HitBytes > upper.HitBytes || lower.Requests != upper.Requests {
				t.Fatalf("seed %d, %v: %v passes %v", seed, config.Policy, counts(lower), counts(upper))
			}
		}
	}
	if tighter < 20 {
		t.Errorf("foo was below the bound only %d times", tighter)
	}
}

func TestBypassingBeladyIsTheOptimumAtEqualSizes(t *testing.T) {
	var runner Runner
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 17))
		rows, size := hardRows(random, 1+random.IntN(400), 1), 1+random.Int64N(20)
		for i := range rows {
			rows[i].Size, rows[i].TTL = size, 0
		}
		objects, in := 1+random.Int64N(12), inputOf(rows)
		optimum := must(runner.Run(t.Context(), in, Config{Policy: named("foo"), Capacity: objects * size, Latency: results.DefaultLatency()}))
		// Room for less than another object is of no use to it.
		got := must(runner.Run(t.Context(), in, Config{Policy: named("belady:bypass=1"), Capacity: objects*size + random.Int64N(size), Latency: results.DefaultLatency()}))
		if got.Hits != optimum.Hits || got.HitBytes != optimum.HitBytes {
			t.Fatalf("seed %d: %v, want the hits of %v", seed, counts(got), counts(optimum))
		}
	}
}

func TestFOORefusesALongTraceButTakesItsSample(t *testing.T) {
	rows := plainRows(rand.New(rand.NewPCG(1, 18)), fooMostRows+1, 10_000, 100)
	in := must(Prepare(traceOf(rows, packed.Sizes, 0), Warmup{}, 0))
	config := Config{Policy: named("foo"), Capacity: 50_000, Latency: results.DefaultLatency()}
	var runner Runner
	_, err := runner.Run(t.Context(), in, config)
	for _, want := range []string{"1,000,000", "1,000,001", "bound", "--sample"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v does not hold %q", err, want)
		}
	}
	if run, err := runner.Run(t.Context(), must(in.Sampled(t.Context(), 0.01, 0)), config); err != nil || run.Hits <= 0 {
		t.Errorf("a sample gives %d hits and error %v", run.Hits, err)
	}
}
