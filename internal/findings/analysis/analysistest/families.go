package analysistest

import (
	"fmt"

	"github.com/hitcurve/hitcurve/internal/results"
)

// Grid returns a sweep whose settings add to the hit rate: skew up to 30
// points, cache size 20, policy 5 and order 1.
func Grid() []*results.Workload {
	var grid []*results.Workload
	for i, skew := range []float64{0.5, 1, 2} {
		for j, order := range []string{"sorted", "shuffled"} {
			base := 0.1 + 0.15*float64(i) + 0.01*float64(j)
			w := Workload(fmt.Sprint("grid:skew=", skew, ":order=", order), Is("lru", base, base+0.2), Is("arc", base+0.05, base+0.25))
			w.Group, w.Params = "grid", []results.Param{{Name: "skew", Label: fmt.Sprint(skew), Value: &skew}, {Name: "order", Label: order}}
			grid = append(grid, w)
		}
	}
	return grid
}

// Crowd returns workloads that each have 25 policies at 12 sizes.
func Crowd(workloads int) []*results.Workload {
	names := []string{"fifo", "lru"}
	for len(names) < 23 {
		names = append(names, fmt.Sprint("policy-", len(names)))
	}
	names = append(names, "belady", "bound")
	crowd := make([]*results.Workload, workloads)
	for i := range crowd {
		policies := make([]Policy, len(names))
		for rank, name := range names {
			policies[rank].Name = name
			for size := range 12 {
				policies[rank].HitRates = append(policies[rank].HitRates, 0.04*float64(size)+0.0113*float64(rank)+0.0017*float64(i%100))
			}
		}
		crowd[i] = Workload(fmt.Sprint("trace-", i), policies...)
	}
	return crowd
}
