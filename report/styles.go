package report

import (
	"hash/fnv"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/findings/chart"
)

// mostShown is how many policies a chart shows until more are asked for.
const mostShown = 6

// styles gives each policy its one look throughout a report.
type styles map[string]chart.Style

var (
	noCacheStyle = chart.Style{Colour: chart.Grey, Dash: chart.Dashed}
	currentStyle = chart.Style{Colour: chart.Ink, Shape: chart.Ring}
)

// usualStyles give the policies that most reports show the colours that are easiest to tell apart.
var usualStyles = styles{
	"s3fifo":        {Colour: 0, Shape: 0},
	analysis.LRU:    {Colour: 1, Shape: 1},
	analysis.FIFO:   {Colour: 2, Shape: 2},
	"gdsf":          {Colour: 3, Shape: 3},
	"wtinylfu":      {Colour: 4, Shape: 4},
	"sieve":         {Colour: 5, Shape: 2},
	"arc":           {Colour: 6, Shape: 1},
	"lfu":           {Colour: 7, Shape: 0},
	analysis.Bound:  {Colour: chart.Ink, Dash: chart.Dotted, Shape: 3},
	analysis.FOO:    {Colour: chart.Ink, Dash: chart.DashDotted, Shape: 0},
	analysis.Belady: {Colour: chart.Grey, Dash: chart.DashDotted, Shape: 4},
}

// colourOf depends on the name alone, so that a policy has one colour in every report.
func colourOf(policy string) chart.Colour {
	if style, usual := usualStyles[policy]; usual {
		return style.Colour
	}
	hash := fnv.New32a()
	_, _ = hash.Write([]byte(policy)) // A hash takes anything.
	return chart.SafeColours + chart.Colour(hash.Sum32()>>8)%(chart.Colours-chart.SafeColours)
}

// stylesOf parts the policies that share a colour by dash and marker, the most important first.
func stylesOf(a *analysis.Analysis) styles {
	var order []string
	for _, w := range a.Alone {
		order = append(order, w.Featured(shownAmong(len(w.Policies)))...)
	}
	for _, s := range a.Sweeps {
		order = append(order, sweepFeatured(s)...)
	}
	for _, w := range a.Workloads {
		order = slices.Concat(order, w.Ranked())
	}
	all, uses := styles{}, map[chart.Colour]int{}
	for _, policy := range order {
		if _, done := all[policy]; done {
			continue
		}
		style, usual := usualStyles[policy]
		if !usual {
			colour := colourOf(policy)
			style = chart.Style{Colour: colour, Shape: int(colour) + uses[colour], Dash: chart.Dash(uses[colour] % 4)}
			uses[colour]++
		}
		all[policy] = style
	}
	return all
}

// shownAmong returns how many of n policies to show: a lone one is not worth hiding.
func shownAmong(n int) int {
	if n <= mostShown+1 {
		return n
	}
	return mostShown
}
