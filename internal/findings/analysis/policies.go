package analysis

import (
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/spec/admission"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
	"github.com/hitcurve/hitcurve/policy"
)

// policyNotes holds what is known of each policy, by its name without parameters.
type policyNotes map[string]results.PolicyNote

// notesOn prefers the notes that the results carry to this program's registry.
func notesOn(set *results.Set) policyNotes {
	notes := policyNotes{}
	for _, server := range serverspec.All {
		notes[server.Name] = results.PolicyNote{Name: server.Name, Summary: "a model of the server, sized by " + server.Size + " (" + server.Summary + ")"}
	}
	for _, def := range policy.All() {
		notes[def.Name] = results.PolicyNote{Name: def.Name, Summary: def.Summary, Declines: def.Declines}
	}
	for _, note := range set.Policies {
		notes[note.Name] = note
	}
	return notes
}

func (n policyNotes) of(policy string) results.PolicyNote {
	name, _, _ := strings.Cut(policy, ":")
	return n[name]
}

// Own reports whether the user wrote the policy.
func (w *Workload) Own(policy string) bool { return w.notes.of(policy).Own }

// explanation says in a line what a policy does.
type explanation struct {
	Policy, Summary string
	Filters         []string
}

func (n policyNotes) explain(policies []string) (claims []finding.Claim) {
	for _, name := range policies {
		if c := (explanation{name, n.of(name).Summary, filtersOf(name)}); c.Summary != "" {
			claims = append(claims, c)
		}
	}
	return claims
}

// filtersOf describes a policy's admission filters.
func filtersOf(policy string) (filters []string) {
	for _, arg := range parsePolicy(policy).Args {
		if described := admission.Describe(arg.Name, arg.Value); described != "" {
			filters = append(filters, described)
		}
	}
	return filters
}

func (explanation) Kind() finding.Kind { return "policy" }

func (c explanation) Words() finding.Words {
	text := say("%s: %s", finding.Name(c.Policy), strings.TrimSuffix(c.Summary, "."))
	if len(c.Filters) > 0 {
		text.Add("; admits %s", listed(c.Filters, 3))
	}
	return finding.Words{Topic: c.Policy, Text: say("%s.", text)}
}

// ownPolicy places a policy that the user wrote, however it fared.
type ownPolicy struct {
	// Best is the leader's figure, or the runner-up's if it leads itself.
	Own, Best fact
	Rank, Of  int
}

func (w *Workload) ownPolicies() (claims []finding.Claim) {
	const most = 3 // A sweep of its parameters has a section of its own.
	field := mapped(w.atFocus(), func(policy string) fact { return w.Fact(w.Judge, policy, w.Focus) })
	for _, own := range field {
		if !w.Own(own.Policy) || len(field) < 2 || len(claims) == most {
			continue
		}
		c := ownPolicy{Own: own, Rank: 1, Of: len(field)}
		for _, other := range field {
			if better(other, own) {
				c.Rank++
			}
			if other != own && (!c.Best.Known() || better(other, c.Best)) {
				c.Best = other
			}
		}
		claims = append(claims, c)
	}
	return claims
}

func (ownPolicy) Kind() finding.Kind { return "own-policy" }

func (c ownPolicy) Words() finding.Words {
	return finding.Words{
		Topic: "Your policy", Figure: say("%s of %d", nth(c.Rank), c.Of),
		Text: say("Your policy, %s, has %s at %s, and is %s of %d there. The best of the others, %s, has %s.",
			c.Own.Who(), c.Own.Stated(), c.Own.Size(), nth(c.Rank), c.Of, c.Best.Who(), c.Best),
	}
}

// noHits says why some policies get no hits at some sizes.
type noHits struct {
	// Rates holds the hit rates, all 0, of each policy at each size.
	Rates []fact
	Why   missReason
	// Declines holds what the policy and its filters turn away.
	Declines string
	Filters  []string
}

type missReason int

const (
	nothingRecurs missReason = iota // no object is requested twice
	nothingCanHit                   // the bound is 0
	nothingKept                     // too little was admitted to need an eviction
	evictedFirst
	noRoomForKeys // the server takes the whole size for itself
)

// mostReasons keeps a workload that defeats many policies from filling the page.
const mostReasons = 3

func (w *Workload) noHits() []noHits {
	var all []noHits
	for _, policy := range w.Online {
		var c noHits
		for _, size := range w.sizesOf(policy) {
			// Where a size has no say, only a policy that others beat needs explaining.
			telling := slices.Contains(sizesIn(w.Judged), size) || slices.ContainsFunc(w.Online, func(other string) bool { return w.mean(HitRate, other, size) > 0 })
			if rate := w.Fact(HitRate, policy, size); telling && rate.Value == 0 && !(w.mean(DelayedHitRate, policy, size) > 0) {
				// The reason at the largest size stands, with the sizes that share it.
				if why := w.whyNoHits(policy, size); why != c.Why {
					c = noHits{Why: why}
				}
				c.Rates = append(c.Rates, rate)
			}
		}
		if len(c.Rates) == 0 {
			continue
		}
		if c.Why >= nothingKept {
			c.Declines, c.Filters = w.notes.of(policy).Declines, filtersOf(policy)
		}
		if at := slices.IndexFunc(all, c.like); at >= 0 {
			all[at].Rates = append(all[at].Rates, c.Rates...)
		} else {
			all = append(all, c)
		}
	}
	// A reason from the registry is the one that a reader could not guess.
	slices.SortStableFunc(all, func(a, b noHits) int { return falseFirst(a.Declines == "", b.Declines == "") })
	return all[:min(len(all), mostReasons)]
}

func (w *Workload) whyNoHits(policy string, size int64) missReason {
	switch p := w.Profile; {
	case w.SameTrace && p.Sets == 0 && p.Objects >= p.Requests:
		return nothingRecurs
	case w.mean(HitRate, Bound, size) == 0:
		return nothingCanHit
	case isBelowBaseline(policy, size):
		return noRoomForKeys
	case w.mean(Evictions, policy, size) == 0:
		return nothingKept
	}
	return evictedFirst
}

// isBelowBaseline reports whether the policy is a server that passes this size before it holds a key.
func isBelowBaseline(policy string, size int64) bool {
	settings, err := serverspec.Parse(policy)
	return err == nil && size <= settings.Redis.Baseline
}

func (c noHits) like(other noHits) bool {
	return c.Why == other.Why && c.Declines == other.Declines && slices.Equal(c.Filters, other.Filters) && slices.Equal(c.sizes(), other.sizes())
}

func (c noHits) policies() []string {
	return appendNew(nil, mapped(c.Rates, func(f fact) string { return f.Policy })...)
}

func (c noHits) sizes() []int64 {
	return appendNew(nil, mapped(c.Rates, func(f fact) int64 { return f.Capacity })...)
}

func (noHits) Kind() finding.Kind { return "no-hits" }

func (c noHits) Words() finding.Words {
	policies := c.policies()
	n, where := len(policies), stretch{c.Rates[0].SizeUnit, c.sizes()}
	text := say("%s %s no hits at %s: ", finding.Names(policies, 3), agree(n, "gets", "get"), where.listed(4))
	if c.Why < nothingKept {
		text = say("No policy can hit at %s: ", where.listed(4))
	}
	var limits []string
	if c.Declines != "" {
		limits = append(limits, "declines "+c.Declines)
	}
	if len(c.Filters) > 0 {
		limits = append(limits, "admits "+listed(c.Filters, 3))
	}
	if len(limits) > 0 {
		text.Add("%s %s, and ", agree(n, "it", "each"), strings.Join(limits, ", "))
	}
	text.Add("%s.", [...]string{
		nothingRecurs: "no object is requested twice",
		nothingCanHit: "no object that fits is requested again unchanged",
		nothingKept:   "nothing that enters the cache is requested again while it is valid",
		evictedFirst:  "every object that enters the cache is gone before its next request",
		noRoomForKeys: "the server takes more than that with no keys, and so refuses every write",
	}[c.Why])
	return finding.Words{Text: text.Citing(c.Rates...)}
}
