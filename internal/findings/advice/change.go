package advice

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/sweep/tuning"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A Change is one or more settings to change, and what that would do.
type Change struct {
	// Rank counts from 1. The combination has none.
	Rank int
	// Setting is the server's own name, and Label says in brief what becomes of it.
	Setting, Label string
	// action is the start of a sentence.
	action string
	serverconfig.Patch
	Risk          string
	Before, After Outcome
	// restBefore and restAfter are the hit rates on the part of the log that it was not chosen on.
	restBefore, restAfter finding.Fact
	saves                 bool
}

// Ranked returns the single changes, best first.
func (a *Advice) Ranked() []Change {
	changes := make([]Change, len(a.Changes))
	for i, s := range a.Changes {
		changes[i] = a.change(s)
		changes[i].Rank = i + 1
	}
	return changes
}

// Combination returns the changes that do best together, or nil.
func (a *Advice) Combination() *Change {
	if a.Combined == nil {
		return nil
	}
	return new(a.change(*a.Combined))
}

func (a *Advice) change(s tuning.Score) Change {
	c := Change{
		Patch: a.Config.Patch(s.Cache, a.Objects), Before: a.outcome(a.Now), After: a.outcome(s), saves: s.Cache.Capacity < a.Config.Capacity,
	}
	const confirming = "confirming_hit_rate"
	c.restBefore, c.restAfter = a.rate(confirming, a.Now.RestHitRate()), relabelled(c.After.HitRate, confirming, s.RestHitRate())
	var names, labels, actions []string
	params := a.Config.Changed(s.Cache)
	for _, param := range params {
		name, from, to := a.Config.SettingName(param), value(a.Config.Cache, param), value(s.Cache, param)
		label, action := name+" "+to, fmt.Sprintf("%s from %s to %s", name, from, to)
		if dropped := s.Cache.Dropped.Names; param == serverconfig.Key {
			label, action = "key without "+strings.Join(dropped, ", "), "the key to leave out "+listed(dropped)
		}
		names, labels, actions = append(names, name), append(labels, label), append(actions, action)
	}
	if c.Setting = strings.Join(names, ", "); s.Param != "" {
		c.Setting = a.Config.SettingName(s.Param)
	}
	c.Label, c.action, c.Risk = strings.Join(labels, "; "), "Changing "+listed(actions), a.risk(s, params)
	return c
}

// personalName matches the parameters that may stand for a user, whose pages often have one size.
var personalName = regexp.MustCompile(`(?i)sess|sid$|user|account|customer|email|csrf|nonce`)

// risk lists what a change costs beyond its figures, and what it takes to apply.
func (a *Advice) risk(s tuning.Score, params []string) string {
	server, today := a.Config.Server.Name, a.Config.Cache
	room := "memory"
	if server == "nginx" {
		room = "disk"
	}
	var risks []string
	for _, param := range params {
		from, to := value(today, param), value(s.Cache, param)
		switch param {
		case "valid", "ttl":
			if risks = append(risks, fmt.Sprintf("content may be %s old, not %s", to, from)); a.Check == nil || server == "varnish" {
				risks = append(risks, "no gain where the origin sets its own TTL")
			}
		case "grace":
			risks = append(risks, fmt.Sprintf("content may be served %s past its TTL, not %s", to, from))
		case serverconfig.Key:
			risks = append(risks, "wrong content if a page does depend on "+strings.Join(s.Cache.Dropped.Names, " or "))
			if slices.ContainsFunc(s.Cache.Dropped.Names, personalName.MatchString) {
				risks = append(risks, "one user could then get another's page")
			}
			if server == "varnish" {
				risks = append(risks, "the origin no longer gets them")
			}
		case "keys-zone":
			risks = append(risks, to+" of shared memory")
		case "min-uses":
			if len(to) < len(from) || len(to) == len(from) && to < from {
				risks = append(risks, "more writes to disk")
			} else {
				risks = append(risks, "a new object misses "+to+" times")
			}
		case "policy":
			if strings.HasPrefix(to, "allkeys") && !strings.HasPrefix(from, "allkeys") {
				risks = append(risks, "any key may be evicted, even one that is not a cache entry")
			}
		case "samples":
			risks = append(risks, "more CPU for each eviction")
		case "lru-interval":
			risks = append(risks, "more contention for the LRU list's lock")
		case "nuke-limit":
			risks = append(risks, "one large object may evict "+to+" others")
		case "keep":
			risks = append(risks, "no conditional fetches of expired objects")
		case "max-item":
			risks = append(risks, "clients must allow items that large")
		case serverconfig.Size:
			if s.Cache.Capacity < today.Capacity {
				risks = append(risks, "less room for traffic to grow")
			}
		}
	}
	if s.Peak > a.Now.Peak+a.Now.Peak/10 {
		risks = append(risks, fmt.Sprintf("more %s (a peak of %s, not %s)", room, units.Bytes(s.Peak), units.Bytes(a.Now.Peak)))
	} else if s.Cache.Capacity > today.Capacity {
		risks = append(risks, "more "+room)
	}
	return strings.Join(append(risks, toApply(server, params)), "; ")
}

func toApply(server string, params []string) string {
	const restart = "a restart, which empties the cache"
	switch {
	case server == "nginx":
		return "a reload"
	case server == "memcached" || server == "varnish" && slices.Contains(params, serverconfig.Size):
		return restart
	case server == "varnish" && slices.Contains(params, serverconfig.Key):
		return "a reload of the VCL"
	case server == "varnish":
		return "no restart with varnishadm param.set"
	}
	return "no restart with CONFIG SET"
}

// Kind tells a single change from the combination.
func (c Change) Kind() finding.Kind {
	if c.Rank == 0 {
		return "combination"
	}
	return "change"
}

// Title heads the change's card and its lines.
func (c Change) Title() string {
	if c.Rank == 0 {
		return "Together: " + c.Label
	}
	return fmt.Sprintf("%d. %s", c.Rank, c.Label)
}

func (c Change) Words() finding.Words {
	before, after := c.Before, c.After
	figure := finding.Say("+%s", finding.Gap(after.HitRate, before.HitRate))
	if c.saves {
		figure = finding.Say("%s less", units.Bytes(before.HitRate.Capacity-after.HitRate.Capacity))
	}
	text := finding.Say("%s gives %s and %s. ", c.action, after.HitRate.Stated(), after.ByteHitRate.Stated())
	text.Add("The origin sends %s, against %s today, and the mean latency is %s, against %s. ", after.OriginBytes, before.OriginBytes, after.Latency, before.Latency)
	text.Add("The last third of the log confirms it: %s, against %s.", c.restAfter, c.restBefore)
	text.Add("%sRisk: %s.", finding.Break, c.Risk)
	return finding.Words{Topic: c.Title(), Figure: figure, Text: text}
}

type bestChange struct {
	ranked   []Change
	doubtful bool
}

func (bestChange) Kind() finding.Kind { return "best-change" }

func (b bestChange) Words() finding.Words {
	rate := "the hit rate"
	if b.doubtful {
		rate = "the model's hit rate"
	}
	best := b.ranked[0]
	before, after := best.Before, best.After
	if best.saves {
		return finding.Words{Text: finding.Say("Nothing here is worth changing for more hits. %s saves room, and keeps %s at %s.", best.action, rate, after.HitRate)}
	}
	text := finding.Say("%s takes %s from %s to %s.", best.action, rate, before.HitRate, after.HitRate)
	if after.OriginBytes.Value > 1.02*before.OriginBytes.Value {
		text.Add(" But the origin sends more: %s, not %s.", after.OriginBytes, before.OriginBytes)
	}
	if after.HitRate.Capacity > before.HitRate.Capacity && len(b.ranked) > 1 {
		text.Add(" At today's size, %s gives %s.", b.ranked[1].Label, b.ranked[1].After.HitRate)
	}
	return finding.Words{Text: text}
}

type nothingToChange struct{ hitRate, unavoidable finding.Fact }

func (nothingToChange) Kind() finding.Kind { return "nothing-to-change" }

func (n nothingToChange) Words() finding.Words {
	return finding.Words{Text: finding.Say("Nothing here is worth changing: in the model %s of requests hit, and %s are new, changed or not cacheable.", n.hitRate, n.unavoidable)}
}

type tooFew struct{ requests int64 }

func (tooFew) Kind() finding.Kind { return "too-few-requests" }

func (t tooFew) Words() finding.Words {
	return finding.Words{Text: finding.Say("With %s, the log is too short to judge any setting. Give a longer one.", units.Counted(t.requests, "request"))}
}

// Causes returns those of today's misses, commonest first.
func (a *Advice) Causes() (causes []tuning.Cause) {
	for cause, misses := range a.Now.Misses {
		if misses > 0 {
			causes = append(causes, tuning.Cause(cause))
		}
	}
	slices.SortStableFunc(causes, func(x, y tuning.Cause) int { return cmp.Compare(a.Now.Misses[y], a.Now.Misses[x]) })
	return causes
}

type topCause struct {
	cause tuning.Cause
	share finding.Fact
}

func (a *Advice) topCause() finding.Claim {
	if a.Now.Hits == a.Now.Requests {
		return nil
	}
	top := a.Now.TopCause()
	return topCause{top, a.missShare(a.Now, top)}
}

func (topCause) Kind() finding.Kind { return "top-cause" }

func (t topCause) Words() finding.Words {
	return finding.Words{Text: finding.Say("The commonest miss, at %s of requests, is %s.", t.share, meanings[t.cause])}
}

var meanings = [tuning.Causes]string{
	tuning.FirstRequest: "the first request for an object",
	tuning.Evicted:      "an object that was evicted for room",
	tuning.Idle:         "an object that was deleted for being idle too long",
	tuning.Expired:      "a copy that had expired",
	tuning.Changed:      "an object that had changed, or was deleted or purged",
	tuning.NotAdmitted:  "an object that the server had declined to store",
	tuning.TooLarge:     "an object that was too large to store",
	tuning.NotCacheable: "an answer that is never cached",
}

func causeKey(c tuning.Cause) string { return strings.ReplaceAll(c.String(), " ", "_") }
