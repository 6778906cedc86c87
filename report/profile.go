package report

import (
	"strings"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/findings/chart"
	"github.com/hitcurve/hitcurve/internal/units"
)

// profile describes the workload itself.
func (v view) profile() section {
	s := section{Title: "The workload", Intro: strings.Join(v.Profile.Notes, " · ")}
	if v.Profile.Shape != nil {
		s.Blocks = present(v.block(half, v.objectSizes()), v.block(half, v.popularity()))
	}
	s.Blocks = present(append(s.Blocks, v.styles.tabled(half, v.totals()), v.styles.tabled(half, v.topKeys()))...)
	return s
}

// Figures of the workload are in neutral colours, since hues stand for policies.
var (
	objectStyle  = chart.Style{Colour: chart.Grey, Dash: chart.Dashed, Shape: 1}
	requestStyle = chart.Style{Colour: chart.Ink}
)

func (v view) objectSizes() chart.Chart {
	classes := v.Profile.Shape.Sizes
	if len(classes) < 2 {
		return chart.Chart{}
	}
	var allObjects, allRequests float64
	for _, class := range classes {
		allObjects, allRequests = allObjects+float64(class.Objects), allRequests+float64(class.Requests)
	}
	objects := chart.Series{Name: "objects", Key: "of objects", Style: objectStyle, Markers: true}
	requests := chart.Series{Name: "requests", Key: "of requests", Style: requestStyle, Markers: true}
	for _, class := range classes {
		objects.Add(float64(class.Size), float64(class.Objects)/allObjects, 0)
		requests.Add(float64(class.Size), float64(class.Requests)/allRequests, 0)
	}
	lines := &chart.Lines{
		X: chart.Axis{Title: "Object size, up to (log scale)", Unit: units.AsBytes, Log: true},
		Y: chart.Axis{Title: "Share", Unit: units.AsRate},
	}
	lines.Add(requests)
	lines.Add(objects)
	return chart.Chart{Title: "Object sizes", Note: "The share that falls in each doubling of size.", Plot: lines}
}

func (v view) popularity() chart.Chart {
	s := chart.Series{Name: "requests", Key: "by rank", Style: requestStyle}
	for _, rank := range v.Profile.Shape.Popularity {
		s.Add(float64(rank.Rank), float64(rank.Requests), 0)
	}
	if len(s.Points) < 2 {
		return chart.Chart{}
	}
	return chart.Chart{Title: "Popularity", Note: "Requests for each object, most popular first. Both scales are logarithmic.", Plot: &chart.Lines{
		X:      chart.Axis{Title: "Rank (log scale)", Unit: units.AsPlain, Log: true},
		Y:      chart.Axis{Title: "Requests (log scale)", Unit: units.AsPlain, Log: true},
		Series: []chart.Series{s}, Plain: true,
	}}
}

func (v view) totals() analysis.Table {
	p := v.Profile
	t := analysis.Table{Title: "In figures", Columns: []analysis.Column{{Name: "figure", Words: true}, {Name: "value"}}}
	if !v.SameTrace && v.Repetitions() > 1 {
		t.Note = "Of the first repetition."
	}
	add := func(applies bool, name, value string) {
		if applies {
			t.Rows = append(t.Rows, []string{name, value})
		}
	}
	share := func(part, whole int64) string { return units.AsRate.Format(float64(part) / float64(whole)) }
	add(true, "requests", units.Count(p.Requests))
	add(p.Sets > 0, "sets", units.Count(p.Sets))
	add(p.Deletes > 0, "deletes", units.Count(p.Deletes))
	add(true, "objects", units.Count(p.Objects))
	add(!p.UnitSize, "bytes requested", units.Bytes(p.Bytes))
	add(!p.UnitSize, "footprint", units.Bytes(p.Footprint))
	add(p.SpanSeconds > 0, "time covered", units.Millis(1e3*p.SpanSeconds))
	if shape := p.Shape; shape != nil {
		add(true, "objects requested only once", share(shape.OneHitWonders, p.Objects))
		add(true, "hit rate of an endless cache", share(shape.BestHits, p.Requests))
		add(!p.UnitSize, "byte hit rate of an endless cache", share(shape.BestHitBytes, p.Bytes))
		if shape.ZipfAlpha != nil {
			add(true, "Zipf skew, fitted", units.Number(*shape.ZipfAlpha))
		}
	}
	return t
}

func (v view) topKeys() analysis.Table {
	t := analysis.Table{Title: "Most requested", Columns: []analysis.Column{{Name: "key", Words: true}, {Name: "requests"}}}
	if v.Profile.Shape == nil {
		return t
	}
	if !v.Profile.UnitSize {
		t.Columns = append(t.Columns, analysis.Column{Name: "size"})
	}
	for _, key := range v.Profile.Shape.TopKeys {
		t.Rows = append(t.Rows, []string{key.Key, units.Count(key.Requests), units.Bytes(key.Size)}[:len(t.Columns)])
	}
	return t
}
