// Package chart describes a chart once, as data, and draws it three ways: as
// inline SVG that needs no script, as options for ECharts, and as a figure for
// a paper. Axes are laid out here, so all three agree.
package chart

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/units"
)

// A Chart is a titled plot.
type Chart struct {
	Title, Note string
	Plot        Plot
}

// A Plot is Lines, Rows or a Grid.
type Plot interface {
	// Empty reports whether there is nothing to draw.
	Empty() bool
	// Frame returns the room that the plot needs on a page.
	Frame() Frame
	svg(*markup)
	interactive() interactive
	figure() figure
}

// A Frame gives a plot's margins, which hold the labels, and its size, in CSS pixels.
type Frame struct {
	Top, Right, Bottom, Left int
	// Height includes the margins. Below MinWidth the plot scrolls sideways.
	Height, MinWidth int
}

// An Axis says how to place and label values.
type Axis struct {
	Title string
	Unit  units.Unit
	// Log spaces values by ratio. Zero, if it occurs, gets a place of its own.
	Log bool
	// Marks are values to label in preference to round ones, if they fit.
	Marks []Mark
	// Cover holds values that the axis must reach, whatever is plotted.
	Cover []float64
}

// A Mark is a labelled value.
type Mark struct {
	Value float64
	Label string
}

// Lines plots series of points over two axes.
type Lines struct {
	X, Y   Axis
	Series []Series
	Tall   bool
	// Plain says that the title names the one series, which needs no legend.
	Plain bool
}

// A Series is one line.
type Series struct {
	Name string
	// Key is shared by the series, in any chart, that a click shows or hides together.
	Key     string
	Style   Style
	Points  []Point // by rising X
	Markers bool
	// Hidden keeps the series out of sight until it is asked for.
	Hidden bool
}

// A Point is a value with its interval, Y ± Margin, if Margin is above zero.
type Point struct{ X, Y, Margin float64 }

// Add appends a point, unless its value is absent.
func (s *Series) Add(x, y, margin float64) {
	if !(margin > 0) {
		margin = 0
	}
	if !math.IsNaN(y) && !math.IsInf(y, 0) {
		s.Points = append(s.Points, Point{x, y, margin})
	}
}

// Add appends a series, unless it has no points.
func (l *Lines) Add(s Series) {
	if len(s.Points) > 0 {
		l.Series = append(l.Series, s)
	}
}

// Rows plots a labelled bar or box on each row.
type Rows struct {
	X    Axis
	Rows []Row
}

// A Row is a box with whiskers. A bar is a box from the axis's origin, with Mid at its end.
type Row struct {
	Label string
	Style Style
	// From and To bound the box, and Low and High the whiskers.
	Low, From, Mid, To, High float64
	// Figure is printed beside the row, and Detail shown on pointing at it.
	Figure, Detail string
}

// Bar returns a row from origin to value ± margin.
func Bar(label string, style Style, origin, value, margin float64) Row {
	if !(margin > 0) {
		margin = 0
	}
	return Row{Label: label, Style: style, Low: value - margin, From: origin, Mid: value, To: value, High: value + margin}
}

// A Grid is a heat map of gains and losses.
type Grid struct {
	Title         string // of the values
	XTitle        string
	Rows, Columns []string
	Tiles         []Tile // missing ones are left blank
}

// A Tile is shaded from −1, the greatest loss, to 1, the greatest gain.
type Tile struct {
	Row, Column  int
	Shade        float64
	Text, Detail string
}

func (l *Lines) Empty() bool { return len(l.Series) == 0 }
func (r *Rows) Empty() bool  { return len(r.Rows) == 0 }
func (g *Grid) Empty() bool  { return len(g.Tiles) == 0 }

const (
	rowHeight    = 26
	longestLabel = 26
	narrowRows   = 140 // the least width of the plotting area of Rows
)

func (l *Lines) Frame() Frame {
	x, y := l.scales()
	var labels []string
	for _, t := range y.Ticks {
		labels = append(labels, t.Label)
	}
	f := Frame{Top: 10, Right: max(26, x.overhang(1)), Bottom: 46, Left: max(44, x.overhang(0), roomFor(labels...)), Height: 280}
	if l.Tall {
		f.Height = 380
	}
	return f
}

func (r *Rows) Frame() Frame {
	var figures []string
	for _, row := range r.Rows {
		figures = append(figures, row.Figure)
	}
	left, right := roomFor(r.labels()...), max(26, roomFor(figures...)+4)
	return Frame{Top: 4, Right: right, Bottom: 46, Left: left, Height: 50 + (rowHeight+2)*len(r.Rows), MinWidth: left + right + narrowRows}
}

func (r *Rows) labels() []string {
	labels := make([]string, len(r.Rows))
	for i, row := range r.Rows {
		labels[i] = row.Label
	}
	return shortened(labels)
}

func (g *Grid) Frame() Frame {
	left := roomFor(shortened(g.Rows)...)
	return Frame{Top: 26, Bottom: 2, Left: left, Height: 28 + rowHeight*len(g.Rows), MinWidth: left + max(48, roomFor(g.Columns...)-4)*len(g.Columns)}
}

// shorten cuts the middle out of a long label, whose ends tell it from others.
func shorten(label string) string {
	if runes := []rune(label); len(runes) > longestLabel {
		return string(runes[:longestLabel/2-1]) + "…" + string(runes[len(runes)-longestLabel/2:])
	}
	return label
}

func shortened(labels []string) []string {
	short := make([]string, len(labels))
	for i, label := range labels {
		short[i] = shorten(label)
	}
	return short
}

// scales lays out the axes. Hidden series count, so that showing one moves nothing.
func (l *Lines) scales() (x, y scale) {
	var xs, ys []float64
	for _, s := range l.Series {
		for _, p := range s.Points {
			xs, ys = append(xs, p.X), append(ys, p.Y)
			if p.Margin > 0 {
				// A wide interval may take up to half the axis, and is cut off there.
				ys = append(ys, p.Y+min(p.Margin, p.Y))
			}
		}
	}
	return l.X.tight(xs), l.Y.rounded(ys)
}

func (r *Rows) scale() scale {
	var values []float64
	for _, row := range r.Rows {
		values = append(values, row.From, row.To, row.High)
		if row.Low >= 0 || row.Mid != row.To || row.Mid < 0 {
			values = append(values, row.Low)
		}
	}
	x := r.X.rounded(values)
	x.thin(narrowRows)
	return x
}
