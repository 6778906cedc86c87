package analysis

import (
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
)

// overall says which policies are best on a few workloads and sweeps. On each,
// that means on average over its judged sizes, or tied with the policy that is.
type overall struct {
	Parts []contest
	// All counts the workloads and sweeps, those without a say too.
	All int
	// Online holds every online policy.
	Online []string
	// Named says that the parts should be named, and not counted.
	Named bool
}

// A contest is a workload or a sweep, and the policies that are best on it.
type contest struct {
	Name string
	Best []string
	// Top holds the first of them at each size or setting.
	Top []fact
}

func (a *Analysis) overall() finding.Claim {
	c := overall{All: len(a.Alone) + len(a.Sweeps)}
	for _, w := range voters(a.Alone) {
		if best := w.Leaders(); len(best) > 0 {
			c.Parts = append(c.Parts, contest{w.Name, best, w.lead().Top})
		}
	}
	for _, s := range a.Sweeps {
		if len(s.Best) > 0 {
			c.Parts = append(c.Parts, contest{s.Name, s.Best, s.Judge.meanOf(s.Samples(s.Best[0]))})
		}
	}
	for _, w := range a.Workloads {
		c.Online = appendNew(c.Online, w.Online...)
	}
	switch {
	case len(c.Online) == 0:
		return nothing{onlyOffline}
	case len(c.Parts) == 0:
		return nothing{noCache}
	}
	c.Named = len(a.Sweeps) > 0 || len(c.Parts) < c.All
	return c
}

// voters returns the workloads that have a say in a ranking over several: the
// sound ones, or all if none is.
func voters(workloads []*Workload) []*Workload {
	if sound := kept(workloads, func(w *Workload) bool { return !w.slight() && w.Unlike() == nil }); len(sound) > 0 {
		return sound
	}
	return workloads
}

// wins counts the parts on which a policy that passes a test is best.
func (c overall) wins(test func(policy string) bool) int {
	return len(kept(c.Parts, func(p contest) bool { return slices.ContainsFunc(p.Best, test) }))
}

func (c overall) winsOf(policy string) int {
	return c.wins(func(other string) bool { return other == policy })
}

func (overall) Kind() finding.Kind { return "best-overall" }

func (c overall) Words() finding.Words {
	text := c.text()
	for _, p := range c.Parts {
		text = text.Citing(p.Top...)
	}
	return finding.Words{Text: text}
}

func (c overall) text() phrase {
	parts := len(c.Parts)
	where := say("on all %d workloads", parts)
	switch {
	case c.Named && parts <= 3 || c.Named && parts == c.All:
		where = say("on %s", listed(mapped(c.Parts, func(p contest) string { return p.Name }), mostParts))
	case c.Named:
		where = say("on all %d workloads that count", parts)
	case parts == 2:
		where = say("on both workloads")
	}
	if len(c.Online) == 1 {
		return say("%s was the only online policy, %s.", finding.Name(c.Online[0]), where)
	}
	most := slices.Max(mapped(c.Online, c.winsOf))
	winners := kept(c.Online, func(policy string) bool { return c.winsOf(policy) == most })
	tied := ""
	if slices.ContainsFunc(c.Parts, func(p contest) bool { return len(p.Best) > 1 && slices.Contains(p.Best, winners[0]) }) {
		tied = ", alone or tied,"
	}
	best := "best"
	if slices.ContainsFunc(c.Parts, func(p contest) bool { return len(p.Top) > 1 }) {
		best = "best on average"
	}
	switch n := len(winners); {
	case most == parts && n == len(c.Online):
		return say("%s tie %s.", everyone(winners), where)
	case most == parts && n > 1:
		return say("%s tie for %s %s.", finding.Names(winners, 3), best, where)
	case most == parts:
		return say("%s is %s%s %s.", finding.Name(winners[0]), best, tied, where)
	}
	for _, policy := range c.Parts[0].Best {
		if family := parsePolicy(policy).Name; c.wins(func(other string) bool { return parsePolicy(other).Name == family }) == parts {
			return say("%s is %s, alone or tied, %s, though not with the same parameters.", finding.Name(family), best, where)
		}
	}
	if 2*most > parts && len(winners) == 1 {
		return say("No one policy is best %s; %s is %s%s on %d of them.", where, finding.Name(winners[0]), best, tied, most)
	}
	return say("No one policy is best %s.", where)
}
