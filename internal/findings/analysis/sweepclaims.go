package analysis

import (
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/units"
)

// Answer concludes on the sweep.
func (s *Sweep) Answer() (a finding.Answer) {
	addOpening(&a, s.Workloads, s.verdict())
	a.Add(finding.Card, s.averages())
	for _, m := range appendNew([]Measure{s.Judge}, HitRate, MeanLatency) {
		a.Add(finding.Card, s.mattersMost(m))
	}
	a.Add(finding.Card, modelErrorOf(s.Workloads))
	a.Add(finding.Note, widestTie(nil, []*Sweep{s}))
	a.Add(finding.Note, caveats(s.Workloads)...)
	return a
}

// sweepLead names the best policy on average over a sweep's settings.
type sweepLead struct {
	// Best holds that policy, then those that tie with it, of Online in all.
	Best   []string
	Online int
	Top    finding.Mean
	// Losses holds what it loses to the baseline, on average too.
	Losses []meanShift
}

// A meanShift is one figure's mean under two policies.
type meanShift struct{ From, To finding.Mean }

func (s *Sweep) verdict() finding.Claim {
	if len(s.Best) == 0 {
		return nothing{noOnlineCache}
	}
	if live := s.liveEffect(); live != nil {
		return live
	}
	top, baseline := s.Samples(s.Best[0]), s.Samples(s.Workloads[0].Baseline)
	c := sweepLead{Best: s.Best, Online: len(s.Online), Top: s.Judge.meanOf(top)}
	if s.Workloads[0].Baseline == "" || len(baseline) != len(top) || len(c.Best) == c.Online {
		return c
	}
	for _, m := range shared([]Measure{HitRate, ByteHitRate, MeanLatency}, s.Workloads[0].costs()) {
		from, to := m.meanOf(baseline), m.meanOf(top)
		if m != s.Judge && from != nil && to != nil && m.cost(to.Value()) > m.cost(from.Value()) && m.Format(to.Value()) != m.Format(from.Value()) {
			c.Losses = append(c.Losses, meanShift{from, to})
		}
	}
	return c
}

func (sweepLead) Kind() finding.Kind { return "best-over-settings" }

func (c sweepLead) Words() finding.Words {
	figure, settings := c.Top[0].Figure, counted(len(c.Top), "setting", "settings")
	words := finding.Words{Figure: finding.Names(c.Best, 2).Citing(c.Top...)}
	switch n := len(c.Best); {
	case c.Online == 1:
		words.Text = say("%s has a %s of %s on average over %s.", c.Top[0].Who(), figure, c.Top.Quoted(), settings)
	case n == c.Online:
		words.Figure = finding.Derived("All tie", c.Top...)
		words.Text = say("%s tie on %s, on average over %s.", everyone(c.Best), figure, settings)
	default:
		words.Text = say("%s %s the %s on average over %s.", finding.Names(c.Best, 3), agree(n, "has", "tie for"), best(figure), settings)
	}
	if len(c.Losses) > 0 {
		words.Text.Add(finding.Break+"Against %s, %s loses in %s.", c.Losses[0].From[0].Who(), c.Top[0].Who(), finding.List(mapped(c.Losses, func(s meanShift) phrase {
			return say("%s (%s against %s)", s.To[0].Figure, s.To.Quoted(), s.From.Quoted())
		}), 2))
	}
	return words
}

// averages gives the means over all settings of the first policies, the baseline and the user's own.
type averages struct{ Means []finding.Mean }

func (s *Sweep) averages() finding.Claim {
	if len(s.Online) < 2 || len(s.Best) == 0 {
		return nil
	}
	var c averages
	for i, policy := range s.Online {
		mean := s.Judge.meanOf(s.Samples(policy))
		if w := s.Workloads[0]; mean != nil && (i < 3 || policy == w.Baseline || w.Own(policy)) && len(mean) == len(s.Samples(s.Best[0])) {
			c.Means = append(c.Means, mean)
		}
	}
	return c
}

func (averages) Kind() finding.Kind { return "averages" }

func (c averages) Words() finding.Words {
	first := c.Means[0][0]
	averaged := "average " + first.Figure.Name
	if first.Figure.Unit == units.AsMillis {
		averaged = first.Figure.Name + " (by geometric mean)"
	}
	each := mapped(c.Means, func(m finding.Mean) phrase { return say("%s for %s", m.Quoted(), m[0].Who()) })
	return finding.Words{
		Topic: Capital(first.Figure.Name) + " of " + first.Policy, Figure: c.Means[0].Quoted(),
		Text: say("Over all settings the %s is %s.", averaged, finding.List(each, len(each))),
	}
}

// mattersMost holds the settings that move a figure furthest, in order.
type mattersMost struct{ Effects []Effect }

func (s *Sweep) mattersMost(m Measure) finding.Claim {
	effects := s.Effects(m)
	if len(effects) == 0 || m.Format(effects[0].Best.Value) == m.Format(effects[0].Worst.Value) {
		return nil
	}
	return mattersMost{kept(effects[:min(3, len(effects))], func(e Effect) bool { return m.Format(e.Best.Value) != m.Format(e.Worst.Value) })}
}

func (mattersMost) Kind() finding.Kind { return "matters-most" }

func (c mattersMost) Words() finding.Words {
	top := c.Effects[0]
	figure := top.Best.facts[0].Figure
	level := func(o Outcome) phrase {
		if top.Factor.Kind == PolicyChoice {
			return say("%s (with %s)", o.facts.Quoted(), finding.Name(o.Level))
		}
		return say("%s (at %s)", o.facts.Quoted(), o.Level)
	}
	text := say("For %s, %s matters most, taking it from %s to %s", figure, top.Factor.Name, level(top.Worst), level(top.Best))
	if next := c.Effects[1:]; len(next) > 0 {
		text.Add("; next %s %s", agree(len(next), "is", "are"), finding.List(mapped(next, func(e Effect) phrase {
			return say("%s (%s)", e.Factor.Name, finding.Derived(e.Unit.Format(e.Size), slices.Concat(e.Best.facts, e.Worst.facts)...))
		}), 2))
	}
	return finding.Words{Topic: "Matters most for " + figure.Name, Figure: say("%s", top.Factor.Name), Text: say("%s.", text)}
}
