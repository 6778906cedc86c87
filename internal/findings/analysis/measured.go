package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/stats"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// Modelled returns what the fitted model gives for a measured cell, or NaN.
func (m Measure) Modelled(cell *Cell) float64 {
	if cell == nil || cell.Modelled == nil {
		return math.NaN()
	}
	run, model := results.NewRun(0), cell.Modelled
	if m == HitRate {
		return model.HitRate
	}
	run.Mean, run.P50, run.P95, run.P99 = model.Mean, model.P50, model.P95, model.P99
	return measures[m].of(&run)
}

// modelError returns the model's error as a share of what was measured.
func (m Measure) modelError(cell *Cell) float64 {
	if measured := m.In(cell).Mean; measured > 0 {
		return m.Modelled(cell)/measured - 1
	}
	return math.NaN()
}

// modelError says how closely the model matches the measurements.
func modelError(workloads []*Workload) Finding {
	var errors []float64
	for _, w := range workloads {
		for _, cell := range w.Cells {
			if err := MeanLatency.modelError(cell); !math.IsNaN(err) {
				errors = append(errors, math.Abs(err))
			}
		}
	}
	if len(errors) == 0 {
		return Finding{}
	}
	f := Finding{Topic: "Error of the model", Figure: units.AsRate.Format(stats.Mean(errors).Mean)}
	f.Text = "The model, fitted to these same measurements, misses the measured mean latency by " + f.Figure
	if len(errors) > 1 {
		f.Text += fmt.Sprintf(" on average and %s at worst", units.AsRate.Format(slices.Max(errors)))
	}
	f.Text += "."
	return f
}

// ModelTable puts measured figures beside modelled ones.
func ModelTable(workloads ...*Workload) Table {
	t := Table{Title: "Measured and modelled", Note: "The error is the model's, as a share of what was measured.", Columns: []Column{
		{"workload", true}, {"policy", true}, {"size", false}, {"hit rate", false}, {"modelled", false},
		{"mean", false}, {"modelled", false}, {"error", false}, {"p95", false}, {"modelled", false}, {"error", false},
	}}
	for _, w := range workloads {
		for _, cell := range w.Cells {
			if !w.Measured {
				continue
			}
			row := []string{"", cell.Policy, w.Size(cell.Capacity), HitRate.Format(HitRate.In(cell).Mean), HitRate.Format(HitRate.Modelled(cell))}
			if len(workloads) > 1 {
				row[0] = w.Name
			}
			for _, m := range []Measure{MeanLatency, P95Latency} {
				row = append(row, m.FormatEstimate(m.In(cell)), m.Format(m.Modelled(cell)), units.AsRate.Signed(m.modelError(cell)))
			}
			t.add(row...)
		}
	}
	return t.trimmed()
}

// A Fit is a line of latency flags. Where says what it was fitted to, if there are several.
type Fit struct{ Where, Flags string }

// backlogNote names the workloads whose timings say more of the client than of the cache.
func backlogNote(workloads []*Workload) string {
	var names []string
	for _, w := range workloads {
		if w.Fit != nil && w.Fit.Backlog {
			names = append(names, w.Name)
		}
	}
	if len(names) == 0 {
		return ""
	}
	return "On " + listed(names, 3) + " requests fell behind their schedule, so those latencies hold a backlog, and flags fitted to them are not to be reused."
}

// Fits returns each distinct fit to the measurements.
func (a *Analysis) Fits() []Fit {
	var flags []string
	names := map[string][]string{}
	for _, w := range a.Workloads {
		if w.Fit != nil {
			flags = appendNew(flags, w.Fit.Flags)
			names[w.Fit.Flags] = append(names[w.Fit.Flags], w.Name)
		}
	}
	fits := make([]Fit, len(flags))
	for i, line := range flags {
		if fits[i].Flags = line; len(names[line]) < len(a.Workloads) {
			fits[i].Where = "For " + listed(names[line], 2) + ":"
		}
	}
	return fits
}

// fitsTable gives a row to each fit, where there are too many for a line each.
func (a *Analysis) fitsTable() Table {
	t := Table{
		Title: "Latency settings that fit the measurement best", Note: "The report has each row as flags for hitcurve replay.",
		Columns: []Column{{"workload", true}, {"hit time", false}, {"miss time", false}, {"client bandwidth", false}, {"origin bandwidth", false}},
	}
	for _, w := range a.Workloads {
		if w.Fit != nil {
			l := w.Fit.Latency
			t.add(w.Name, l.HitTime.String(), l.MissTime.String(), l.ClientBandwidth.String(), l.OriginBandwidth.String())
		}
	}
	return t
}

// liveHeadline gives the range of the measured latencies, or "" unless all were measured.
func liveHeadline(workloads []*Workload) string {
	var means []float64
	for _, w := range workloads {
		if !w.Measured {
			return ""
		}
		for _, cell := range w.Cells {
			if e := MeanLatency.In(cell); e.Known() {
				means = append(means, e.Mean)
			}
		}
	}
	if len(means) == 0 {
		return ""
	}
	return fmt.Sprintf("Measured mean latency ran from %s to %s over %s.",
		MeanLatency.Format(slices.Min(means)), MeanLatency.Format(slices.Max(means)), counted(len(means), "live run", "live runs"))
}

// liveFinding says how a measured sweep's latency went with the parameter that moved it most.
func (s *Sweep) liveFinding() Finding {
	if !s.Workloads[0].Measured {
		return Finding{}
	}
	for _, e := range s.Effects(MeanLatency) {
		if e.Factor.Kind != WorkloadParam {
			continue
		}
		best, worst, averaged := MeanLatency.Format(e.Best.Value), MeanLatency.Format(e.Worst.Value), ""
		if len(s.samples) > len(e.Factor.Levels) {
			averaged = ", averaged over the runs at each"
		}
		return Finding{
			Figure: best + " to " + worst,
			Text:   fmt.Sprintf("Measured mean latency runs from %s at %s=%s to %s at %s=%s%s.", best, e.Factor.Name, e.Best.Level, worst, e.Factor.Name, e.Worst.Level, averaged),
		}
	}
	return Finding{}
}
