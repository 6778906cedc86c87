package engine

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/policy"
)

func TestNoFigureDependsOnTheOrderOfIDs(t *testing.T) {
	specs := must(policy.Parse("all,lru:admit-tinylfu=1,lru:admit-after=2,nginx,varnish,redis:policy=allkeys-lru:samples=1/5,redis:policy=volatile-lfu,memcached"))
	rows := lifelikeRows(rand.New(rand.NewPCG(3, 4)), 1500, 200_000)
	for i := range rows { // It takes nginx's manager some time to act.
		rows[i].Time, rows[i].TTL = 100*rows[i].Time, 100*rows[i].TTL
	}
	in := must(Prepare(traceOf(rows, packed.Sizes|packed.Times|packed.Ops|packed.TTLs, 0), Warmup{}, 0))
	renumbered := newInput(must(in.trace.ByPopularity(t.Context(), 0)), in.warmRows, in.gets, 0)
	var runner Runner
	for _, spec := range specs {
		config := Config{Policy: spec, Capacity: 8 << 20, Latency: results.DefaultLatency()}
		want, got := must(runner.Run(t.Context(), in, config)), must(runner.Run(t.Context(), renumbered, config))
		if fmt.Sprint(got) != fmt.Sprint(want) || want.Evictions == 0 && !IsBound(spec) {
			t.Errorf("%v gives\n%+v, want evictions and\n%+v", spec, got, want)
		}
	}
}

func TestOnlyManyRunsOverManyIDsAreRenumbered(t *testing.T) {
	rows := make([]row, manyIDs)
	for i := range rows {
		rows[i].key, rows[i].Size = uint32(i), 1
	}
	few, many := inputOf(rows[:100]), inputOf(rows)
	if must(few.ForRuns(t.Context(), 100, 0)) != few || must(many.ForRuns(t.Context(), 1, 0)) != many {
		t.Error("an input was renumbered for nothing")
	}
	if got := must(many.ForRuns(t.Context(), 100, 0)); got.trace == many.trace || got.Gets() != many.Gets() {
		t.Errorf("the input was not renumbered, or has %d gets", got.Gets())
	}
}
