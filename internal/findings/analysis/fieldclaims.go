package analysis

import (
	"cmp"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/findings/stats"
	"github.com/hitcurve/hitcurve/internal/units"
)

// verdict concludes on many workloads, which it treats as a sample of their kind.
func (f *Field) verdict() finding.Claim {
	online := f.online()
	switch {
	case len(online) == 0:
		return nothing{noSharedSize}
	case f.Solo():
		var c soloAcross
		for _, w := range f.all {
			if sizes := w.sizesOf(online[0].Policy); len(sizes) > 0 {
				c.Each = append(c.Each, w.Fact(f.Judge, online[0].Policy, slices.Max(sizes)))
			}
		}
		c.Each = kept(c.Each, fact.Known)
		return c
	}
	top := online[0]
	c := fewest{Top: f.reductions(f.Judge, f.Baseline, top.Policy)}
	for _, r := range online {
		gap := stats.Difference(top.Reductions, r.Reductions, pairsOf(len(online)))
		if r.Mean.N == top.Mean.N && (gap.HoldsZero() || gap.Mean < negligible) {
			c.Best = append(c.Best, r.Policy)
		}
	}
	return c
}

// soloAcross gives the range of a lone policy's figures, each at its workload's largest size.
type soloAcross struct{ Each []fact }

func (soloAcross) Kind() finding.Kind { return "only-policy-across" }

func (c soloAcross) Words() finding.Words {
	return sentence("%s has a %s %s over %s, each at its largest size.", c.Each[0].Who(), c.Each[0].Figure, ranging(c.Each), counted(len(c.Each), "workload", "workloads"))
}

// fewest names the policy that avoids most of the baseline's misses on average, then those that tie with it.
type fewest struct {
	Best []string
	Top  reductions
}

func (fewest) Kind() finding.Kind { return "best-on-average" }

func (c fewest) Words() finding.Words {
	figure, least := c.Top[0][0].To.Figure, "lowest"
	if figure.Unit == units.AsRate {
		least = "fewest"
	}
	text := say("%s has the %s %s on average over %s", finding.Name(c.Best[0]), least, avoided(figure), counted(len(c.Top), "workload", "workloads"))
	if len(c.Best) > 1 {
		text.Add(", but is not clearly ahead of %s", finding.Names(c.Best[1:], 2))
	}
	text.Add(".")
	return finding.Words{Text: text.Citing(mapped(slices.Concat(c.Top...), func(s Shift) fact { return s.To })...)}
}

// addFindings backs the verdict. Beside a few workloads that each have a card, they are notes.
func (f *Field) addFindings(answer *finding.Answer, few bool) {
	if leftOut := len(f.Workloads) < len(f.all); !few || !leftOut { // Or else their cards have said it.
		answer.Add(finding.Note, slightTraces(f.all, leftOut))
	}
	online, place := f.online(), finding.Card
	if few {
		place = finding.Note
	}
	if len(online) < 2 || len(f.Workloads) < 2 {
		return
	}
	top := online[0].Policy
	if online[0].Mean.Mean >= negligible {
		answer.Add(place, f.avoids(f.Baseline, top, true))
	}
	if few {
		return
	}
	if f.Workloads[0].Current == nil && f.Baseline != LRU && top != LRU {
		answer.Add(place, f.avoids(LRU, top, false))
	}
	winner := slices.MaxFunc(online, func(a, b Record) int { return cmp.Compare(a.Wins, b.Wins) })
	won := kept(f.Workloads, func(w *Workload) bool { return slices.Contains(w.Leaders(), winner.Policy) })
	answer.Add(place, mostWins{winner.Policy, mapped(won, func(w *Workload) []fact { return w.lead().Top }), len(f.Workloads)})
	// A model of a server may pass the bound.
	if gap := f.reductions(f.Judge, top, Bound); len(gap) > 0 && gap[0].value() >= 0 && !(f.Records[0].Mean.Mean > f.reductions(f.Judge, f.Baseline, Bound).mean()) {
		answer.Add(place, ceilingAcross{gap})
	}
	for _, r := range online[1:] {
		if f.Workloads[0].Own(r.Policy) && r.Policy != f.Baseline {
			answer.Add(finding.Note, f.avoids(f.Baseline, r.Policy, false))
		}
	}
}

// avoids says how much of one policy's misses another avoids, and what that costs.
type avoids struct {
	Gains reductions
	// Best says that no policy avoids more.
	Best bool
	// Costs holds origin bytes and mean latency, if they grow on any workload.
	Costs []reductions
}

func (f *Field) avoids(from, to string, best bool) finding.Claim {
	c := avoids{Gains: f.reductions(f.Judge, from, to), Best: best}
	if len(c.Gains) == 0 {
		return nil
	}
	for _, m := range []Measure{OriginBytes, MeanLatency} {
		if costs := f.reductions(m, from, to); m != f.Judge && len(costs) > 0 && costs[0].value() < -visibleShare {
			c.Costs = append(c.Costs, costs)
		}
	}
	return c
}

// visibleShare is the least share that prints as more than 0.0%.
const visibleShare = 0.0005

func (avoids) Kind() finding.Kind { return "avoided" }

func (c avoids) Words() finding.Words {
	first, gains := c.Gains[0][0], c.Gains
	what, mean := avoided(first.To.Figure), gains.less()
	text := say("Averaged over %s, %s avoids %s of %s's %s", counted(len(gains), "workload", "workloads"), first.To.Who(), mean, first.From.Who(), what)
	if c.Best {
		text.Add(", the most of any policy")
	}
	text.Add(": %s on its worst and %s on its best.", gains[:1].less(), gains[len(gains)-1:].less())
	if len(c.Costs) > 0 {
		text.Add(finding.Break+"The cost: %s.", finding.Join(mapped(c.Costs, func(costs reductions) phrase {
			worse := kept(costs, func(r reduction) bool { return r.value() < -visibleShare })
			return say("more %s on %d of them, by up to %s", costs[0][0].To.Figure, len(worse), costs[:1].more())
		}), "; "))
	}
	return finding.Words{Topic: Capital(what) + " avoided against " + first.From.Policy, Figure: mean, Text: text}
}

// mostWins names the policy that is best on the most workloads.
type mostWins struct {
	Policy string
	// Tops holds the best policy's figures on each workload where this one is that policy, or ties with it.
	Tops [][]fact
	Of   int
}

func (mostWins) Kind() finding.Kind { return "best-most-often" }

func (c mostWins) Words() finding.Words {
	name := finding.Name(c.Policy).Citing(slices.Concat(c.Tops...)...)
	return finding.Words{
		Topic: "Best most often", Figure: name,
		Text: say("%s is best on average over the sizes, alone or tied, on %d of the %d workloads, and no policy on more.", name, len(c.Tops), c.Of),
	}
}

// ceilingAcross says how much of the best policy's misses the bound avoids.
type ceilingAcross struct{ Gap reductions }

func (ceilingAcross) Kind() finding.Kind { return "ceiling-across" }

func (c ceilingAcross) Words() finding.Words {
	first, mean := c.Gap[0][0], c.Gap.less()
	return finding.Words{
		Topic: "Distance from bound", Figure: mean,
		Text: say("By %s (offline), no policy could avoid more than %s of %s's %s on average.", first.To.Who(), mean, first.From.Who(), avoided(first.To.Figure)),
	}
}
