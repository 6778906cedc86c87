package analysis

import (
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/findings/stats"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A Shift is one figure under two caches.
type Shift struct{ From, To finding.Fact }

// A Change is a move from one cache to another, with all that gets worse by it.
// Whatever recommends a cache holds one, so that the cost is never left out.
type Change struct {
	// Shift is in the figure that the move is made for.
	Shift
	// Margin is that of the difference, if the runs varied.
	Margin float64
	// Losses are in the order of costMeasures.
	Losses []Shift
}

// costMeasures are the figures in which a change may lose. Origin bytes follow
// byte hit rate, except where fetches are shared or objects are set.
var costMeasures = []Measure{HitRate, OriginBytes, ByteHitRate, MeanLatency, P95Latency}

// costs returns the costMeasures that mean something here.
func (w *Workload) costs() []Measure {
	return kept(costMeasures, func(m Measure) bool { return !w.Profile.UnitSize || m != OriginBytes && m != ByteHitRate })
}

// Change describes the move between two cells of the workload, made for a measure.
func (w *Workload) Change(m Measure, from, to *Cell) *Change {
	c := w.change(m, func(m Measure) Shift {
		return Shift{w.Fact(m, from.Policy, from.Capacity), w.Fact(m, to.Policy, to.Capacity)}
	})
	c.Margin = w.compareCells(m, to, from).Difference.Margin
	return c
}

func (w *Workload) change(m Measure, shift func(Measure) Shift) *Change {
	c := &Change{Shift: shift(m)}
	for _, other := range w.costs() {
		// A loss counts even if it is not certain: the reader decides.
		if s := shift(other); other != m && s.visibleLoss() {
			c.Losses = append(c.Losses, s)
		}
	}
	return c
}

func (w *Workload) compareCells(m Measure, a, b *Cell) Comparison {
	return compare(m, m.values(a), m.values(b), w.Comparisons())
}

// visibleLoss reports whether the figure gets worse by enough to print.
func (s Shift) visibleLoss() bool {
	if !s.From.Known() || !s.To.Known() || !better(s.From, s.To) {
		return false
	}
	if s.To.Figure == OriginBytes.Figure() {
		return s.To.Value > (1+visibleShare)*s.From.Value
	}
	return s.From.String() != s.To.String()
}

// against gives both values: "80.5% against 70.0%".
func (s Shift) against() phrase { return say("%s against %s", s.To, s.From) }

// size prints how far the figure moves, and its margin.
func (c *Change) size() phrase {
	return say("%s%s", finding.Gap(c.To, c.From), margin(c.To.Figure.Unit.Gap(), stats.Estimate{Margin: c.Margin}))
}

// brief heads a card: "+10.5 points", "12 ms faster".
func (s Shift) brief() phrase {
	gap, gains := finding.Gap(s.To, s.From), better(s.To, s.From)
	switch rate := s.To.Figure.Unit == units.AsRate; {
	case rate && gains:
		return say("+%s", gap)
	case rate:
		return say("−%s", gap)
	case gains:
		return say("%s faster", gap)
	}
	return say("%s slower", gap)
}

// cost is the sentence that says what a change loses, after a break, or nothing.
func (c *Change) cost() phrase {
	if len(c.Losses) == 0 {
		return phrase{}
	}
	return say(finding.Break+"The cost: %s.", lossesIn(c.Losses))
}

// lossesIn lists shifts. Origin bytes and byte hit rate tell one story, so they go together.
func lossesIn(losses []Shift) phrase {
	var text phrase
	for i, s := range losses {
		switch {
		case i == 0:
			text = s.loss()
		case s.To.Figure == ByteHitRate.Figure() && losses[i-1].To.Figure == OriginBytes.Figure():
			text.Add(" (%s)", s.loss())
		default:
			text.Add("; %s", s.loss())
		}
	}
	return text
}

func (s Shift) loss() phrase {
	if s.To.Figure != OriginBytes.Figure() {
		return say("%s %s", s.To.Figure, s.against())
	}
	if s.From.Value == 0 {
		return say("%s from the origin", s.against())
	}
	return say("%s more bytes from the origin", finding.Derived(units.AsRate.Format(s.To.Value/s.From.Value-1), s.To, s.From))
}

var costTopics = map[units.Unit]string{units.AsBytes: "origin bytes", units.AsMillis: "latency"}

// notable is the share by which a cost must grow to be mentioned apart from its change.
const notable = 0.01

// price ends a headline that recommends the change: ", at a cost in origin bytes".
func (c *Change) price() phrase {
	var topics []string
	var facts []fact
	for _, s := range c.Losses {
		topic := costTopics[s.To.Figure.Unit]
		if topic != "" && math.Abs(s.To.Value-s.From.Value) > notable*s.From.Value {
			topics, facts = appendNew(topics, topic), append(facts, s.To, s.From)
		}
	}
	if len(topics) == 0 {
		return phrase{}
	}
	return say(", at a cost in %s", listed(topics, 2)).Citing(facts...)
}

// worstLosses returns, for origin bytes and for mean latency, the losses at the
// size at which one policy does worst against another, if they are notable.
func (w *Workload) worstLosses(from, to string, sizes []int64) (worst [][]Shift) {
	for _, group := range [][]Measure{{OriginBytes, ByteHitRate}, {MeanLatency}} {
		var losses []Shift
		most := 1 + notable
		for _, size := range sizes {
			shifts := mapped(group, func(m Measure) Shift { return Shift{w.Fact(m, from, size), w.Fact(m, to, size)} })
			if growth := shifts[0].To.Value / shifts[0].From.Value; slices.Contains(w.costs(), group[0]) && shifts[0].visibleLoss() && growth > most {
				most, losses = growth, kept(shifts, Shift.visibleLoss)
			}
		}
		if losses != nil {
			worst = append(worst, losses)
		}
	}
	return worst
}
