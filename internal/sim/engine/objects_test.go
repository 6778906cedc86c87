package engine

import (
	"math/rand/v2"
	"testing"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/policy"
)

// A lateAsker calls ask at each hit and miss.
type lateAsker struct {
	policy.Policy
	missCost func(policy.ID, int64) float64
	ask      func()
}

func (a *lateAsker) Reset(setup policy.Setup) {
	a.Policy.Reset(setup)
	a.missCost = setup.MissCost
}

func (a *lateAsker) Hit(id policy.ID) {
	a.Policy.Hit(id)
	a.ask()
}

func (a *lateAsker) Miss(policy.ID, int64) { a.ask() }

func TestMissCostIsAnyObjectsLatestFetchTimeWheneverItIsFirstAsked(t *testing.T) {
	const keys = 50
	random := rand.New(rand.NewPCG(3, 3))
	rows := plainRows(random, 3*packed.BlockLen, keys, 10)
	for key := range uint32(keys) {
		rows[key].key = key // Ids then equal keys.
	}
	config := Config{Policy: named("lru"), Capacity: 40, Latency: results.DefaultLatency()}
	config.Latency.Model = results.MeasuredModel
	for _, firstAsked := range []int{keys, packed.BlockLen - 1, packed.BlockLen, 2*packed.BlockLen + 300} {
		asker, row := &lateAsker{Policy: config.Policy.New()}, 0
		var latest [keys]int64
		asker.ask = func() {
			latest[rows[row].key] = rows[row].Fetch
			if key := random.Uint32N(keys); row == firstAsked || row > firstAsked && random.IntN(200) == 0 {
				if got, want := asker.missCost(key, 1), float64(latest[key]/ms); got != want {
					t.Fatalf("first asked at row %d: at row %d key %d costs %v, want %v", firstAsked, row, key, got, want)
				}
			}
			row++
		}
		runner := Runner{policies: map[string]policy.Policy{"lru": asker}}
		if must(runner.Run(t.Context(), inputOf(rows), config)); row != len(rows) {
			t.Errorf("the policy saw %d of %d rows", row, len(rows))
		}
	}
}
