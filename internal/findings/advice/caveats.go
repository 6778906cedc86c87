package advice

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/sweep/tuning"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A caveat is a limit of the advice.
type caveat struct {
	kind finding.Kind
	text finding.Phrase
}

func (c caveat) Kind() finding.Kind   { return c.kind }
func (c caveat) Words() finding.Words { return finding.Words{Text: c.text} }

func (a *Advice) caveats() (claims []finding.Claim) {
	add := func(kind finding.Kind, format string, args ...any) {
		claims = append(claims, caveat{kind, finding.Say(format, args...)})
	}
	if short := a.unjudged(); len(short) > 0 {
		add("too-short", "The log covers %s, too short to judge %s.", spanWords(a.Span), listed(short))
	}
	for _, s := range a.Unconfirmed {
		c := a.change(s)
		add("unconfirmed", "%s gains on the first two thirds of the log, but not on the rest (%s, against %s), so it is left out.", c.action, c.restAfter, c.restBefore)
	}
	if a.Check != nil && len(a.Changes) > 0 && slices.ContainsFunc(a.Check.Allowances, func(each tuning.Allowance) bool { return each.Reason == tuning.OwnLifetimes }) {
		add("estimated-ttls", "Some objects have TTLs of their own, which the cache's settings do not change. Those are estimated from the log, so gains are less certain.")
	}
	if a.Elsewhere > 0 {
		add("elsewhere", "Left out, as they did not go through this cache: %s.", units.Counted(a.Elsewhere, "request"))
	}
	if a.Guessed > a.Now.Requests/200 {
		add("refused-writes", "MONITOR does not show the writes that a full server refuses. So the keys of %s are given the sizes of keys like them; if they do not exist, the gains are smaller.",
			units.Counted(a.Guessed, "read"))
	}
	if a.Oversized > a.Now.Requests/200 {
		add("oversized", "memcached logs no size for an item that is too large, so those of %s are guessed. Check that yours fit the new -I.", units.Counted(a.Oversized, "read"))
	}
	if a.Unset > a.Now.Requests/20 {
		add("never-set", "%s are of keys whose value the log never shows, and count as not cacheable. If those were set before it began, the real hit rate is higher: capture for longer.",
			units.Counted(a.Unset, "read"))
	}
	if a.muchIsNeverCached() {
		remedy := "Look for cookies, and for Set-Cookie or Cache-Control: private in the answers."
		if a.Config.Server.Name == "nginx" && a.Config.Value("valid") == "forever" {
			remedy += " Without " + a.Config.SettingName("valid") + ", nginx stores only answers with Cache-Control or Expires."
		}
		add("never-cached", "%s of requests are never cached, which no replay can mend. %s", a.missShare(a.Now, tuning.NotCacheable), remedy)
	}
	if a.Config.Server.Name == "varnish" && a.Failed > a.Now.Requests/1000 && a.Now.Misses[tuning.TooLarge] > 0 {
		add("failed-fetches", "The figures leave out %s with status 503. If n_lru_limited rises in varnishstat, those found no room: raise nuke_limit, even if it gains no hits.",
			units.Counted(a.Failed, "request"))
	}
	if a.refusesWrites() {
		add("full", "The server is full, and under %s it refuses writes, which clients see as errors. allkeys-lru would evict instead.", a.Config.Value("policy"))
	}
	for _, s := range a.Changes {
		switch larger := a.largerSizes(s); {
		case len(larger) > 0:
			add("more-room", "More room gains more: %s.", finding.List(larger, len(larger)))
		case (s.Param == "valid" || s.Param == "ttl") && s.Misses[tuning.Expired] > s.Requests/10 && !a.reachesEnd(s):
			add("still-expiring", "With %s %s, %s of requests still find an expired copy. A longer time gains more, if your content may be that old.",
				a.Config.SettingName(s.Param), s.Cache.Value(s.Param), a.missShare(s, tuning.Expired))
		}
	}
	for _, p := range a.Parameters {
		if name := strconv.QuoteToGraphic(shortened(p.Name, 40)); p.Pairs < a.Now.Requests/200 {
			continue
		} else if p.Verdict == tuning.Guarded {
			add("parameter-kept", "Sizes do not depend on the parameter %s, but one of that name may choose a version or grant access, so it stays in the key.", name)
		} else if p.Verdict == tuning.Unwritable {
			add("parameter-kept", "The parameter %s splits objects, but its name cannot safely be put in a configuration, so it stays in the key.", name)
		}
	}
	return claims
}

// unjudged includes a time that was raised as far as the log is long.
func (a *Advice) unjudged() (settings []string) {
	for _, param := range a.Unjudged {
		setting := fmt.Sprintf("%s (%s)", a.Config.SettingName(param), value(a.Config.Cache, param))
		if param == serverconfig.Size {
			setting = fmt.Sprintf("%s (it fills only %s, and is still growing)", a.Config.SettingName(param), units.Bytes(a.Now.Peak))
		}
		if !slices.ContainsFunc(a.Changes, func(s tuning.Score) bool { return s.Param == param }) {
			settings = append(settings, setting)
		}
	}
	for _, s := range a.Changes {
		if a.reachesEnd(s) {
			settings = append(settings, fmt.Sprintf("%s beyond %s", a.Config.SettingName(s.Param), s.Cache.Value(s.Param)))
		}
	}
	return settings
}

func (a *Advice) muchIsNeverCached() bool {
	return a.Now.Misses[tuning.NotCacheable]-a.Unset > a.Now.Requests/4
}

// reachesEnd reports whether a change is to a time that is much of the log's length.
func (a *Advice) reachesEnd(s tuning.Score) bool {
	d, err := units.ParseDuration(s.Cache.Value(s.Param))
	return tuning.IsTime(s.Param) && err == nil && 3*d > a.Span
}

// refusesWrites is for a Redis that cannot evict, where a policy that can gains no hits.
func (a *Advice) refusesWrites() bool {
	policy := a.Config.Value("policy")
	return policy != "" && !strings.HasPrefix(policy, "allkeys") && a.Now.Misses[tuning.NotAdmitted] > 0 &&
		!slices.ContainsFunc(a.Changes, func(s tuning.Score) bool { return s.Param == "policy" })
}

// largerSizes gives the sizes past a change of size, while each gains another point.
func (a *Advice) largerSizes(change tuning.Score) (sizes []finding.Phrase) {
	last := change
	for _, s := range a.Sizes {
		if change.Param == serverconfig.Size && s.Cache.Capacity > last.Cache.Capacity && s.HitRate() >= last.HitRate()+0.01 {
			last, sizes = s, append(sizes, finding.Say("%s gives %s", units.Bytes(s.Cache.Capacity), a.outcome(s).HitRate))
		}
	}
	return sizes
}

func (a *Advice) missShare(s tuning.Score, cause tuning.Cause) finding.Fact {
	return relabelled(a.outcome(s).HitRate, "misses_"+causeKey(cause), s.Share(s.Misses[cause]))
}
