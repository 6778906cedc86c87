package report

import (
	"maps"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/findings/chart"
)

// mostShown is how many policies a chart shows until more are asked for.
const mostShown = 6

// styles gives each policy its one look throughout a report.
type styles map[string]chart.Style

var noCacheStyle = chart.Style{Colour: chart.Grey, Dash: chart.Dashed}

// stylesOf hands out colours in order of importance. There are more policies
// than colours that can be told apart, so it keeps apart those that are shown
// together, and policies that share a colour differ in dash and marker.
func stylesOf(a *analysis.Analysis) styles {
	groups := shownTogether(a)
	order := slices.Concat(groups...)
	for _, w := range a.Workloads {
		order = append(order, w.Ranked()...)
	}
	// These look the same in every report.
	all := styles{
		analysis.LRU:    {Colour: 1, Shape: 1},
		analysis.FIFO:   {Colour: 2, Shape: 2},
		analysis.Bound:  {Colour: chart.Ink, Dash: chart.Dotted, Shape: 3},
		analysis.Belady: {Colour: chart.Grey, Dash: chart.DashDotted, Shape: 4},
	}
	maps.DeleteFunc(all, func(policy string, _ chart.Style) bool { return !slices.Contains(order, policy) })
	var uses [chart.Grey + 1]int
	for _, style := range all {
		uses[style.Colour]++
	}
	for _, policy := range order {
		if _, done := all[policy]; done {
			continue
		}
		cost := uses
		for _, group := range groups {
			for _, other := range group {
				if style, done := all[other]; done && slices.Contains(group, policy) {
					cost[style.Colour] += len(order)
				}
			}
		}
		colour := slices.Index(cost[:], slices.Min(cost[:chart.Colours]))
		all[policy] = chart.Style{Colour: chart.Colour(colour), Shape: colour + uses[colour], Dash: chart.Dash(uses[colour] % 4)}
		uses[colour]++
	}
	return all
}

// shownTogether lists the sets of policies that share a chart from the start.
func shownTogether(a *analysis.Analysis) [][]string {
	var groups [][]string
	if len(a.Alone) > mostOpen {
		var top []string
		for _, r := range a.Field.Records[:min(mostShown, len(a.Field.Records))] {
			top = append(top, r.Policy)
		}
		groups = append(groups, top)
	}
	for _, w := range a.Alone {
		groups = append(groups, w.Featured(shownAmong(len(w.Policies))))
	}
	for _, s := range a.Sweeps {
		groups = append(groups, sweepFeatured(s))
	}
	return groups
}

// shownAmong returns how many of n policies to show: a lone one is not worth hiding.
func shownAmong(n int) int {
	if n <= mostShown+1 {
		return n
	}
	return mostShown
}
