package study

import (
	"slices"

	"github.com/hitcurve/hitcurve/internal/spec"
	"github.com/hitcurve/hitcurve/internal/sweep"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A Live asks for each workload to be sent to a live proxy at each rate.
type Live struct {
	Rates []float64 // requests a second
	// Workloads are points of the plan, with the repetitions to measure.
	Workloads []sweep.Workload
}

// A liveEntry is one [[live]] table.
type liveEntry struct {
	rates   []float64
	entries []*entry
	reps    int
}

func (s *Study) addLive(table *node) error {
	live := liveEntry{entries: s.entries, reps: 1}
	for _, n := range table.children {
		var err error
		switch n.key {
		case "rates":
			live.rates, err = readRates(n)
		case "workloads":
			live.entries, err = s.entriesNamed(n)
		case "reps":
			if live.reps, err = ParseReps(n.text); err != nil {
				err = n.errorf("reps = %q: %w", n.text, err)
			}
		default:
			err = n.blame(spec.Unknown("key", n.key, []string{"rates", "workloads", "reps"}))
		}
		if err != nil {
			return err
		}
	}
	if live.rates == nil {
		return table.errorf("this live table has no rates; add requests a second, as in rates = [1000, 5000]")
	}
	s.live = append(s.live, live)
	return nil
}

func readRates(n *node) ([]float64, error) {
	items, err := n.items(scalar)
	var rates []float64
	for _, item := range items {
		rate, err := units.ParseCount(item.text)
		if err != nil || rate == 0 || slices.Contains(rates, float64(rate)) {
			return nil, item.errorf("rates has %q; give different whole numbers of requests a second, above 0", item.text)
		}
		rates = append(rates, float64(rate))
	}
	return rates, err
}

func (s *Study) entriesNamed(n *node) ([]*entry, error) {
	var known []string
	for _, e := range s.entries {
		known = append(known, e.name)
	}
	items, err := n.items(scalar)
	var entries []*entry
	for _, item := range items {
		e := s.entryNamed(item.text)
		if e == nil {
			return nil, item.blame(spec.Unknown("workload", item.text, known))
		}
		if !slices.Contains(entries, e) {
			entries = append(entries, e)
		}
	}
	return entries, err
}

// expand picks the live workloads from those that each entry became. Reps, if
// not 0, replaces the table's.
func (l liveEntry) expand(expanded map[*entry][]sweep.Workload, reps int) Live {
	if reps == 0 {
		reps = l.reps
	}
	live := Live{Rates: l.rates}
	for _, e := range l.entries {
		for _, w := range expanded[e] {
			// A folder has only so many repetitions.
			if w.Recipe != "" || w.SameTrace || reps < w.Reps {
				w.Reps = reps
			}
			live.Workloads = append(live.Workloads, w)
		}
	}
	return live
}
