package engine

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
)

func told(f *Foresight) <-chan *Foresight {
	foresight := make(chan *Foresight, 1)
	foresight <- f
	return foresight
}

func TestAScoutChangesNoFigure(t *testing.T) {
	var runner, scout Runner
	followed := 0
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 9))
		rows := lifelikeRows(random, 1+random.IntN(5000), []int64{1, 30, 1 << 40}[seed%3])
		trace := traceOf(rows, packed.AllColumns&^packed.TTLs, random.Int64N(2))
		in := must(Prepare(trace, Warmup{gets: random.Int64N(trace.Summary.Gets) * random.Int64N(2)}, 0))
		config := Config{Policy: named("lru"), Capacity: 1 + trace.Summary.Footprint>>random.IntN(12), Latency: results.DefaultLatency()}
		if config.Latency.Model = []results.Model{results.SimpleModel, results.MeasuredModel}[seed%2]; !CanScout(in, config) {
			t.Fatalf("seed %d: no scout", seed)
		}
		want := must(runner.Run(t.Context(), in, config))
		wantCurve, wantLatencies := runner.TakePool()

		foresight := scout.Scout(t.Context(), in, config)
		config.Foresight = told(foresight)
		got := must(runner.Run(t.Context(), in, config))
		if curve, latencies := runner.TakePool(); fmt.Sprint(got) != fmt.Sprint(want) || !reflect.DeepEqual(curve, wantCurve) || !reflect.DeepEqual(latencies, wantLatencies) {
			t.Fatalf("seed %d: got %+v, want %+v, or their pools differ", seed, got, want)
		}

		if last := len(foresight.blocks) - 1; last >= 0 {
			foresight.blocks[last].evictions++
			config.Foresight = told(foresight)
			followed += int(must(runner.Run(t.Context(), in, config)).Evictions - want.Evictions)
			runner.TakePool()
		}
	}
	if followed < 20 {
		t.Errorf("only %d runs followed their scouts", followed)
	}
}

func TestNoRunThatRemembersMoreHasAScout(t *testing.T) {
	rows := hardRows(rand.New(rand.NewPCG(1, 9)), 200, 40)
	plain, queued := must(Prepare(traceOf(rows, packed.Sizes|packed.Times, 0), Warmup{}, 0)), results.Latency{Model: results.QueueModel}
	for name, can := range map[string]bool{
		"TTLs":           CanScout(inputOf(rows), Config{Policy: named("lru"), Capacity: 9}),
		"another policy": CanScout(plain, Config{Policy: named("fifo"), Capacity: 9}),
		"a filter":       CanScout(plain, Config{Policy: named("lru:admit-after=2"), Capacity: 9}),
		"a queue":        CanScout(plain, Config{Policy: named("lru"), Capacity: 9, Latency: queued}),
		"no cache":       CanScout(plain, Config{}),
	} {
		if can {
			t.Errorf("a run with %s may have a scout", name)
		}
	}
}
