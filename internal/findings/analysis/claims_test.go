package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	made "github.com/hitcurve/hitcurve/internal/findings/analysis/analysistest"
	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// checkClaim holds a claim to what its words assert. A new kind needs a case.
func (tr *trial) checkClaim(claim finding.Claim) {
	switch c := claim.(type) {
	case nil:
	case part:
		tr.checkClaim(c.Verdict)
		tr.checkClaim(c.Backing)
	case nothing:
		tr.checkNothing(c)
	case solo:
		tr.want(len(tr.online[c.First.Workload]) == 1, "there are other policies")
		tr.checkJudge(c.First)
	case lead:
		tr.checkLead(c)
	case bySize:
		for _, s := range c.Spans {
			for _, f := range s.Leading {
				unbeaten := kept(tr.rivals(placeOf(f)), tr.unbeaten)
				tr.want(s.AllTie == (len(unbeaten) > 1 && len(unbeaten) == len(tr.rivals(placeOf(f)))), "all tie is %v at %s", s.AllTie, f.Size())
				tr.want(s.Joined || len(unbeaten) == len(s.Best), "others tie at %s", f.Size())
				tr.checkUnbeaten(f, s.Best...)
			}
		}
	case gain:
		tr.checkGain(c)
	case memory:
		tr.checkSmaller(c.Change, c.To.Policy)
		for _, p := range tr.curve(placeOf(c.From)) {
			tr.want(p.size >= c.From.Capacity || p.size < c.To.Capacity || tr.ahead(placeOf(c.From), p), "the baseline does as well at %d", p.size)
		}
	case ceiling:
		tr.want(c.Limit.Capacity == c.Top.Capacity && c.Limit.Figure == c.Top.Figure, "they are not comparable")
		tr.want(c.Limit.Policy != Bound || tr.first(placeOf(c.Limit)), "a policy passes the bound")
	case latency:
		tr.want(!c.Baseline.Known() || c.Baseline.Capacity == c.Top.Capacity, "the sizes differ")
	case dissent:
		tr.want(tr.first(placeOf(c.To)) && tr.ahead(placeOf(c.To), placeOf(c.From)) && c.To.Capacity == c.From.Capacity, "it is not best")
		tr.checkCost(c.From, c.To)
	case knee:
		tr.checkKnee(c)
	case stillPays:
		curve := tr.curve(placeOf(c.To))
		tr.want(slices.Equal(curve[len(curve)-2:], []place{placeOf(c.From), placeOf(c.To)}) && tr.ahead(placeOf(c.To), placeOf(c.From)), "its last step gains nothing")
		tr.want(!c.Fits || c.To.Capacity >= tr.workload(c.To.Workload).Profile.Footprint, "not everything fits")
	case setbacks:
		for _, s := range c.Steps {
			tr.want(s.To.Policy == s.From.Policy && s.To.Capacity > s.From.Capacity && tr.ahead(placeOf(s.From), placeOf(s.To)), "it is no setback")
		}
	case everythingFits:
		tr.want(c.Evictions.Value == 0 && c.Evictions.Capacity >= tr.workload(c.Evictions.Workload).Profile.Footprint, "not everything fits")
	case barelyFills:
		tr.want(c.Fetched.Value < 2*float64(c.Fetched.Capacity), "it fills twice")
	case observed:
		tr.want(slices.ContainsFunc(tr.set.Workloads, func(w *results.Workload) bool { return w.Profile.Observed == c.Observed }), "no log says so")
		rate := float64(c.Hits) / float64(c.Requests)
		tr.allow(units.AsRate, rate)
		tr.want(strings.Contains(tr.finding.Text, "far apart") == (c.Modelled.Known() && math.Abs(c.Modelled.Value-rate) > 0.03), "it misjudges the gap")
	case overshoot:
		for _, p := range c.Peaks {
			tr.want(p.Bytes > p.Cell.Capacity && p.Bytes == tr.workload(p.Cell.Workload).Cell(p.Cell.Policy, p.Cell.Capacity).Peak, "%s did not", p.Cell.Cache())
		}
	case smallSizes:
		tr.want(slices.ContainsFunc(tr.set.Workloads, func(w *results.Workload) bool {
			largest, mean := slices.Max(c.Small.Sizes), w.Profile.Footprint/w.Profile.Objects
			return slices.Contains(tr.sizes[w.Name], largest) && (largest < 10*mean || c.Default && largest < max(20*mean, 1<<20))
		}), "those sizes are not small")
	case explanation:
		tr.want(c.Summary != "" && len(c.Filters) == strings.Count(c.Policy, "admit-"), "it is not explained in full")
	case ownPolicy:
		rivals := tr.rivals(placeOf(c.Own))
		ahead := kept(rivals, func(p place) bool { return tr.ahead(p, placeOf(c.Own)) })
		behind := kept(rivals, func(p place) bool { return tr.ahead(placeOf(c.Own), p) })
		tr.want(c.Own.Policy == made.OwnPolicy && c.Of == len(rivals) && c.Rank > len(ahead) && c.Rank <= len(rivals)-len(behind), "it is number %d of %d", len(ahead)+1, len(rivals))
		tr.want(!slices.ContainsFunc(rivals, func(p place) bool { return p.policy != c.Own.Policy && tr.ahead(p, placeOf(c.Best)) }), "another is better")
	case noHits:
		for _, f := range c.Rates {
			p := placeOf(f)
			tr.want(tr.value(p.in("hits")) == 0, "%s hits", f.Cache())
			tr.want(c.Why != nothingCanHit || tr.value(p.with(Bound)) == 0, "a policy could hit")
			tr.want(c.Why != nothingKept || tr.value(p.in("evictions")) == 0, "it evicts")
			tr.want(c.Why < nothingKept || (c.Declines != "") == (f.Policy == "s3fifo"), "%s declines %q", f.Policy, c.Declines)
		}
	default:
		tr.want(tr.checkCurrent(claim) || tr.checkTarget(claim) || tr.checkSeveral(claim) || tr.checkCaveat(claim), "%T has no check", claim)
	}
}

func (tr *trial) checkJudge(f fact) {
	tr.want(f.Figure.Column == tr.judge(f.Workload), "it should be judged by %s", tr.judge(f.Workload))
}

func (tr *trial) checkUnbeaten(f fact, policies ...string) {
	for _, policy := range policies {
		tr.want(tr.unbeaten(placeOf(f).with(policy)), "%s is beaten at %s", policy, f.Size())
	}
}

func (tr *trial) checkNothing(c nothing) {
	holds := func(w *results.Workload) bool {
		for p := range tr.runs {
			if p.workload != w.Name || !slices.Contains(tr.online[w.Name], p.policy) || p.column != "hits" {
				continue
			}
			if c.Why == onlyOffline || c.Why == neverHit && tr.value(p) > 0 || (c.Why == noCache || c.Why == noOnlineCache) && p.size > 0 {
				return false
			}
		}
		return true
	}
	tr.want(slices.ContainsFunc(tr.set.Workloads, holds), "there is something to say")
}

// checkBestOnAverage wants no policy that has all the sizes to have a lower total, and none of the others to be beaten by the first.
func (tr *trial) checkBestOnAverage(top []fact, leaders []string) {
	p, sizes := placeOf(top[0]), mapped(top, func(f fact) int64 { return f.Capacity })
	tr.checkJudge(top[0])
	tr.want(p.policy == leaders[0], "the facts are of %s", p.policy)
	for _, other := range tr.online[p.workload] {
		total := tr.total(p.with(other), sizes)
		tr.want(!(total < tr.total(p, sizes)) || near(total, tr.total(p, sizes)), "%s is better on average", other)
		for _, size := range sizes {
			tr.want(!slices.Contains(leaders, other) || !tr.beats(p.at(size), p.at(size).with(other)), "it beats %s at %d", other, size)
		}
	}
}

func (tr *trial) checkLead(c lead) {
	w := tr.workload(c.Top[0].Workload)
	wins := kept(c.Top, func(f fact) bool { return tr.unbeaten(placeOf(f)) })
	tr.want(len(wins) == c.Wins, "it leads or ties at %d sizes", len(wins))
	if c.Ragged && c.Wins < len(c.Over.Sizes) {
		return // It names no policy.
	}
	tr.checkBestOnAverage(c.Top, c.Leaders)
	for _, f := range c.Top {
		unbeaten := kept(tr.rivals(placeOf(f)), tr.unbeaten)
		tr.want(!c.AllTie || len(unbeaten) == len(tr.online[w.Name]) && len(c.Leaders) == len(unbeaten), "not all tie at %s", f.Size())
		tr.want(c.Shared || c.Wins < len(c.Top) || len(unbeaten) == 1, "others tie at %s", f.Size())
		tr.want(!c.Fits || f.Capacity >= w.Profile.Footprint, "not everything fits in %s", f.Size())
	}
	for _, size := range tr.sizes[w.Name] { // A range skips none but those that hold everything.
		inside := size > c.Over.Sizes[0] && size < c.Over.Sizes[len(c.Over.Sizes)-1] && len(tr.rivals(placeOf(c.Top[0]).at(size))) > 0
		tr.want(!inside || slices.Contains(c.Over.Sizes, size) || size >= w.Profile.Footprint, "it skips %d", size)
	}
	if byDefault := len(tr.sizes[w.Name]) > 8 && !tr.ragged(); byDefault && w.Profile.Footprint > 4<<20 && w.Current == nil {
		tr.want(c.Over.Sizes[0] >= 1<<20, "nobody runs a cache of %d bytes", c.Over.Sizes[0])
	}
	if c.Typical != nil {
		tr.checkTypical(c.Typical, c.Over.Sizes)
	}
}

// checkTypical wants a clear gain that at least half of the sizes reach, and at least half do not pass.
func (tr *trial) checkTypical(c *Change, sizes []int64) {
	gainAt := func(size int64) float64 { return tr.cost(placeOf(c.From).at(size)) - tr.cost(placeOf(c.To).at(size)) }
	sizes = kept(sizes, func(size int64) bool { return !math.IsNaN(gainAt(size)) })
	reach := kept(sizes, func(size int64) bool { return gainAt(size) >= gainAt(c.To.Capacity)-slack })
	pass := kept(sizes, func(size int64) bool { return gainAt(size) > gainAt(c.To.Capacity)+slack })
	tr.want(2*len(reach) > len(sizes) && 2*len(pass) <= len(sizes), "the gain is not the median")
	tr.want(c.From.Capacity == c.To.Capacity && tr.beats(placeOf(c.To), placeOf(c.From)), "the gain is not clear")
}

func (tr *trial) checkGain(c gain) {
	for _, s := range c.Each {
		tr.want(slices.Contains(c.Ahead.Sizes, s.To.Capacity) == tr.beats(placeOf(s.To), placeOf(s.From)), "ahead is wrong at %s", s.To.Size())
		tr.want(slices.Contains(c.Behind.Sizes, s.To.Capacity) == tr.beats(placeOf(s.From), placeOf(s.To)), "behind is wrong at %s", s.To.Size())
		for _, losses := range c.Worst {
			growth := func(size int64) float64 {
				return tr.value(placeOf(losses[0].To).at(size)) / tr.value(placeOf(losses[0].From).at(size))
			}
			tr.want(growth(losses[0].To.Capacity) > 1 && growth(s.To.Capacity) <= growth(losses[0].To.Capacity)+slack, "the cost is worse at %s", s.To.Size())
		}
	}
	if c.Typical != nil {
		tr.checkTypical(c.Typical, mapped(c.Each, func(s Shift) int64 { return s.To.Capacity }))
		tr.checkCost(c.Typical.From, c.Typical.To)
		tr.want(c.Leader.Known() != tr.unbeaten(placeOf(c.Typical.To)), "it does not say who leads there")
	}
}

// checkSmaller wants a smaller cache that does as well, with its cost.
func (tr *trial) checkSmaller(c *Change, policy string) {
	tr.checkJudge(c.To)
	tr.want(c.To.Policy == policy && c.To.Capacity < c.From.Capacity && !tr.ahead(placeOf(c.From), placeOf(c.To)), "it does not do as well with less")
	tr.derived = append(tr.derived, fmt.Sprint(100*(c.From.Capacity-c.To.Capacity)/c.From.Capacity, "%"))
	tr.checkCost(c.From, c.To)
}

func (tr *trial) checkKnee(c knee) {
	curve := tr.curve(placeOf(c.At))
	tr.want(curve[len(curve)-1] == placeOf(c.Last) && c.Best.Policy == c.At.Policy, "it mixes policies")
	for _, p := range curve {
		tr.want(!tr.ahead(p, placeOf(c.Best)), "%d does better", p.size)
	}
	for _, column := range []string{"byte_hit_rate", "latency_mean_ms"} {
		at, last := placeOf(c.At).in(column), placeOf(c.Last).in(column)
		if column != c.At.Figure.Column && !tr.workload(at.workload).Profile.UnitSize && tr.cost(at)-tr.cost(last) > 0.03*tr.value(last) {
			tr.want(slices.ContainsFunc(c.Still, func(s Shift) bool { return placeOf(s.To) == last }), "more cache still pays in %s", column)
		}
	}
}

func (tr *trial) checkIsCurrent(f fact) {
	tr.want(*tr.workload(f.Workload).Current == results.Cache{Policy: f.Policy, Capacity: f.Capacity}, "%s is not the current cache", f.Cache())
}

// checkBestChange wants a clear gain on the current cache, which no policy that passes a test betters.
func (tr *trial) checkBestChange(c *Change, test func(policy string) bool) {
	tr.checkIsCurrent(c.From)
	tr.checkJudge(c.To)
	tr.want(c.To.Capacity == c.From.Capacity && test(c.To.Policy) && tr.beats(placeOf(c.To), placeOf(c.From)), "the gain is not clear")
	for _, p := range tr.rivals(placeOf(c.To)) {
		tr.want(!test(p.policy) || !tr.beats(p, placeOf(c.From)) || !tr.ahead(p, placeOf(c.To)), "%s is better", p.policy)
	}
}

func (tr *trial) checkCurrent(claim finding.Claim) bool {
	anyPolicy := func(string) bool { return true }
	switch c := claim.(type) {
	case current:
		tr.checkIsCurrent(c.Now)
		tr.checkJudge(c.Now)
		counts := func(policy string) bool { return c.Now.Policy != made.Server || policy == made.Server }
		if c.Best != nil {
			tr.checkBestChange(c.Best, counts)
		}
		for _, p := range tr.rivals(placeOf(c.Now)) {
			tr.want(c.Best != nil || c.Others == 0 || !counts(p.policy) || !tr.beats(p, placeOf(c.Now)), "%s is better", p.policy)
		}
	case today:
		for _, f := range c.Figures {
			tr.checkIsCurrent(f)
		}
	case bestChange:
		tr.checkBestChange(c.Change, anyPolicy)
		tr.checkCost(c.From, c.To)
		tr.checkUnbeaten(c.To, mapped(c.Tied, func(f fact) string { return f.Policy })...)
	case bestSetting:
		tr.checkBestChange(c.Change, func(policy string) bool { return strings.Split(policy, ":")[0] == strings.Split(c.From.Policy, ":")[0] })
		tr.checkCost(c.From, c.To)
	case smallest:
		now, least := placeOf(c.Below.From), c.Below.From.Capacity
		tr.checkIsCurrent(c.Below.From)
		if c.Any != nil {
			least = c.Any.To.Capacity
			tr.checkSmaller(c.Any, c.Any.To.Policy)
		}
		if c.Same != nil {
			tr.checkSmaller(c.Same, now.policy)
		}
		for _, size := range kept(tr.sizes[now.workload], func(size int64) bool { return size < least }) {
			for _, p := range tr.rivals(now.at(size)) {
				w := tr.workload(p.workload)
				overshoots := w.Cell(p.policy, size).Peak >= max(now.size, w.Cell(now.policy, now.size).Peak)
				tr.want(overshoots || tr.cost(now) < tr.cost(p)+slack, "%s does as well at %d", p.policy, size)
			}
		}
	case doubling:
		tr.checkIsCurrent(c.From)
		from, to := placeOf(c.From), placeOf(c.To)
		tr.want(to == from.at(2*from.size) && (c.Verdict == Better) == tr.beats(to, from) && (c.Verdict == Worse) == tr.beats(from, to), "the verdict is %v", c.Verdict)
		tr.checkCost(c.From, c.To)
		for _, s := range c.Gains {
			tr.want(tr.ahead(placeOf(s.To), placeOf(s.From)), "%s is no better", s.To.Figure)
		}
	case currentAcross:
		for _, f := range c.Each {
			tr.checkIsCurrent(f)
		}
	default:
		return false
	}
	return true
}

// reaching returns the smallest size at which each online policy reaches a workload's goal.
func (tr *trial) reaching(w *results.Workload) map[string]int64 {
	sizes, goal := map[string]int64{}, w.Targets[0]
	tr.derived = append(tr.derived, "50%", "90 ms")
	for _, t := range w.Targets {
		if at := slices.IndexFunc(t.Tried, func(p results.Probe) bool { return p.Value == goal.Goal || p.Value > goal.Goal == goal.Metric.IsRate() }); at >= 0 && !t.Offline {
			sizes[t.Policy] = t.Tried[at].Capacity
		}
	}
	return sizes
}

func (tr *trial) checkFound(c target) {
	sizes := tr.reaching(tr.workload(c.Found[0].Workload))
	for policy, size := range sizes {
		named := slices.ContainsFunc(c.Found, func(f fact) bool { return f.Policy == policy && f.Capacity == size })
		tr.want(named || size > c.Found[0].Capacity, "%s needs %d", policy, size)
	}
	for _, s := range append(c.Others, search{c.Found[0], true}) {
		size, reached := sizes[s.Best.Policy]
		tr.want(reached == s.Reached && (!reached || size == s.Best.Capacity), "%s needs %d", s.Best.Policy, size)
	}
}

func (tr *trial) checkTarget(claim finding.Claim) bool {
	switch c := claim.(type) {
	case target:
		if tr.checkFound(c); c.Cost != nil && c.Cost.From.Known() {
			for _, s := range c.Cost.Losses {
				tr.want(tr.ahead(placeOf(s.From), placeOf(s.To)) && s.To.Capacity == c.Found[0].Capacity, "%s is no loss", s.To.Figure)
			}
		}
	case missedTarget:
		tr.want(slices.ContainsFunc(tr.set.Workloads, func(w *results.Workload) bool {
			return (!c.Best.Known() || w.Name == c.Best.Workload) && len(tr.reaching(w)) == 0
		}), "a policy reached it")
	case targetVerdict:
		return tr.checkTarget(c.Outcome)
	case targetAcross:
		reached := kept(tr.set.Workloads, func(w *results.Workload) bool { return len(tr.reaching(w)) > 0 })
		tr.want(len(reached) == len(c.Each) && c.Of == len(tr.set.Workloads), "it is reached on %d workloads", len(reached))
		for _, t := range c.Each {
			tr.checkFound(t)
		}
	default:
		return false
	}
	return true
}

// average works out a mean over cells, and allows it in the text.
func (tr *trial) average(facts []fact) float64 {
	sum, product := 0.0, 1.0
	for _, f := range facts {
		sum, product = sum+tr.value(placeOf(f)), product*math.Pow(tr.value(placeOf(f)), 1/float64(len(facts)))
	}
	mean := sum / float64(len(facts))
	if strings.HasSuffix(facts[0].Figure.Column, "_ms") {
		mean = product
	}
	tr.allow(facts[0].Figure.Unit, mean)
	return mean
}

// shares works out the share that is avoided on each workload, and allows each and their mean in the text.
func (tr *trial) shares(all reductions, policy string) (mean float64) {
	for _, r := range all {
		sizes := mapped(r, func(s Shift) int64 { return s.To.Capacity })
		share := 1 - tr.total(placeOf(r[0].To).with(policy), sizes)/tr.total(placeOf(r[0].From), sizes)
		tr.allow(units.AsRate, share)
		mean += share / float64(len(all))
	}
	tr.allow(units.AsRate, mean)
	return mean
}

func (tr *trial) checkAvoidsMost(all reductions) {
	first := all[0][0].To
	for _, other := range tr.online[first.Workload] {
		// With missing cells, the policies are averaged over different sizes.
		if !tr.ragged() {
			tr.want(tr.shares(all, other) <= tr.shares(all, first.Policy)+slack, "%s avoids more", other)
		}
	}
	tr.shares(all, first.Policy)
}

func (tr *trial) ragged() bool {
	return slices.ContainsFunc(tr.set.Workloads, func(w *results.Workload) bool {
		return slices.ContainsFunc(tr.sizes[w.Name], func(size int64) bool {
			return len(tr.rivals(place{w.Name, "", size, "hits"})) < len(tr.online[w.Name])
		}) || len(tr.online[w.Name]) != len(tr.online[tr.set.Workloads[0].Name])
	})
}

func (tr *trial) checkSweepLead(top []fact) {
	for _, other := range tr.online[top[0].Workload] {
		theirs := mapped(top, func(f fact) fact { f.Policy = other; return f })
		if gap := tr.average(theirs) - tr.average(top); !tr.ragged() {
			tr.want(near(gap, 0) || gap < 0 == placeOf(top[0]).isRate(), "%s is better on average", other)
		}
	}
}

func (tr *trial) checkEffect(e Effect) {
	best, worst := tr.average(e.Best.facts), tr.average(e.Worst.facts)
	if e.Unit == units.AsFactor {
		tr.want(near(e.Size, worst/best) && worst >= best-slack, "the effect is %v", worst/best)
	} else {
		tr.want(near(e.Size, best-worst) && best >= worst-slack, "the effect is %v", best-worst)
	}
	tr.allow(e.Unit, e.Size)
}

func (tr *trial) checkSeveral(claim finding.Claim) bool {
	switch c := claim.(type) {
	case overall:
		for _, p := range c.Parts {
			if p.Name == "grid" {
				tr.checkSweepLead(p.Top)
			} else if !tr.ragged() {
				tr.checkBestOnAverage(p.Top, p.Best)
			}
		}
	case fewest:
		tr.want(c.Best[0] == c.Top[0][0].To.Policy, "the facts are of another policy")
		tr.checkAvoidsMost(c.Top)
	case avoids:
		if tr.shares(c.Gains, c.Gains[0][0].To.Policy); c.Best {
			tr.checkAvoidsMost(c.Gains)
		}
		for _, costs := range c.Costs {
			tr.shares(costs, costs[0][0].To.Policy)
			tr.want(tr.shares(costs[:1], costs[0][0].To.Policy) < 0, "it is no cost")
		}
	case mostWins:
		for _, top := range c.Tops {
			if !tr.ragged() {
				tr.checkBestOnAverage(top, []string{top[0].Policy, c.Policy})
			}
		}
	case ceilingAcross:
		tr.want(tr.shares(c.Gap, Bound) >= 0, "the bound is passed")
	case soloAcross:
		for _, f := range c.Each {
			curve := tr.curve(placeOf(f))
			tr.want(curve[len(curve)-1] == placeOf(f), "%s is not the largest size", f.Size())
		}
	case sweepLead:
		tr.checkSweepLead(c.Top)
		for _, s := range c.Losses {
			tr.want(tr.average(s.To) < tr.average(s.From) == placeOf(s.To[0]).isRate(), "it is no loss")
		}
	case averages:
		for _, mean := range c.Means {
			tr.average(mean)
			tr.want(len(mean) == len(c.Means[0]), "they are averaged over different settings")
		}
	case mattersMost:
		for _, e := range c.Effects {
			tr.checkEffect(e)
			tr.want(e.Size <= c.Effects[0].Size, "%s matters more", e.Factor.Name)
		}
	case liveEffect:
		tr.checkEffect(c.Effect)
	case liveRange:
		tr.want(!slices.ContainsFunc(tr.set.Workloads, func(w *results.Workload) bool { return !w.Measured }), "some were not measured")
	case steadiest:
		tr.want(math.Abs(tr.average(c.Least.To)-tr.average(c.Least.From)) < math.Abs(tr.average(c.Most.To)-tr.average(c.Most.From)), "they are the other way round")
	case modelError:
		var mean float64
		for _, f := range c.Measured {
			err := math.Abs(tr.workload(f.Workload).Cell(f.Policy, f.Capacity).Modelled.Mean/f.Value - 1)
			mean += err / float64(len(c.Measured))
			tr.allow(units.AsRate, err)
		}
		tr.allow(units.AsRate, mean)
	default:
		return false
	}
	return true
}

func (tr *trial) checkCaveat(claim finding.Claim) bool {
	some := func(holds func(w *results.Workload) bool) {
		tr.want(slices.ContainsFunc(tr.set.Workloads, holds), "it applies to no workload")
	}
	switch c := claim.(type) {
	case wideTie:
		tr.want(tr.average(c.First) != tr.average(c.Last), "they are level")
		if len(c.First) == 1 && !strings.HasSuffix(c.Where, "settings") {
			tr.checkUnbeaten(c.First[0], c.First[0].Policy, c.Last[0].Policy)
		}
	case slight:
		for _, t := range c.Traces {
			p := tr.workload(t.Name).Profile
			tr.want(p.Requests < 1000 || t.Largest.Capacity < 10*p.Footprint/p.Objects, "%s is not slight", t.Name)
		}
	case unlike:
		some(func(w *results.Workload) bool {
			return !w.SameTrace && len(w.Digests) == 0 && len(w.Cells[0].Runs) == c.Traces
		})
	case caveat:
		tr.derived = append(tr.derived, "1.0%") // the sample
		some(func(w *results.Workload) bool {
			once := len(w.Cells[0].Runs) == 1
			return map[finding.Kind]bool{
				"sampled": w.Sample == 0.01, "sample-small": w.LeastTrusted > 0, "timed-once": w.Measured && once, "one-repetition": !w.SameTrace && once,
				"lucky-lead": c.Subject.String() == "random" && once, "missing-cells": tr.ragged(), "other-figure": w.Sample > 0,
				"server-model": w.Current != nil && w.Current.Policy == made.Server,
				"overloaded":   !slices.ContainsFunc(c.Evidence, func(f fact) bool { return f.Value < 1 }),
			}[c.kind]
		})
	default:
		return false
	}
	return true
}
