package report

import (
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/findings/chart"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A sweepView draws one sweep.
type sweepView struct {
	*analysis.Sweep
	styles styles
}

func sweepFeatured(s *analysis.Sweep) []string {
	shown := slices.Clone(s.Online[:shownAmong(len(s.Online))])
	w := s.Workloads[0]
	for _, policy := range s.Online[len(shown):] {
		if policy == w.Baseline || w.Own(policy) {
			shown = append(shown, policy)
		}
	}
	return shown
}

// sweepSection ranks the settings, and charts the results against each.
func sweepSection(s *analysis.Sweep, styles styles) section {
	v := sweepView{s, styles}
	first, second := analysis.HitRate, analysis.MeanLatency
	measured := s.Workloads[0].Measured
	switch {
	case measured:
		first, second = second, first
	case s.Judge != analysis.HitRate:
		first, second = s.Judge, first
	}
	swept := section{Title: s.Name, Aside: "a sweep of " + units.Counted(int64(len(s.Workloads)), "workload")}
	factors := v.factors(first)
	var rest []block
	const mostCharts = 4
	for i, f := range factors {
		pair := []block{v.against(f, first), v.against(f, second)}
		switch {
		case f.Kind == analysis.CacheSize && len(s.Workloads) == 1: // The workload has this chart.
		case len(factors) <= mostCharts/2:
			swept.Blocks = append(swept.Blocks, pair...)
		case i < mostCharts:
			swept.Blocks, rest = append(swept.Blocks, pair[0]), append(rest, pair[1])
		default:
			rest = append(rest, pair...)
		}
		if measured && f.Kind == analysis.WorkloadParam {
			swept.Blocks = append(swept.Blocks, v.against(f, analysis.P50Latency), v.against(f, analysis.P99Latency))
		}
	}
	// A measured sweep is run for its curves, and a grid for its ranking.
	ranking := []block{v.ranking(first), v.ranking(second)}
	switch {
	case measured:
		swept.Blocks = append(swept.Blocks, styles.tabled(full, analysis.ModelTable(s.Workloads...)))
	case len(factors) > 2:
		swept.Blocks = append(ranking, swept.Blocks...)
	default:
		swept.Blocks = append(swept.Blocks, ranking...)
	}
	swept.Blocks = present(swept.Blocks...)
	swept.Sections = filled(
		section{Title: "More against each setting", Folded: true, Blocks: present(rest...)},
		section{Title: "Averages in figures", Folded: true, Blocks: present(styles.tabled(full, s.PolicyTable()), styles.tabled(half, s.EffectsTable(first)), styles.tabled(half, s.EffectsTable(second)))},
	)
	return swept
}

// rankingSection sets against each other the settings that were varied one at a time.
func rankingSection(s *analysis.Sweep, styles styles) section {
	v := sweepView{s, styles}
	return section{Title: s.Name, Aside: "its settings, varied one at a time", Blocks: present(v.ranking(analysis.HitRate), v.ranking(analysis.MeanLatency))}
}

// factors returns what to put along an axis, in order of effect.
func (v sweepView) factors(m analysis.Measure) []*analysis.Factor {
	var factors []*analysis.Factor
	for _, e := range v.Effects(m) {
		factors = append(factors, e.Factor)
	}
	for _, f := range v.Factors {
		if !slices.Contains(factors, f) {
			factors = append(factors, f)
		}
	}
	return slices.DeleteFunc(factors, func(f *analysis.Factor) bool { return f.Kind == analysis.PolicyChoice })
}

func (v sweepView) ranking(m analysis.Measure) block {
	effects := v.Effects(m)
	if len(effects) < 2 {
		return block{}
	}
	rows, origin := &chart.Rows{X: chart.Axis{Title: "Best less worst, in points", Unit: effects[0].Unit}}, 0.0
	if rows.X.Unit == units.AsFactor {
		rows.X.Title, rows.X.Log, rows.X.Cover, origin = "Worst over best (log scale)", true, []float64{2}, 1
	}
	for _, e := range effects {
		row := chart.Bar(e.Factor.Name, chart.Style{Colour: chart.Grey}, origin, e.Size, 0)
		row.Figure = e.Unit.Brief(e.Size)
		row.Detail = "from " + m.Format(e.Worst.Value) + " (" + e.Worst.Level + ") to " + m.Format(e.Best.Value) + " (" + e.Best.Level + ")"
		rows.Rows = append(rows.Rows, row)
	}
	return plotted(v.Name, half, chart.Chart{Title: "What matters for " + m.String(), Note: "How far each setting moves it, averaged over the others.", Plot: rows})
}

// factorAxis places a factor's levels by value, or else evenly.
func factorAxis(f *analysis.Factor) chart.Axis {
	axis := chart.Axis{Title: f.Name}
	for i, level := range f.Levels {
		axis.Marks = append(axis.Marks, chart.Mark{Value: float64(i), Label: level.Label})
	}
	if !f.Numeric {
		return axis
	}
	var values []float64
	for _, level := range f.Levels {
		values = append(values, *level.Value)
	}
	if len(slices.Compact(slices.Clone(values))) < len(values) || math.IsInf(values[len(values)-1], 0) {
		return axis
	}
	for i, value := range values {
		axis.Marks[i].Value = value
	}
	// Choose the scale on which the closest two levels are further apart.
	closest := func(place func(float64) float64) float64 {
		least := math.Inf(1)
		for i := 1; i < len(values); i++ {
			least = min(least, place(values[i])-place(values[i-1]))
		}
		return least / (place(values[len(values)-1]) - place(values[0]))
	}
	if axis.Log = values[0] > 0 && closest(math.Log) > 1.01*closest(math.Abs); axis.Log {
		axis.Title += " (log scale)"
	}
	return axis
}

// against plots a measure against one factor, averaged over the others.
func (v sweepView) against(f *analysis.Factor, m analysis.Measure) block {
	lines, averaged := &chart.Lines{X: factorAxis(f)}, false
	for _, s := range v.series(f) {
		modelled := modelledBeside(s.Series)
		for i, level := range f.Levels {
			samples := analysis.Only(level.Cells, s.policy, s.size)
			e, at := m.Over(samples), lines.X.Marks[i].Value
			s.Add(at, e.Mean, e.Margin)
			if averaged = averaged || len(samples) > 1; len(samples) == 1 {
				modelled.Add(at, m.Modelled(samples[0].Cell), 0)
			}
		}
		lines.Add(s.Series)
		lines.Add(modelled)
	}
	note := ""
	switch {
	case averaged && m.Unit() == units.AsMillis:
		note = "Geometric mean over the other settings."
	case averaged:
		note = "Averaged over the other settings."
	case f.Kind == analysis.PolicyParam:
		note = "A line for each cache size."
	}
	name := analysis.Capital(m.String())
	if v.Workloads[0].Sample > 0 {
		name += " (approximate)"
	}
	return plotted(v.Name, half, finish(name+" against "+f.Name, note, lines, name, m.Unit()))
}

// A slice is a series, and the policy and size whose cells it shows. An empty name allows any.
type slice struct {
	chart.Series
	policy, size string
}

// series splits a chart by policy, or by size if it is about one policy's parameter.
func (v sweepView) series(f *analysis.Factor) []slice {
	var all []slice
	if f.Kind != analysis.PolicyParam {
		featured := sweepFeatured(v.Sweep)
		for _, policy := range v.Online {
			s := chart.Series{Name: policy, Key: policy, Style: v.styles[policy], Markers: true, Hidden: !slices.Contains(featured, policy)}
			all = append(all, slice{Series: s, policy: policy})
		}
		return all
	}
	var sizes []string
	for _, sample := range f.Levels[0].Cells {
		if !slices.Contains(sizes, sample.Size) {
			sizes = append(sizes, sample.Size)
		}
	}
	const mostSizes = 5
	step := (len(sizes)-1)/mostSizes + 1
	for i, size := range sizes {
		style := chart.Style{Colour: chart.Ink, Shape: i / step, Dash: chart.Dash(i / step % 4)}
		hidden := i%step != step/2
		if hidden {
			style.Colour = chart.Grey
		}
		name := "at " + size
		all = append(all, slice{Series: chart.Series{Name: name, Key: f.Family + " " + name, Style: style, Markers: true, Hidden: hidden}, size: size})
	}
	return all
}
