package report

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// heading returns the page's title and the facts under it.
func heading(a *analysis.Analysis) (title string, facts []string) {
	var policies []string
	var runs int64
	for _, w := range a.Workloads {
		policies = append(policies, w.Policies...)
		for _, cell := range w.Cells {
			runs += int64(len(cell.Runs))
		}
	}
	switch first := a.Workloads[0]; {
	case len(a.Workloads) == 1:
		title, facts = first.Name, first.Facts()
	case len(a.Alone) == 0 && len(a.Sweeps) == 1:
		title, facts = first.Group, []string{units.Counted(int64(len(a.Workloads)), "workload")}
	default:
		title, facts = "Cache policies compared", []string{units.Counted(int64(len(a.Workloads)), "workload")}
	}
	if a.Set.Title != "" {
		title = a.Set.Title
	}
	slices.Sort(policies)
	if n := len(slices.Compact(policies)); n > 1 {
		facts = append(facts, fmt.Sprintf("%d policies", n))
	}
	return title, append(facts, units.Counted(runs, "run"))
}

// An assumption says where latencies come from, in words and as flags.
type assumption struct {
	analysis.Remark
	Flags string
}

func assumptions(a *analysis.Analysis) []assumption {
	flags := map[string]string{}
	var all []assumption
	for _, remark := range analysis.Gather(a.Set.Workloads, func(w *results.Workload) []string {
		text := describeLatency(w)
		if !w.Measured {
			flags[text] = w.Latency.Flags()
		}
		return []string{text}
	}) {
		all = append(all, assumption{remark, flags[remark.Text]})
	}
	return all
}

func describeLatency(w *results.Workload) string {
	l := w.Latency
	millis := func(d time.Duration) string { return units.Millis(float64(d) / 1e6) }
	text := "Latency is modelled. A hit waits " + millis(l.HitTime) + ". "
	switch {
	case w.Measured:
		text = "Latency was timed at the client of a live proxy. The modelled figures come from the flags fitted to it."
	case l.Model == results.MeasuredModel:
		text += "A miss waits for its object's own recorded fetch time."
	case l.Model == results.QueueModel:
		text += fmt.Sprintf("A miss waits %s, then queues for one origin link of %s; a request for an object already on its way waits for that fetch.", millis(l.MissTime), speed(l.OriginBandwidth))
	default:
		text += fmt.Sprintf("A miss waits %s, plus its transfer from the origin at %s.", millis(l.MissTime), speed(l.OriginBandwidth))
	}
	if !w.Measured {
		text += " Every response then travels to the client at " + speed(l.ClientBandwidth) + "."
	}
	if w.Warmup != "" && w.Warmup != "0" {
		text += " A warm-up of " + w.Warmup + " is not counted."
	}
	return text
}

func speed(b units.Bandwidth) string {
	if math.IsInf(float64(b), 1) {
		return "unlimited speed"
	}
	return b.String()
}
