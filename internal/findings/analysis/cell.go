package analysis

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/findings/stats"
	"github.com/hitcurve/hitcurve/internal/results"
)

// A Cell is the runs of one policy at one size. If they are many it remembers
// what was worked out from them, since a report asks again and again.
type Cell struct {
	*results.Cell
	estimates map[Measure]stats.Estimate
	values    map[Measure][]float64
}

func newCell(source *results.Cell) *Cell {
	const manyRuns = 16
	switch {
	case source == nil:
		return nil
	case len(source.Runs) < manyRuns:
		return &Cell{Cell: source}
	}
	return &Cell{source, map[Measure]stats.Estimate{}, map[Measure][]float64{}}
}

// In estimates the measure over the runs of a cell, which may be nil.
func (m Measure) In(cell *Cell) stats.Estimate {
	if cell != nil && len(cell.Runs) == 1 { // By far the most common, and asked for very often.
		return stats.Mean([]float64{m.of(&cell.Runs[0], new(rounder))})
	}
	if cell == nil || cell.estimates == nil {
		return stats.Mean(m.values(cell))
	}
	e, ok := cell.estimates[m]
	if !ok {
		e = stats.Mean(m.values(cell))
		cell.estimates[m] = e
	}
	return e
}

// values returns the measure by repetition, with NaN for any that is missing.
func (m Measure) values(cell *Cell) []float64 {
	if cell == nil {
		return nil
	}
	if values, ok := cell.values[m]; ok {
		return values
	}
	values := make([]float64, 0, len(cell.Runs))
	var digits rounder
	for i := range cell.Runs {
		run := &cell.Runs[i]
		for int64(len(values)) < run.Rep {
			values = append(values, math.NaN())
		}
		values = append(values, m.of(run, &digits))
	}
	// Only these are compared run by run more than once.
	if cell.values != nil && (m == HitRate || m == ByteHitRate || m == MeanLatency) {
		cell.values[m] = values
	}
	return values
}

// of returns the measure of a run as a results folder stores it, or NaN.
func (m Measure) of(run *results.Run, digits *rounder) float64 {
	switch value := measures[m].of(run); {
	case math.IsInf(value, 0):
		return math.NaN()
	case m == HitRate, m == ByteHitRate, m == DelayedHitRate, m == OriginBytes, m == Evictions, m == Requests: // These come from counts.
		return value
	default:
		return digits.round(value)
	}
}

// A rounder keeps the ten digits that a results folder stores of a figure, so
// that fresh results and saved ones give the same report. It is the power of ten
// that the last value needed, which the next one mostly needs too.
type rounder float64

func (shift *rounder) round(value float64) float64 {
	size := math.Abs(value)
	if !(size > 1e-100) {
		return value
	}
	if shifted := size * float64(*shift); shifted < 1e9 || shifted >= 1e10 {
		*shift = rounder(math.Pow10(9 - int(math.Floor(math.Log10(size)))))
	}
	return math.RoundToEven(value*float64(*shift)) / float64(*shift)
}
