package analysis

import (
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/units"
)

// nothing says why there is no policy to recommend.
type nothing struct{ Why absence }

type absence string

const (
	noResults     absence = "There are no results."
	noFigures     absence = "No run has figures to compare."
	onlyOffline   absence = "Only offline policies were replayed, so there is none to recommend."
	noCache       absence = "No cache larger than 0 was replayed, so there is nothing to compare."
	noOnlineCache absence = "No online policy was replayed with a cache, so there is none to recommend."
	neverHit      absence = "No policy gets a hit at any size replayed."
	noSharedSize  absence = "No two policies were replayed at one size, so there is nothing to compare."
)

func (nothing) Kind() finding.Kind     { return "no-answer" }
func (c nothing) Words() finding.Words { return sentence("%s", c.Why) }

// verdict says which policy is best, or why none can be named.
func (w *Workload) verdict() finding.Claim {
	switch {
	case len(w.Policies) == 0:
		return nothing{noFigures}
	case len(w.Online) == 0:
		return nothing{onlyOffline}
	case len(w.Judged) == 0:
		return nothing{noCache}
	case len(w.Online) == 1:
		sizes := w.judgedSizes(w.Online[0])
		return solo{w.Fact(w.Judge, w.Online[0], sizes[0]), w.Fact(w.Judge, w.Online[0], sizes[len(sizes)-1])}
	case w.neverHits():
		return nothing{neverHit}
	case !slices.ContainsFunc(w.Judged, func(s Standing) bool { return len(s.Best)+len(s.Behind) > 1 }):
		return nothing{noSharedSize}
	}
	return w.lead()
}

func (w *Workload) neverHits() bool {
	for key, cell := range w.cells {
		if !w.Offline(key.policy) && (HitRate.In(cell).Mean > 0 || DelayedHitRate.In(cell).Mean > 0) {
			return false
		}
	}
	return true
}

// solo gives the only online policy's figure at the first and the last judged size.
type solo struct{ First, Last fact }

func (solo) Kind() finding.Kind { return "only-policy" }

func (c solo) Words() finding.Words {
	text := say("%s has %s at %s", c.First.Who(), c.First.Stated(), c.First.Size())
	if c.Last != c.First {
		text.Add(" and %s at %s", c.Last, c.Last.Size())
	}
	return sentence("%s.", text)
}

// lead names the best policy over the judged sizes.
type lead struct {
	// Leaders are the best on average, then those that tie with it.
	Leaders []string
	Over    stretch
	// Top holds the first leader's figure at each size, of which it leads or ties at Wins.
	Top  []fact
	Wins int
	// Shared says that others tie with it somewhere, and AllTie that all do everywhere.
	Shared, AllTie bool
	// Fits says that there is room for every object at each size, and Ragged that some policy lacks one.
	Fits, Ragged bool
	// Typical is the median gain over the rival, if that is a clear one.
	Typical *Change
}

func (w *Workload) lead() lead {
	top := w.Online[0]
	c := lead{Leaders: w.Leaders(), Over: w.stretch(sizesIn(w.Judged)...), AllTie: true, Fits: true, Typical: w.typicalGain()}
	for _, s := range w.Judged {
		c.AllTie, c.Fits = c.AllTie && len(s.Best) == len(w.Online), c.Fits && w.fits(s.Size)
		c.Ragged = c.Ragged || len(s.Best)+len(s.Behind) < len(w.Online)
		if figure := w.Fact(w.Judge, top, s.Size); figure.Known() {
			c.Top = append(c.Top, figure)
		}
		if slices.Contains(s.Best, top) {
			c.Wins++
			c.Shared = c.Shared || len(s.Best) > 1
		}
	}
	return c
}

// typicalGain returns the move from the rival to the best policy at the size of the median gain, if it is a clear one.
func (w *Workload) typicalGain() *Change {
	top, rival := w.Online[0], w.rival()
	size := w.typicalSize(top, rival)
	if w.Compare(w.Judge, top, rival, size).Verdict != Better {
		return nil
	}
	return w.Change(w.Judge, w.Cell(rival, size), w.Cell(top, size))
}

func (lead) Kind() finding.Kind { return "best-policy" }

func (c lead) Words() finding.Words {
	text, figure := c.text(), finding.Names(c.Leaders, 2)
	if c.AllTie {
		figure = say("All tie")
	}
	return finding.Words{Figure: figure, Text: text.Citing(c.Top...)}
}

func (c lead) text() phrase {
	n, sizes, figure := len(c.Leaders), len(c.Over.Sizes), c.Top[0].Figure
	text := say("%s %s the %s", finding.Names(c.Leaders, 3), agree(n, "has", "tie for"), best(figure))
	switch {
	case c.AllTie && c.Fits:
		return say("Everything fits in %s, so the policy makes no difference: %s has %s.", c.Top[0].Size(), c.Top[0].Who(), c.Top[0].Stated())
	case c.AllTie:
		return say("%s tie on %s %s.", everyone(c.Leaders), figure, c.Over)
	case c.Wins < sizes && c.Ragged:
		return say("The lead changes with size, and not every policy was replayed at every size.")
	case c.Wins == 0:
		text.Add(" on average %s, though at no one size", c.Over)
	case c.Wins < sizes:
		text.Add(" on average %s", c.Over)
	case c.Shared && n == 1:
		text.Add(", alone or tied, %s", c.Over)
	default:
		text.Add(" %s", c.Over)
	}
	if gain := c.Typical; gain != nil {
		joint, side := ", ", "above"
		if n > 1 || c.Wins == 0 {
			joint = say("; %s is ", gain.To.Who()).String()
		}
		if figure.Unit != units.AsRate {
			side = "below"
		}
		text.Add("%s%s%s %s %s%s", joint, agree(sizes, "", "typically "), finding.Gap(gain.To, gain.From), side, gain.From.Who(), gain.price())
	}
	return say("%s.", text)
}

// bySize says which policy is best at which of the judged sizes.
type bySize struct{ Spans []span }

// A span is a run of sizes over which some policies are always among the best.
type span struct {
	Over   stretch
	Best   []string
	AllTie bool
	Joined bool // others tie with them at some of the sizes
	// Leading holds the best figure at each size.
	Leading []fact
}

func (w *Workload) bySize() finding.Claim {
	var all []span
	for _, s := range w.Judged {
		leading := w.Fact(w.Judge, s.Best[0], s.Size)
		if len(all) > 0 {
			last := &all[len(all)-1]
			if both := shared(last.Best, s.Best); len(both) > 0 && last.AllTie == s.AllTie() {
				last.Joined = last.Joined || len(both) < max(len(last.Best), len(s.Best))
				last.Over.Sizes, last.Best, last.Leading = append(last.Over.Sizes, s.Size), both, append(last.Leading, leading)
				continue
			}
		}
		all = append(all, span{Over: w.stretch(s.Size), Best: s.Best, AllTie: s.AllTie(), Leading: []fact{leading}})
	}
	if len(all) < 2 && (len(all) == 0 || slices.Contains(all[0].Best, w.Online[0])) {
		return nil
	}
	return bySize{all}
}

func (bySize) Kind() finding.Kind { return "best-by-size" }

func (c bySize) Words() finding.Words {
	const mostSpans = 6
	if len(c.Spans) <= mostSpans {
		return sentence("By size: %s.", finding.Join(mapped(c.Spans, span.clause), "; "))
	}
	var leaders []string
	var leading []fact
	for _, s := range c.Spans {
		if leading = append(leading, s.Leading...); !s.AllTie {
			leaders = appendNew(leaders, s.Best[0])
		}
	}
	return sentence("The lead changes often as the cache grows, and is held or shared in turn by %s.", finding.Names(leaders, 5).Citing(leading...))
}

func (s span) clause() phrase {
	who := say("%s tie", finding.Names(s.Best, 2))
	switch {
	case s.AllTie:
		who = say("all tie")
	case len(s.Best) == 1 && s.Joined:
		who = say("%s is best or tied", finding.Name(s.Best[0]))
	case len(s.Best) == 1:
		who = say("%s is best", finding.Name(s.Best[0]))
	}
	return say("%s %s", who, s.Over).Citing(s.Leading...)
}
