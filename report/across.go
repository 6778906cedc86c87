package report

import (
	"fmt"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/findings/chart"
	"github.com/hitcurve/hitcurve/internal/findings/stats"
	"github.com/hitcurve/hitcurve/internal/units"
)

// fieldBlocks shows each policy's spread of miss reduction over the workloads.
func fieldBlocks(f *analysis.Field, styles styles) []block {
	if f.Solo() {
		return present(styles.tabled(full, f.SoloTable()))
	}
	if len(f.Records) < 2 {
		return nil
	}
	title := analysis.Capital(f.Avoided()) + " avoided against " + f.Baseline
	rows := &chart.Rows{X: chart.Axis{Title: "Share of " + f.Baseline + "'s " + f.Avoided() + " avoided", Unit: units.AsRate}}
	for _, r := range f.Records {
		if r.Policy == f.Baseline {
			continue
		}
		sorted, rate := r.Sorted(), units.AsRate.Format
		// A policy that is many times worse somewhere must not squeeze the others off the axis.
		at := func(p float64) float64 { return max(-1, stats.Quantile(sorted, p)) }
		rows.Rows = append(rows.Rows, chart.Row{
			Label: analysis.Label(r.Policy, r.Offline), Style: styles[r.Policy],
			Low: at(0), From: at(0.25), Mid: at(0.5), To: at(0.75), High: at(1), Figure: rate(r.Mean.Mean),
			Detail: fmt.Sprintf("mean %s, median %s, from %s to %s over %d workloads", rate(r.Mean.Mean), rate(stats.Quantile(sorted, 0.5)), rate(sorted[0]), rate(sorted[len(sorted)-1]), len(sorted)),
		})
	}
	note := "Each box holds the middle half of the workloads, with a line at the median. Whiskers reach the worst and the best. The figure is the mean."
	if slices.ContainsFunc(rows.Rows, func(r chart.Row) bool { return r.Low == -1 }) {
		note += " The axis stops at −100%."
	}
	table := f.Table()
	table.Title, table.Note = "In figures", fmt.Sprintf("Over %d workloads, with the %s of their sizes added up.", len(f.Workloads), f.Avoided())
	return present(plotted("", half, chart.Chart{Title: title, Note: note, Plot: rows}), styles.tabled(half, table))
}

// sensitivitySection compares the running hit rates on two workloads.
func sensitivitySection(s analysis.Sensitivity, styles styles) section {
	a, b := newView(s.A, styles), newView(s.B, styles)
	if slices.Contains(b.Sizes, a.focus) {
		b.focus = a.focus
	}
	curves := []chart.Chart{a.follow(runningHitRate), b.follow(runningHitRate)}
	var heights []float64
	for i, v := range []view{a, b} {
		curves[i].Title = "On " + v.Name + ": running hit rate at " + v.Size(v.focus)
		for _, series := range curves[i].Plot.(*chart.Lines).Series {
			for _, p := range series.Points {
				heights = append(heights, p.Y)
			}
		}
	}
	for _, c := range curves {
		c.Plot.(*chart.Lines).Y.Cover = heights
	}
	gaps := &chart.Lines{X: sizeAxis(s.A, s.A.Useful)}
	for _, series := range a.series() {
		for _, p := range s.Policies {
			for i, size := range p.Sizes {
				if series.Markers = true; p.Policy == series.Key {
					series.Add(float64(size), p.Gaps[i], 0)
				}
			}
		}
		gaps.Add(series)
	}
	subject := s.A.Name + " and " + s.B.Name
	gapChart := finish("Sensitivity", "The mean absolute gap between a policy's two curves, in points. Lower is steadier.", gaps, "Sensitivity (points of hit rate)", units.AsPoints)
	return section{Title: "Sensitivity", Aside: s.A.Name + " against " + s.B.Name, Blocks: present(
		plotted("", half, curves[0]), plotted("", half, curves[1]), plotted(subject, half, gapChart), styles.tabled(half, s.Table()),
	)}
}
