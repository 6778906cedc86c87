package analysis

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/findings/stats"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A Measure is one figure of a run.
type Measure int

// The measures.
const (
	HitRate Measure = iota
	ByteHitRate
	MeanLatency
	P50Latency
	P95Latency
	P99Latency
	Saving
	DelayedHitRate
	OriginBytes
	Utilisation
	RunningHitRate
	RunningHitRateVariance
	RunningLatency
	RunningLatencyVariance
)

var measures = [...]struct {
	name string
	unit units.Unit
	of   func(*results.Run) float64
}{
	HitRate:                {"hit rate", units.AsRate, (*results.Run).HitRate},
	ByteHitRate:            {"byte hit rate", units.AsRate, (*results.Run).ByteHitRate},
	MeanLatency:            {"mean latency", units.AsMillis, results.MeanLatency.Of},
	P50Latency:             {"p50 latency", units.AsMillis, results.P50Latency.Of},
	P95Latency:             {"p95 latency", units.AsMillis, results.P95Latency.Of},
	P99Latency:             {"p99 latency", units.AsMillis, results.P99Latency.Of},
	Saving:                 {"saving", units.AsRate, func(r *results.Run) float64 { return r.Saving }},
	DelayedHitRate:         {"delayed hits", units.AsRate, func(r *results.Run) float64 { return count(r.DelayedHits) / count(r.Requests) }},
	OriginBytes:            {"origin bytes", units.AsBytes, func(r *results.Run) float64 { return count(r.OriginBytes) }},
	Utilisation:            {"link load", units.AsRate, func(r *results.Run) float64 { return r.Utilisation }},
	RunningHitRate:         {"running hit rate", units.AsRate, func(r *results.Run) float64 { return r.RunningHitRate }},
	RunningHitRateVariance: {"variance", units.AsPlain, func(r *results.Run) float64 { return r.RunningHitRateVariance }},
	RunningLatency:         {"running latency", units.AsMillis, func(r *results.Run) float64 { return r.RunningLatency }},
	RunningLatencyVariance: {"variance (ms²)", units.AsPlain, func(r *results.Run) float64 { return r.RunningLatencyVariance }},
}

func count(n int64) float64 {
	if n == results.Absent {
		return math.NaN()
	}
	return float64(n)
}

func (m Measure) String() string { return measures[m].name }

// Unit returns what the measure counts.
func (m Measure) Unit() units.Unit { return measures[m].unit }

// Format prints a value of the measure.
func (m Measure) Format(value float64) string { return m.Unit().Format(value) }

// FormatEstimate prints a mean, and its margin if the runs varied.
func (m Measure) FormatEstimate(e stats.Estimate) string {
	return m.Format(e.Mean) + margin(m.Unit().Gap(), e)
}

func margin(unit units.Unit, e stats.Estimate) string {
	if e.Margin > 0 {
		return " ± " + unit.Brief(e.Margin)
	}
	return ""
}

// cost turns a value into something of which less is better: a miss rate or a time.
func (m Measure) cost(value float64) float64 {
	if m.Unit() == units.AsRate {
		return 1 - value
	}
	return value
}

// best names the good end of the measure: "best hit rate", "lowest mean latency".
func (m Measure) best() string {
	if m.Unit() == units.AsRate {
		return "best " + m.String()
	}
	return "lowest " + m.String()
}
