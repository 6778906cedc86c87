package analysis

import (
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
)

// gain sets the best policy against its rival over the judged sizes.
type gain struct {
	// Each holds both policies' figures at each size.
	Each []Shift
	// Typical is the median gain, if that is a clear one.
	Typical *Change
	// Leader is the best at the typical size, if the best policy is behind there.
	Leader fact
	// Ahead and Behind are the sizes at which the difference is clear.
	Ahead, Behind stretch
	// Worst holds the largest losses, where they are not at the typical size.
	Worst [][]Shift
}

func (w *Workload) gain() finding.Claim {
	top, rival, m := w.Online[0], w.rival(), w.Judge
	sizes := w.judgedSizes(top, rival)
	if len(sizes) == 0 || !slices.ContainsFunc(w.Judged, func(s Standing) bool { return !s.AllTie() }) {
		return nil
	}
	where := func(verdict Verdict) stretch {
		return w.stretch(kept(sizes, func(size int64) bool { return w.Compare(m, top, rival, size).Verdict == verdict })...)
	}
	c := gain{Typical: w.typicalGain(), Ahead: where(Better), Behind: where(Worse)}
	c.Each = mapped(sizes, func(size int64) Shift { return Shift{w.Fact(m, rival, size), w.Fact(m, top, size)} })
	if len(c.Ahead.Sizes)+len(c.Behind.Sizes) == 0 && slices.Contains(w.Leaders(), rival) { // The verdict has said it.
		return nil
	}
	if len(c.Ahead.Sizes) > 0 {
		c.Worst = w.worstLosses(rival, top, sizes)
	}
	if c.Typical != nil {
		size := c.Typical.To.Capacity
		c.Worst = kept(c.Worst, func(losses []Shift) bool { return losses[0].To.Capacity != size })
		if s := w.standing(m, size); !slices.Contains(s.Best, top) {
			c.Leader = w.Fact(m, s.Best[0], size)
		}
	}
	return c
}

func (gain) Kind() finding.Kind { return "gain" }

func (c gain) Words() finding.Words {
	top, rival, sizes := c.Each[0].To, c.Each[0].From, len(c.Each)
	words := finding.Words{Topic: agree(sizes, "Gain", "Typical gain") + " over " + rival.Policy, Figure: say("None")}
	text := &words.Text
	switch t := c.Typical; {
	case t != nil:
		words.Figure = t.brief()
		text.Add("At %s, %s has %s against %s for %s, a gain of %s", t.To.Size(), top.Who(), t.To.Stated(), t.From, rival.Who(), t.size())
		if sizes > 1 {
			text.Add(", the %smedian over %d sizes", [...]string{"lower ", ""}[sizes%2], sizes)
		}
		if c.Leader.Known() {
			text.Add("; %s has %s there", c.Leader.Who(), c.Leader)
		}
		text.Add(".%s", t.cost())
	case len(c.Ahead.Sizes) > 0:
		text.Add("Of the %d sizes judged, %s clearly beats %s on %s only at %s.", sizes, top.Who(), rival.Who(), top.Figure, c.Ahead.listed(3))
	default:
		over := stretch{top.SizeUnit, mapped(c.Each, func(s Shift) int64 { return s.To.Capacity })}
		text.Add("%s does not clearly beat %s on %s %s.", top.Who(), rival.Who(), top.Figure, over)
	}
	for _, losses := range c.Worst {
		text.Add(finding.Break+"Its worst cost in %s is at %s: %s.", costTopics[losses[0].To.Figure.Unit], losses[0].To.Size(), lossesIn(losses))
	}
	if len(c.Behind.Sizes) > 0 {
		text.Add(" It is behind %s at %s.", rival.Who(), c.Behind.listed(3))
	}
	for _, s := range c.Each {
		*text = text.Citing(s.To, s.From)
	}
	return words
}

// leastSaving is the share of memory that is worth a finding.
const leastSaving = 0.01

// memory is the smallest replayed cache in which the best policy does as well as the baseline.
type memory struct{ *Change }

func (w *Workload) memory() finding.Claim {
	top, m := w.Online[0], w.Judge
	if w.Baseline == "" || w.Compare(m, top, w.Baseline, w.Focus).Verdict != Better {
		return nil
	}
	// The baseline may do as well with less, and must not be charged for the rest.
	from := w.smallestAsGood(w.Fact(m, w.Baseline, w.Focus), w.Baseline)
	to := w.smallestAsGood(w.Fact(m, w.Baseline, from.Capacity), top)
	if to == nil || HitRate.In(from).Mean == 0 || saved(from.Capacity, to.Capacity) < leastSaving {
		return nil
	}
	return memory{w.Change(m, from, to)}
}

// smallestAsGood returns the smallest cell that someone would run in which one of the
// policies matches a figure, and of several that do there the best. It is nil if none does.
func (w *Workload) smallestAsGood(goal fact, policies ...string) *Cell {
	room := w.Cell(goal.Policy, goal.Capacity).held()
	for _, size := range kept(w.Useful, func(size int64) bool { return !slices.Contains(w.small, size) }) {
		var found fact
		for _, policy := range policies {
			if figure := w.Fact(w.Judge, policy, size); figure.Known() && !better(goal, figure) && (!found.Known() || better(figure, found)) {
				// A server that ignores its limit saves nothing.
				if figure == goal || w.Cell(policy, size).held() < room {
					found = figure
				}
			}
		}
		if found.Known() {
			return w.Cell(found.Policy, size)
		}
	}
	return nil
}

func saved(from, to int64) float64 { return 1 - float64(to)/float64(from) }

// less says how much smaller the second cache is: "75% less".
func (s Shift) less() phrase {
	return finding.Derived(wholePercent(saved(s.From.Capacity, s.To.Capacity))+" less", s.From, s.To)
}

func (memory) Kind() finding.Kind { return "less-memory" }

func (c memory) Words() finding.Words {
	return finding.Words{
		Topic: "Memory for " + c.From.Policy + "'s " + c.From.Figure.Name, Figure: c.less(),
		Text: say("%s has %s at %s. %s has %s at %s, which is %s.%s", c.From.Who(), c.From.Stated(), c.From.Size(), c.To.Who(), c.To, c.To.Size(), c.less(), c.cost()),
	}
}

// ceiling says how far the best policy is from what knowing the future allows.
type ceiling struct{ Limit, Top fact }

func (w *Workload) ceiling() finding.Claim {
	m := HitRate
	if w.Judge == ByteHitRate {
		m = ByteHitRate
	}
	// A server may overshoot its size, so no ceiling holds for it.
	policies := kept(w.Online, func(policy string) bool { return !w.Cell(policy, w.Focus).isServer() })
	if len(policies) == 0 {
		return nil
	}
	c := ceiling{w.Fact(m, w.yardstick(), w.Focus), w.Fact(m, policies[0], w.Focus)}
	// Nor is one quoted that a server, or a sample's rough figures, pass.
	passed := slices.ContainsFunc(w.Online, func(policy string) bool { return w.mean(m, policy, w.Focus) > c.Limit.Value })
	if !c.Limit.Known() || !c.Top.Known() || c.Limit.Policy != Belady && passed || w.fits(w.Focus) && c.Limit.Value == c.Top.Value {
		return nil
	}
	return c
}

func (ceiling) Kind() finding.Kind { return "ceiling" }

func (c ceiling) Words() finding.Words {
	gap := finding.Gap(c.Limit, c.Top)
	words := finding.Words{Topic: "Distance from " + c.Limit.Policy, Figure: gap}
	if c.Limit.Policy != Belady {
		words.Text = say("At %s no policy can pass %s (%s, offline)", c.Limit.Size(), c.Limit.Stated(), c.Limit.Who())
	} else {
		words.Text = say("At %s %s, which is offline and sees the future, has %s", c.Limit.Size(), c.Limit.Who(), c.Limit.Stated())
	}
	switch {
	case c.Limit.Value > c.Top.Value:
		words.Text.Add("; %s is %s short of that.", c.Top.Who(), gap)
	case c.Limit.Value < c.Top.Value:
		words.Figure = say("%s above", gap)
		words.Text.Add("; %s is %s above it, as belady is no ceiling here.", c.Top.Who(), gap)
	default:
		words.Figure = finding.Derived("None", c.Top)
		words.Text.Add("; %s reaches that.", c.Top.Who())
	}
	return words
}

// latency gives the best policy's mean latency at the focus.
type latency struct {
	Top, Baseline, Saving fact
	Measured              bool
}

func (w *Workload) latency() finding.Claim {
	top := w.Online[0]
	c := latency{Top: w.Fact(MeanLatency, top, w.Focus), Saving: w.Fact(Saving, top, w.Focus), Measured: w.Measured}
	if !c.Top.Known() || w.Judge == MeanLatency && w.rival() != "" && w.typicalGain() != nil { // The gain has said it.
		return nil
	}
	if top != w.Baseline {
		c.Baseline = w.Fact(MeanLatency, w.Baseline, w.Focus)
	}
	return c
}

func (latency) Kind() finding.Kind { return "latency" }

func (c latency) Words() finding.Words {
	source := "modelled"
	if c.Measured {
		source = "measured"
	}
	text := say("With %s the %s mean latency is %s", c.Top.Cache(), source, c.Top)
	if c.Saving.Value > 0 {
		text.Add(", which is %s less than with no cache", c.Saving)
	}
	if c.Baseline.Known() {
		text.Add(". With %s it is %s", c.Baseline.Who(), c.Baseline)
	}
	return finding.Words{Topic: "Mean latency", Figure: say("%s", c.Top), Text: say("%s.", text)}
}

// dissent names the policy that another measure would choose at the focus. It is
// set against the baseline, or against the best policy if the baseline is its choice.
type dissent struct{ *Change }

func (w *Workload) dissents() (claims []finding.Claim) {
	top := w.Online[0]
	var named []string
	for _, m := range []Measure{HitRate, ByteHitRate, MeanLatency} {
		s := w.standing(m, w.Focus)
		if m == w.Judge || w.Measured || !slices.Contains(w.costs(), m) || !slices.Contains(s.Behind, top) {
			continue
		}
		from, to := w.Baseline, s.Best[0]
		if w.Compare(m, to, from, w.Focus).Verdict != Better {
			from = top
		}
		if !slices.Contains(named, to) {
			named, claims = append(named, to), append(claims, dissent{w.Change(m, w.Cell(from, w.Focus), w.Cell(to, w.Focus))})
		}
	}
	return claims
}

func (dissent) Kind() finding.Kind { return "other-judge" }

func (c dissent) Words() finding.Words {
	return sentence("If %s matters more, %s is best at %s: %s for %s.%s", c.To.Figure, c.To.Who(), c.To.Size(), c.against(), c.From.Who(), c.cost())
}
