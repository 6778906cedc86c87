package analysis

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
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
	Evictions
	Requests
)

var metricMeasures = map[results.Metric]Measure{
	results.HitRate: HitRate, results.ByteHitRate: ByteHitRate, results.MeanLatency: MeanLatency,
	results.P50Latency: P50Latency, results.P95Latency: P95Latency, results.P99Latency: P99Latency,
}

var measures = [...]struct {
	name   string
	column string // of results.csv
	unit   units.Unit
	of     func(*results.Run) float64
}{
	HitRate:                {"hit rate", "hit_rate", units.AsRate, (*results.Run).HitRate},
	ByteHitRate:            {"byte hit rate", "byte_hit_rate", units.AsRate, (*results.Run).ByteHitRate},
	MeanLatency:            {"mean latency", "latency_mean_ms", units.AsMillis, results.MeanLatency.Of},
	P50Latency:             {"p50 latency", "latency_p50_ms", units.AsMillis, results.P50Latency.Of},
	P95Latency:             {"p95 latency", "latency_p95_ms", units.AsMillis, results.P95Latency.Of},
	P99Latency:             {"p99 latency", "latency_p99_ms", units.AsMillis, results.P99Latency.Of},
	Saving:                 {"saving", "latency_saving", units.AsRate, func(r *results.Run) float64 { return r.Saving }},
	DelayedHitRate:         {"delayed hits", "", units.AsRate, func(r *results.Run) float64 { return count(r.DelayedHits) / count(r.Requests) }},
	OriginBytes:            {"origin bytes", "origin_bytes", units.AsBytes, func(r *results.Run) float64 { return count(r.OriginBytes) }},
	Utilisation:            {"link load", "link_utilisation", units.AsRate, func(r *results.Run) float64 { return r.Utilisation }},
	RunningHitRate:         {"running hit rate", "running_hit_rate_mean", units.AsRate, func(r *results.Run) float64 { return r.RunningHitRate }},
	RunningHitRateVariance: {"variance", "running_hit_rate_variance", units.AsPlain, func(r *results.Run) float64 { return r.RunningHitRateVariance }},
	RunningLatency:         {"running latency", "running_latency_mean_ms", units.AsMillis, func(r *results.Run) float64 { return r.RunningLatency }},
	RunningLatencyVariance: {"variance (ms²)", "running_latency_variance", units.AsPlain, func(r *results.Run) float64 { return r.RunningLatencyVariance }},
	Evictions:              {"evictions", "evictions", units.AsPlain, func(r *results.Run) float64 { return count(r.Evictions) }},
	Requests:               {"requests", "requests", units.AsPlain, func(r *results.Run) float64 { return count(r.Requests) }},
}

// Figure returns the measure as facts have it.
func (m Measure) Figure() finding.Figure {
	return finding.Figure{Column: measures[m].column, Name: m.String(), Unit: m.Unit()}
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

// best names the good end of a figure: "best hit rate", "lowest mean latency".
func best(f finding.Figure) string {
	if f.Unit == units.AsRate {
		return "best " + f.Name
	}
	return "lowest " + f.Name
}

// better reports whether a is a better value than b.
func better(a, b finding.Fact) bool {
	if a.Figure.Unit == units.AsRate {
		return a.Value > b.Value
	}
	return a.Value < b.Value
}
