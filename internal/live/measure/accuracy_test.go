package measure

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/units"
)

// webTrace draws Zipf requests over objects with log-normal sizes.
func webTrace(seed uint64, gets int, objects uint64, medianSize float64) *packed.Trace {
	random := rand.New(rand.NewPCG(seed, 0))
	sizes := make([]int64, objects)
	for i := range sizes {
		sizes[i] = int64(medianSize * math.Exp(0.8*random.NormFloat64()))
	}
	popularity := rand.NewZipf(random, 1.1, 2, objects-1)
	rows := make([]row, gets)
	for i := range rows {
		k := popularity.Uint64()
		rows[i] = get(fmt.Sprint(k), sizes[k])
	}
	return traceOf(packed.Sizes, rows...)
}

// benchmarkPrediction fits the model on one workload, and reports how far off it then is on another.
func benchmarkPrediction(b *testing.B, bandwidth units.Bandwidth, training, trial Workload) {
	for _, w := range []*Workload{&training, &trial} {
		w.Latency.MissTime, w.Latency.OriginBandwidth = 20*time.Millisecond, bandwidth
	}
	options := DefaultOptions()
	for b.Loop() {
		fit := measureOne(b, training, options).Fit
		c := measureOne(b, trial, options).Cells[0]
		input := must(trial.script(b.Context(), options.Seed, 0)).input
		modelled := must(new(engine.Runner).Run(b.Context(), input, engine.Config{Policy: trial.Policies[0], Capacity: c.Capacity, Latency: fit.Latency}))
		b.Log(fit.Flags)
		b.ReportMetric(c.Runs[0].Mean, "measured-ms")
		b.ReportMetric(modelled.Mean, "modelled-ms")
		b.ReportMetric(100*math.Abs(c.Runs[0].Mean/modelled.Mean-1), "%error")
		if fit.Latency.Model == results.QueueModel {
			b.ReportMetric(100*c.Runs[0].Utilisation, "%link")
		}
	}
	b.ReportMetric(0, "ns/op")
}

// The error should be under 10%.
func BenchmarkSimpleModel(b *testing.B) {
	benchmarkPrediction(b, 100e6,
		quickWorkload(webTrace(1, 600, 300, 20e3), "lru", "30%"),
		quickWorkload(webTrace(2, 800, 1000, 60e3), "sieve", "15%"))
}

// The error should be under 15%.
func BenchmarkQueueModel(b *testing.B) {
	training, trial := quickWorkload(webTrace(1, 1500, 300, 10e3), "lru", "30%"), quickWorkload(webTrace(2, 3000, 1000, 15e3), "sieve", "15%")
	training.Rate, trial.Rate = 150, 200
	benchmarkPrediction(b, 15e6, training, trial)
}
