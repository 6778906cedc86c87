package chart

import (
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/units"
)

// A scale is an axis laid out. A position is a value, or its logarithm on a log axis.
type scale struct {
	Min  float64    `json:"min"`
	Max  float64    `json:"max"`
	Log  bool       `json:"log"`
	Unit units.Unit `json:"unit"`
	// HasZero says that a log axis keeps its Min for zero.
	HasZero bool   `json:"hasZero"`
	Ticks   []tick `json:"ticks"`
	// Marks name positions for tooltips, whether or not they are ticks.
	Marks []tick `json:"marks,omitempty"`
	title string
}

type tick struct {
	At    float64 `json:"at"`
	Label string  `json:"label"`
	// Minor ticks lose their label on a narrow chart.
	Minor bool `json:"minor,omitempty"`
}

const mostTicks = 7

// The least width, in pixels, of a plotting area that is wide or narrow.
const (
	widePlot   = 380
	narrowPlot = 250
)

// position places a value, held within the axis.
func (s scale) position(value float64) float64 {
	if s.Log {
		value = math.Log10(max(0, value))
	}
	return min(max(value, s.Min), s.Max)
}

// share returns how far along the axis a position is, from 0 to 1.
func (s scale) share(position float64) float64 { return (position - s.Min) / (s.Max - s.Min) }

// tight lays out an axis that ends at its data.
func (a Axis) tight(values []float64) scale { return a.layOut(append(values, a.Cover...), false) }

// rounded lays out an axis that ends at round values, and starts from zero if it is linear.
func (a Axis) rounded(values []float64) scale { return a.layOut(append(values, a.Cover...), true) }

func (a Axis) layOut(values []float64, round bool) scale {
	s := scale{Unit: a.Unit, title: a.Title}
	positive := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return v <= 0 })
	var marks []float64
	var span timeSpan
	if s.Log = a.Log && len(positive) > 0; s.Log {
		marks = s.spanLog(slices.Min(positive), slices.Max(positive), len(positive) < len(values), round)
	} else {
		marks, span = s.spanLinear(slices.Min(values), slices.Max(values), round)
	}
	for _, value := range marks {
		if s.Log && a.Unit == units.AsMillis {
			span = longestWithin(value)
		}
		s.Ticks = append(s.Ticks, tick{At: s.position(value), Label: tickLabel(a.Unit, span, value)})
	}
	for _, mark := range a.Marks {
		s.Marks = append(s.Marks, tick{At: s.position(mark.Value), Label: mark.Label})
	}
	// Marks stand in for round values if all of them fit, or if there is no unit to round in.
	if fitting := s.fitting(s.Marks, widePlot); len(fitting) > 0 && (len(fitting) == len(s.Marks) || a.Unit == "") {
		s.Ticks = fitting
	}
	s.thin(narrowPlot)
	return s
}

// fitting returns the ticks whose labels have room at some width, from the left.
func (s scale) fitting(ticks []tick, width float64) []tick {
	var kept []tick
	end := math.Inf(-1)
	for _, t := range ticks {
		t.Label = shorten(t.Label)
		if middle, half := width*s.share(t.At), float64(roomFor(t.Label)-4)/2; middle-half >= end {
			kept, end = append(kept, t), middle+half
		}
	}
	return kept
}

// thin marks all but every nth tick as minor, for the least n at which labels fit a width.
// It counts from zero's tick, if there is one.
func (s scale) thin(width float64) {
	zero := max(0, slices.IndexFunc(s.Ticks, func(t tick) bool { return t.Label == "0" }))
	for n := 1; n <= len(s.Ticks); n++ {
		var kept []tick
		for i := range s.Ticks {
			if s.Ticks[i].Minor = (i-zero)%n != 0; !s.Ticks[i].Minor {
				kept = append(kept, s.Ticks[i])
			}
		}
		if len(s.fitting(kept, width)) == len(kept) {
			return
		}
	}
}

// overhang returns how far the label at an end of the axis, 0 or 1, sticks out.
func (s scale) overhang(end float64) int {
	for _, t := range s.Ticks {
		if math.Abs(s.share(t.At)-end) < 0.1 {
			return roomFor(t.Label) / 2
		}
	}
	return 0
}

// spanLinear sets the ends of a linear axis, and returns round values within
// them, and for long times the span that they count.
func (s *scale) spanLinear(low, high float64, round bool) (marks []float64, span timeSpan) {
	if round || low == high {
		low, high = min(0, low), max(0, high)
	}
	if low == high {
		high = 1
	}
	step := roundStep(s.Unit, (high-low)/5.5)
	if s.Unit == units.AsMillis && high-low >= 2*minute {
		span = longestWithin((high - low) / 2)
		step = span.millis * roundStep(units.AsPlain, (high-low)/5.5/span.millis)
	}
	const slack = 1e-9 // for quotients that just miss a whole number
	first, last := math.Ceil(low/step-slack), math.Floor(high/step+slack)
	if s.Min, s.Max = low, high; round {
		first, last = math.Floor(low/step+slack), math.Ceil(high/step-slack)
		s.Min, s.Max = first*step, last*step
		// Do not leave most of a step empty for the sake of one more label.
		if s.Max-high > 0.6*step {
			last, s.Max = last-1, high+0.15*step
		}
	}
	for i := range int(last-first) + 1 {
		marks = append(marks, (first+float64(i))*step)
	}
	return marks, span
}

// spanLog sets the ends of a log axis, and returns round values within them.
func (s *scale) spanLog(low, high float64, zero, round bool) []float64 {
	if low == high {
		low, high = low/2, high*2
	}
	var marks []float64
	for _, ladder := range ladders(s.Unit, low, high) {
		first, _ := slices.BinarySearch(ladder, low*(1-1e-9))
		last, _ := slices.BinarySearch(ladder, high*(1+1e-9))
		if round && first > 0 && (first == len(ladder) || ladder[first] > low*(1+1e-9)) {
			first--
		}
		if round && last < len(ladder) && (last == 0 || ladder[last-1] < high*(1-1e-9)) {
			last++
		}
		if marks = ladder[first:last]; len(marks) <= mostTicks-1 || len(marks) == mostTicks && !zero {
			break
		}
	}
	if len(marks) < 2 {
		marks = []float64{low, high}
	}
	s.Min, s.Max = math.Log10(min(low, marks[0])), math.Log10(max(high, marks[len(marks)-1]))
	if zero {
		s.HasZero, s.Min = true, s.Min-(s.Max-s.Min)/6
		marks = append([]float64{0}, marks...)
	}
	return marks
}
