package report

import (
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/findings/chart"
)

// A view draws one workload.
type view struct {
	*analysis.Workload
	styles   styles
	featured []string
	// focus is the size of the charts that show only one.
	focus int64
	// brief leaves out the policies that are not featured.
	brief bool
	// alone says that the report has no other workload, and so room for more.
	alone bool
}

func newView(w *analysis.Workload, styles styles) view {
	return view{Workload: w, styles: styles, featured: w.Featured(shownAmong(len(w.Policies))), focus: w.Focus}
}

// series returns an empty series for each policy to draw, with the featured ones first.
func (v view) series() []chart.Series {
	var shown, hidden []chart.Series
	for _, policy := range v.Ranked() {
		s := chart.Series{Name: v.Label(policy), Key: policy, Style: v.styles[policy]}
		if slices.Contains(v.featured, policy) {
			shown = append(shown, s)
		} else if s.Hidden = true; !v.brief {
			hidden = append(hidden, s)
		}
	}
	return append(shown, hidden...)
}

// curves is series for the charts with many points, which are dear to have for every policy.
func (v view) curves() []chart.Series {
	v.brief = !v.alone
	return v.series()
}

// leadMeasures returns what the lead charts. Bars and measurements come in pairs.
func (v view) leadMeasures() []analysis.Measure {
	switch {
	case v.Measured:
		return []analysis.Measure{analysis.MeanLatency, analysis.HitRate}
	case len(v.Sizes) > 1 && len(v.Online) > 1:
		return []analysis.Measure{v.Judge}
	case v.Judge == analysis.HitRate:
		return []analysis.Measure{analysis.HitRate, analysis.MeanLatency}
	}
	return []analysis.Measure{v.Judge, analysis.HitRate}
}

func (v view) block(w width, c chart.Chart) block { return plotted(v.Name, w, c) }

// lead is the chart and the tables that back the answer.
func (v view) lead() []block {
	var blocks []block
	shown := v.leadMeasures()
	if first := v.bySize(shown[0]); len(shown) > 1 {
		blocks = []block{v.block(half, first), v.block(half, v.bySize(shown[1]))}
	} else {
		if lines, ok := first.Plot.(*chart.Lines); ok {
			lines.Tall = len(v.Useful) > 8
		}
		blocks = []block{v.block(major, first), v.styles.tabled(minor, v.StandingsTable())}
		if v.Current != nil {
			blocks = []block{v.block(half, first), v.styles.tabled(half, v.FocusTable(v.Ranked()))}
		}
	}
	blocks = append(blocks, v.styles.tabled(full, analysis.ModelTable(v.Workload)))
	for _, g := range v.Goals() {
		blocks = append(blocks, v.styles.tabled(full, v.GoalTable(g)))
	}
	return present(blocks...)
}

// openSection shows the lead, and keeps the rest a click away.
func (v view) openSection() section {
	rest := shown(v.Answer())
	headline := answer{Headline: rest.Headline}
	rest.Headline = nil
	more := section{Title: "More on " + v.Name, Aside: "gain, memory, latency, every policy, over time, the workload", Folded: true, Answer: &rest, Sections: v.details()}
	return section{Title: v.Name, Aside: strings.Join(v.Facts(), " · "), Answer: &headline, Blocks: v.lead(), Sections: []section{more}}
}

// details is everything after the lead.
func (v view) details() []section {
	var swept section
	if s := v.PolicySweep(); s != nil {
		swept = sweepSection(s, v.styles)
		swept.Title, swept.Aside = "Policy parameters", ""
	}
	return filled(swept, v.costs(), v.everyPolicy(), v.overTime(), v.profile())
}

// costs shows what the lead does not, against size.
func (v view) costs() section {
	shown := []analysis.Measure{analysis.HitRate, analysis.ByteHitRate, analysis.MeanLatency, analysis.P95Latency}
	more := []analysis.Measure{analysis.P50Latency, analysis.P99Latency, analysis.Saving, analysis.OriginBytes}
	if v.Queued() {
		shown = append(shown, analysis.DelayedHitRate, analysis.Utilisation)
	}
	charts := func(measures []analysis.Measure) []block {
		var blocks []block
		for _, m := range measures {
			if !slices.Contains(v.leadMeasures(), m) && (!v.Profile.UnitSize || m != analysis.ByteHitRate && m != analysis.OriginBytes) {
				blocks = append(blocks, v.block(half, v.bySize(m)))
			}
		}
		return present(blocks...)
	}
	s := section{Title: "Bytes and latency", Blocks: present(append(charts(shown), v.block(half, v.distribution()))...)}
	if v.Profile.UnitSize {
		s.Title = "Latency"
	}
	s.Sections = filled(section{Title: "Median, p99, saving and origin traffic", Folded: true, Blocks: charts(more)})
	return s
}

func (v view) everyPolicy() section {
	pairs, standings := v.PairsTable(v.featured), block{}
	if v.Current != nil && len(v.Online) > 1 { // The lead had no room for them.
		standings = v.styles.tabled(full, v.StandingsTable())
	}
	return section{
		Title:    "Every policy",
		Blocks:   present(v.block(full, v.heatMap()), standings),
		Sections: filled(section{Title: "Paired differences", Aside: "the evidence for each win and tie", Folded: true, Blocks: present(v.styles.tabled(full, pairs))}),
	}
}
