package report

import (
	"fmt"
	"math"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/findings/chart"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A track is a figure that a results.Point follows through time.
type track struct {
	name     string
	unit     units.Unit
	windowed bool
	of       func(results.Point) float64
}

var (
	runningHitRate = track{"running hit rate", units.AsRate, false, func(p results.Point) float64 { return p.RunningHitRate }}
	windowHitRate  = track{"recent hit rate", units.AsRate, true, func(p results.Point) float64 { return p.WindowHitRate }}
	runningLatency = track{"running mean latency", units.AsMillis, false, func(p results.Point) float64 { return p.RunningLatency }}
	windowLatency  = track{"recent mean latency", units.AsMillis, true, func(p results.Point) float64 { return p.WindowLatency }}
)

// windows is how many windows fit in a trace.
const windows = 20

// mostPoints is how finely a curve is drawn.
const mostPoints = 160

// coarseness returns how many of a curve's points one stands for. Hidden curves are many, and seldom seen.
func coarseness(s chart.Series) int {
	if s.Hidden {
		return 3
	}
	return 1
}

func (v view) overTime() section {
	spread := v.MeasuresTable(v.featured, []int64{v.focus}, analysis.RunningHitRate, analysis.RunningHitRateVariance, analysis.RunningLatency, analysis.RunningLatencyVariance)
	spread.Title, spread.Note = "Mean and variance of the running figures", "Taken over the course of a run. A steadier policy has less variance."
	if len(spread.Columns) <= 2 {
		spread.Rows = nil
	}
	return section{
		Title:  "Over time",
		Blocks: present(v.block(half, v.follow(runningHitRate)), v.block(half, v.follow(windowHitRate))),
		Sections: filled(section{Title: "Latency over time, and variance", Folded: true, Blocks: present(
			v.block(half, v.follow(runningLatency)), v.block(half, v.follow(windowLatency)), v.styles.tabled(full, spread),
		)}),
	}
}

// follow plots a track for each policy at the focus size.
func (v view) follow(t track) chart.Chart {
	lines, note := &chart.Lines{X: chart.Axis{Title: "Requests", Unit: units.AsPlain, Cover: []float64{0}}}, "Over all requests so far."
	for _, s := range v.curves() {
		cell := v.Cell(s.Key, v.focus)
		if cell == nil {
			continue
		}
		curve, _ := cell.Pool()
		stretches := 0
		for _, requests := range curve.Requests {
			stretches += int(min(1, requests))
		}
		window := max(1, stretches/windows)
		points := curve.Points(window)
		if len(points) < 2 {
			continue
		}
		if t.windowed {
			note = fmt.Sprintf("Over the last %s or so.", units.Counted(int64(math.Round(points[window-1].Request)), "request"))
		}
		// Hidden curves step by a multiple of the others' step, so that tooltips line up.
		step := (len(points)-1)/mostPoints + 1
		step *= coarseness(s)
		for i, p := range points {
			if i%step == 0 || i == len(points)-1 {
				s.Add(math.Round(p.Request), t.of(p), 0)
			}
		}
		lines.Add(s)
	}
	title := v.titled(t.name) + " at " + v.Size(v.focus)
	return finish(title, note, lines, title, t.unit)
}

// distribution plots the share of requests served within each time, at the focus size.
func (v view) distribution() chart.Chart {
	series := append(v.curves(), chart.Series{Name: "no cache", Key: "no cache", Style: noCacheStyle})
	distributions := make([]results.Distribution, len(series))
	low, high := math.Inf(1), 0.0
	for i, s := range series {
		cell := v.Cell(s.Key, v.focus)
		if i == len(series)-1 {
			cell = v.NoCache
		}
		if cell == nil {
			continue
		}
		if _, distributions[i] = cell.Pool(); len(distributions[i]) > 0 {
			first, last := bulk(distributions[i])
			low, high = min(low, first), max(high, last)
		}
	}
	if high == 0 {
		return chart.Chart{}
	}
	low, high = min(low, high)/1.25, high*1.25
	title := v.titled("latency distribution") + " at " + v.Size(v.focus)
	lines := &chart.Lines{
		X: chart.Axis{Title: "Latency (log scale)", Unit: units.AsMillis, Log: true},
		Y: chart.Axis{Title: "Requests at least this fast", Unit: units.AsRate, Cover: []float64{1}},
	}
	const steps = 120
	for i, s := range series {
		total, within, rest := float64(countOf(distributions[i])), 0.0, distributions[i]
		for step := 0; step <= steps; step += coarseness(s) {
			limit := low * math.Pow(high/low, float64(step)/steps)
			for ; len(rest) > 0 && rest[0].Millis() <= limit; rest = rest[1:] {
				within += float64(rest[0].Count)
			}
			s.Add(limit, within/total, 0)
		}
		lines.Add(s)
	}
	return chart.Chart{Title: title, Note: "The share of requests served within each time. Higher is better.", Plot: lines}
}

func countOf(d results.Distribution) int64 {
	var total int64
	for _, b := range d {
		total += b.Count
	}
	return total
}

// bulk returns the times above zero between which all but the rarest requests fall.
func bulk(d results.Distribution) (low, high float64) {
	const rare = 0.001
	low, total, seen := math.Inf(1), float64(countOf(d)), 0.0
	for _, b := range d {
		seen += float64(b.Count)
		if high = b.Millis(); high > 0 && seen >= rare*total {
			low = min(low, high)
		}
		if seen >= (1-rare)*total {
			break
		}
	}
	return low, high
}
