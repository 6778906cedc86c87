package analysistest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hitcurve/hitcurve/internal/results"
)

// In random sets, these are the user's own policy and a server that may overshoot its size.
const (
	OwnPolicy = "mine"
	Server    = "nginx"
)

// Random returns results with the flaws of real ones: dips, ties, policies that
// never hit, figures that disagree with each other, noise and missing cells.
func Random(seed uint64) *results.Set {
	d := dice{Rand: rand.New(rand.NewPCG(seed, 0))}
	for _, policy := range []string{"lru", Server, "fifo", "gdsf", "s3fifo", "arc", "random", "lru:admit-size=1MiB", OwnPolicy, "belady", "bound"} {
		if d.chance(0.55) {
			d.policies = append(d.policies, policy)
		}
	}
	if len(d.policies) == 0 || d.chance(0.06) {
		d.policies = []string{"lru"}
	}
	d.reps, d.swept, d.unitSize, d.ragged = 1, d.chance(0.3), d.chance(0.15), d.chance(0.1)
	if d.chance(0.25) {
		d.reps = 1 + d.IntN(5)
		d.generated = d.chance(0.8)
	}
	d.current, d.target, d.measured, d.sampled, d.queued = d.chance(0.3), d.chance(0.2), d.chance(0.05), d.chance(0.05), d.chance(0.1)
	d.metric = results.Metrics[d.IntN(len(results.Metrics))]
	set := Set()
	set.Policies = []results.PolicyNote{{Name: OwnPolicy, Summary: "evicts by whim", Own: true}}
	if d.chance(0.4) {
		set.Judge = d.metric
	}
	alone, points := [...]int{1, 1, 1, 1, 1, 2, 3, 9, 0, 2}[d.IntN(10)], 0
	if alone == 0 || alone == 2 && d.chance(0.3) {
		points = 3
	}
	for i := range alone {
		set.Workloads = append(set.Workloads, d.workload(fmt.Sprint("trace-", i)))
	}
	for i := range points {
		w := d.workload(fmt.Sprint("grid:skew=", i))
		w.Group, w.Params = "grid", []results.Param{{Name: "skew", Label: fmt.Sprint(i), Value: new(float64(i))}}
		set.Workloads = append(set.Workloads, w)
	}
	if alone > 1 {
		set.Sensitivity = [][2]string{{"trace-0", "trace-1"}}
	}
	return set
}

// dice holds what the workloads of one set share.
type dice struct {
	*rand.Rand
	policies                                   []string
	reps                                       int
	metric                                     results.Metric
	swept, unitSize, ragged, generated         bool
	current, target, measured, sampled, queued bool
}

func (d dice) chance(p float64) bool { return d.Float64() < p }

func (d dice) sizes(footprint int64) []int64 {
	if d.swept {
		sizes := []int64{0}
		for size := int64(1) << int(math.Log2(float64(footprint))-9); size < footprint; size *= 2 {
			sizes = append(sizes, size)
		}
		return append(sizes, footprint)
	}
	var sizes []int64
	size := footprint >> d.IntN(11) * int64(1+d.IntN(2))
	for range 1 + d.IntN(5) {
		sizes, size = append(sizes, size), 2*size
	}
	return sizes
}

func (d dice) workload(name string) *results.Workload {
	w := Workload(name)
	w.SameTrace, w.Measured = d.reps == 1 && !d.generated, d.measured
	w.Profile.Footprint, w.Profile.UnitSize, w.Profile.SpanSeconds = 3<<(18+d.IntN(12)), d.unitSize, float64(d.IntN(2)*d.IntN(1e5))
	if d.unitSize {
		w.Profile.Footprint = w.Profile.Objects
	}
	if d.generated {
		w.Digests = []string{results.GeneratedDigest}
	}
	if d.chance(0.1) {
		w.Profile.Requests = 500
	}
	if w.Profile.SpanSeconds > 5e4 {
		w.Profile.Observed = &results.Observed{Requests: w.Profile.Requests, Hits: w.Profile.Requests * 2 / 5}
	}
	sizes := d.sizes(w.Profile.Footprint)
	if d.sampled {
		w.Sample, w.LeastTrusted = 0.01, sizes[len(sizes)/2]
	}
	if d.queued {
		w.Latency.Model = results.QueueModel
	}
	most, noise := [...]float64{0, 0.01, 0.6, 0.9, 0.9, 0.9}[d.IntN(6)], [...]float64{0, 0.001, 0.05, 0.3}[d.IntN(4)]
	for _, policy := range d.policies {
		skill, barren := 0.6+0.4*d.Float64(), d.chance(0.1)
		for i, size := range sizes {
			rate := most * math.Sqrt(float64(i+1)/float64(len(sizes))) * (1 - noise*(skill+d.Float64())/2)
			switch {
			case size == 0 || barren && i < 2 && policy != "bound":
				rate = 0
			case policy == "bound" || size >= w.Profile.Footprint:
				rate = most
			}
			if !d.ragged || d.chance(0.8) || len(w.Cells) == 0 {
				w.Cells = append(w.Cells, d.cell(w, policy, size, rate, noise))
			}
		}
	}
	d.ask(w)
	return w
}

func (d dice) cell(w *results.Workload, policy string, size int64, rate, noise float64) *results.Cell {
	rates, fits := make([]float64, d.reps), size >= w.Profile.Footprint
	if fits {
		noise = 0
	}
	for rep := range rates {
		rates[rep] = rate * (1 - noise*d.Float64()*[...]float64{0.1, 2}[d.IntN(2)]*float64(min(1, d.reps-1)))
	}
	cell, heavy := Cell(policy, size, rates...), 1-2*noise*d.Float64()
	if cell.Randomised = policy == "random"; policy == Server {
		cell.Peak = int64(float64(min(size, w.Profile.Footprint)) * (1 + 5*noise))
	}
	for i := 0; i < len(cell.Runs) && policy != "bound"; i++ {
		run := &cell.Runs[i]
		run.HitBytes = int64(heavy * float64(run.HitBytes))
		run.OriginBytes = run.Bytes - run.HitBytes
		run.Mean += 30 * (1 - run.ByteHitRate())
		run.P50, run.P95, run.P99, run.Saving = run.Mean/2, run.Mean*(2+noise*d.Float64()), 5*run.Mean, 1-run.Mean/130
		if !fits && d.chance(0.9) {
			run.Evictions = 1000
		}
		if d.queued {
			run.Utilisation = 1.1 - run.HitRate()
		}
		if d.sampled {
			run.P50, run.P95, run.P99 = math.NaN(), math.NaN(), math.NaN()
		}
	}
	if d.measured {
		cell.Modelled = &results.Modelled{Mean: 100 * d.Float64()}
	}
	return cell
}

// ask adds a current cache and a target, of which the search tried only the sizes replayed.
func (d dice) ask(w *results.Workload) {
	first := slices.DeleteFunc(slices.Clone(w.Cells), func(cell *results.Cell) bool { return cell.Policy != d.policies[0] || cell.Capacity == 0 })
	if d.current && len(first) > 0 {
		w.Current = &results.Cache{Policy: d.policies[0], Capacity: first[d.IntN(len(first))].Capacity}
	}
	if !d.target {
		return
	}
	goal, sign := 0.5, 1.0
	if !d.metric.IsRate() {
		goal, sign = 90, -1
	}
	for _, policy := range d.policies {
		t := results.Target{Metric: d.metric, Goal: goal, Policy: policy, Offline: policy == "bound" || policy == "belady", Why: "first requests miss"}
		for _, cell := range w.Cells {
			probe := results.Probe{Capacity: cell.Capacity, Value: mean(d.metric, cell)}
			if cell.Policy != policy || math.IsNaN(probe.Value) {
				continue
			}
			if t.Tried = append(t.Tried, probe); !t.Reached && (len(t.Tried) == 1 || sign*probe.Value > sign*t.Best.Value) {
				t.Best, t.Reached, t.Figures = probe, sign*probe.Value >= sign*goal, map[results.Metric]float64{}
				for _, m := range results.Metrics {
					t.Figures[m] = mean(m, cell)
				}
			}
		}
		w.Targets = append(w.Targets, t)
	}
}

func mean(m results.Metric, cell *results.Cell) (mean float64) {
	for i := range cell.Runs {
		mean += m.Of(&cell.Runs[i]) / float64(len(cell.Runs))
	}
	return mean
}
