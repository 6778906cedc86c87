package tracestats

import "math"

// A line through the log-log rank curve is a poor estimate of skew: sorting
// turns sampling noise into slope, and objects seen once flatten the tail.
// Instead, fitZipf finds the Zipf law that, sampled as often as the trace, is
// expected to show as many objects and the same entropy. Both expectations
// include the noise and the objects never drawn, so neither biases the fit.

const (
	maxAlpha = 4
	// maxPopulation stands for an endless supply of objects.
	maxPopulation = 1e12
	// The skew shows only in objects with three gets or more; a fit needs this many.
	minRepeated = 10
)

// fitZipf returns alpha to three decimals, or nil if there is too little to fit.
func fitZipf(levels []level) *float64 {
	var gets, seen, repeated, concentration float64
	for _, l := range levels {
		count, objects := float64(l.gets), float64(l.objects)
		gets += objects * count
		seen += objects
		concentration += objects * count * math.Log(count)
		if l.gets >= 3 {
			repeated += objects
		}
	}
	if repeated < minRepeated {
		return nil
	}
	law := zipfLaw{gets: gets}
	alpha := bisect(0, maxAlpha, 0.001, func(alpha float64) bool {
		law.matchSeen(alpha, seen)
		return law.expect(meanXLogX) > concentration
	})
	alpha = math.Round(alpha*1000) / 1000
	return &alpha
}

// bisect returns where tooHigh turns true, from below and to within tolerance.
func bisect(low, high, tolerance float64, tooHigh func(float64) bool) float64 {
	for high-low > tolerance {
		if middle := (low + high) / 2; tooHigh(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return low
}

// A zipfLaw spreads a number of gets over ranks, in bands of nearly equal popularity.
type zipfLaw struct {
	gets  float64
	bands []band
	total float64 // the weight of all objects
}

type band struct{ objects, weight float64 }

// matchSeen sets the law to the population of which the gets would show seen objects.
func (z *zipfLaw) matchSeen(alpha, seen float64) {
	tooMany := func(logPopulation float64) bool {
		z.set(alpha, math.Exp(logPopulation))
		return z.expect(func(mean float64) float64 { return -math.Expm1(-mean) }) > seen
	}
	low, step, limit := math.Log(seen), 1.0/16, math.Log(maxPopulation)
	for low+step < limit && !tooMany(low+step) {
		low, step = low+step, 2*step
	}
	z.set(alpha, math.Exp(bisect(low, min(low+step, limit), 1e-4, tooMany)))
}

func (z *zipfLaw) set(alpha, population float64) {
	z.bands, z.total = z.bands[:0], 0
	for done := 0.0; done < population; {
		objects := min(max(1, math.Floor(done/8)), population-done)
		weight := math.Exp(-alpha * math.Log(done+(objects+1)/2))
		z.bands = append(z.bands, band{objects, weight})
		z.total += objects * weight
		done += objects
	}
}

// expect sums a function of each object's mean number of gets.
func (z *zipfLaw) expect(of func(mean float64) float64) float64 {
	sum := 0.0
	for _, b := range z.bands {
		sum += b.objects * of(z.gets*b.weight/z.total)
	}
	return sum
}

// meanXLogX returns the mean of X ln X for a Poisson variable X.
func meanXLogX(mean float64) float64 {
	if mean > 12 {
		return mean*math.Log(mean) + 0.5 + 1/(12*mean) + 1/(12*mean*mean)
	}
	sum, chance := 0.0, mean*math.Exp(-mean)
	for x := 2.0; x < 3*mean+12; x++ {
		chance *= mean / x
		sum += chance * x * math.Log(x)
	}
	return sum
}
