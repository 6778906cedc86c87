package study

import (
	"math"
	"slices"
	"testing"

	"github.com/hitcurve/hitcurve/internal/findings/stats"
	"github.com/hitcurve/hitcurve/internal/reference"
	"github.com/hitcurve/hitcurve/internal/results"
)

// These tests hold the built-in studies to what docs/studies.md says of them.

func cellOf(t *testing.T, w *results.Workload, policy string, capacity int64) *results.Cell {
	t.Helper()
	i := slices.IndexFunc(w.Cells, func(c *results.Cell) bool { return c.Policy == policy && c.Capacity == capacity })
	if i < 0 {
		t.Fatalf("%s has no %s at %d", w.Name, policy, capacity)
	}
	return w.Cells[i]
}

func hitRates(t *testing.T, w *results.Workload, policy string, capacity int64) []float64 {
	t.Helper()
	return values(cellOf(t, w, policy, capacity), results.HitRate.Of)
}

func checkAhead(t *testing.T, w *results.Workload, capacity int64, leader, other string) {
	t.Helper()
	if lead := stats.Difference(hitRates(t, w, leader, capacity), hitRates(t, w, other, capacity), 1); lead.Mean <= 0 || lead.HoldsZero() {
		t.Errorf("%s at %d: %s leads %s by %.4f ± %.4f", w.Name, capacity, leader, other, lead.Mean, lead.Margin)
	}
}

func TestNetworkBasePoint(t *testing.T) {
	plan := expand(t, "network", Overrides{}).Plan
	plan.Workloads = plan.Workloads[:1]
	base := run(t, plan)[0]
	// From a separate, plain model with its own random numbers, each ± 3.2 ms.
	for policy, want := range map[string]float64{"clock": 188.6, "lru": 191.5, "fifo": 202.2} {
		got := stats.Mean(values(cellOf(t, base, policy, 400_000), results.MeanLatency.Of))
		t.Logf("%s: %.1f ± %.1f ms", policy, got.Mean, got.Margin)
		if got.N != 60 || math.Abs(got.Mean-want) > math.Hypot(got.Margin, 3.2) {
			t.Errorf("%s: want %v ms over 60 repetitions", policy, want)
		}
	}
	checkAhead(t, base, 400_000, "clock", "lru")
	checkAhead(t, base, 400_000, "lru", "fifo")
}

func TestProxyFindings(t *testing.T) {
	all := run(t, expand(t, "proxy", Overrides{Reps: 200}).Plan)
	for _, capacity := range []int64{256 << 10, 512 << 10, 1 << 20} {
		checkAhead(t, all[1], capacity, "lru", "fifo")
	}
}

func TestProxyOnRealPages(t *testing.T) {
	uniform := run(t, expand(t, "proxy", Overrides{Reps: 200, Catalog: reference.Path(t, "catalogs/sites-2015.csv")}).Plan)[0]
	for policy, want := range map[string]float64{"lru": 0.360, "fifo": 0.362} { // From the plain model.
		if got := stats.Mean(hitRates(t, uniform, policy, 512<<10)); math.Abs(got.Mean-want) > 0.005 {
			t.Errorf("%s has a hit rate of %.4f, want %v", policy, got.Mean, want)
		}
	}
}

func TestPageSizeFindings(t *testing.T) {
	all := run(t, expand(t, "page-size", Overrides{}).Plan)
	repeated, grouped, sorted := all[0], all[1], all[2]
	for capacity := int64(32 << 10); capacity <= 512<<10; capacity *= 2 {
		if capacity >= 128<<10 { // Below that, a page of almost the cache's size empties it on each pass.
			checkAhead(t, repeated, capacity, "largest", "fifo")
			checkAhead(t, sorted, capacity, "largest", "fifo")
		}
		if best := slices.Max(hitRates(t, sorted, "fifo", capacity)); best != 0 {
			t.Errorf("fifo has a hit rate of %v on sorted at %d", best, capacity)
		}
		rates := slices.Concat(hitRates(t, grouped, "random", capacity), hitRates(t, grouped, "fifo", capacity), hitRates(t, grouped, "largest", capacity))
		if slices.Min(rates) != slices.Max(rates) || rates[0] == 0 {
			t.Errorf("hit rates on grouped at %d run from %v to %v", capacity, slices.Min(rates), slices.Max(rates))
		}
	}
}

func TestStabilityFindings(t *testing.T) {
	all := run(t, expand(t, "stability", Overrides{}).Plan)
	shuffled, sorted := all[0], all[1]
	for capacity := int64(50 << 10); capacity <= 100<<10; capacity += 10 << 10 {
		checkAhead(t, shuffled, capacity, "lru-min", "lru")
		checkAhead(t, shuffled, capacity, "lru-min", "random")
		if capacity > 50<<10 { // At 50 KiB the last page of a pass empties the cache.
			checkAhead(t, sorted, capacity, "lru-min", "lru")
		}
		if best := slices.Max(hitRates(t, sorted, "lru", capacity)); best != 0 {
			t.Errorf("lru has a hit rate of %v on sorted at %d", best, capacity)
		}
	}
}

func TestKeyValueHitRateIsWhatFits(t *testing.T) {
	all := run(t, expand(t, "key-value", Overrides{}).Plan)
	for _, w := range all[4:7] { // With these many keys, the cache is always full.
		for _, cell := range w.Cells {
			checkMean(t, cell, results.HitRate, 1875 / *w.Params[0].Value, 0.0005, 6)
		}
	}
}
