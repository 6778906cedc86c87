package analysis

import (
	"cmp"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
)

// The claims in this file start from the cache that the user runs today.

// current says what that cache does, and what the best change would.
type current struct {
	Now fact
	// Best is nil if nothing clearly beats it at its size.
	Best *Change
	// Others counts the online policies that were replayed beside it.
	Others int
	Fits   bool
	// Server says that it is a real server's, so that only other servers and settings count here.
	Server bool
}

func (w *Workload) current() current {
	server := w.Current.isServer()
	field := kept(w.atFocus(), func(policy string) bool { return !server || w.Cell(policy, w.Focus).isServer() })
	return current{Now: w.Fact(w.Judge, w.Baseline, w.Focus), Best: w.bestOf(field), Others: len(field) - 1, Fits: w.fits(w.Focus), Server: server}
}

// atFocus returns the online policies at the focus, best first.
func (w *Workload) atFocus() []string {
	s := w.standing(w.Judge, w.Focus)
	return slices.SortedStableFunc(slices.Values(slices.Concat(s.Best, s.Behind)), func(a, b string) int {
		return cmp.Compare(w.Judge.cost(w.mean(w.Judge, a, w.Focus)), w.Judge.cost(w.mean(w.Judge, b, w.Focus)))
	})
}

// bestOf returns the move to the first of the policies that clearly beats the current cache at its size, or nil.
func (w *Workload) bestOf(ranked []string) *Change {
	for _, policy := range ranked {
		if w.Compare(w.Judge, policy, w.Baseline, w.Focus).Verdict == Better {
			return w.Change(w.Judge, w.Current, w.Cell(policy, w.Focus))
		}
	}
	return nil
}

func (current) Kind() finding.Kind { return "current" }

func (c current) Words() finding.Words {
	text := say("Your cache, %s, has %s", c.Now.Cache(), c.Now.Stated())
	other := "policy"
	if c.Server {
		other = "setting that was tried"
	}
	switch {
	case c.Best != nil:
		text.Add(". %s would have %s%s.", c.Best.To.Who(), c.Best.To, c.Best.price())
	case c.Others > 0 && c.Fits:
		text.Add(". Everything fits in it, and no other %s clearly does better.", other)
	case c.Others > 0:
		text.Add(", and no other %s clearly does better at that size.", other)
	default:
		text.Add(".")
	}
	return finding.Words{Figure: say("%s", c.Now), Text: text}
}

// today gives all the current cache's figures, the judge's first.
type today struct {
	Figures  []fact
	Measured bool
}

func (w *Workload) today() today {
	shown := appendNew([]Measure{w.Judge}, shared([]Measure{HitRate, ByteHitRate, MeanLatency, P95Latency, OriginBytes}, w.costs())...)
	return today{kept(mapped(shown, func(m Measure) fact { return w.Fact(m, w.Baseline, w.Focus) }), fact.Known), w.Measured}
}

func (today) Kind() finding.Kind { return "current-figures" }

func (c today) Words() finding.Words {
	first, origin := c.Figures[0], phrase{}
	var figures []phrase
	for _, f := range c.Figures {
		if f.Figure == OriginBytes.Figure() {
			origin = say(" It fetches %s from the origin.", f)
		} else {
			figures = append(figures, f.Stated())
		}
	}
	return finding.Words{
		Topic: Capital(first.Figure.Name) + " now", Figure: say("%s", first),
		Text: say("%s has %s.%s", first.Cache(), finding.List(figures, len(figures)), origin),
	}
}

// bestChange is the policy that gains most at the current size.
type bestChange struct {
	*Change
	// Tied are the other policies that none beats there.
	Tied []fact
}

func (w *Workload) bestChange() finding.Claim {
	change := w.bestOf(w.atFocus())
	if change == nil {
		return nil
	}
	c := bestChange{Change: change}
	if best := w.standing(w.Judge, w.Focus).Best; slices.Contains(best, change.To.Policy) {
		for _, policy := range best {
			if policy != change.To.Policy && policy != w.Baseline {
				c.Tied = append(c.Tied, w.Fact(w.Judge, policy, w.Focus))
			}
		}
	}
	return c
}

func (bestChange) Kind() finding.Kind { return "best-change" }

func (c bestChange) Words() finding.Words {
	text := say("%s has %s now, a gain of %s.%s", c.To.Cache(), c.stated(), c.size(), c.cost())
	if len(c.Tied) > 0 {
		tied := finding.Names(mapped(c.Tied, func(f fact) string { return f.Policy }), 2).Citing(c.Tied...)
		text.Add(finding.Break+"Level with it on %s: %s.", c.To.Figure, tied)
	}
	return finding.Words{Topic: "Best change at this size", Figure: c.brief(), Text: text}
}

// stated gives both values with the figure's name: "a hit rate of 80.5% against 70.0%".
func (s Shift) stated() phrase { return say("%s against %s", s.To.Stated(), s.From) }

// bestSetting is the best that the current policy does with other parameters or
// an admission filter, for those who cannot change the policy itself.
type bestSetting struct{ *Change }

func (w *Workload) bestSetting() finding.Claim {
	family := parsePolicy(w.Baseline).Name
	change := w.bestOf(kept(w.atFocus(), func(policy string) bool { return parsePolicy(policy).Name == family }))
	if change == nil || change.To == w.bestOf(w.atFocus()).To {
		return nil
	}
	return bestSetting{change}
}

func (bestSetting) Kind() finding.Kind { return "best-setting" }

func (c bestSetting) Words() finding.Words {
	family := parsePolicy(c.From.Policy).Name
	return finding.Words{
		Topic: "Keeping " + family, Figure: c.brief(),
		Text: say("If you keep %s: %s has %s now, a gain of %s.%s", family, c.To.Cache(), c.stated(), c.size(), c.cost()),
	}
}

// smallest is the smallest replayed cache that does as well as the current one.
type smallest struct {
	// Any is with the policy that needs least, and Same with the current one. Each is nil unless it is smaller.
	Any, Same *Change
	// Below is the current policy at the next size down.
	Below Shift
}

func (w *Workload) smallest() finding.Claim {
	now, sizes := w.Fact(w.Judge, w.Baseline, w.Focus), w.sizesOf(w.Baseline)
	at := slices.Index(sizes, w.Focus)
	if at < 1 || HitRate.In(w.Current).Mean == 0 {
		return nil
	}
	shrink := func(policies ...string) *Change {
		if cell := w.smallestAsGood(now, policies...); cell.Capacity < w.Focus {
			return w.Change(w.Judge, w.Current, cell)
		}
		return nil
	}
	c := smallest{shrink(w.Online...), shrink(w.Baseline), Shift{now, w.Fact(w.Judge, w.Baseline, sizes[at-1])}}
	if c.Same != nil && c.Same.To.Capacity == c.Any.To.Capacity { // Nothing is saved by changing the policy.
		c.Any, c.Same = c.Same, nil
	}
	return c
}

func (smallest) Kind() finding.Kind { return "smallest-cache" }

func (c smallest) Words() finding.Words {
	words := finding.Words{Topic: "Smallest that does as well"}
	if c.Any == nil {
		words.Figure = say("Yours")
		words.Text = say("No smaller cache that was replayed does as well. %s has %s now.", c.Below.To.Cache(), c.Below.stated())
		return words
	}
	words.Figure = say("%s", c.Any.To.Size())
	words.Text = say("%s has %s now. That is %s room, and the smallest size replayed that does as well.%s", c.Any.To.Cache(), c.Any.stated(), c.Any.less(), c.Any.cost())
	if c.Same != nil {
		words.Text.Add(finding.Break+"%s itself has %s at %s.%s", c.Same.To.Who(), c.Same.To, c.Same.To.Size(), c.Same.cost())
	}
	return words
}

// doubling is the current policy at twice the size.
type doubling struct {
	*Change
	Verdict Verdict
	// Gains holds the other figures that improve.
	Gains []Shift
}

func (w *Workload) doubling() finding.Claim {
	twice := w.Cell(w.Baseline, 2*w.Focus)
	if !w.Judge.In(twice).Known() {
		return nil
	}
	c := doubling{Change: w.Change(w.Judge, w.Current, twice), Verdict: w.compareCells(w.Judge, twice, w.Current).Verdict}
	for _, m := range shared([]Measure{HitRate, ByteHitRate, MeanLatency}, w.costs()) {
		if s := (Shift{w.Fact(m, w.Baseline, w.Focus), w.Fact(m, w.Baseline, twice.Capacity)}); m != w.Judge && (Shift{s.To, s.From}).visibleLoss() {
			c.Gains = append(c.Gains, s)
		}
	}
	return c
}

func (doubling) Kind() finding.Kind { return "doubling" }

func (c doubling) Words() finding.Words {
	words := finding.Words{Topic: "Doubling the size", Figure: c.brief(), Text: say("Doubled to %s, %s has %s now", c.To.Size(), c.To.Who(), c.stated())}
	switch c.Verdict {
	case Better:
		words.Text.Add(", a gain of %s.", c.size())
	case Worse:
		words.Text.Add(", a loss of %s.", c.size())
	default:
		words.Figure = say("No clear gain")
		words.Text.Add(", which is no clear gain.")
	}
	if len(c.Gains) > 0 {
		words.Text.Add(finding.Break+"Better: %s.", lossesIn(c.Gains))
	}
	words.Text.Add("%s", c.cost())
	return words
}

// currentAcross gives the range of the current cache's figure over several workloads.
type currentAcross struct{ Each []fact }

func currentOver(workloads []*Workload) finding.Claim {
	var c currentAcross
	for _, w := range workloads {
		if w.Current == nil || w.Baseline != workloads[0].Baseline {
			return nil
		}
		c.Each = append(c.Each, w.Fact(workloads[0].Judge, w.Baseline, w.Focus))
	}
	if slices.ContainsFunc(c.Each, func(f fact) bool { return !f.Known() }) {
		return nil
	}
	return c
}

func (currentAcross) Kind() finding.Kind { return "current-across" }

func (c currentAcross) Words() finding.Words {
	cache := c.Each[0].Cache()
	if slices.ContainsFunc(c.Each, func(f fact) bool { return f.Size() != c.Each[0].Size() }) {
		cache = c.Each[0].Who()
	}
	return sentence("Your cache, %s, has a %s %s over %d workloads.", cache, c.Each[0].Figure, ranging(c.Each), len(c.Each))
}
