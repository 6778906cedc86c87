package policy

import (
	"math"
	"math/rand/v2"
)

// happens returns true with a probability.
func happens(source *rand.PCG, probability float64) bool {
	return float64(int64(source.Uint64()>>11)) < probability*(1<<53)
}

// successes draws how many of some trials succeed, by walking up the binomial distribution.
func successes(source *rand.PCG, trials int, probability float64) int {
	if probability > 0.5 { // Or the chance of none could be too small for a float.
		return trials - successes(source, trials, 1-probability)
	}
	chance := 1.0 // of exactly so many
	for factor, power := 1-probability, trials; power > 0; factor, power = factor*factor, power/2 {
		if power%2 == 1 {
			chance *= factor
		}
	}
	left, odds := float64(float64(source.Uint64()>>11)/(1<<53)), probability/(1-probability)
	for count := range trials {
		if left -= float64(chance); left < 0 {
			return count
		}
		chance *= odds * float64(trials-count) / float64(count+1)
	}
	return trials
}

// portableExp returns e^x to nine digits, for x up to 700. Unlike math.Exp, it gives the
// same bits on every processor: the conversions keep products from being fused with sums.
func portableExp(x float64) float64 {
	if x < -700 {
		return 0
	}
	doublings := math.Floor(float64(x*math.Log2E) + 0.5)
	rest, series := x-float64(doublings*math.Ln2), 1.0/40320
	for _, coefficient := range [...]float64{1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1, 1} {
		series = float64(series*rest) + coefficient
	}
	return float64(series * math.Float64frombits(uint64(int64(doublings)+1023)<<52))
}

// portableLog rounds off the last bits of a logarithm, which differ between processors.
func portableLog(x float64) float64 { return float64(float32(math.Log(x))) }
