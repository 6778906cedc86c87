package study

import (
	"fmt"
	"math"
	"testing"

	"github.com/hitcurve/hitcurve/internal/findings/stats"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sweep"
)

func run(t *testing.T, plan *sweep.Plan) []*results.Workload {
	t.Helper()
	set, err := sweep.Run(t.Context(), plan, sweep.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return set.Workloads
}

func runText(t *testing.T, text string) []*results.Workload {
	t.Helper()
	return run(t, expand(t, writeStudy(t, text), Overrides{}).Plan)
}

func values(cell *results.Cell, figure func(*results.Run) float64) []float64 {
	var all []float64
	for i := range cell.Runs {
		all = append(all, figure(&cell.Runs[i]))
	}
	return all
}

// checkMean demands that the wanted value lie within slack of the cell's
// interval, which is widened for so many comparisons.
func checkMean(t *testing.T, cell *results.Cell, metric results.Metric, want, slack float64, comparisons int) {
	t.Helper()
	got := stats.MeanAmong(values(cell, metric.Of), comparisons)
	t.Logf("%s at %d: %s %.4f ± %.4f, theory %.4f", cell.Policy, cell.Capacity, metric, got.Mean, got.Margin, want)
	if !(math.Abs(got.Mean-want) <= got.Margin+slack) || got.Margin > want/10 {
		t.Error("that is too far off, or too vague to tell")
	}
}

func TestUniformHitRateIsCapacityOverObjects(t *testing.T) {
	cells := runText(t, `
		[[workload]]
		generate = "uniform:objects=200:size=1"
		policies = ["lru", "fifo", "random", "clock", "sieve", "lfu"]
		sizes = [20, 100, 180]
		requests = 12000
		warmup = 2000
		reps = 20`)[0].Cells
	for _, cell := range cells {
		checkMean(t, cell, results.HitRate, float64(cell.Capacity)/200, 0, len(cells))
	}
}

// che returns Che's approximation of LRU's hit rate under Zipf: an object is
// cached if it was requested within the time in which the cache turns over.
func che(alpha float64, objects int, capacity float64) float64 {
	chances, total := make([]float64, objects), 0.0
	for i := range chances {
		chances[i] = math.Pow(float64(i+1), -alpha)
		total += chances[i]
	}
	var hitRate float64
	for low, high := 0.0, 1e9; high-low > 1e-3; {
		turnover, cached := (low+high)/2, 0.0
		hitRate = 0
		for _, weight := range chances {
			present := -math.Expm1(-weight / total * turnover)
			cached, hitRate = cached+present, hitRate+weight/total*present
		}
		if cached < capacity {
			low = turnover
		} else {
			high = turnover
		}
	}
	return hitRate
}

func TestLRUUnderZipfFollowsChe(t *testing.T) {
	for _, w := range runText(t, `
		[[workload]]
		generate = "zipf:objects=5000:size=1:alpha=0.6/0.9/1.2"
		policies = "lru"
		sizes = [100, 500, 2000]
		requests = 150000
		warmup = 50000`) {
		for _, cell := range w.Cells {
			// The slack is for the approximation's own error.
			checkMean(t, cell, results.HitRate, che(*w.Params[0].Value, 5000, float64(cell.Capacity)), 0.0005, 9)
		}
	}
}

func TestQueueIsMG1(t *testing.T) {
	const missTime, service = 400, 80 // ms; the service is 10,000 bytes at 1 Mbit/s
	for _, c := range []struct {
		sizes        string
		gap          float64
		secondMoment float64 // over the square of the mean
	}{
		{"size=10000", 100, 1},
		{"size-mean=10000:size-sigma=1", 160, math.E},
		{"size-mean=10000:size-shape=4", 120, 3. * 3 / (4 * 2)},
	} {
		w := runText(t, fmt.Sprintf(`
			[[workload]]
			generate = "shuffled:passes=1:objects=40000:%s"
			policies = "lru"
			sizes = 0
			reps = 20
			warmup = 2000
			arrival = "%vms"
			latency = "queue"
			miss-time = "400ms"
			origin-bandwidth = "1Mbit/s"
			client-bandwidth = "inf"`, c.sizes, c.gap))[0]
		queueing := c.secondMoment * service * service / (2 * (c.gap - service)) // Pollaczek and Khinchine
		checkMean(t, w.Cells[0], results.MeanLatency, missTime+queueing+service, 0, 3)
	}
}

func TestIntervalsCoverAKnownMean(t *testing.T) {
	s, err := Open(writeStudy(t, `
		[[workload]]
		generate = "uniform:objects=20:size=1"
		policies = "random"
		sizes = 5
		requests = 300
		warmup = 100
		reps = 5`))
	if err != nil {
		t.Fatal(err)
	}
	covered := 0
	for seed := range uint64(1000) {
		design, err := s.Expand(Overrides{Seed: &seed})
		if err != nil {
			t.Fatal(err)
		}
		if e := stats.Mean(values(run(t, design.Plan)[0].Cells[0], results.HitRate.Of)); math.Abs(e.Mean-0.25) <= e.Margin {
			covered++
		}
	}
	// Three standard deviations. Normal instead of Student intervals would cover 88%.
	if t.Logf("%d of 1,000 intervals hold the mean", covered); covered < 929 || covered > 971 {
		t.Error("want about 950")
	}
}
