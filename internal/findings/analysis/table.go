package analysis

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/findings/stats"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A Table is figures ready to print, on a terminal or a page.
type Table struct {
	Title, Note string
	Columns     []Column
	Rows        [][]string
}

// A Column holds words, set flush left, or else figures.
type Column struct {
	Name  string
	Words bool
}

func (t *Table) add(row ...string) { t.Rows = append(t.Rows, row) }

// trimmed drops the columns that hold nothing.
func (t *Table) trimmed() Table {
	for i := len(t.Columns) - 1; i >= 0; i-- {
		if slices.ContainsFunc(t.Rows, func(row []string) bool { return row[i] != "" && row[i] != units.Missing }) {
			continue
		}
		t.Columns = slices.Delete(t.Columns, i, i+1)
		for r, row := range t.Rows {
			t.Rows[r] = slices.Delete(row, i, i+1)
		}
	}
	return *t
}

// Facts describes the workload in a few short phrases.
func (w *Workload) Facts() []string {
	p := w.Profile
	facts := []string{units.Counted(p.Requests, "request"), units.Counted(p.Objects, "object")}
	if !p.UnitSize {
		facts = append(facts, units.Bytes(p.Footprint)+" footprint")
	}
	if p.Skipped > 0 {
		facts = append(facts, units.Counted(p.Skipped, "line")+" skipped")
	}
	switch reps := w.Repetitions(); {
	case reps > 1 && w.SameTrace && !w.Measured:
		facts = append(facts, counted(reps, "run", "runs")+" of each randomised policy")
	case reps > 1:
		facts = append(facts, counted(reps, "repetition", "repetitions"))
	}
	if w.Measured {
		facts = append(facts, "measured live")
	}
	if w.Sample > 0 {
		facts = append(facts, "approximate")
	}
	return facts
}

// StandingsTable names the best policy at each size.
func (w *Workload) StandingsTable() Table {
	m := w.Judge
	t := Table{Title: "Best at each size", Columns: []Column{{"size", false}, {"best", true}, {m.String(), false}, {"against " + w.Baseline, false}}}
	for _, s := range w.Standings {
		best, gain := strings.Join(s.Best, " = "), ""
		switch {
		case s.AllTie():
			best = "all tie"
		case len(s.Best) > 2:
			best = fmt.Sprintf("%s = %d others", s.Best[0], len(s.Best)-1)
		}
		if c := w.Compare(m, s.Best[0], w.Baseline, s.Size); c.Verdict == Better {
			gain = m.Unit().Gap().Signed(c.Difference.Mean)
		} else if c.Verdict.Tied() && s.Best[0] != w.Baseline || s.AllTie() && w.Baseline != "" {
			gain = "tie"
		}
		t.add(w.Size(s.Size), best, m.Format(w.mean(m, s.Best[0], s.Size)), gain)
	}
	return t.trimmed()
}

// FocusTable gives the policies' main figures at the size that the answer is about.
func (w *Workload) FocusTable(policies []string) Table {
	if len(w.Judged) == 0 {
		return Table{}
	}
	shown := shared(appendNew([]Measure{w.Judge}, HitRate, ByteHitRate, MeanLatency, P95Latency), append(w.costs(), w.Judge))
	t := w.MeasuresTable(policies, []int64{w.Focus}, shown...)
	t.Title, t.Columns = "At "+w.Size(w.Focus), t.Columns[1:]
	for i, row := range t.Rows {
		if t.Rows[i] = row[1:]; w.Current != nil && row[1] == w.Baseline {
			t.Rows[i][0] += " (yours)"
		}
	}
	return t
}

// PairsTable sets each of some policies against the leader at each size.
func (w *Workload) PairsTable(policies []string) Table {
	m, gap := w.Judge, w.Judge.Unit().Gap()
	t := Table{
		Title: "Paired differences in " + m.String(),
		Note: fmt.Sprintf("Each policy less the leader of its size, on the same traces. Intervals are widened so that all %s hold together 95%% of the time.",
			counted(w.Comparisons(), "comparison", "comparisons")),
		Columns: []Column{{"size", false}, {"policy", true}, {"leader", true}, {"difference", false}, {"interval", false}, {"verdict", true}},
	}
	for _, s := range w.Standings {
		for _, policy := range shared(slices.Concat(s.Best[1:], s.Behind), policies) {
			c, interval := w.Compare(m, policy, s.Best[0], s.Size), "exact"
			if d := c.Difference; d.HasInterval() {
				interval = gap.Brief(d.Mean-d.Margin) + " to " + gap.Brief(d.Mean+d.Margin)
			} else if !w.SameTrace {
				interval = units.Missing
			}
			t.add(w.Size(s.Size), policy, s.Best[0], gap.Signed(c.Difference.Mean), interval, c.Verdict.String())
		}
	}
	return t.trimmed()
}

// MeasuresTable lists some measures for each policy and size given.
func (w *Workload) MeasuresTable(policies []string, sizes []int64, shown ...Measure) Table {
	t := Table{Columns: []Column{{"size", false}, {"policy", true}}}
	for _, m := range shown {
		t.Columns = append(t.Columns, Column{Name: strings.TrimSuffix(m.String(), " latency")})
		if m == MeanLatency || m == RunningLatency {
			t.Columns[len(t.Columns)-1].Name = m.String()
		}
	}
	for _, size := range sizes {
		for _, policy := range policies {
			cell := w.Cell(policy, size)
			if cell == nil {
				continue
			}
			row := []string{w.Size(size), w.Label(policy)}
			for _, m := range shown {
				e := m.In(cell)
				if m != HitRate && m != MeanLatency && m != RunningHitRate && m != RunningLatency {
					e.Margin = 0
				}
				row = append(row, m.FormatEstimate(e))
			}
			t.add(row...)
		}
	}
	return t.trimmed()
}

// Table lists each policy's record over the field.
func (f *Field) Table() Table {
	t := Table{
		Title:   fmt.Sprintf("Share of %s's %s avoided, over %d workloads", f.Baseline, f.Avoided(), len(f.Workloads)),
		Columns: []Column{{"policy", true}, {"mean", false}, {"worst", false}, {"median", false}, {"best", false}, {"best on average on", false}},
	}
	for _, r := range f.Records {
		sorted, rate, wins := r.Sorted(), units.AsRate.Format, strconv.Itoa(r.Wins)
		if r.Offline {
			wins = units.Missing
		}
		t.add(Label(r.Policy, r.Offline), rate(r.Mean.Mean), rate(sorted[0]), rate(stats.Quantile(sorted, 0.5)), rate(sorted[len(sorted)-1]), wins)
	}
	return t
}

// SoloTable lists a lone policy's figures on each workload, at its largest size.
func (f *Field) SoloTable() Table {
	policy, shown := f.online()[0].Policy, []Measure{HitRate, ByteHitRate, MeanLatency}
	t := Table{Title: policy + " at each workload's largest size", Columns: []Column{{"workload", true}, {"size", false}}}
	for _, m := range shown {
		t.Columns = append(t.Columns, Column{Name: m.String()})
	}
	for _, w := range f.all {
		sizes := w.sizesOf(policy)
		if len(sizes) == 0 {
			continue
		}
		size := slices.Max(sizes)
		row := []string{w.Name, w.Size(size)}
		for _, m := range shown {
			row = append(row, m.FormatEstimate(m.In(w.Cell(policy, size))))
		}
		t.add(row...)
	}
	return t.trimmed()
}

// PolicyTable lists each policy's means over all settings.
func (s *Sweep) PolicyTable() Table {
	t := Table{Title: "Policies, averaged over all settings", Note: "Latencies are geometric means.", Columns: []Column{{"policy", true}}}
	shown := []Measure{HitRate, ByteHitRate, MeanLatency, P95Latency}
	for _, m := range shown {
		t.Columns = append(t.Columns, Column{Name: m.String()})
	}
	for _, policy := range s.Online {
		row := []string{policy}
		for _, m := range shown {
			row = append(row, m.FormatEstimate(m.Over(s.Samples(policy))))
		}
		t.add(row...)
	}
	return t.trimmed()
}

// EffectsTable ranks what mattered for a measure.
func (s *Sweep) EffectsTable(m Measure) Table {
	t := Table{Title: "What mattered for " + m.String(), Columns: []Column{{"setting", true}, {"effect", false}, {"worst", false}, {"at", true}, {"best", false}, {"at", true}}}
	for _, e := range s.Effects(m) {
		t.add(e.Factor.Name, e.Unit.Format(e.Size), m.Format(e.Worst.Value), e.Worst.Level, m.Format(e.Best.Value), e.Best.Level)
	}
	return t
}
