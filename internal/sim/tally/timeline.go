package tally

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/results"
)

const (
	longestExactCurve = 1000
	thinnedCurve      = 200
)

// Stretches returns the length of the curve for a run of so many gets: a point
// for each request on short traces, and a fixed number on long ones.
func Stretches(gets int64) int {
	if gets <= longestExactCurve {
		return int(max(gets, 1))
	}
	return thinnedCurve
}

// A timeline follows the running hit rate and latency, stretch by stretch.
type timeline struct {
	pool results.Curve
	progress
}

type progress struct {
	gets, stretches int64
	stretch         int64 // the one being filled
	start, done     int64 // requests before that stretch, and so far
	hits            int64
	nanos           float64
	stretchHits     int64
	stretchNanos    float64
	hitRate         moments
	latency         moments
}

// moments sums a running figure and its square. It subtracts the figure's first value
// beforehand, so that one that never changes has a variance of exactly 0.
type moments struct {
	first, last  float64
	sum, squares float64
}

// addRamp adds count requests, over which the figure is taken to move in a straight line to value.
func (m *moments) addRamp(value, count float64) {
	value -= m.first
	step := (value - m.last) / count
	mean := value - float64(step*(count-1))/2
	m.sum += float64(count * mean) // Conversions forbid fusing, which differs between machines.
	m.squares += float64(count * (float64(mean*mean) + float64(step*step*(float64(count*count)-1))/12))
	m.last = value
}

func (m *moments) result(count float64) (mean, variance float64) {
	mean = m.sum / count
	return m.first + mean, max(0, m.squares/count-float64(mean*mean))
}

func (t *timeline) begin(gets int64, stretches int) {
	t.progress = progress{gets: gets, stretches: int64(stretches)}
	t.pool.Extend(stretches)
}

func (t *timeline) add(outcomes []Outcome, latencies []float64) {
	if t.gets == t.stretches && int64(len(outcomes)) == t.gets && t.gets <= longestExactCurve {
		t.addEach(outcomes, latencies)
		return
	}
	for len(outcomes) > 0 {
		count := min(t.leftInStretch(), len(outcomes))
		var hits int64
		var nanos float64
		for i, latency := range latencies[:count] {
			hits += int64(outcomes[i] & Hit)
			nanos += latency
		}
		t.advance(count, hits, nanos)
		outcomes, latencies = outcomes[count:], latencies[count:]
	}
}

func (t *timeline) leftInStretch() int {
	return int(min((t.stretch+1)*t.gets/t.stretches-t.done, math.MaxInt32))
}

// advance adds requests that fit in the stretch being filled.
func (t *timeline) advance(count int, hits int64, nanos float64) {
	t.stretchHits += hits
	t.stretchNanos += nanos
	if t.done += int64(count); t.leftInStretch() == 0 {
		t.closeStretch()
	}
}

func (t *timeline) closeStretch() {
	if count := t.done - t.start; count > 0 {
		t.hits += t.stretchHits
		t.nanos += t.stretchNanos
		hitRate, latency := float64(t.hits)/float64(t.done), t.nanos/float64(t.done)
		if t.start == 0 {
			t.hitRate.first, t.latency.first = hitRate, latency
		}
		t.hitRate.addRamp(hitRate, float64(count))
		t.latency.addRamp(latency, float64(count))
		t.pool.Requests[t.stretch] += count
		t.pool.Hits[t.stretch] += t.stretchHits
		t.pool.Latency[t.stretch] = t.pool.Latency[t.stretch].Plus(results.TotalOf(t.stretchNanos))
	}
	t.stretch, t.start, t.stretchHits, t.stretchNanos = t.stretch+1, t.done, 0, 0
}

// reciprocals holds 1/1, 1/2 and so on, since dividing is slow.
var reciprocals = func() (all [longestExactCurve]float64) {
	for i := range all {
		all[i] = 1 / float64(i+1)
	}
	return all
}()

// addEach is add for a whole run with stretches of one request, the hot path of short runs.
func (t *timeline) addEach(outcomes []Outcome, latencies []float64) {
	firstHit, first := int64(outcomes[0]&Hit), latencies[0]
	latencies, shares, pooledHits := latencies[:len(outcomes)], reciprocals[:len(outcomes)], t.pool.Hits[:len(outcomes)]
	var hitsOver int64
	var nanos, nanosOver, rates, rateSquares, means, meanSquares float64
	for i, outcome := range outcomes {
		pooledHits[i] += int64(outcome & Hit)
		hitsOver += int64(outcome&Hit) - firstHit
		nanos += latencies[i]
		nanosOver += latencies[i] - first
		rate, mean := float64(float64(hitsOver)*shares[i]), float64(nanosOver*shares[i])
		rates += rate
		rateSquares += float64(rate * rate)
		means += mean
		meanSquares += float64(mean * mean)
	}
	t.hitRate = moments{first: float64(firstHit), sum: rates, squares: rateSquares}
	t.latency = moments{first: first, sum: means, squares: meanSquares}
	t.hits, t.nanos, t.done = hitsOver+firstHit*t.gets, nanos, t.gets
	t.poolEach(latencies)
}

func (t *timeline) poolEach(latencies []float64) {
	requests, totals := t.pool.Requests[:len(latencies)], t.pool.Latency[:len(latencies)]
	if t.nanos >= 1<<62 {
		for i, latency := range latencies {
			requests[i]++
			totals[i] = totals[i].Plus(results.TotalOf(latency))
		}
		return
	}
	for i, latency := range latencies {
		requests[i]++
		total, whole := &totals[i], uint64(int64(latency+0.5))
		if total.Low += whole; total.Low < whole {
			total.High++
		}
	}
}

func (t *timeline) end(run *results.Run) {
	t.pool.Runs++
	count := float64(t.done)
	run.Hits, run.Mean = t.hits, t.nanos/count/1e6
	run.RunningHitRate, run.RunningHitRateVariance = t.hitRate.result(count)
	mean, variance := t.latency.result(count)
	run.RunningLatency, run.RunningLatencyVariance = mean/1e6, variance/1e12
}
