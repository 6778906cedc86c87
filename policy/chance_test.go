package policy

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestSuccessesHaveTheBinomialsMeanAndVariance(t *testing.T) {
	const draws = 20_000
	source := rand.NewPCG(1, 2)
	for _, trials := range []int{1, 7, 128, 1024} {
		for _, p := range []float64{0, 0.002, 0.3, 0.5, 0.9, 1} {
			mean, variance := float64(trials)*p, float64(trials)*p*(1-p)
			var errors, squares float64
			for range draws {
				gap := float64(successes(source, trials, p)) - mean
				errors, squares = errors+gap, squares+gap*gap
			}
			if math.Abs(errors/draws) > 4*math.Sqrt(variance/draws) || math.Abs(squares/draws-variance) > 0.05*variance+math.Sqrt(variance)/30 {
				t.Errorf("%d trials at %v: mean %v and variance %v, want %v and %v", trials, p, mean+errors/draws, squares/draws, mean, variance)
			}
		}
	}
}
