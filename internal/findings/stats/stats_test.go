package stats

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestCriticalValuesMatchTables(t *testing.T) {
	for _, c := range []struct {
		freedom, comparisons int
		want                 float64
	}{{1, 1, 12.706}, {4, 1, 2.776}, {59, 1, 2.001}, {4999, 1, 1.960}, {9_999_999, 1, 1.960}, {9, 5, 3.250}, {10, 50, 4.587}} {
		if got := critical(c.freedom, c.comparisons); !(math.Abs(got-c.want) < 0.001) {
			t.Errorf("critical(%d, %d) = %v, want %v", c.freedom, c.comparisons, got, c.want)
		}
	}
}

func normals(random *rand.Rand, n int, mean float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = mean + 3*random.NormFloat64()
	}
	return values
}

func TestIntervalsCoverTheMean95TimesIn100(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const trials = 10_000
	for _, n := range []int{2, 3, 10, 60} {
		covered := 0.0
		for range trials {
			if e := Mean(normals(random, n, 7)); math.Abs(e.Mean-7) <= e.Margin {
				covered++
			}
		}
		if share := covered / trials; share < 0.943 || share > 0.957 {
			t.Errorf("%d repetitions: intervals cover %.3f of the time", n, share)
		}
	}
}

func TestCorrectionHoldsFalseWinsTo5In100(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	const trials, comparisons = 3000, 20
	wrong := 0.0
	for range trials {
		for range comparisons {
			if !Difference(normals(random, 6, 1), normals(random, 6, 1), comparisons).HoldsZero() {
				wrong++
				break
			}
		}
	}
	if share := wrong / trials; share < 0.035 || share > 0.062 {
		t.Errorf("%.3f of the families hold a false win", share)
	}
}

func TestDifference(t *testing.T) {
	nan := math.NaN()
	for name, c := range map[string]struct {
		a, b []float64
		mean float64
		n    int
		tie  bool
	}{
		"pairing removes shared noise": {[]float64{11, 51, 91}, []float64{10, 50, 90}, 1, 3, false},
		"one side exact":               {[]float64{5}, []float64{3, 4, 5}, 1, 3, true},
		"both exact":                   {[]float64{5}, []float64{4}, 1, 1, false},
		"both exact and equal":         {[]float64{5}, []float64{5}, 0, 1, true},
		"a missing repetition":         {[]float64{3, nan, 5}, []float64{1, 100, 3, 9}, 2, 2, false},
	} {
		if got := Difference(c.a, c.b, 1); got.Mean != c.mean || got.N != c.n || got.HoldsZero() != c.tie {
			t.Errorf("%s: got %+v, tie %v", name, got, got.HoldsZero())
		}
	}
}

func TestMeanOfFewValues(t *testing.T) {
	if e := Mean([]float64{math.NaN()}); e.Known() || !math.IsNaN(e.Mean) {
		t.Errorf("no values: %+v", e)
	}
	if e := Mean([]float64{0.1, 0.1, 0.1}); e.Mean != 0.1 || e.Margin != 0 {
		t.Errorf("equal values: %+v", e)
	}
}

func TestQuantile(t *testing.T) {
	for p, want := range map[float64]float64{0: 1, 0.25: 1.5, 0.5: 2, 1: 10} {
		if got := Quantile([]float64{1, 2, 10}, p); got != want {
			t.Errorf("Quantile(%v) = %v, want %v", p, got, want)
		}
	}
}
