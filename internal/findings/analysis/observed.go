package analysis

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// Observed returns what the real cache did, or nil if the trace does not say.
// Of several repetitions only the first is counted, so they have none.
func (w *Workload) Observed() *results.Observed {
	if !w.SameTrace && w.Repetitions() > 1 {
		return nil
	}
	return w.Profile.Observed
}

// observed sets the hit rate in the log beside that of the cache that is said to have written it.
type observed struct {
	*results.Observed
	// Modelled is unknown unless there is a current cache, or only one server at one size.
	Modelled fact
}

// farApart is the gap in hit rate from which a model should be doubted.
const farApart = 0.03

func (w *Workload) observed() finding.Claim {
	c := observed{Observed: w.Observed()}
	if c.Observed == nil {
		return nil
	}
	if w.Current != nil {
		c.Modelled = w.Fact(HitRate, w.Baseline, w.Focus)
	} else if len(w.Sizes) == 1 {
		if servers := kept(w.Online, func(policy string) bool { return w.Cell(policy, w.Sizes[0]).isServer() }); len(servers) == 1 {
			c.Modelled = w.Fact(HitRate, servers[0], w.Sizes[0])
		}
	}
	return c
}

func (observed) Kind() finding.Kind { return "observed" }

func (c observed) Words() finding.Words {
	rate := units.AsRate.Format(c.HitRate())
	words := finding.Words{Topic: "Observed hit rate", Figure: say("%s", rate)}
	words.Text = say("The log says that the real cache hit %s of %s", rate, units.Counted(c.Requests, "request"))
	if !c.Modelled.Known() {
		words.Text.Add(". To set a model beside that, name your cache with --current, such as nginx@1GiB.")
		return words
	}
	words.Text.Add("; replayed, %s has %s.", c.Modelled.Cache(), c.Modelled.Stated())
	if math.Abs(c.Modelled.Value-c.HitRate()) > farApart {
		words.Text.Add(finding.Break + "That is far apart, so trust the other figures less. The usual causes are other settings than the server's, " +
			"a cache that was warm when the log began (give --warmup), answers that cannot be cached, and purges.")
	}
	return words
}
