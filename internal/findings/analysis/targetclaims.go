package analysis

import (
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/results"
)

// The facts in this file are of the sizes that a search replayed. The manifest
// holds them, and results.csv only if they were asked for too.

// target names the online policies that reach a goal with the least cache.
type target struct {
	Goal string
	// Found holds their figures at that size.
	Found []fact
	// Others holds the searches of the baseline and of the best policy at the sizes replayed.
	Others []search
	// Cost is the move from the baseline's own smallest cache, or from the current one. It may be nil.
	Cost *Change
}

// A search is the smallest cache with which a policy reached a goal, if it did.
type search struct {
	Best    fact
	Reached bool
}

// missedTarget says that no online policy reached a goal.
type missedTarget struct {
	Goal, Why string
	Best      fact // not Known if nothing could be tried
}

func (w *Workload) targets() (claims []finding.Claim) {
	for _, g := range w.Goals() {
		if claim := w.target(g); claim != nil {
			claims = append(claims, claim)
		}
	}
	return claims
}

func (w *Workload) target(g Goal) finding.Claim {
	first := g.Searches[0]
	probe := func(s results.Target) fact { return w.fact(g.Measure, s.Policy, s.Best.Capacity, s.Best.Value) }
	switch {
	case first.Offline:
		return nil
	case !first.Reached && len(first.Tried) == 0:
		return missedTarget{Goal: g.String(), Why: first.Why}
	case !first.Reached:
		return missedTarget{g.String(), first.Why, probe(first)}
	}
	c := target{Goal: g.String()}
	for _, s := range g.Searches {
		switch {
		case s.Offline || !s.Reached && len(s.Tried) == 0:
		case s.Reached && s.Best.Capacity == first.Best.Capacity:
			c.Found = append(c.Found, probe(s))
		case s.Policy == w.Baseline || w.Own(s.Policy) || len(w.Judged) > 0 && s.Policy == w.Online[0]:
			c.Others = append(c.Others, search{probe(s), s.Reached})
		}
		if s.Policy == w.Baseline && s.Reached && s.Policy != first.Policy && w.Current == nil {
			c.Cost = w.changeTo(first, g.Measure, func(m Measure) fact { return w.searched(s, m) })
		}
	}
	if w.Current != nil {
		c.Cost = w.changeTo(first, g.Measure, func(m Measure) fact { return w.Fact(m, w.Baseline, w.Current.Capacity) })
	}
	return c
}

// searched returns a figure of the cache that a search found. Older results have only the goal's.
func (w *Workload) searched(s results.Target, m Measure) fact {
	for metric, value := range s.Figures {
		if metricMeasures[metric] == m {
			return w.fact(m, s.Policy, s.Best.Capacity, value)
		}
	}
	if metricMeasures[s.Metric] == m {
		return w.fact(m, s.Policy, s.Best.Capacity, s.Best.Value)
	}
	return fact{}
}

func (w *Workload) changeTo(found results.Target, m Measure, from func(Measure) fact) *Change {
	return w.change(m, func(m Measure) Shift { return Shift{from(m), w.searched(found, m)} })
}

func (c target) names() phrase {
	return finding.Names(mapped(c.Found, func(f fact) string { return f.Policy }), 3).Citing(c.Found...)
}

func (target) Kind() finding.Kind { return "target" }

func (c target) Words() finding.Words {
	first := c.Found[0]
	text := say("The smallest cache found for %s is %s, with %s", c.Goal, first.Size(), c.names())
	for _, other := range c.Others {
		if other.Reached {
			text.Add("; %s needs %s", other.Best.Who().Citing(other.Best), other.Best.Size())
		} else {
			text.Add("; %s gets no further than %s", other.Best.Who(), other.Best)
		}
	}
	text.Add(". There %s has %s.", first.Who(), first)
	if c.Cost != nil && len(c.Cost.Losses) > 0 {
		text.Add(finding.Break+"The cost, against %s: %s.", c.Cost.From.Cache(), lossesIn(c.Cost.Losses))
	}
	return finding.Words{Topic: "For " + c.Goal, Figure: say("%s", first.Size()), Text: text}
}

func (missedTarget) Kind() finding.Kind { return "target-missed" }

func (c missedTarget) Words() finding.Words {
	text := say("No online policy reached %s", c.Goal)
	if c.Why != "" {
		text.Add(": %s", c.Why)
	}
	if c.Best.Known() {
		text.Add(". The best found was %s, with %s", c.Best, c.Best.Cache())
	}
	return finding.Words{Topic: "For " + c.Goal, Figure: say("None"), Text: say("%s.", text)}
}

// targetVerdict is the first target's outcome, as a headline.
type targetVerdict struct{ Outcome finding.Claim }

func (w *Workload) targetVerdict() finding.Claim { return targetVerdict{w.targets()[0]} }

func (targetVerdict) Kind() finding.Kind { return "best-for-target" }

func (c targetVerdict) Words() finding.Words {
	if missed, ok := c.Outcome.(missedTarget); ok {
		return finding.Words{Text: say("No policy reaches %s at any size tried.", missed.Goal).Citing(missed.Best)}
	}
	found := c.Outcome.(target)
	return sentence("%s %s %s with the least cache: %s.", found.names(), agree(len(found.Found), "reaches", "reach"), found.Goal, found.Found[0].Size())
}

// targetAcross names the policies that most often reach a goal with the least cache.
type targetAcross struct {
	Goal string
	// Each holds the first target of each workload on which it was reached, Of in all.
	Each []target
	Of   int
}

func targetOver(workloads []*Workload) finding.Claim {
	c := targetAcross{Of: len(workloads)}
	for _, w := range workloads {
		goals := w.Goals()
		if len(goals) == 0 || c.Goal != "" && c.Goal != goals[0].String() {
			return nil
		}
		c.Goal = goals[0].String()
		if found, ok := w.target(goals[0]).(target); ok {
			c.Each = append(c.Each, found)
		}
	}
	return c
}

// winners returns the policies that need least cache most often, and how often.
func (c targetAcross) winners() (policies []string, most int) {
	wins := map[string]int{}
	for _, t := range c.Each {
		for _, f := range t.Found {
			wins[f.Policy]++
			policies, most = appendNew(policies, f.Policy), max(most, wins[f.Policy])
		}
	}
	return slices.DeleteFunc(policies, func(policy string) bool { return wins[policy] < most }), most
}

func (targetAcross) Kind() finding.Kind { return "best-for-target-across" }

func (c targetAcross) Words() finding.Words {
	policies, most := c.winners()
	if most == 0 {
		return sentence("No online policy reaches %s on any of the %d workloads.", c.Goal, c.Of)
	}
	text := say("%s %s %s with the least cache, alone or tied, on %d of the %d workloads.", finding.Names(policies, 3), agree(len(policies), "reaches", "each reach"), c.Goal, most, c.Of)
	return finding.Words{Text: text.Citing(slices.Concat(mapped(c.Each, func(t target) []fact { return t.Found })...)...)}
}
