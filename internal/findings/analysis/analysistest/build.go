// Package analysistest constructs results with chosen figures, for tests of what is said about them.
package analysistest

import (
	"math"
	"strings"

	"github.com/hitcurve/hitcurve/internal/results"
)

const (
	requests   = 100_000
	objectSize = 1000
	// The latency of a hit and of a miss, in milliseconds.
	hitTime, missTime = 2.0, 100.0
)

// A Policy gives a policy's hit rate at each size.
type Policy struct {
	Name     string
	HitRates []float64
}

// Is returns the Policy with these hit rates.
func Is(name string, hitRates ...float64) Policy { return Policy{name, hitRates} }

// Set gathers workloads.
func Set(workloads ...*results.Workload) *results.Set {
	return &results.Set{Program: "v1.0.0", Commands: []string{"hitcurve replay trace.csv"}, Seed: 1, Workloads: workloads}
}

// Workload returns one exact replay at sizes of 1 MiB, 2 MiB, 4 MiB and so on.
// A NaN hit rate leaves its cell out.
func Workload(name string, policies ...Policy) *results.Workload {
	w := &results.Workload{
		Name: name, SameTrace: true, Latency: results.DefaultLatency(), NoCache: Cell("", 0, 0),
		Profile: results.Profile{Format: "csv", Requests: requests, Bytes: requests * objectSize, Objects: 5000, Footprint: 1 << 40},
	}
	for _, p := range policies {
		for i, hitRate := range p.HitRates {
			if !math.IsNaN(hitRate) {
				w.Cells = append(w.Cells, Cell(p.Name, 1<<(20+i), hitRate))
			}
		}
	}
	return w
}

// Cell returns a cell with one repetition for each hit rate.
func Cell(policy string, capacity int64, hitRates ...float64) *results.Cell {
	cell := &results.Cell{Policy: policy, Capacity: capacity, Offline: policy == "bound" || strings.HasPrefix(policy, "belady")}
	for rep, hitRate := range hitRates {
		run := results.NewRun(rep)
		run.Requests, run.Hits = requests, int64(math.Round(hitRate*requests))
		run.Bytes, run.HitBytes = requests*objectSize, run.Hits*objectSize
		if policy != "bound" {
			run.DelayedHits, run.Evictions, run.OriginBytes = 0, 0, run.Bytes-run.HitBytes
			run.Mean = hitRate*hitTime + (1-hitRate)*missTime
			run.P50, run.P95, run.P99, run.Saving = missTime, missTime, missTime, 1-run.Mean/missTime
			run.RunningHitRate, run.RunningHitRateVariance, run.RunningLatency, run.RunningLatencyVariance = hitRate, 0, run.Mean, 0
		}
		cell.Runs = append(cell.Runs, run)
	}
	if policy != "bound" {
		addSeries(cell, cell.Runs[0])
	}
	return cell
}

// addSeries gives a cell a steady curve and a distribution of two latencies.
func addSeries(cell *results.Cell, run results.Run) {
	const stretches = 10
	curve := results.Curve{Runs: 1}
	for range stretches {
		curve.Requests = append(curve.Requests, requests/stretches)
		curve.Hits = append(curve.Hits, run.Hits/stretches)
		curve.Latency = append(curve.Latency, results.Total{Low: uint64(run.Mean * 1e6 * requests / stretches)})
	}
	cell.SetPool(curve, results.Distribution{
		{Index: results.BucketOf(hitTime * 1e6), Count: run.Hits},
		{Index: results.BucketOf(missTime * 1e6), Count: requests - run.Hits},
	})
}
