package workload

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/hitcurve/hitcurve/internal/input/catalog"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// pages is in neither the order of its URLs nor that of its sizes.
var pages = &catalog.Catalog{Name: "pages.csv", Entries: []catalog.Entry{
	{URL: "c", Size: 20, Fetch: 3e6}, {URL: "a", Size: 30, Fetch: -5}, {URL: "d", Size: 10, Fetch: 0}, {URL: "b", Size: 20, Fetch: 7e6},
}}

func generator(tb testing.TB, text string, options Options) *Generator {
	tb.Helper()
	s, err := Parse(text)
	if err != nil {
		tb.Fatal(err)
	}
	g, err := New(s, options)
	if err != nil {
		tb.Fatal(err)
	}
	return g
}

// rows returns a whole repetition as one block.
func rows(t *testing.T, g *Generator, rep int) packed.Block {
	t.Helper()
	trace, err := g.Trace(t.Context(), rep, 0)
	if err != nil {
		t.Fatal(err)
	}
	var all packed.Block
	for s := trace.Scan(packed.AllColumns); s.Next(); {
		for i, id := range s.IDs {
			all.Append(id, s.Request(i), packed.AllColumns)
		}
	}
	return all
}

func spell(t *testing.T, g *Generator, rep int) string {
	t.Helper()
	var keys []byte
	for _, id := range rows(t, g, rep).IDs {
		keys = g.objects.keys.Append(keys, id)
	}
	return string(keys)
}

// checkFit applies a chi-squared test at the 0.1% level.
func checkFit(t *testing.T, counts []float64, weight func(i int) float64) {
	t.Helper()
	var draws, total, statistic float64
	for i, count := range counts {
		draws, total = draws+count, total+weight(i)
	}
	for i, count := range counts {
		expected := draws * weight(i) / total
		statistic += (count - expected) * (count - expected) / expected
	}
	if limit := (distuv.ChiSquared{K: float64(len(counts) - 1)}).Quantile(0.999); statistic > limit {
		t.Errorf("chi-squared is %.1f, over %.1f; the first counts are %v", statistic, limit, counts[:min(10, len(counts))])
	}
}

func TestPopularityFollowsItsDistribution(t *testing.T) {
	const objects = 40
	weights := rand.New((&repetition{Generator: &Generator{}}).source(forWeights))
	var drawn [objects]float64
	for i := range drawn {
		drawn[i] = distuv.Pareto{Xm: 1, Alpha: 1.5}.Quantile(weights.Float64())
	}
	exponential := distuv.Exponential{Rate: 1. / 10}
	for text, weight := range map[string]func(int) float64{
		"uniform":          func(int) float64 { return 1 },
		"exponential":      func(i int) float64 { return exponential.CDF(float64(i+1)) - exponential.CDF(float64(i)) },
		"zipf":             func(i int) float64 { return 1 / float64(i+1) },
		"zipf:alpha=2":     func(i int) float64 { return 1 / float64((i+1)*(i+1)) },
		"zipf:alpha=0":     func(int) float64 { return 1 },
		"pareto:shape=1.5": func(i int) float64 { return drawn[i] },
	} {
		t.Run(text, func(t *testing.T) {
			counts := make([]float64, objects)
			for _, id := range rows(t, generator(t, text+":objects=40", Options{Requests: 200_000}), 0).IDs {
				counts[id]++
			}
			checkFit(t, counts, weight)
		})
	}
}

func TestAliasTableKeepsEachWeight(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		weights := append(rapid.SliceOf(rapid.Float64Range(0, 1e9)).Draw(t, "weights"), 1)
		var total float64
		for _, weight := range weights {
			total += weight
		}
		chances := make([]float64, len(weights))
		for i, slot := range newAliasTable(len(weights), func(i int) float64 { return weights[i] }) {
			keep := float64(slot.keep) / (1 << 32)
			chances[i] += keep / float64(len(weights))
			chances[slot.alias] += (1 - keep) / float64(len(weights))
		}
		for i, chance := range chances {
			if math.Abs(chance-weights[i]/total) > 1e-9 {
				t.Fatalf("position %d has chance %v, want %v", i, chance, weights[i]/total)
			}
		}
	})
}

func TestFixedOrders(t *testing.T) {
	for _, c := range []struct {
		text     string
		requests int64
		want     string
	}{
		{"sorted", 0, "dcbadcba"},
		{"sorted:passes=1", 4, "dcba"},
		{"sorted", 10, "dcbadcbadc"},
		{"sorted:objects=2:passes=3", 0, "cacaca"},
		{"sorted:max-size=20:objects=2", 0, "dcdc"},
		{"grouped", 0, "aabbccdd"},
		{"grouped", 11, "aaabbbcccdd"},
	} {
		if got := spell(t, generator(t, c.text, Options{Catalog: pages, Requests: c.requests}), 3); got != c.want {
			t.Errorf("%s with %d requests is %s, want %s", c.text, c.requests, got, c.want)
		}
	}
}

func TestEveryShuffleIsEquallyLikely(t *testing.T) {
	for text, c := range map[string]struct {
		orders int
		valid  func(string) bool
	}{
		"repeated:passes=3":           {24, func(s string) bool { return s == strings.Repeat(s[:4], 3) && sortedLetters(s[:4]) == "abcd" }},
		"shuffled:objects=3":          {90, func(s string) bool { return sortedLetters(s) == "aaccdd" }},
		"shuffled:objects=2:passes=4": {70, func(s string) bool { return sortedLetters(s) == "aaaacccc" }},
	} {
		t.Run(text, func(t *testing.T) {
			g, seen := generator(t, text, Options{Catalog: pages}), map[string]float64{}
			for rep := range 100 * c.orders {
				seen[spell(t, g, rep)]++
			}
			var counts []float64
			for order, count := range seen {
				if counts = append(counts, count); !c.valid(order) {
					t.Errorf("got the order %s", order)
				}
			}
			if len(seen) != c.orders {
				t.Fatalf("saw %d orders, want %d", len(seen), c.orders)
			}
			checkFit(t, counts, func(int) float64 { return 1 })
		})
	}
}

func sortedLetters(s string) string { return string(slices.Sorted(slices.Values([]byte(s)))) }

func TestOrdersCrossBlocks(t *testing.T) {
	for _, name := range []string{"repeated", "sorted", "grouped", "shuffled"} {
		counts := make([]int, 3001)
		for _, id := range rows(t, generator(t, name+":objects=3001:passes=7", Options{}), 0).IDs {
			counts[id]++
		}
		if slices.Min(counts) != 7 || slices.Max(counts) != 7 {
			t.Errorf("%s requests objects from %d to %d times, want 7", name, slices.Min(counts), slices.Max(counts))
		}
	}
}
