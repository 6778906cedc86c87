package report

import (
	"fmt"
	"html/template"
	"io"

	"github.com/hitcurve/hitcurve/internal/findings/advice"
	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/findings/chart"
	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sweep/tuning"
	"github.com/hitcurve/hitcurve/internal/units"
)

func init() {
	advice.WritePage = func(w io.Writer, a *advice.Advice) error { return writeAdvice(w, a, embeddedECharts()) }
}

// An advicePage is the report's page with the changes in place of the table of results.
type advicePage struct {
	page
	Changes  []advice.Change
	Combined bool
	Evidence []section
	Method   []string
}

func writeAdvice(w io.Writer, a *advice.Advice, echarts string) error {
	var plain styles
	p := advicePage{
		page: page{
			Set: new(results.Set), Heading: a.Name, Facts: a.Facts(), Answer: shown(a.Answer()),
			Lead:    present(plotted("", half, causeChart(a)), plotted("", half, changeChart(a))),
			ECharts: template.JS(echarts), EChartsURL: echartsURL, EChartsIntegrity: echartsIntegrity,
		},
		Changes: a.Offered(), Combined: a.Combined != nil, Method: a.Method(),
		Evidence: filled(
			section{Title: "Where the misses are", Blocks: present(plotted("", full, prefixChart(a)), plain.tabled(full, a.ObjectTable()))},
			section{Title: "What else was tried", Blocks: present(plotted("", half, capacityChart(a)), plain.tabled(half, a.ParameterTable()))},
		),
	}
	p.Program, p.Seed, p.Commands = a.Program, a.Seed, []string{a.Command}
	for _, warning := range a.Warnings {
		p.Warnings = append(p.Warnings, analysis.Remark{Text: warning})
	}
	layout, err := parsePage("assets/advice.html")
	if err != nil {
		return err
	}
	return layout.Execute(w, p)
}

var (
	hitStyle, missStyle = chart.Style{Colour: 0}, chart.Style{Colour: 1}
	todayStyle          = chart.Style{Colour: chart.Grey}
)

func rateBar(label string, style chart.Style, rate float64, detail string) chart.Row {
	row := chart.Bar(label, style, 0, rate, 0)
	row.Figure, row.Detail = units.AsRate.Format(rate), detail
	return row
}

func causeChart(a *advice.Advice) chart.Chart {
	now := a.Now
	rows := &chart.Rows{X: chart.Axis{Title: "share of requests", Unit: units.AsRate}}
	rows.Rows = append(rows.Rows, rateBar("hit", hitStyle, now.HitRate(), units.Counted(now.Hits, "request")))
	for _, cause := range a.Causes() {
		rows.Rows = append(rows.Rows, rateBar(cause.String(), missStyle, now.Share(now.Misses[cause]), units.Counted(now.Misses[cause], "request")))
	}
	return chart.Chart{Title: "Why requests miss", Note: "In the model, with today's settings.", Plot: rows}
}

func changeChart(a *advice.Advice) chart.Chart {
	rows := &chart.Rows{X: chart.Axis{Title: "hit rate", Unit: units.AsRate}}
	if a.Check != nil {
		rows.Rows = append(rows.Rows, rateBar("today, in the log", todayStyle, a.Check.Observed.HitRate(), "what the real cache did"))
	}
	rows.Rows = append(rows.Rows, rateBar("today, in the model", todayStyle, a.Now.HitRate(), a.Config.String()))
	for _, c := range a.Offered() {
		label := c.Title()
		if c.Rank == 0 {
			label = "together"
		}
		rows.Rows = append(rows.Rows, rateBar(label, hitStyle, c.After.HitRate.Value, c.Label))
	}
	if len(rows.Rows) == 1 {
		return chart.Chart{}
	}
	return chart.Chart{Title: "Hit rate", Note: "Over the whole log.", Plot: rows}
}

func prefixChart(a *advice.Advice) chart.Chart {
	causes, most := a.Causes(), int64(1)
	if len(a.Prefixes) < 2 {
		return chart.Chart{}
	}
	grid := &chart.Grid{Title: "share of all requests", Columns: []string{"hit"}}
	for _, cause := range causes {
		grid.Columns = append(grid.Columns, cause.String())
	}
	for _, p := range a.Prefixes {
		most = max(most, p.Hits, p.Misses[p.TopCause()])
	}
	for row, p := range a.Prefixes {
		grid.Rows = append(grid.Rows, advice.PrefixName(p))
		tile := func(column int, requests int64, sign float64) {
			if requests > 0 {
				grid.Tiles = append(grid.Tiles, chart.Tile{
					Row: row, Column: column, Shade: sign * float64(requests) / float64(most), Text: units.AsRate.Format(a.Now.Share(requests)),
					Detail: fmt.Sprintf("%s: %s of this prefix's %s", grid.Columns[column], units.AsRate.Format(p.Share(requests)), units.Counted(p.Requests, "request")),
				})
			}
		}
		tile(0, p.Hits, 1)
		for i, cause := range causes {
			tile(i+1, p.Misses[cause], -1)
		}
	}
	return chart.Chart{Title: "By prefix", Note: "Shares of all requests. The prefix with the most misses is first.", Plot: grid}
}

func capacityChart(a *advice.Advice) chart.Chart {
	size := a.Config.SettingName(serverconfig.Size)
	lines := &chart.Lines{X: chart.Axis{Title: size, Unit: units.AsBytes, Log: true}, Y: chart.Axis{Unit: units.AsRate, Cover: []float64{0}}}
	for i, measure := range []struct {
		name string
		of   func(tuning.Count) float64
	}{{"hit rate", tuning.Count.HitRate}, {"byte hit rate", tuning.Count.ByteHitRate}} {
		series := chart.Series{Name: measure.name, Key: measure.name, Style: chart.Style{Colour: chart.Colour(2 * i), Shape: i}, Markers: true}
		for _, s := range a.Sizes {
			series.Add(float64(s.Cache.Capacity), measure.of(s.Count), 0)
		}
		lines.Add(series)
	}
	if today := (chart.Series{Name: "today", Key: "today", Style: chart.Style{Colour: chart.Ink, Shape: chart.Ring}, Markers: true}); len(a.Sizes) > 0 {
		today.Add(float64(a.Config.Capacity), a.Now.HitRate(), 0)
		lines.Add(today)
	}
	return chart.Chart{Title: "Other sizes", Note: "With the other settings as they are today.", Plot: lines}
}
