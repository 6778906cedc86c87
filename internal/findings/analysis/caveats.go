package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/units"
)

// caveats says what a reader must know before trusting the figures.
func caveats(workloads []*Workload) []string {
	notes := []string{backlogNote(workloads)}
	overloaded := 0
	for _, w := range workloads {
		if w.Sample > 0 {
			notes = appendNew(notes, fmt.Sprintf("Figures are approximate: they come from a sample of %s of the keys.", units.AsRate.Format(w.Sample)))
		}
		if len(w.Useful) > 0 && w.Useful[0] < w.LeastTrusted {
			notes = appendNew(notes, untrustedNote(w, len(workloads) == 1))
		}
		if w.Measured && w.Repetitions() == 1 {
			notes = appendNew(notes, "Each live run was timed once, so a difference between two of them may be noise.")
		}
		if !w.SameTrace && !w.Measured && w.Repetitions() == 1 {
			notes = appendNew(notes, "With one repetition there are no intervals, and another seed may give another answer.")
		}
		if policy := w.luckyLeader(); policy != "" {
			notes = appendNew(notes, policy+" is randomised and ran once, so where it leads, that may be luck. Give --reps for an interval.")
		}
		if w.ragged() {
			notes = appendNew(notes, "Not every policy was replayed at every size, so the best at a size is the best of those that were.")
		}
		if slices.ContainsFunc(w.Cells, func(cell *Cell) bool { return cell.Capacity > 0 && Utilisation.In(cell).Mean >= 1 }) {
			overloaded++
		}
	}
	if overloaded > 0 {
		where := "at some sizes"
		if len(workloads) > 1 {
			where = fmt.Sprintf("in %d of the %d workloads", overloaded, len(workloads))
		}
		notes = append(notes, "The origin link is overloaded "+where+", where latency is a backlog and may depend on the length of the trace.")
	}
	return notes
}

func untrustedNote(w *Workload, alone bool) string {
	where := "At the smaller sizes"
	if alone {
		where = "Below " + w.Size(w.LeastTrusted)
	}
	return where + " the sample is too small to trust, and so is what is said here of those sizes."
}

// luckyLeader returns a randomised policy that beats all others somewhere on the strength of one run, or "".
func (w *Workload) luckyLeader() string {
	for _, s := range w.Standings {
		if w.SameTrace && len(s.Best) == 1 && len(s.Behind) > 0 {
			if cell := w.Cell(s.Best[0], s.Size); cell.Randomised && len(cell.Runs) == 1 {
				return cell.Policy
			}
		}
	}
	return ""
}

// ragged reports whether an online policy lacks a size that another has, as after a merge.
func (w *Workload) ragged() bool {
	return slices.ContainsFunc(w.Standings, func(s Standing) bool { return len(s.Best)+len(s.Behind) < len(w.Online) })
}

// A tie this wide says that repetitions were few, and not that the policies are alike.
const (
	wideRate    = 0.05
	wideLatency = 0.1 // of the slower policy's
)

// A tieSpan is the first and the last of the policies that tie somewhere.
type tieSpan struct {
	where       string
	measure     Measure
	first, last string
	best, worst float64
}

// width is 1 for a tie that is just wide enough to mention.
func (t tieSpan) width() float64 {
	gap := math.Abs(t.best - t.worst)
	if t.measure.Unit() == units.AsRate {
		return gap / wideRate
	}
	return gap / t.worst / wideLatency
}

// wideTieNote names the widest tie, if a reader would be wrong to take it for equality.
func wideTieNote(workloads []*Workload, sweeps []*Sweep) string {
	var ties []tieSpan
	several := len(workloads)+len(sweeps) > 1
	add := func(name, where string, m Measure, best []string, mean func(policy string) float64) {
		if len(best) < 2 {
			return
		}
		if several {
			where = "on " + name + " " + where
		}
		first, last := best[0], best[len(best)-1]
		ties = append(ties, tieSpan{where, m, first, last, mean(first), mean(last)})
	}
	for _, w := range workloads {
		for _, s := range w.Standings {
			add(w.Name, "at "+w.Size(s.Size), w.Judge, s.Best, func(policy string) float64 { return w.mean(w.Judge, policy, s.Size) })
		}
	}
	for _, s := range sweeps {
		add(s.Name, "over all settings", s.Judge, s.Best, func(policy string) float64 { return s.Judge.Over(s.Samples(policy)).Mean })
	}
	note, widest := "", 1.0
	for _, t := range ties {
		if t.width() > widest {
			widest = t.width()
			note = fmt.Sprintf("Some ties come from too few repetitions: %s, %s ties with %s although they have %s and %s. Raise --reps to settle them.",
				t.where, t.first, t.last, t.measure.Format(t.best), t.measure.Format(t.worst))
		}
	}
	return note
}
