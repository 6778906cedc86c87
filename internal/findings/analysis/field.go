package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/findings/stats"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A Field compares policies over several workloads.
type Field struct {
	// Workloads are those that have a say.
	Workloads []*Workload
	Judge     Measure
	// Baseline is the current policy, or else fifo, or else lru, or else the first:
	// if possible, one that every workload has.
	Baseline string
	// Records are best first, with the offline policies last.
	Records []Record

	all []*Workload
}

// A Record is how one policy fared over a field of workloads.
type Record struct {
	Policy  string
	Offline bool
	// Reductions holds, for each workload, the share of the baseline's misses or
	// latency that the policy avoids, summed over the judged sizes. It is NaN where either is missing.
	Reductions []float64
	Mean       stats.Estimate
	// Wins counts the workloads on which it is best on average, or tied.
	Wins int
}

// Sorted returns the reductions that are known, rising.
func (r Record) Sorted() []float64 {
	return slices.DeleteFunc(slices.Sorted(slices.Values(r.Reductions)), math.IsNaN)
}

func newField(all []*Workload) *Field {
	f := &Field{Workloads: voters(all), Judge: all[0].Judge, all: all}
	var policies, online []string
	wins := map[string]int{}
	for _, w := range f.Workloads {
		policies, online = appendNew(policies, w.Policies...), appendNew(online, w.Online...)
		for _, policy := range w.Leaders() {
			wins[policy]++
		}
		if w.Judge != f.Judge {
			f.Judge = HitRate
		}
	}
	everywhere := online
	for _, w := range f.Workloads {
		everywhere = shared(everywhere, w.Online)
	}
	preferred := append([]string{FIFO, LRU}, policies...)
	if first := f.Workloads[0]; first.Current != nil {
		preferred = append([]string{first.Baseline}, preferred...)
	}
	f.Baseline = cmp.Or(firstAmong(everywhere, preferred...), firstAmong(online, preferred...))
	var offline []Record
	for _, policy := range policies {
		r := Record{Policy: policy, Offline: !slices.Contains(online, policy), Wins: wins[policy]}
		r.Reductions = mapped(f.Workloads, func(w *Workload) float64 { return w.reduction(f.Judge, f.Baseline, policy).value() })
		switch r.Mean = stats.Mean(r.Reductions); {
		case !r.Mean.Known():
		case r.Offline:
			offline = append(offline, r)
		default:
			f.Records = append(f.Records, r)
		}
	}
	slices.SortStableFunc(f.Records, func(a, b Record) int {
		return cmp.Or(cmp.Compare(b.Mean.N, a.Mean.N), cmp.Compare(b.Mean.Mean, a.Mean.Mean))
	})
	f.Records = append(f.Records, offline...)
	return f
}

// Avoided names what a better policy has less of.
func (f *Field) Avoided() string { return avoided(f.Judge.Figure()) }

func avoided(figure finding.Figure) string {
	switch figure {
	case HitRate.Figure():
		return "misses"
	case ByteHitRate.Figure():
		return "missed bytes"
	}
	return figure.Name
}

// A reduction is two policies' figures on one workload, at each judged size.
type reduction []Shift

func (w *Workload) reduction(m Measure, from, to string) (r reduction) {
	for _, s := range w.Judged {
		if shift := (Shift{w.Fact(m, from, s.Size), w.Fact(m, to, s.Size)}); shift.From.Known() && shift.To.Known() {
			r = append(r, shift)
		}
	}
	return r
}

// value returns the share of the first policy's misses, bytes or time that the second avoids, or NaN.
func (r reduction) value() float64 {
	var from, to float64
	for _, s := range r {
		if s.From.Figure.Unit == units.AsRate {
			from, to = from+1-s.From.Value, to+1-s.To.Value
		} else {
			from, to = from+s.From.Value, to+s.To.Value
		}
	}
	if from == 0 {
		return math.NaN()
	}
	return 1 - to/from
}

// reductions holds a reduction for each workload that has one, least first.
type reductions []reduction

func (f *Field) reductions(m Measure, from, to string) reductions {
	workloads := kept(f.Workloads, func(w *Workload) bool { return m != OriginBytes || !w.Profile.UnitSize })
	all := mapped(workloads, func(w *Workload) reduction { return w.reduction(m, from, to) })
	all = kept(all, func(r reduction) bool { return !math.IsNaN(r.value()) })
	slices.SortStableFunc(all, func(a, b reduction) int { return cmp.Compare(a.value(), b.value()) })
	return all
}

func (all reductions) mean() float64 { return stats.Mean(mapped(all, reduction.value)).Mean }

// less prints the mean as a saving, and more as a growth.
func (all reductions) less() phrase { return all.quote(all.mean()) }
func (all reductions) more() phrase { return all.quote(-all.mean()) }

func (all reductions) quote(share float64) phrase {
	var facts []fact
	for _, s := range slices.Concat(all...) {
		facts = append(facts, s.To, s.From)
	}
	return finding.Derived(units.AsRate.Format(share), facts...)
}

func (f *Field) online() []Record { return kept(f.Records, func(r Record) bool { return !r.Offline }) }

// Solo reports whether there is one online policy, and so nothing to rank.
func (f *Field) Solo() bool { return len(f.online()) == 1 }
