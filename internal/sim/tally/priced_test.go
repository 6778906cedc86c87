package tally

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hitcurve/hitcurve/internal/results"
)

func TestLongRunsAreCountedAsShortOnesAre(t *testing.T) {
	const gets, block = longRun + 77, 4096
	random := rand.New(rand.NewPCG(1, 2))
	var byClass, oneByOne Tally
	for name, c := range map[string]struct {
		size      func() int64
		tariff    Tariff
		tolerance float64
	}{
		"few sizes":   {func() int64 { return 1000 * random.Int64N(3) }, Tariff{[2]float64{1e8, 2e6}, [2]float64{80, 0}, 8}, 0},
		"every size":  {func() int64 { return random.Int64N(1 << random.IntN(42)) }, Tariff{WaitPerByte: [2]float64{80, 0}, ToClientPerByte: 8}, 1.0 / 128},
		"hits wait 0": {func() int64 { return random.Int64N(600) }, Tariff{WaitPerByte: [2]float64{0.3, 0}}, 1.0 / 128},
	} {
		outcomes, sizes, latencies := make([]Outcome, gets), make([]int64, gets), make([]float64, gets)
		for i := range outcomes {
			outcomes[i], sizes[i] = Outcome(random.IntN(5)/3), c.size()
			latencies[i] = c.tariff.price(outcomes[i], 1, sizes[i])
		}
		byClass.Begin(gets, thinnedCurve)
		oneByOne.Begin(gets, thinnedCurve)
		for from := 0; from < gets; from += block {
			to := min(from+block, gets)
			byClass.AddPriced(outcomes[from:to], sizes[from:to], nil, &c.tariff)
			oneByOne.Add(outcomes[from:to], sizes[from:to], latencies[from:to])
		}
		got, want := byClass.End(0), oneByOne.End(0)
		near := func(figure string, got, want, tolerance float64) {
			if !(math.Abs(got-want) <= tolerance*want) {
				t.Errorf("%s: %s is %v, want %v", name, figure, got, want)
			}
		}
		if counts := func(r results.Run) [5]int64 {
			return [...]int64{r.Requests, r.Hits, r.Bytes, r.HitBytes, r.OriginBytes}
		}; counts(got) != counts(want) {
			t.Errorf("%s: counted %v, want %v", name, counts(got), counts(want))
		}
		near("the mean", got.Mean, want.Mean, 1e-12)
		near("the running mean", got.RunningLatency, want.RunningLatency, 1e-12)
		slices.Sort(latencies)
		for percent, figure := range map[int]float64{50: got.P50, 95: got.P95, 99: got.P99} {
			near("a percentile", figure, latencies[(gets*percent+99)/100-1]/1e6, c.tolerance)
		}
		curve, distribution := byClass.TakePool()
		wantCurve, wantDistribution := oneByOne.TakePool()
		if !slices.Equal(curve.Hits, wantCurve.Hits) || c.tolerance == 0 && !slices.Equal(distribution, wantDistribution) {
			t.Errorf("%s: the curve or the distribution differs", name)
		}
	}
}
