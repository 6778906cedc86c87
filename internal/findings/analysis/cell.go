package analysis

import (
	"math"
	"slices"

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
		value := measures[m].of(run)
		if math.IsInf(value, 0) {
			value = math.NaN()
		}
		if !m.counted() {
			value = digits.round(value)
		}
		values = append(values, value)
	}
	// Only these are compared run by run more than once.
	if cell.values != nil && (m == HitRate || m == MeanLatency) {
		cell.values[m] = values
	}
	return values
}

// counted reports whether a measure comes from counts, which are stored exactly.
func (m Measure) counted() bool {
	return slices.Contains([]Measure{HitRate, ByteHitRate, DelayedHitRate, OriginBytes, Evictions, Requests}, m)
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
