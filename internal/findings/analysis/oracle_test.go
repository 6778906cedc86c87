package analysis

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/findings/stats"
	"github.com/hitcurve/hitcurve/internal/results"
)

// A table is results.csv, read back. It answers questions by the rules in
// docs/report.md, and shares no code with the analysis.
type table struct {
	set  *results.Set
	runs map[place][]float64
	// online and sizes are by workload.
	online map[string][]string
	sizes  map[string][]int64
}

type place struct {
	workload, policy string
	size             int64
	column           string
}

func placeOf(f fact) place { return place{f.Workload, f.Policy, f.Capacity, f.Figure.Column} }

func (p place) with(policy string) place { p.policy = policy; return p }
func (p place) at(size int64) place      { p.size = size; return p }
func (p place) in(column string) place   { p.column = column; return p }
func (p place) isRate() bool             { return strings.HasSuffix(p.column, "hit_rate") }

func readTable(t *testing.T, set *results.Set) *table {
	t.Helper()
	var text bytes.Buffer
	if err := set.WriteCSV(&text); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(&text).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	tb := &table{set, map[place][]float64{}, map[string][]string{}, map[string][]int64{}}
	for _, row := range rows[1:] {
		size, _ := strconv.ParseInt(row[2], 10, 64)
		for i, field := range row {
			if value, err := strconv.ParseFloat(field, 64); err == nil {
				p := place{row[0], row[1], size, rows[0][i]}
				tb.runs[p] = append(tb.runs[p], value)
			}
		}
		if row[slices.Index(rows[0], "offline")] == "false" && !slices.Contains(tb.online[row[0]], row[1]) {
			tb.online[row[0]] = append(tb.online[row[0]], row[1])
		}
		if size > 0 && !slices.Contains(tb.sizes[row[0]], size) {
			tb.sizes[row[0]] = append(tb.sizes[row[0]], size)
			slices.Sort(tb.sizes[row[0]])
		}
	}
	return tb
}

func (tb *table) workload(name string) *results.Workload {
	return tb.set.Workloads[slices.IndexFunc(tb.set.Workloads, func(w *results.Workload) bool { return w.Name == name })]
}

// value is NaN where there is none.
func (tb *table) value(p place) float64 {
	var sum float64
	for _, value := range tb.runs[p] {
		sum += value
	}
	return sum / float64(len(tb.runs[p]))
}

// cost is a value of which less is better.
func (tb *table) cost(p place) float64 {
	if p.isRate() {
		return 1 - tb.value(p)
	}
	return tb.value(p)
}

// slack allows for the digits that results.csv leaves out.
const slack = 1e-7

func near(a, b float64) bool { return math.Abs(a-b) <= slack*max(1, math.Abs(a)) }

func (tb *table) ahead(a, b place) bool {
	return tb.cost(a) < tb.cost(b) && !near(tb.cost(a), tb.cost(b))
}

// beats applies the rule for ties.
func (tb *table) beats(a, b place) bool {
	if len(tb.runs[a]) == 0 || len(tb.runs[b]) == 0 {
		return false
	}
	n := len(tb.online[a.workload])
	difference := stats.Difference(tb.runs[a], tb.runs[b], n*(n-1)/2*len(tb.sizes[a.workload]))
	least := 0.005 * tb.cost(b)
	if a.isRate() {
		least = min(least, 0.05*tb.value(a))
	}
	return tb.ahead(a, b) && !difference.HoldsZero() && tb.cost(b)-tb.cost(a) >= least
}

// rivals returns the same figure for every online policy that has it.
func (tb *table) rivals(p place) (all []place) {
	for _, policy := range tb.online[p.workload] {
		if len(tb.runs[p.with(policy)]) > 0 {
			all = append(all, p.with(policy))
		}
	}
	return all
}

func (tb *table) unbeaten(p place) bool {
	return len(tb.runs[p]) > 0 && !slices.ContainsFunc(tb.rivals(p), func(other place) bool { return tb.beats(other, p) })
}

func (tb *table) first(p place) bool {
	return !slices.ContainsFunc(tb.rivals(p), func(other place) bool { return tb.ahead(other, p) })
}

// curve returns the same figure at every size above 0 that has it.
func (tb *table) curve(p place) (all []place) {
	for _, size := range tb.sizes[p.workload] {
		if len(tb.runs[p.at(size)]) > 0 {
			all = append(all, p.at(size))
		}
	}
	return all
}

// total adds up a policy's costs at some sizes. It is NaN if one is missing.
func (tb *table) total(p place, sizes []int64) (sum float64) {
	for _, size := range sizes {
		sum += tb.cost(p.at(size))
	}
	return sum
}

// judge returns the column by which a workload should be judged.
func (tb *table) judge(name string) string {
	w, metric := tb.workload(name), tb.set.Judge
	if metric == "" && len(w.Targets) > 0 {
		metric = w.Targets[0].Metric
	}
	column := strings.ReplaceAll(string(metric), "-", "_")
	if !metric.IsRate() {
		column = fmt.Sprintf("latency_%s_ms", metric)
	}
	for p := range tb.runs {
		if p.workload == name && p.column == column && slices.Contains(tb.online[name], p.policy) {
			return column
		}
	}
	if w.Latency.Model == results.QueueModel && !w.Measured {
		return "latency_mean_ms"
	}
	return "hit_rate"
}
