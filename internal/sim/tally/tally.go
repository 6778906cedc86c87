// Package tally turns the outcome and latency of each request into a run's
// figures, in memory that does not grow with the trace or with repetitions.
package tally

import "github.com/hitcurve/hitcurve/internal/results"

// An Outcome is what became of a get.
type Outcome = uint8

// The outcomes. Only Hit is odd, so that hits can be counted without a branch.
const (
	Miss Outcome = iota
	Hit
	DelayedHit
)

// A Tally counts one run at a time, between Begin and End, and pools the runs'
// curves and distributions until TakePool. The zero value is ready.
type Tally struct {
	latencies histogram
	timeline  timeline

	// A long priced run counts in classes, in place of the histogram.
	byClass bool
	tariff  Tariff
	classes *sizeClasses
	priced  []pricedClass

	requests, bytes, hitBytes int64
	delayed, delayedBytes     int64
}

// Begin starts a run of exactly gets requests. Its curve has the given number
// of stretches, which runs that are pooled must share: see Stretches.
func (t *Tally) Begin(gets int64, stretches int) {
	t.requests, t.bytes, t.hitBytes, t.delayed, t.delayedBytes = 0, 0, 0, 0, 0
	t.byClass = false
	t.latencies.begin()
	t.timeline.begin(gets, stretches)
}

// Add counts the next requests. Latencies are in nanoseconds, and not negative.
func (t *Tally) Add(outcomes []Outcome, sizes []int64, latencies []float64) {
	var bytes, hitBytes int64
	var seen Outcome
	sizes = sizes[:len(outcomes)]
	for i, outcome := range outcomes {
		bytes += sizes[i]
		hitBytes += sizes[i] & -int64(outcome&Hit)
		seen |= outcome
	}
	if seen&DelayedHit != 0 {
		for i, outcome := range outcomes {
			t.delayed += int64(outcome >> 1)
			t.delayedBytes += sizes[i] & -int64(outcome>>1)
		}
	}
	t.addLatencies(outcomes, latencies, bytes, hitBytes)
}

func (t *Tally) addLatencies(outcomes []Outcome, latencies []float64, bytes, hitBytes int64) {
	t.requests += int64(len(outcomes))
	t.bytes += bytes
	t.hitBytes += hitBytes
	t.latencies.add(latencies)
	t.timeline.add(outcomes, latencies)
}

// End returns the run. Evictions, Saving and Utilisation are left to the caller.
func (t *Tally) End(rep int) results.Run {
	run := results.NewRun(rep)
	run.Requests, run.Bytes, run.HitBytes, run.DelayedHits = t.requests, t.bytes, t.hitBytes, t.delayed
	run.OriginBytes = t.bytes - t.hitBytes - t.delayedBytes
	t.timeline.end(&run)
	if t.byClass {
		run.P50, run.P95, run.P99 = t.endClasses()
	} else {
		run.P50, run.P95, run.P99 = t.latencies.end(t.requests)
	}
	return run
}

// TakePool returns the curve and distribution of the runs since the last call.
func (t *Tally) TakePool() (results.Curve, results.Distribution) {
	curve := t.timeline.pool
	t.timeline.pool = results.Curve{}
	return curve, t.latencies.takePool()
}
