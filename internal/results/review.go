package results

import (
	"fmt"
	"math"
	"strings"

	"github.com/hitcurve/hitcurve/internal/units"
)

// Warn adds the warnings that the workload does not have yet.
func (w *Workload) Warn(warnings ...string) { w.Warnings = appendNew(w.Warnings, warnings...) }

// Review adds the warnings that only all of a workload's runs can show.
func (w *Workload) Review() {
	if w.Unlike() != nil {
		w.Warn("the traces in this folder are pooled as repetitions of one workload, but they are not alike, so their averages describe none of them; to compare them, name the files instead, as in FOLDER/*")
	}
	w.reviewLoad()
}

// Generated reports whether the traces came from a generator.
func (w *Workload) Generated() bool {
	return len(w.Digests) == 1 && strings.HasPrefix(w.Digests[0], GeneratedDigest)
}

// Repetitions of one workload differ by less than these.
const (
	unlikeLength  = 4   // times as many requests
	unlikeBytes   = 20  // times the bytes for each request
	unlikeHitRate = 0.3 // between traces of at least steadyLength requests
	steadyLength  = 1000
)

// Unlike returns a cell whose runs differ too much for the traces of a folder
// to be repetitions of one workload, or nil.
func (w *Workload) Unlike() *Cell {
	if w.SameTrace || w.Measured || w.Generated() {
		return nil
	}
	for _, cell := range w.Cells {
		if cell.Offline || cell.Capacity == 0 || len(cell.Runs) < 2 {
			continue
		}
		shortest, longest := cell.span(func(r *Run) float64 { return float64(r.Requests) })
		lightest, heaviest := cell.span(func(r *Run) float64 { return ratio(r.Bytes, r.Requests) })
		worst, best := cell.span((*Run).HitRate)
		if longest > unlikeLength*shortest || heaviest > unlikeBytes*lightest || shortest >= steadyLength && best-worst > unlikeHitRate {
			return cell
		}
	}
	return nil
}

func (c *Cell) span(of func(*Run) float64) (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	for i := range c.Runs {
		least, most = min(least, of(&c.Runs[i])), max(most, of(&c.Runs[i]))
	}
	return least, most
}

func (w *Workload) reviewLoad() {
	var worst *Cell
	var worstLoad float64
	overloaded := 0
	for _, cell := range w.Cells {
		if load := cell.meanLoad(); load >= 1 {
			overloaded++
			if load > worstLoad {
				worst, worstLoad = cell, load
			}
		}
	}
	// The points of a sweep get the same words, so that one warning stands for them all.
	detail := func(text string) string {
		if w.Group != "" {
			return ""
		}
		return text
	}
	switch {
	case worst != nil:
		w.Warn("the origin link is overloaded" +
			detail(fmt.Sprintf(" in %d of %d cases (asked for %s%% of what it can carry under %s at %s)", overloaded, len(w.Cells), units.Number(100*worstLoad), worst.Policy, units.Bytes(worst.Capacity))) +
			": fetches pile up, so mean latency can depend on the trace's length; raise --origin-bandwidth, or read those latencies as a backlog")
	case w.NoCache != nil && w.NoCache.meanLoad() >= 1:
		w.Warn("with no cache the origin link is overloaded" + detail(" (asked for "+units.Number(100*w.NoCache.meanLoad())+"% of what it can carry)") +
			", so the saving against no cache depends on the trace's length; raise --origin-bandwidth to compare steady states")
	}
}

// meanLoad is NaN, and so never an overload, outside the queue model.
func (c *Cell) meanLoad() float64 {
	var sum float64
	for i := range c.Runs {
		sum += c.Runs[i].Utilisation
	}
	return sum / float64(len(c.Runs))
}
