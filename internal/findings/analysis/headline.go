package analysis

import (
	"fmt"
	"slices"
	"strings"
)

// headline says in one sentence which policy is best by a measure.
func (w *Workload) headline(m Measure, standings []Standing) string {
	switch {
	case len(w.Policies) == 0:
		return "No run has figures to compare."
	case len(w.Online) == 0:
		return "Only offline policies were replayed, so there is none to recommend."
	case len(standings) == 0:
		return "No cache larger than 0 was replayed, so there is nothing to compare."
	case len(w.Online) == 1:
		return w.soloHeadline(m)
	case w.neverHits():
		return "No policy gets a hit at any size replayed."
	case !slices.ContainsFunc(standings, func(s Standing) bool { return len(s.Best)+len(s.Behind) > 1 }):
		return "No two policies were replayed at one size, so there is nothing to compare."
	}
	leaders := w.leaders(m, standings)
	// first and last bound the sizes that the top policy wins against someone.
	first, last, wins, ties, allTie := -1, -1, 0, false, true
	for i, s := range standings {
		allTie = allTie && s.AllTie()
		if !slices.Contains(s.Best, leaders[0]) {
			continue
		}
		wins++
		if len(s.Behind) > 0 {
			if last = i; first < 0 {
				first = i
			}
		}
	}
	where := "at every size"
	if len(standings) == 1 {
		where = "at " + w.Size(standings[0].Size)
	}
	if allTie && len(leaders) == len(w.Online) {
		return fmt.Sprintf("%s tie on %s %s.", everyone(leaders), m, where)
	}
	names, n := listed(leaders, 3), len(leaders)
	won := standings[max(0, first) : last+1]
	if 2*wins <= len(standings) && w.ragged() {
		return "The lead changes with size, and not every policy was replayed at every size."
	}
	if 2*wins <= len(standings) {
		return fmt.Sprintf("%s %s the %s on average, but the lead changes with size.", names, agree(n, "has", "tie for"), m.best())
	}
	if first < 0 || slices.ContainsFunc(won, func(s Standing) bool { return !slices.Contains(s.Best, leaders[0]) }) {
		return fmt.Sprintf("%s %s the %s on average, and %s at %d of %d sizes.",
			names, agree(n, "has", "tie for"), m.best(), agree(n, "leads or ties", "lead or tie"), wins, len(standings))
	}
	for _, s := range won {
		ties = ties || len(s.Best) > 1
	}
	if len(won) < len(standings) {
		where = w.stretch(standings[first].Size, standings[last].Size)
	}
	switch {
	case n > 1:
		return fmt.Sprintf("%s tie for the %s %s.", names, m.best(), where)
	case ties:
		return fmt.Sprintf("%s has the %s, alone or tied, %s.", names, m.best(), where)
	}
	return fmt.Sprintf("%s has the %s %s.", names, m.best(), where)
}

func (w *Workload) soloHeadline(m Measure) string {
	policy := w.Online[0]
	sizes := w.sizesOf(policy)
	at := func(size int64) string { return m.Format(w.mean(m, policy, size)) + " at " + w.Size(size) }
	if len(sizes) == 1 {
		return fmt.Sprintf("%s has a %s of %s.", policy, m, at(sizes[0]))
	}
	return fmt.Sprintf("%s has a %s of %s and %s.", policy, m, at(sizes[0]), at(sizes[len(sizes)-1]))
}

func (w *Workload) neverHits() bool {
	for key, cell := range w.cells {
		if !w.Offline(key.policy) && (HitRate.In(cell).Mean > 0 || DelayedHitRate.In(cell).Mean > 0) {
			return false
		}
	}
	return true
}

// A span is a run of sizes over which some policies are always among the best.
type span struct {
	from, to int64
	best     []string
	allTie   bool
	joined   bool // others tie with them at some of the sizes
}

func spans(standings []Standing) []span {
	var all []span
	for _, s := range standings {
		if len(all) > 0 {
			last := &all[len(all)-1]
			if both := shared(last.best, s.Best); len(both) > 0 && last.allTie == s.AllTie() {
				last.joined = last.joined || len(both) < max(len(last.best), len(s.Best))
				last.to, last.best = s.Size, both
				continue
			}
		}
		all = append(all, span{from: s.Size, to: s.Size, best: s.Best, allTie: s.AllTie()})
	}
	return all
}

// bySize says which policy is best at which sizes, unless the headline says it all.
func (w *Workload) bySize() string {
	const mostSpans = 6
	all := spans(w.Standings)
	if len(all) < 2 {
		return ""
	}
	if len(all) > mostSpans {
		var leaders []string
		for _, s := range all {
			if !s.allTie {
				leaders = appendNew(leaders, s.best[0])
			}
		}
		return fmt.Sprintf("The lead changes often as the cache grows, and is held in turn by %s.", listed(leaders, 5))
	}
	clauses := make([]string, len(all))
	for i, s := range all {
		who := listed(s.best, 2) + " tie"
		switch {
		case s.allTie:
			who = "all tie"
		case len(s.best) == 1 && s.joined:
			who = s.best[0] + " is best or tied"
		case len(s.best) == 1:
			who = s.best[0] + " is best"
		}
		clauses[i] = who + " " + w.stretch(s.from, s.to)
	}
	return "By size: " + strings.Join(clauses, "; ") + "."
}
