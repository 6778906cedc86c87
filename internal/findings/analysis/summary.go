package analysis

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/results"
)

// Limits that keep a summary to about a screen.
const (
	mostRows    = 30
	mostColumns = 7
	mostTables  = 4
)

// WriteSummary writes the main figures as tables for a terminal, then the answer.
func WriteSummary(w io.Writer, set *results.Set) error {
	a := Of(set)
	var out screen
	switch many := len(a.Alone) > mostTables; {
	case many && a.Field.Solo():
		out.table(a.Field.SoloTable())
	case many:
		out.table(a.Field.Table())
	default:
		for _, workload := range a.Alone {
			out.line(workload.Name + ": " + strings.Join(workload.Facts(), ", "))
			out.line("")
			out.table(workload.summaryTable(len(a.Workloads) == 1))
			if len(a.Workloads) == 1 && len(workload.cells) > mostRows {
				out.table(workload.FocusTable(workload.Featured(mostColumns + 1)))
			}
			for _, g := range workload.Goals() {
				out.table(workload.GoalTable(g))
			}
		}
	}
	for _, s := range a.Sweeps {
		out.line(s.Name + ": a sweep of " + counted(len(s.Workloads), "workload", "workloads"))
		out.line("")
		if s.Workloads[0].Measured {
			out.table(ModelTable(s.Workloads...))
			continue
		}
		out.table(s.PolicyTable())
		out.table(s.EffectsTable(s.Judge))
	}
	for _, s := range a.Rankings {
		out.line(s.Name + ": its settings, varied one at a time")
		out.line("")
		out.table(s.EffectsTable(HitRate))
		out.table(s.EffectsTable(MeanLatency))
	}
	for _, s := range a.Sensitivities() {
		out.table(s.Table())
	}
	if len(a.Alone) > mostTables || len(a.Sweeps) > 0 {
		out.table(goalsTable(a.Workloads))
	}
	if fits := a.Fits(); len(fits) > mostTables {
		out.table(a.fitsTable())
	} else if len(fits) > 0 {
		out.line("Flags for hitcurve replay that fit the measurement best")
		for _, fit := range fits {
			out.paragraph("", fit.Where)
			out.line("  " + fit.Flags)
		}
		out.line("")
	}
	out.answer(a.Answer())
	_, err := io.WriteString(w, out.String())
	return err
}

// summaryTable gives every figure of a small workload, and one figure of a large one.
func (w *Workload) summaryTable(alone bool) Table {
	if w.Measured {
		return ModelTable(w)
	}
	if len(w.cells) > mostRows || !alone && len(w.cells) > mostRows/2 {
		return w.matrix(alone)
	}
	shown := []Measure{HitRate, ByteHitRate, MeanLatency, P95Latency, P99Latency, Saving}
	if w.Queued() {
		shown = []Measure{HitRate, ByteHitRate, DelayedHitRate, MeanLatency, P95Latency, Saving, OriginBytes, Utilisation}
	}
	if w.Profile.UnitSize {
		shown = slices.DeleteFunc(shown, func(m Measure) bool { return m == ByteHitRate || m == OriginBytes })
	}
	return w.MeasuresTable(w.Policies, w.Sizes, shown...)
}

// matrix lays out the judging measure by size and policy, with whichever are fewer across.
func (w *Workload) matrix(alone bool) Table {
	m := w.Judge
	t := Table{Title: Capital(m.String()) + " (* best or tied)"}
	figure := func(policy string, size int64) string {
		text, mark := m.Format(w.mean(m, policy, size)), " "
		if slices.ContainsFunc(w.Standings, func(s Standing) bool { return s.Size == size && len(s.Behind) > 0 && slices.Contains(s.Best, policy) }) {
			mark = "*"
		}
		return text + mark
	}
	if alone && len(w.Sizes) <= mostColumns && len(w.Policies) > mostColumns {
		t.Columns = []Column{{"policy", true}}
		for _, size := range w.Sizes {
			t.Columns = append(t.Columns, Column{Name: w.Size(size) + " "})
		}
		for _, policy := range w.Ranked() {
			row := []string{w.Label(policy)}
			for _, size := range w.Sizes {
				row = append(row, figure(policy, size))
			}
			t.add(row...)
		}
		return t
	}
	policies := w.Featured(mostColumns + 1)
	if len(policies) < len(w.Policies) {
		policies = w.Featured(mostColumns)
		t.Note = fmt.Sprintf("%d more policies are in the report (-o) and in --csv.", len(w.Policies)-len(policies))
		if slices.ContainsFunc(w.Standings, func(s Standing) bool { return len(shared(s.Best, policies)) == 0 }) {
			t.Note += " Some of them lead where no * is shown."
		}
	}
	t.Columns = []Column{{"size", false}}
	for _, policy := range policies {
		t.Columns = append(t.Columns, Column{Name: w.Label(policy) + " "})
	}
	for _, size := range w.Sizes {
		row := []string{w.Size(size)}
		for _, policy := range policies {
			row = append(row, figure(policy, size))
		}
		t.add(row...)
	}
	return t
}
