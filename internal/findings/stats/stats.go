// Package stats estimates means from repetitions, with Student t intervals.
package stats

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mathext"
)

// errorRate is the chance that a family of intervals misses any true mean.
const errorRate = 0.05

// An Estimate is a mean and the margin of its interval, Mean ± Margin.
type Estimate struct {
	Mean   float64 // NaN without values
	Margin float64 // NaN with fewer than two values
	N      int
}

// Known reports whether there was any value to estimate from.
func (e Estimate) Known() bool { return e.N > 0 }

// HasInterval reports whether there were enough values for an interval.
func (e Estimate) HasInterval() bool { return e.N > 1 }

// HoldsZero reports whether the mean cannot be told from zero. A single value
// is taken as exact.
func (e Estimate) HoldsZero() bool { return e.Mean == 0 || math.Abs(e.Mean) <= e.Margin }

// Mean returns the mean of values with its 95% interval. NaNs are left out.
func Mean(values []float64) Estimate { return MeanAmong(values, 1) }

// MeanAmong is Mean for one of several comparisons. It widens the interval so
// that all of them hold together 95% of the time (Bonferroni's correction).
func MeanAmong(values []float64, comparisons int) Estimate {
	// Summing offsets from the first value keeps equal values exact.
	var first, sum, squares float64
	n := 0
	for _, value := range values {
		if math.IsNaN(value) {
			continue
		}
		if n == 0 {
			first = value
		}
		n++
		sum += value - first
	}
	estimate := Estimate{first + sum/float64(n), math.NaN(), n}
	if n < 2 {
		return estimate
	}
	for _, value := range values {
		if gap := value - estimate.Mean; !math.IsNaN(gap) {
			squares += gap * gap
		}
	}
	estimate.Margin = critical(n-1, max(1, comparisons)) * math.Sqrt(squares/float64(n-1)/float64(n))
	return estimate
}

// Difference estimates a − b, where values at one index are a pair and NaN is a
// missing value. A side of length one is exact, and is set against every value of the other.
func Difference(a, b []float64, comparisons int) Estimate {
	pairs := min(len(a), len(b))
	if pairs == 1 {
		pairs = max(len(a), len(b))
	}
	gaps := make([]float64, pairs)
	for i := range gaps {
		gaps[i] = a[min(i, len(a)-1)] - b[min(i, len(b)-1)]
	}
	return MeanAmong(gaps, comparisons)
}

// Quantile returns the value that a share p of sorted lies below, interpolating linearly.
func Quantile(sorted []float64, p float64) float64 {
	whole, part := math.Modf(p * float64(len(sorted)-1))
	below, above := sorted[int(whole)], sorted[min(int(whole)+1, len(sorted)-1)]
	return below + part*(above-below)
}

// criticals remembers critical values: a report asks for the same few thousands of times.
var criticals sync.Map

// critical returns the two-sided critical value of Student's t.
func critical(freedom, comparisons int) float64 {
	key := [2]int{freedom, comparisons}
	if t, ok := criticals.Load(key); ok {
		return t.(float64)
	}
	x := mathext.InvRegIncBeta(float64(freedom)/2, 0.5, errorRate/float64(comparisons))
	t := math.Sqrt(float64(freedom) * (1 - x) / x)
	criticals.Store(key, t)
	return t
}
