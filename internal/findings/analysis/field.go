package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/stats"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A Field compares policies over several workloads.
type Field struct {
	Workloads []*Workload
	// Baseline is fifo, or else lru, or else the first policy: if possible, one that
	// every workload has.
	Baseline string
	// Records are best first, with the offline policies last.
	Records []Record
}

// A Record is how one policy fared over a field of workloads.
type Record struct {
	Policy  string
	Offline bool
	// Reductions holds, for each workload, the share of the baseline's misses
	// that the policy avoids, summed over sizes. It is NaN where either is missing.
	Reductions []float64
	Mean       stats.Estimate
	// Wins counts the workloads on which it is best overall or tied.
	Wins int
}

// Sorted returns the reductions that are known, rising.
func (r Record) Sorted() []float64 {
	return slices.DeleteFunc(slices.Sorted(slices.Values(r.Reductions)), math.IsNaN)
}

func newField(workloads []*Workload) *Field {
	var policies, online []string
	wins := map[string]int{}
	for _, w := range workloads {
		policies, online = appendNew(policies, w.Policies...), appendNew(online, w.Online...)
		for _, policy := range w.Leaders() {
			wins[policy]++
		}
	}
	everywhere := online
	for _, w := range workloads {
		everywhere = shared(everywhere, w.Online)
	}
	preferred := append([]string{FIFO, LRU}, policies...)
	f := &Field{Workloads: workloads, Baseline: cmp.Or(firstAmong(everywhere, preferred...), firstAmong(online, preferred...))}
	var offline []Record
	for _, policy := range policies {
		r := Record{Policy: policy, Offline: !slices.Contains(online, policy), Wins: wins[policy]}
		for _, w := range workloads {
			r.Reductions = append(r.Reductions, w.missReduction(policy, f.Baseline))
		}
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

func (w *Workload) missReduction(policy, baseline string) float64 {
	var misses, baselineMisses float64
	for _, size := range w.sizesOf(policy) {
		if w.Cell(baseline, size) != nil {
			misses += 1 - w.mean(HitRate, policy, size)
			baselineMisses += 1 - w.mean(HitRate, baseline, size)
		}
	}
	if baselineMisses == 0 {
		return math.NaN()
	}
	return 1 - misses/baselineMisses
}

func (f *Field) online() []Record {
	return slices.DeleteFunc(slices.Clone(f.Records), func(r Record) bool { return r.Offline })
}

// winner returns the online policy that leads most often.
func (f *Field) winner() Record {
	return slices.MaxFunc(f.online(), func(a, b Record) int { return cmp.Compare(a.Wins, b.Wins) })
}

// average names the policy with the fewest misses over the whole field.
func (f *Field) average() string {
	online := f.online()
	if len(online) < 2 || online[0].Mean.N < 2 || online[0].Mean.Mean < negligible {
		return ""
	}
	top := online[0]
	var best []string
	for _, r := range online {
		if r.Mean.N == top.Mean.N && top.Mean.Mean-r.Mean.Mean < negligible {
			best = append(best, r.Policy)
		}
	}
	return fmt.Sprintf("Averaged over %s and their sizes, %s %s the fewest misses: %s fewer than %s.",
		counted(top.Mean.N, "workload", "workloads"), listed(best, 3), agree(len(best), "has", "tie for"), units.AsRate.Format(top.Mean.Mean), f.Baseline)
}

// Solo reports whether there is one online policy, and so nothing to rank.
func (f *Field) Solo() bool { return len(f.online()) == 1 }

// soloHeadline gives the range of a lone policy's figures, each at its workload's largest size.
func (f *Field) soloHeadline() string {
	policy, m := f.online()[0].Policy, f.Workloads[0].Judge
	var figures []float64
	for _, w := range f.Workloads {
		if sizes := w.sizesOf(policy); len(sizes) > 0 {
			figures = append(figures, w.mean(m, policy, slices.Max(sizes)))
		}
	}
	return fmt.Sprintf("%s has a %s from %s to %s over %s, each at its largest size.", policy, m,
		m.Format(slices.Min(figures)), m.Format(slices.Max(figures)), counted(len(figures), "workload", "workloads"))
}

// answer concludes on many workloads, which it treats as a sample of their kind.
func (f *Field) answer() Answer {
	online := f.online()
	if f.Solo() {
		return Answer{Headline: f.soloHeadline()}
	}
	if len(online) == 0 {
		return Answer{Headline: fmt.Sprintf("The %d workloads have no two online policies to compare.", len(f.Workloads))}
	}
	top := online[0]
	var best []string
	for _, r := range online {
		gap := stats.Difference(top.Reductions, r.Reductions, pairsOf(len(online)))
		if r.Mean.N == top.Mean.N && (gap.HoldsZero() || gap.Mean < negligible) {
			best = append(best, r.Policy)
		}
	}
	a := Answer{Headline: fmt.Sprintf("%s %s the fewest misses on average over %s.",
		listed(best, 3), agree(len(best), "has", "tie for"), counted(top.Mean.N, "workload", "workloads"))}
	sorted, rate := top.Sorted(), units.AsRate.Format
	if top.Policy != f.Baseline && (sorted[0] != 0 || sorted[len(sorted)-1] != 0) {
		a.find(Finding{Topic: "Misses avoided against " + f.Baseline, Figure: rate(top.Mean.Mean), Text: fmt.Sprintf("%s avoids %s of %s's misses on average: %s on its worst workload and %s on its best.",
			top.Policy, rate(top.Mean.Mean), f.Baseline, rate(sorted[0]), rate(sorted[len(sorted)-1]))})
	}
	if f.Baseline != LRU && top.Policy != LRU {
		a.find(f.against(top.Policy, LRU, "Misses avoided against lru", "%s avoids %s of lru's misses on average.", top.Policy))
	}
	winner := f.winner()
	a.find(Finding{Topic: "Best most often", Figure: winner.Policy, Text: fmt.Sprintf("%s is best overall or tied on %d of the %d workloads, and no policy on more.", winner.Policy, winner.Wins, len(f.Workloads))})
	a.find(f.against(Bound, top.Policy, "Distance from bound", "By bound (offline), no policy could avoid more than %[2]s of %[1]s's misses on average.", top.Policy))
	return a
}

// against words the mean miss reduction of a against b. The format takes a name and that figure.
func (f *Field) against(a, b, topic, format, name string) Finding {
	var reductions []float64
	for _, w := range f.Workloads {
		reductions = append(reductions, w.missReduction(a, b))
	}
	mean := stats.Mean(reductions)
	if !mean.Known() {
		return Finding{}
	}
	figure := units.AsRate.Format(mean.Mean)
	return Finding{Topic: topic, Figure: figure, Text: fmt.Sprintf(format, name, figure)}
}
