package analysis

import (
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/units"
)

// lastShare is the part of a figure that is not worth more memory.
const lastShare = 0.02

// knee is the smallest size at which the best policy is close to its best figure at any size.
type knee struct {
	// Best is that figure, and Last the largest size's.
	At, Best, Last fact
	// Still holds the other figures that do go on improving, from At to Last.
	Still []Shift
}

// stillPays says that the best policy was still gaining at the largest size.
type stillPays struct {
	Shift
	// Fits says that there is room for every object there.
	Fits bool
}

func (w *Workload) knee() finding.Claim {
	top := w.Online[0]
	curve := kept(mapped(w.Useful, func(size int64) fact { return w.Fact(w.Judge, top, size) }), fact.Known)
	if len(curve) < 2 {
		return nil
	}
	peak, last := curve[0], curve[len(curve)-1]
	for _, figure := range curve {
		if better(figure, peak) {
			peak = figure
		}
	}
	at := curve[slices.IndexFunc(curve, func(figure fact) bool { return !(Shift{figure, peak}).worthwhile() })]
	switch {
	case w.mean(HitRate, top, peak.Capacity) == 0:
		return nil
	case at == last:
		return stillPays{Shift{curve[len(curve)-2], last}, w.fits(last.Capacity)}
	case !w.fits(last.Capacity) && float64(last.Capacity) < math.Sqrt2*float64(at.Capacity):
		return nil // Any curve looks flat between sizes that are close together.
	}
	c := knee{At: at, Best: peak, Last: last}
	for _, m := range shared(w.costs(), []Measure{HitRate, ByteHitRate, MeanLatency}) {
		if s := (Shift{w.Fact(m, top, at.Capacity), w.Fact(m, top, last.Capacity)}); m != w.Judge && s.worthwhile() {
			c.Still = append(c.Still, s)
		}
	}
	return c
}

// worthwhile reports whether a figure improves by more than lastShare.
func (s Shift) worthwhile() bool {
	return better(s.To, s.From) && math.Abs(s.To.Value-s.From.Value) > lastShare*s.To.Value
}

func (knee) Kind() finding.Kind { return "levels-off" }

func (c knee) Words() finding.Words {
	text := say("%s has %s at %s, and ", c.At.Who(), c.At.Stated(), c.At.Size())
	if better(c.Best, c.At) {
		text.Add("more cache, up to %s, improves that by at most %s.", c.Last.Size(), finding.Gap(c.Best, c.At))
	} else {
		text.Add("no larger cache, up to %s, improves on that.", c.Last.Size())
	}
	if len(c.Still) > 0 {
		text.Add(finding.Break+"Other figures do go on improving, up to %s: %s.", c.Last.Size(), finding.List(mapped(c.Still, func(s Shift) phrase {
			return say("%s from %s to %s", s.To.Figure, s.From, s.To)
		}), 2))
	}
	return finding.Words{Topic: Capital(c.At.Figure.Name) + " levels off", Figure: say("at %s", c.At.Size()), Text: text.Citing(c.Last)}
}

func (stillPays) Kind() finding.Kind { return "more-cache-pays" }

func (c stillPays) Words() finding.Words {
	words := finding.Words{Topic: "More cache pays", Figure: say("up to %s", c.To.Size()), Text: say("More cache pays until everything fits")}
	if !c.Fits {
		words.Figure, words.Text = say("still at %s", c.To.Size()), say("More cache still pays at the largest size replayed")
	}
	words.Text.Add(": %s has %s at %s, against %s at %s.", c.To.Who(), c.To.Stated(), c.To.Size(), c.From, c.From.Size())
	return words
}

// setbacks holds the step in size at which the best policy, and the baseline, lost most.
type setbacks struct{ Steps []Shift }

func (w *Workload) setbacks() finding.Claim {
	var c setbacks
	for _, policy := range appendNew([]string{w.Online[0]}, w.Baseline) {
		sizes, worst, most := w.sizesOf(policy), Shift{}, 0.0
		for i := 1; i < len(sizes); i++ {
			step := compare(w.Judge, w.Judge.values(w.Cell(policy, sizes[i])), w.Judge.values(w.Cell(policy, sizes[i-1])), 2*len(sizes))
			s := Shift{w.Fact(w.Judge, policy, sizes[i-1]), w.Fact(w.Judge, policy, sizes[i])}
			if loss := math.Abs(step.Difference.Mean); sizes[i] >= w.Judged[0].Size && step.Verdict == Worse && s.visibleLoss() && loss > most {
				worst, most = s, loss
			}
		}
		if most > 0 {
			c.Steps = append(c.Steps, worst)
		}
	}
	if len(c.Steps) == 0 {
		return nil
	}
	return c
}

func (setbacks) Kind() finding.Kind { return "larger-does-worse" }

func (c setbacks) Words() finding.Words {
	return sentence("A larger cache can do worse: %s.", finding.Join(mapped(c.Steps, func(s Shift) phrase {
		return say("%s has %s at %s but %s at %s", s.From.Who(), s.From.Stated(), s.From.Size(), s.To, s.To.Size())
	}), "; "))
}

// A trace's extent says how far its results can be trusted.
type extent struct {
	Requests int64
	Seconds  float64 // 0 without times
	// Generated traces have no longer version to fetch.
	Generated bool
}

func (w *Workload) extent() extent {
	return extent{w.Profile.Requests, w.Profile.SpanSeconds, w.Generated()}
}

func (e extent) String() string {
	if e.Seconds > 0 {
		return "covers " + lasting(e.Seconds) + " and " + units.Counted(e.Requests, "request")
	}
	return "has " + units.Counted(e.Requests, "request")
}

func (e extent) remedy() string {
	if e.Generated {
		return ""
	}
	return " Replay a longer one to learn more."
}

// everythingFits says that the trace cannot fill the larger caches.
type everythingFits struct {
	// Evictions is 0, at the smallest size with room for every object.
	Evictions fact
	Footprint int64
	Trace     extent
}

// barelyFills says that so little enters the cache that much of the run is its cold start.
type barelyFills struct {
	// Fetched is the bytes from the origin.
	Fetched, Evictions fact
	Trace              extent
}

// fewFills is how many times over a cache must be filled for its cold start not to matter much.
const fewFills = 2

// filling says when the trace is too short for a cache that was replayed.
func (w *Workload) filling() finding.Claim {
	policy := w.Baseline
	if policy == "" {
		policy = w.Online[0]
	}
	evictions, fetched := w.Fact(Evictions, policy, w.Focus), w.Fact(OriginBytes, policy, w.Focus)
	cell := w.Cell(policy, w.Focus)
	coldStart := (w.Warmup == "" || w.Warmup == "0") && w.Profile.Sets == 0 && w.Sample == 0
	switch {
	case w.fits(w.Focus) && evictions.Value == 0:
		return everythingFits{evictions, w.Profile.Footprint, w.extent()}
	case coldStart && evictions.Known() && fetched.Value < fewFills*float64(w.Focus) && (!cell.isServer() || !cell.filled()):
		fetched.Figure.Unit = w.SizeUnit()
		return barelyFills{fetched, evictions, w.extent()}
	}
	for _, size := range w.Useful {
		if evictions := w.Fact(Evictions, policy, size); w.fits(size) && evictions.Value == 0 && (w.Current == nil || size/2 <= w.Focus) {
			return everythingFits{evictions, w.Profile.Footprint, w.extent()}
		}
	}
	return nil
}

func (everythingFits) Kind() finding.Kind { return "everything-fits" }

func (c everythingFits) Words() finding.Words {
	size, footprint := c.Evictions.Size(), c.Evictions.SizeUnit.Format(float64(c.Footprint))
	text := say("Everything fits in %s, so the trace says nothing of larger caches. It %s.", size, c.Trace)
	if size != footprint {
		text = say("Everything fits in %s: the trace's footprint is %s. It %s, and is too short to fill a cache that large.%s", size, footprint, c.Trace, c.Trace.remedy())
	}
	return finding.Words{Text: text.Citing(c.Evictions)}
}

func (barelyFills) Kind() finding.Kind { return "short-trace" }

func (c barelyFills) Words() finding.Words {
	how := "fills it less than twice"
	if c.Evictions.Value == 0 {
		how = "never fills it"
	}
	return sentence("The trace is short for a cache of %s: %s fetches only %s, which %s, so the figures are largely those of a cold start. It %s.%s",
		c.Fetched.Size(), c.Fetched.Who().Citing(c.Evictions), c.Fetched, how, c.Trace, c.Trace.remedy())
}

// overshoot names the servers that held much more than their size, each where it did so most.
type overshoot struct{ Peaks []peak }

type peak struct {
	Cell  fact
	Bytes int64
}

// notableOvershoot is how many times its size a server must hold for that to be mentioned.
const notableOvershoot = 1.1

func (w *Workload) overshoot() finding.Claim {
	var c overshoot
	for _, policy := range w.Online {
		worst, most := peak{}, notableOvershoot
		for _, size := range w.judgedSizes(policy) {
			if bytes := w.Cell(policy, size).Peak; float64(bytes)/float64(size) > most && !isBelowBaseline(policy, size) {
				worst, most = peak{w.Fact(w.Judge, policy, size), bytes}, float64(bytes)/float64(size)
			}
		}
		if worst.Bytes > 0 {
			c.Peaks = append(c.Peaks, worst)
		}
	}
	if len(c.Peaks) == 0 {
		return nil
	}
	return c
}

func (overshoot) Kind() finding.Kind { return "overshoot" }

func (c overshoot) Words() finding.Words {
	return sentence("A server can hold more than its size, and its figures come from that room: %s.", finding.List(mapped(c.Peaks, func(p peak) phrase {
		return say("%s held up to %s", p.Cell.Cache().Citing(p.Cell), units.Bytes(p.Bytes))
	}), 3))
}
