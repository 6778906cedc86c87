package measure

import (
	"slices"

	"github.com/hitcurve/hitcurve/internal/sweep"
	"github.com/hitcurve/hitcurve/internal/sweep/study"
)

// OfStudy returns a study's workloads to measure, and the rates for each by
// name. Without live tables, that is every workload, reps times or else once.
func OfStudy(design *study.Design, reps int) ([]sweep.Workload, map[string][]Rate) {
	if len(design.Live) == 0 {
		workloads := slices.Clone(design.Plan.Workloads)
		for i := range workloads {
			workloads[i].Reps = min(workloads[i].Reps, max(1, reps))
		}
		return workloads, nil
	}
	var workloads []sweep.Workload
	rates := map[string][]Rate{}
	for _, live := range design.Live {
		for _, w := range live.Workloads {
			// Two tables that name one workload make one sweep.
			if rates[w.Name] == nil {
				workloads = append(workloads, w)
			}
			for _, rate := range live.Rates {
				rates[w.Name] = append(rates[w.Name], Rate(rate))
			}
		}
	}
	return workloads, rates
}
