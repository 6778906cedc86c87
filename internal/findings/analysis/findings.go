package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/units"
)

// Answer says which policy and size to use for the workload.
func (w *Workload) Answer() Answer {
	a := Answer{Headline: w.headline(w.Judge, w.Standings)}
	for _, g := range w.Goals() {
		a.find(w.targetFinding(g))
	}
	if len(w.Standings) > 0 && !w.neverHits() {
		focus := w.Focus
		a.Detail = w.bySize()
		a.find(w.gain(focus), w.memory(focus), w.ceiling(focus), w.knee(), w.latency(focus))
		a.note(wideTieNote([]*Workload{w}, nil))
		if w.Judge != HitRate && len(w.Online) > 1 {
			a.note("By hit rate: " + w.headline(HitRate, w.standings(HitRate)))
		}
		a.note(w.dissent(ByteHitRate, focus), w.dissent(MeanLatency, focus), w.setbacks())
	}
	a.find(modelError([]*Workload{w}))
	a.note(caveats([]*Workload{w})...)
	return a
}

// gain sets the best policy against its rival.
func (w *Workload) gain(focus int64) Finding {
	top, rival, m := w.Online[0], w.rival(), w.Judge
	c := w.Compare(m, top, rival, focus)
	if c.Verdict == Unknown {
		return Finding{}
	}
	var behind []string
	for _, size := range w.Useful {
		if w.Compare(m, top, rival, size).Verdict == Worse {
			behind = append(behind, w.Size(size))
		}
	}
	f, gap := Finding{Topic: "Gain over " + rival, Figure: "Tie"}, m.Unit().Gap()
	if c.Verdict == Better {
		if f.Figure = gap.Signed(c.Difference.Mean); m == MeanLatency {
			f.Figure = gap.Format(-c.Difference.Mean) + " faster"
		}
		f.Text = fmt.Sprintf("At %s, %s has a %s of %s against %s for %s, a gain of %s%s", w.Size(focus), top, m,
			m.Format(w.mean(m, top, focus)), m.Format(w.mean(m, rival, focus)), rival, gap.Format(math.Abs(c.Difference.Mean)), margin(gap, c.Difference))
		f.Text += agree(len(w.Useful), ".", ", its largest.")
	} else {
		f.Text = fmt.Sprintf("%s does not clearly beat %s on %s at any size replayed.", top, rival, m)
	}
	if len(behind) > 0 {
		f.Text += fmt.Sprintf(" It is behind %s at %s.", rival, listed(behind, 3))
	}
	return f
}

// leastSaving is the share of memory that is worth a finding.
const leastSaving = 0.01

// memory says how much less cache the best policy needs for the baseline's hit rate.
func (w *Workload) memory(focus int64) Finding {
	top := w.Online[0]
	sizes := w.sizesOf(top)
	if w.Baseline == "" || w.Baseline == top || len(sizes) < 2 {
		return Finding{}
	}
	size := max(focus, sizes[1]) // The smallest size has none below it to compare with.
	if w.Compare(HitRate, top, w.Baseline, size).Verdict != Better {
		return Finding{}
	}
	goal := w.mean(HitRate, w.Baseline, size)
	// The baseline may do as well with less, and must not be charged for the rest.
	size = w.Useful[w.firstToReach(w.Baseline, w.Useful, goal)]
	at := w.firstToReach(top, sizes, goal)
	if goal == 0 || at < 0 || sizes[at] > size || at == 0 && sizes[0] == size {
		return Finding{}
	}
	f := Finding{Topic: "Memory for " + w.Baseline + "'s hit rate"}
	f.Text = fmt.Sprintf("%s hits %s at %s. ", w.Baseline, HitRate.Format(goal), w.Size(size))
	if sizes[at] < size {
		saved := 1 - float64(sizes[at])/float64(size)
		if saved < leastSaving {
			return Finding{}
		}
		f.Figure = wholePercent(saved) + " less"
		f.Text += fmt.Sprintf("%s does at least as well when replayed at %s, with %s memory.", top, w.Size(sizes[at]), f.Figure)
		return f
	}
	low, high := w.mean(HitRate, top, sizes[at-1]), w.mean(HitRate, top, size)
	// Linear in size is the cautious choice: hit curves mostly bulge above their chords.
	estimate := float64(sizes[at-1]) + float64(size-sizes[at-1])*(goal-low)/(high-low)
	saved := 1 - estimate/float64(size)
	if saved < leastSaving {
		return Finding{}
	}
	f.Figure = "≈ " + wholePercent(saved) + " less"
	f.Text += fmt.Sprintf("%s gets there between %s and %s: with about %s less memory, by interpolation.", top, w.Size(sizes[at-1]), w.Size(size), wholePercent(saved))
	return f
}

func (w *Workload) firstToReach(policy string, sizes []int64, hitRate float64) int {
	return slices.IndexFunc(sizes, func(size int64) bool { return w.mean(HitRate, policy, size) >= hitRate })
}

// ceiling says how far the best policy is from what knowing the future allows.
func (w *Workload) ceiling(focus int64) Finding {
	top, oracle := w.Online[0], firstAmong(w.Policies, Bound, Belady)
	limit := w.mean(HitRate, oracle, focus)
	gap := limit - w.mean(HitRate, top, focus)
	if math.IsNaN(gap) || oracle == Bound && gap < 0 {
		return Finding{}
	}
	f := Finding{Topic: "Distance from " + oracle, Figure: units.AsPoints.Format(math.Abs(gap))}
	f.Text = fmt.Sprintf("At %s no policy can hit more than %s (bound, offline)", w.Size(focus), HitRate.Format(limit))
	if oracle == Belady {
		f.Text = fmt.Sprintf("At %s belady, which is offline and sees the future, hits %s", w.Size(focus), HitRate.Format(limit))
	}
	switch {
	case gap > 0:
		f.Text += fmt.Sprintf("; %s is %s short of that.", top, f.Figure)
	case gap < 0:
		f.Text += fmt.Sprintf("; %s is %s above it, as belady is no ceiling here.", top, f.Figure)
		f.Figure += " above"
	default:
		f.Figure = "None"
		f.Text += fmt.Sprintf("; %s reaches that.", top)
	}
	return f
}

// lastShare is the part of a cache's whole benefit that is not worth more memory.
const lastShare = 0.02

// knee says where more cache stops paying, with the best policy for each size.
func (w *Workload) knee() Finding {
	if len(w.Standings) < 2 {
		return Finding{}
	}
	m, sizes, costs := w.Judge, make([]int64, len(w.Standings)), make([]float64, len(w.Standings))
	for i, s := range w.Standings {
		sizes[i], costs[i] = s.Size, m.cost(w.mean(m, s.Best[0], s.Size))
	}
	least := slices.Min(costs)
	slack := lastShare * (1 - least)
	if m != HitRate {
		slack = lastShare * least
	}
	at := slices.IndexFunc(costs, func(cost float64) bool { return cost-least <= slack })
	if at < 0 || m == HitRate && least == 1 {
		return Finding{}
	}
	last, gap := len(sizes)-1, m.Unit().Gap()
	holdsAll := w.Profile.Footprint > 0 && sizes[last] >= w.Profile.Footprint
	// Any curve looks flat between sizes that are close together.
	if at < last && !holdsAll && float64(sizes[last]) < math.Sqrt2*float64(sizes[at]) {
		return Finding{}
	}
	f := Finding{Topic: "More cache stops paying", Figure: "at " + w.Size(sizes[at])}
	if at < last {
		f.Lead = f.Topic + ": "
	}
	leader := w.Standings[at].Best[0]
	if w.mean(m, w.Online[0], sizes[at]) == w.mean(m, leader, sizes[at]) {
		leader = w.Online[0]
	}
	reached := fmt.Sprintf("%s has a %s of %s at %s", leader, m, m.Format(w.mean(m, leader, sizes[at])), w.Size(sizes[at]))
	switch {
	case at < last && costs[at] == least:
		f.Text = fmt.Sprintf("%s, and no larger cache, up to %s, does better.", reached, w.Size(sizes[last]))
	case at < last:
		f.Text = fmt.Sprintf("%s, and more cache, up to %s, gains at most %s.", reached, w.Size(sizes[last]), gap.Format(costs[at]-least))
	case holdsAll:
		f.Figure = "by " + w.Size(sizes[last])
		f.Text = fmt.Sprintf("More cache pays until everything fits: %s, a gain of %s on %s.", reached, gap.Format(costs[last-1]-least), w.Size(sizes[last-1]))
	default:
		f.Figure = "not yet"
		f.Text = fmt.Sprintf("More cache still pays at the largest size replayed: %s, a gain of %s on %s.", reached, gap.Format(costs[last-1]-least), w.Size(sizes[last-1]))
	}
	return f
}

// latency says what the best policy saves against having no cache.
func (w *Workload) latency(focus int64) Finding {
	top := w.Online[0]
	with, without := w.mean(MeanLatency, top, focus), MeanLatency.In(w.NoCache).Mean
	if math.IsNaN(with) {
		return Finding{}
	}
	kind := "modelled"
	if w.Measured {
		kind = "measured"
	}
	f := Finding{Topic: "Mean latency", Figure: MeanLatency.Format(with)}
	f.Text = fmt.Sprintf("With %s at %s the %s mean latency is %s", top, w.Size(focus), kind, f.Figure)
	if without > 0 {
		f.Text += fmt.Sprintf(", against %s with no cache", MeanLatency.Format(without))
		if with < without {
			f.Text += ": a saving of " + Saving.Format(1-with/without)
		}
	}
	f.Text += "."
	return f
}

// setbacks says where more cache did most harm to the best policy and to the baseline.
func (w *Workload) setbacks() string {
	m := w.Judge
	var clauses []string
	for _, policy := range appendNew([]string{w.Online[0]}, w.Baseline) {
		sizes, clause, worst := w.sizesOf(policy), "", 0.0
		for i := 1; i < len(sizes); i++ {
			c := compare(m, m.values(w.Cell(policy, sizes[i])), m.values(w.Cell(policy, sizes[i-1])), 2*len(sizes))
			if loss := math.Abs(c.Difference.Mean); c.Verdict == Worse && loss > worst {
				worst, clause = loss, fmt.Sprintf("%s has a %s of %s at %s but %s at %s", policy, m,
					m.Format(w.mean(m, policy, sizes[i-1])), w.Size(sizes[i-1]), m.Format(w.mean(m, policy, sizes[i])), w.Size(sizes[i]))
			}
		}
		if clause != "" {
			clauses = append(clauses, clause)
		}
	}
	if len(clauses) == 0 {
		return ""
	}
	return "A larger cache can do worse: " + strings.Join(clauses, "; ") + "."
}

// dissent speaks up when another measure would choose another policy.
func (w *Workload) dissent(m Measure, focus int64) string {
	top, s := w.Online[0], w.standing(m, focus)
	if w.Measured || !slices.Contains(s.Behind, top) || !slices.Contains(w.standing(w.Judge, focus).Best, top) {
		return ""
	}
	return fmt.Sprintf("If %s matters more, %s %s at %s: %s against %s for %s.", m, listed(s.Best, 2), agree(len(s.Best), "is best", "tie for best"),
		w.Size(focus), m.Format(w.mean(m, s.Best[0], focus)), m.Format(w.mean(m, top, focus)), top)
}
