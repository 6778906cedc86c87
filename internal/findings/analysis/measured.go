package analysis

import (
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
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

// modelError says how closely the model matches the measurements. The model's
// figures are in the manifest, and not among the facts.
type modelError struct {
	Measured []fact
	Modelled []float64
}

func modelErrorOf(workloads []*Workload) finding.Claim {
	var c modelError
	for _, w := range workloads {
		for _, cell := range w.Cells {
			if !math.IsNaN(MeanLatency.modelError(cell)) {
				c.Measured = append(c.Measured, w.fact(MeanLatency, cell.Policy, cell.Capacity, MeanLatency.In(cell).Mean))
				c.Modelled = append(c.Modelled, MeanLatency.Modelled(cell))
			}
		}
	}
	if len(c.Measured) == 0 {
		return nil
	}
	return c
}

func (modelError) Kind() finding.Kind { return "model-error" }

func (c modelError) Words() finding.Words {
	errors := make([]float64, len(c.Measured))
	for i, measured := range c.Measured {
		errors[i] = math.Abs(c.Modelled[i]/measured.Value - 1)
	}
	mean := finding.Derived(units.AsRate.Format(stats.Mean(errors).Mean), c.Measured...)
	text := say("The model, fitted to these same measurements, misses the measured mean latency by %s", mean)
	if len(errors) > 1 {
		text.Add(" on average and %s at worst", units.AsRate.Format(slices.Max(errors)))
	}
	return finding.Words{Topic: "Error of the model", Figure: mean, Text: say("%s.", text)}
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

// liveRange gives the range of the measured latencies.
type liveRange struct{ Each []fact }

// liveRangeOf returns nil unless all the workloads were measured.
func liveRangeOf(workloads []*Workload) finding.Claim {
	var c liveRange
	for _, w := range workloads {
		if !w.Measured {
			return nil
		}
		c.Each = append(c.Each, mapped(w.Cells, func(cell *Cell) fact { return w.Fact(MeanLatency, cell.Policy, cell.Capacity) })...)
	}
	if c.Each = kept(c.Each, fact.Known); len(c.Each) == 0 {
		return nil
	}
	return c
}

func (liveRange) Kind() finding.Kind { return "measured-range" }

func (c liveRange) Words() finding.Words {
	return sentence("The %s had a measured mean latency %s.", counted(len(c.Each), "live run", "live runs"), ranging(c.Each))
}

// liveEffect says how a measured sweep's latency went with the parameter that moved it most.
type liveEffect struct{ Effect }

func (s *Sweep) liveEffect() finding.Claim {
	if !s.Workloads[0].Measured {
		return nil
	}
	for _, e := range s.Effects(MeanLatency) {
		if e.Factor.Kind == WorkloadParam {
			return liveEffect{e}
		}
	}
	return nil
}

func (liveEffect) Kind() finding.Kind { return "measured-effect" }

func (c liveEffect) Words() finding.Words {
	least, most, averaged := c.Best.facts.Quoted(), c.Worst.facts.Quoted(), ""
	if len(c.Best.facts) > 1 || len(c.Worst.facts) > 1 {
		averaged = ", averaged over the runs at each"
	}
	return finding.Words{
		Figure: say("%s to %s", least, most),
		Text:   say("Measured mean latency runs from %s at %s=%s to %s at %s=%s%s.", least, c.Factor.Name, c.Best.Level, most, c.Factor.Name, c.Worst.Level, averaged),
	}
}
