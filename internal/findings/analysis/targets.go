package analysis

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A Goal holds every policy's search for one target, smallest cache first.
type Goal struct {
	Measure  Measure
	Value    float64
	Searches []results.Target
}

func (g Goal) String() string {
	if g.Measure.Unit() == units.AsRate {
		return fmt.Sprintf("a %s of %s%%", g.Measure, strconv.FormatFloat(g.Value*100, 'g', 10, 64))
	}
	return fmt.Sprintf("a %s of %s", g.Measure, g.Measure.Format(g.Value))
}

// Goals groups the workload's targets.
func (w *Workload) Goals() []Goal {
	var goals []Goal
	for _, target := range w.Targets {
		m := metricMeasures[target.Metric]
		at := slices.IndexFunc(goals, func(g Goal) bool { return g.Measure == m && g.Value == target.Goal })
		if at < 0 {
			at, goals = len(goals), append(goals, Goal{Measure: m, Value: target.Goal})
		}
		goals[at].Searches = append(goals[at].Searches, target)
	}
	for _, g := range goals {
		slices.SortStableFunc(g.Searches, func(a, b results.Target) int {
			if order := cmp.Or(falseFirst(a.Offline, b.Offline), falseFirst(b.Reached, a.Reached)); order != 0 {
				return order
			}
			if a.Reached {
				return cmp.Compare(a.Best.Capacity, b.Best.Capacity)
			}
			return cmp.Or(falseFirst(len(a.Tried) == 0, len(b.Tried) == 0), cmp.Compare(g.Measure.cost(a.Best.Value), g.Measure.cost(b.Best.Value)))
		})
	}
	return goals
}

func falseFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

// GoalTable lists the smallest cache that reached a goal for each policy, and what was searched.
func (w *Workload) GoalTable(g Goal) Table {
	t := Table{
		Title:   "Smallest cache for " + g.String(),
		Note:    "Found by replaying. Results need not improve steadily with size, so a size that was not tried may do better.",
		Columns: []Column{{"policy", true}, {"size", false}, {"in bytes", false}, {g.Measure.String(), false}, {"searched", true}, {"remark", true}},
	}
	// A ceiling has no latency to search.
	searches := slices.DeleteFunc(slices.Clone(g.Searches), func(s results.Target) bool {
		return (s.Policy == Bound || s.Policy == FOO && s.Offline) && !s.Reached && len(s.Tried) == 0 && len(g.Searches) > 1
	})
	// A reason that holds for every policy is given once.
	why := searches[0].Why
	if slices.ContainsFunc(searches, func(s results.Target) bool { return s.Reached || s.Why != why }) {
		why = ""
	}
	if why != "" {
		t.Note = "None reached it: " + why + "."
	}
	for _, s := range searches {
		size, exact, value, searched := "none", "", "", ""
		var remarks []string
		if s.Reached {
			if size = w.Size(s.Best.Capacity); !w.Profile.UnitSize {
				exact = units.Count(s.Best.Capacity)
			}
		} else if s.Why != why {
			remarks = append(remarks, s.Why)
		}
		if s.Reached || len(s.Tried) > 0 {
			value = g.Measure.Format(s.Best.Value)
		}
		if n := len(s.Tried); n > 0 {
			searched = counted(n, "size", "sizes") + " " + w.stretch(s.Tried[0].Capacity, s.Tried[n-1].Capacity).String()
		}
		if r := s.Reversal; r != nil {
			remarks = append(remarks, w.reversal(g.Measure, *r))
		}
		t.add(Label(s.Policy, s.Offline), size, exact, value, searched, strings.Join(remarks, "; "))
	}
	return t.trimmed()
}

// reversal words a larger cache that did worse, with enough digits to show it.
func (w *Workload) reversal(m Measure, probes [2]results.Probe) string {
	smaller, larger := w.Size(probes[0].Capacity), w.Size(probes[1].Capacity)
	if smaller == larger {
		noun := " B"
		if w.Profile.UnitSize {
			noun = " objects"
		}
		smaller, larger = units.Count(probes[0].Capacity)+noun, units.Count(probes[1].Capacity)+noun
	}
	gap := m.cost(probes[1].Value) - m.cost(probes[0].Value)
	return fmt.Sprintf("%s did worse than %s, by %s", larger, smaller, m.Unit().Gap().Format(gap))
}

// goalsTable lists, for many workloads, the policy that reaches each goal with the least cache.
func goalsTable(workloads []*Workload) Table {
	t := Table{Title: "Smallest cache found for each target", Columns: []Column{{"workload", true}, {"target", true}, {"size", false}, {"policy", true}}}
	for _, w := range workloads {
		for _, g := range w.Goals() {
			if first := g.Searches[0]; first.Reached {
				t.add(w.Name, g.String(), w.Size(first.Best.Capacity), Label(first.Policy, first.Offline))
			} else {
				t.add(w.Name, g.String(), "none", first.Why)
			}
		}
	}
	return t
}
