package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/findings/chart"
	"github.com/hitcurve/hitcurve/internal/units"
)

// explanations say what the measures are.
var explanations = map[analysis.Measure]string{
	analysis.HitRate:        "The share of requests served from the cache.",
	analysis.MeanLatency:    "How long a request takes on average.",
	analysis.ByteHitRate:    "The share of bytes served from the cache.",
	analysis.P50Latency:     "Half of the requests are at least this fast.",
	analysis.P95Latency:     "95% of the requests are at least this fast.",
	analysis.P99Latency:     "99% of the requests are at least this fast.",
	analysis.Saving:         "The share of the mean latency without a cache that the cache removes.",
	analysis.DelayedHitRate: "The share of requests that wait for a fetch already under way.",
	analysis.OriginBytes:    "What the origin has to send.",
	analysis.Utilisation:    "What the origin link is asked to carry. From 100% up it is overloaded.",
}

const bandNote = "Bands are 95% intervals."

func sentences(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " ")
}

// titled names a measure, and says so if it is not exact.
func (v view) titled(name string) string {
	if v.Sample > 0 {
		name += " (approximate)"
	}
	return analysis.Capital(name)
}

// sizeAxis is logarithmic unless the sizes are close together.
func sizeAxis(w *analysis.Workload, sizes []int64) chart.Axis {
	axis := chart.Axis{Title: "Cache size", Unit: w.SizeUnit()}
	axis.Log = len(w.Useful) > 1 && w.Useful[len(w.Useful)-1]/w.Useful[0] >= 4
	if w.Profile.UnitSize {
		axis.Title += " in objects"
	}
	if axis.Log {
		axis.Title += " (log scale)"
	}
	for _, size := range sizes {
		label := axis.Unit.Brief(float64(size))
		if size == 0 {
			label = "0"
		}
		axis.Marks = append(axis.Marks, chart.Mark{Value: float64(size), Label: label})
	}
	return axis
}

// valueAxis is logarithmic for times that differ too much for a linear one.
func valueAxis(title string, unit units.Unit, series []chart.Series) chart.Axis {
	low, high := math.Inf(1), 0.0
	for _, s := range series {
		for _, p := range s.Points {
			if p.Y > 0 {
				low, high = min(low, p.Y), max(high, p.Y)
			}
		}
	}
	return chart.Axis{Title: title, Unit: unit, Log: unit == units.AsMillis && high > 100*low}
}

// finish gives a line chart its value axis and says how to read it.
func finish(title, note string, lines *chart.Lines, valueTitle string, unit units.Unit) chart.Chart {
	lines.Y = valueAxis(valueTitle, unit, lines.Series)
	if lines.Y.Log {
		lines.Y.Title += " (log scale)"
		note = sentences(note, "The scale is logarithmic.")
	}
	if slices.ContainsFunc(lines.Series, chart.Series.Banded) {
		note = sentences(note, bandNote)
	}
	return chart.Chart{Title: title, Note: note, Plot: lines}
}

// modelledBeside returns an empty series for the model of a measured one.
func modelledBeside(s chart.Series) chart.Series {
	s.Name, s.Points, s.Markers, s.Style.Dash = s.Name+", modelled", nil, false, chart.Dashed
	return s
}

// bySize plots a measure against cache size, or as bars if there is only one size.
func (v view) bySize(m analysis.Measure) chart.Chart {
	if len(v.Sizes) == 1 {
		return v.bars(m)
	}
	lines := &chart.Lines{X: sizeAxis(v.Workload, v.Sizes)}
	if v.Current != nil {
		yours := chart.Series{Name: "your cache", Key: "your cache", Style: currentStyle, Markers: true}
		yours.Add(float64(v.Current.Capacity), m.In(v.Current).Mean, 0)
		lines.Add(yours)
	}
	for _, s := range v.series() {
		modelled := modelledBeside(s)
		s.Markers = !v.Offline(s.Key)
		for _, size := range v.Sizes {
			cell := v.Cell(s.Key, size)
			e := m.In(cell)
			s.Add(float64(size), e.Mean, e.Margin)
			modelled.Add(float64(size), m.Modelled(cell), 0)
		}
		lines.Add(s)
		lines.Add(modelled)
	}
	if !lines.Empty() && hasNoCacheLine(m) {
		none, e := chart.Series{Name: "no cache", Key: "no cache", Style: noCacheStyle}, m.In(v.NoCache)
		for _, size := range v.Sizes {
			none.Add(float64(size), e.Mean, e.Margin)
		}
		lines.Add(none)
	}
	if rate, known := v.observed(m); known {
		logged := chart.Series{Name: observedLabel, Key: observedLabel, Style: observedStyle}
		for _, size := range v.Sizes {
			logged.Add(float64(size), rate, 0)
		}
		lines.Add(logged)
	}
	title := v.titled(m.String())
	return finish(title, explanations[m], lines, title, m.Unit())
}

const observedLabel = "observed in the log"

var observedStyle = chart.Style{Colour: chart.Grey, Dash: chart.DashDotted}

// observed returns the real cache's value of a measure, if its log gives one.
func (v view) observed(m analysis.Measure) (rate float64, known bool) {
	switch o := v.Observed(); {
	case o == nil:
	case m == analysis.HitRate:
		return o.HitRate(), true
	case m == analysis.ByteHitRate && o.Bytes > 0:
		return float64(o.HitBytes) / float64(o.Bytes), true
	}
	return 0, false
}

// hasNoCacheLine reports whether a measure is anything but zero without a cache.
func hasNoCacheLine(m analysis.Measure) bool {
	return m.Unit() != units.AsRate || m == analysis.Utilisation
}

func (v view) bars(m analysis.Measure) chart.Chart {
	title := v.titled(m.String()) + " at " + v.Size(v.focus)
	rows, note := &chart.Rows{X: chart.Axis{Title: v.titled(m.String()), Unit: m.Unit()}}, ""
	add := func(label string, style chart.Style, cell *analysis.Cell) {
		if e := m.In(cell); e.Known() {
			row := chart.Bar(label, style, 0, e.Mean, e.Margin)
			row.Figure, row.Detail = m.Format(e.Mean), m.FormatEstimate(e)
			if rows.Rows = append(rows.Rows, row); e.Margin > 0 {
				note = "Whiskers are 95% intervals."
			}
		}
		if modelled := m.Modelled(cell); !math.IsNaN(modelled) {
			row := chart.Bar(label+", modelled", noCacheStyle, 0, modelled, 0)
			row.Figure, row.Detail = m.Format(modelled), m.Format(modelled)
			rows.Rows = append(rows.Rows, row)
		}
	}
	for _, policy := range v.Ranked() {
		if slices.Contains(v.leadMeasures(), m) && !v.brief || slices.Contains(v.featured, policy) {
			add(v.Label(policy), v.styles[policy], v.Cell(policy, v.focus))
		}
	}
	if !rows.Empty() && hasNoCacheLine(m) {
		add("no cache", noCacheStyle, v.NoCache)
	}
	if rate, known := v.observed(m); known {
		row := chart.Bar(observedLabel, noCacheStyle, 0, rate, 0)
		row.Figure, row.Detail = m.Format(rate), m.Format(rate)
		rows.Rows = append(rows.Rows, row)
	}
	return chart.Chart{Title: title, Note: sentences(explanations[m], note), Plot: rows}
}

// heatMap shows every policy's gain over the baseline at every size.
func (v view) heatMap() chart.Chart {
	if len(v.Online) == 0 || len(v.Policies) < 2 || len(v.Useful) < 2 {
		return chart.Chart{}
	}
	baseline := v.Baseline
	if baseline == "" {
		baseline = v.Online[len(v.Online)-1]
	}
	m := analysis.HitRate
	if v.Judge == analysis.ByteHitRate {
		m = v.Judge
	}
	grid := &chart.Grid{Title: "gain over " + baseline + " in points of " + m.String(), XTitle: "Cache size"}
	for _, size := range v.Useful {
		grid.Columns = append(grid.Columns, v.SizeUnit().Brief(float64(size)))
	}
	strongest := 0.02 // A map of trifles should look pale.
	for _, policy := range slices.DeleteFunc(v.Ranked(), func(policy string) bool { return policy == baseline }) {
		for column, size := range v.Useful {
			c := v.Compare(m, policy, baseline, size)
			if c.Verdict == analysis.Unknown {
				continue
			}
			gain := c.Difference.Mean
			tile := chart.Tile{Row: len(grid.Rows), Column: column, Shade: gain, Text: strings.TrimSuffix(units.AsPoints.Signed(gain), " points")}
			if tile.Detail = units.AsPoints.Signed(gain); c.Verdict.Tied() {
				tile.Shade, tile.Text, tile.Detail = 0, "=", tile.Detail+", a tie"
			}
			if !v.Offline(policy) {
				strongest = max(strongest, math.Abs(tile.Shade))
			}
			grid.Tiles = append(grid.Tiles, tile)
		}
		grid.Rows = append(grid.Rows, v.Label(policy))
	}
	for i, tile := range grid.Tiles {
		// The square root keeps small gains visible beside a large loss.
		grid.Tiles[i].Shade = math.Copysign(min(1, math.Sqrt(math.Abs(tile.Shade)/strongest)), tile.Shade)
	}
	return chart.Chart{
		Title: v.titled("gain over " + baseline), Plot: grid,
		Note: fmt.Sprintf("Points of %s at each cache size, best policy first. Blue is better than %s, orange is worse, and = is a tie.", m, baseline),
	}
}
