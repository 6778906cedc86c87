// Package analysis turns results into conclusions: which policy is best where,
// by how much, and what mattered. Each is a claim (see package finding), which
// the terminal, the HTML report and JSON all present, so they give the same answer.
package analysis

import (
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// The policies that others are measured against.
const (
	LRU    = "lru"
	FIFO   = "fifo"
	Bound  = "bound"
	FOO    = "foo"
	Belady = "belady"
)

// An Analysis is a set of results, compared.
type Analysis struct {
	Set       *results.Set
	Workloads []*Workload
	// Alone holds the workloads that belong to no sweep.
	Alone  []*Workload
	Sweeps []*Sweep
	// Rankings join the sweeps that vary one workload's keys one at a time. They
	// have factors and effects, but do not compare policies.
	Rankings []*Sweep
	// Field compares the policies over Alone. It is nil unless there are several.
	Field *Field
}

// Of analyses a set.
func Of(set *results.Set) *Analysis {
	a := &Analysis{Set: set}
	groups := map[string][]*Workload{}
	notes, names := notesOn(set), shownNames(set.Workloads)
	for i, source := range set.Workloads {
		w := newWorkload(source, set)
		w.Name, w.notes = names[i], notes
		a.Workloads = append(a.Workloads, w)
		groups[w.Group] = append(groups[w.Group], w)
	}
	for _, w := range a.Workloads {
		switch group := groups[w.Group]; {
		case w.Group == "" || len(group) == 1:
			a.Alone = append(a.Alone, w)
		case group[0] == w:
			a.Sweeps = append(a.Sweeps, newSweep(w.Group, group))
		}
	}
	a.Rankings = rankings(a.Sweeps, a.Alone)
	if len(a.Alone) > 1 {
		a.Field = newField(a.Alone)
	}
	return a
}

// A Workload arranges its cells by policy and size.
type Workload struct {
	*results.Workload
	// Name is for showing. Facts have the name that results.csv has.
	Name     string
	Cells    []*Cell
	NoCache  *Cell    // may be nil
	Policies []string // as given
	// Online holds the policies that a real cache could run, best first by Judge.
	Online []string
	// Sizes rise, and Useful are those above zero.
	Sizes, Useful []int64
	// Judge is the measure that decides which policy is best.
	Judge Measure
	// Current is the cell of the cache that the user runs, or nil.
	Current *Cell
	// Baseline is the current policy, or else lru, or else fifo, or empty.
	Baseline string
	// Standings compare the policies by Judge at each useful size.
	Standings []Standing
	// Judged holds the standings that decide which policy is best.
	Judged []Standing
	// Focus is the current size, or else the one at which the best policy's gain is typical.
	Focus int64

	// small holds the useful sizes that were not judged because nobody would run them.
	small []int64
	// lacks names the figure that the user chose to judge by, if the runs have none.
	lacks  string
	notes  policyNotes
	answer finding.Answer // once it is asked for
	cells  map[cellKey]*Cell
}

type cellKey struct {
	policy string
	size   int64
}

func newWorkload(source *results.Workload, set *results.Set) *Workload {
	w := &Workload{Workload: source, Name: source.Name, NoCache: newCell(source.NoCache), cells: map[cellKey]*Cell{}}
	for _, runs := range source.Cells {
		cell := newCell(runs)
		w.Cells = append(w.Cells, cell)
		if !HitRate.In(cell).Known() {
			continue
		}
		w.cells[cellKey{cell.Policy, cell.Capacity}] = cell
		w.Policies = appendNew(w.Policies, cell.Policy)
		w.Sizes = appendNew(w.Sizes, cell.Capacity)
		if !cell.Offline {
			w.Online = appendNew(w.Online, cell.Policy)
		}
	}
	slices.Sort(w.Sizes)
	w.Useful = slices.DeleteFunc(slices.Clone(w.Sizes), func(size int64) bool { return size == 0 })
	w.Baseline = firstAmong(w.Online, LRU, FIFO)
	if c := source.Current; c != nil && c.Capacity > 0 && w.Cell(c.Policy, c.Capacity) != nil && !w.Offline(c.Policy) {
		w.Current, w.Baseline = w.Cell(c.Policy, c.Capacity), c.Policy
	}
	w.Judge = w.judge(set.Judge)
	w.Standings = w.standings(w.Judge)
	w.Judged, w.small = w.judged(len(set.Workloads) > 1)
	w.Online = w.ranked(w.Judged, w.Judge)
	w.Focus = w.focus()
	return w
}

// judge returns the measure that was chosen, or else that of the first target, if the runs have it.
func (w *Workload) judge(chosen results.Metric) Measure {
	if chosen == "" && len(w.Targets) > 0 {
		chosen = w.Targets[0].Metric
	}
	if m, ok := metricMeasures[chosen]; ok {
		if slices.ContainsFunc(w.Cells, func(cell *Cell) bool { return !cell.Offline && m.In(cell).Known() }) {
			return m
		}
		w.lacks = m.String()
	}
	// A queue makes hit rate a poor guide. Live timings are too noisy to rank by unasked.
	if w.Queued() && !w.Measured {
		return MeanLatency
	}
	return HitRate
}

// Cell returns the runs of a policy at a size, or nil if there are none.
func (w *Workload) Cell(policy string, size int64) *Cell {
	return w.cells[cellKey{policy, size}]
}

func (w *Workload) mean(m Measure, policy string, size int64) float64 {
	return m.In(w.Cell(policy, size)).Mean
}

// Fact returns a measure of a policy at a size. It is not Known if there is none.
func (w *Workload) Fact(m Measure, policy string, size int64) finding.Fact {
	return w.fact(m, policy, size, w.mean(m, policy, size))
}

func (w *Workload) fact(m Measure, policy string, size int64, value float64) finding.Fact {
	return finding.Fact{Workload: w.Workload.Name, Policy: policy, Capacity: size, Figure: m.Figure(), Value: value, SizeUnit: w.SizeUnit()}
}

// Queued reports whether latency comes from the queue model.
func (w *Workload) Queued() bool { return w.Latency.Model == results.QueueModel }

// Offline reports whether a policy sees the future.
func (w *Workload) Offline(policy string) bool { return !slices.Contains(w.Online, policy) }

// yardstick returns the tightest ceiling that was run, or else belady, or "".
func (w *Workload) yardstick() string {
	if slices.Contains(w.Policies, FOO) && w.Offline(FOO) { // A program's own policy may have that name.
		return FOO
	}
	return firstAmong(w.Policies, Bound, Belady)
}

// Label returns a policy's name, marked if it is offline.
func (w *Workload) Label(policy string) string { return Label(policy, w.Offline(policy)) }

// Label marks the name of an offline policy.
func Label(policy string, offline bool) string {
	if offline {
		return policy + " (offline)"
	}
	return policy
}

// SizeUnit returns what capacities count.
func (w *Workload) SizeUnit() units.Unit {
	if w.Profile.UnitSize {
		return units.AsObjects
	}
	return units.AsBytes
}

// Size prints a capacity.
func (w *Workload) Size(capacity int64) string { return w.SizeUnit().Format(float64(capacity)) }

// Repetitions returns the most runs that any cell has.
func (w *Workload) Repetitions() int {
	most := 0
	for _, cell := range w.Cells {
		most = max(most, len(cell.Runs))
	}
	return most
}

// Ranked returns every policy: the online ones best first, then the offline ones.
func (w *Workload) Ranked() []string {
	return appendNew(slices.Clone(w.Online), w.Policies...)
}

// Featured returns about limit policies that matter most, in ranked order. The
// user's own are always among them. Then come the best overall, the baseline,
// those that the answer names, the ceiling, and those that lead at some size.
func (w *Workload) Featured(limit int) []string {
	ranked := w.Ranked()
	wanted := slices.DeleteFunc(slices.Clone(ranked), func(policy string) bool { return !w.Own(policy) })
	wanted = appendNew(wanted, firstAmong(ranked, ranked...), w.Baseline)
	limit = max(limit, len(wanted))
	wanted = appendNew(wanted, w.yardstick())
	wanted = appendNew(wanted, w.Answer().In(finding.Headline, finding.Card).Names()...)
	for _, s := range w.Judged {
		if !slices.ContainsFunc(s.Best, func(policy string) bool { return slices.Contains(wanted, policy) }) {
			wanted = append(wanted, s.Best[0])
		}
	}
	wanted = appendNew(wanted, w.Answer().Names()...)
	wanted = shared(appendNew(appendNew(wanted, LRU, FIFO), ranked...), ranked)
	return shared(ranked, wanted[:min(limit, len(wanted))])
}

// shownNames shortens the names that are paths, as when two traces have one file name.
func shownNames(workloads []*results.Workload) []string {
	var names, paths []string
	var places []int
	for i, w := range workloads {
		// Merging adds a folder to a name that is taken.
		name, folder, merged := strings.Cut(w.Name, " (")
		if names = append(names, w.Name); merged && strings.HasSuffix(folder, ")") && w.Group == "" {
			names[i], paths, places = name+" (", append(paths, folder), append(places, i)
		} else if w.Group == "" && !w.Measured && len(w.Params) == 0 && !strings.Contains(name, "=") {
			names[i], paths, places = "", append(paths, w.Name), append(places, i)
		}
	}
	for i, short := range results.ShortNames(paths) {
		if !strings.Contains(paths[i], "/") {
			short = paths[i]
		}
		names[places[i]] += short
	}
	return names
}

// appendNew appends the items that the list lacks.
func appendNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// firstAmong returns the first choice that the list holds, or "".
func firstAmong(list []string, choices ...string) string {
	for _, choice := range choices {
		if slices.Contains(list, choice) {
			return choice
		}
	}
	return ""
}

// shared returns the items of a that b holds too.
func shared[T comparable](a, b []T) []T {
	return kept(a, func(item T) bool { return slices.Contains(b, item) })
}
