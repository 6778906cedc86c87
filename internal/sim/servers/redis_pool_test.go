package servers

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPoolGivesUpTheWorstOfItsSixteen(t *testing.T) {
	exchanges := map[string]func(*evictionPool, []tableEntry, int32) uint32{
		"exchange": (*evictionPool).exchange, "exchangePortably": (*evictionPool).exchangePortably,
	}
	const ceiling = 8 << 27
	for name, exchange := range exchanges {
		random := rand.New(rand.NewPCG(1, 2))
		var pool evictionPool
		var want []tableEntry
		for step := range 5000 {
			// The pool fills and drains in turn, and few ranks make many ties.
			sample := make([]tableEntry, random.IntN([]int{2, 9}[step/100%2]))
			for i := range sample {
				sample[i] = tableEntry{random.Int32N(10) << 27, random.Uint32()}
			}
			want = slices.DeleteFunc(append(want, sample...), func(key tableEntry) bool { return key.rank >= ceiling })
			slices.SortStableFunc(want, func(a, b tableEntry) int { return cmp.Compare(a.rank, b.rank) })
			got := exchange(&pool, sample, ceiling)
			if len(want) == 0 {
				equal(t, name+" from an empty pool", got, hole)
				continue
			}
			if got != want[0].id {
				t.Fatalf("%s, step %d: got %v, want %v", name, step, got, want[0])
			}
			want = want[1:min(len(want), poolLen)]
		}
	}
}
