package advice

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/sweep/tuning"
	"github.com/hitcurve/hitcurve/internal/units"
)

// An agreement sets the model's hit rate beside the log's.
type agreement struct {
	// observed and plain are not known if the log has no statuses.
	observed, plain, modelled finding.Fact
	allowances                []allowance
	suspect                   tuning.Reason
	server                    string
}

type allowance struct {
	reason tuning.Reason
	shift  finding.Fact
}

func (a *Advice) agreement() agreement {
	g := agreement{modelled: a.outcome(a.Now).HitRate, server: a.Config.Server.Name}
	if a.Check == nil {
		return g
	}
	g.observed, g.plain, g.suspect = a.rate("observed_hit_rate", a.Check.Observed.HitRate()), a.rate("plain_hit_rate", a.Check.Plain), a.Check.Suspect
	for _, each := range a.Check.Allowances {
		if math.Abs(each.Shift) >= 0.005 {
			shift := a.rate("allowance_"+reasons[each.Reason].key, each.Shift)
			shift.Figure.Unit = units.AsPoints
			g.allowances = append(g.allowances, allowance{each.Reason, shift})
		}
	}
	return g
}

var reasons = map[tuning.Reason]struct{ key, allowed, suspected string }{
	tuning.WarmStart:    {key: "warm_start", allowed: "a cache that was already warm when the log began"},
	tuning.NeverCached:  {key: "not_cacheable", allowed: "responses that were never cacheable"},
	tuning.OwnLifetimes: {key: "own_ttls", allowed: "objects with TTLs of their own"},
	tuning.Renewals:     {key: "renewals", allowed: "copies served stale or revalidated"},
	tuning.Purges: {"purges", "purges or restarts",
		"purges, or TTLs shorter than the configured one: objects that were hitting go missing"},
	tuning.SeveralMachines: {suspected: "several machines in one log, or a Vary header: an object that was just fetched misses again. Give one machine's log"},
	tuning.KeepsLess:       {suspected: "a cache with less room, or shorter TTLs, than the settings say. Check that they are the running ones"},
	tuning.KeepsMore: {suspected: "a cache with more room, longer TTLs or a shorter key than the settings say, or several machines in one log. " +
		"Check that the settings are the running ones"},
}

func (g agreement) differs() bool {
	return g.observed.Known() && math.Abs(g.observed.Value-g.modelled.Value) > mostApart
}

func (g agreement) needsAllowances() bool {
	return g.observed.Known() && math.Abs(g.observed.Value-g.plain.Value) > mostApart
}

func (g agreement) Kind() finding.Kind {
	switch {
	case !g.observed.Known():
		return "unchecked"
	case g.differs():
		return "model-differs"
	}
	return "model-agrees"
}

func (g agreement) Words() finding.Words {
	var allowed []finding.Phrase
	for _, each := range g.allowances {
		allowed = append(allowed, finding.Say("%s (%s)", reasons[each.reason].allowed, finding.Derived(units.AsPoints.Signed(each.shift.Value), each.shift)))
	}
	allowing := finding.List(allowed, len(allowed))
	var text finding.Phrase
	switch {
	case !g.observed.Known():
		text = finding.Say("The model hits %s. The log does not say what the real cache did, so %s.", g.modelled, howToCheck(g.server))
	case g.differs():
		text = finding.Say("Take this advice with care: the log shows %s, but the model gives %s, %s apart. The likely cause is %s.",
			g.observed.Stated(), g.modelled, finding.Gap(g.observed, g.modelled), reasons[g.suspect].suspected)
		if len(allowed) > 0 {
			text.Add(" The model already allows for %s.", allowing)
		}
	case g.needsAllowances():
		text = finding.Say("The log shows %s, and the model alone %s. It gives %s once it allows for %s.", g.observed.Stated(), g.plain, g.modelled, allowing)
	default:
		text = finding.Say("The model can be trusted here: the log shows %s, and the model gives %s", g.observed.Stated(), g.modelled)
		if len(allowed) > 0 {
			text.Add(", allowing for %s", allowing)
		}
		text.Add(".")
	}
	return finding.Words{Text: text}
}

func howToCheck(server string) string {
	switch server {
	case "nginx":
		return "add $upstream_cache_status to its format to check that"
	case "varnish":
		return "add %{Varnish:handling}x to its format to check that"
	case "memcached":
		return "check that against get_hits and get_misses in stats"
	}
	return "check that against keyspace_hits and keyspace_misses in INFO"
}
