package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func (l *Lines) figure() figure {
	shown := *l
	shown.Series = slices.DeleteFunc(slices.Clone(l.Series), func(s Series) bool { return s.Hidden })
	if shown.Empty() {
		shown = *l
	}
	x, y := shown.scales()
	f := newFigure(x, y, 2.2*vg.Inch, func(c draw.Canvas, at func(x, y float64) vg.Point) {
		trace := func(s Series, side float64) []vg.Point {
			points := make([]vg.Point, len(s.Points))
			for i, p := range s.Points {
				points[i] = at(x.position(p.X), y.position(p.Y+side*p.Margin))
			}
			return points
		}
		for _, t := range y.Ticks {
			c.StrokeLines(rulePen(), []vg.Point{at(x.Min, t.At), at(x.Max, t.At)})
		}
		for _, s := range slices.Backward(shown.Series) {
			points, low, high := trace(s, 0), trace(s, -1), trace(s, 1)
			c.StrokeLines(s.Style.pen(), points)
			for i, point := range points {
				// Error bars stay legible where opaque bands would hide each other.
				if s.Points[i].Margin > 0 {
					serif := vg.Point{X: 1.5}
					c.StrokeLines(draw.LineStyle{Color: s.Style.Colour.tint(1), Width: 0.5},
						[]vg.Point{low[i].Sub(serif), low[i].Add(serif), low[i], high[i], high[i].Sub(serif), high[i].Add(serif)})
				}
				if s.marked() {
					s.Style.mark(c, point)
				}
			}
		}
	})
	if !shown.Plain {
		f.legend = shown.Series
	}
	f.fitLabels(x)
	return f
}

func rulePen() draw.LineStyle { return draw.LineStyle{Color: color.Gray{Y: 225}, Width: 0.4} }

// fitLabels widens a figure whose labels along the bottom would touch.
func (f *figure) fitLabels(x scale) {
	pen, left := lettering(draw.XCenter), vg.Length(0)
	for _, t := range f.Y.Tick.Marker.Ticks(0, 0) {
		left = max(left, pen.Width(t.Label))
	}
	for i := 1; i < len(x.Ticks); i++ {
		a, b := x.Ticks[i-1], x.Ticks[i]
		needed := ((pen.Width(a.Label)+pen.Width(b.Label))/2 + 3) / vg.Length(max(0.02, x.share(b.At)-x.share(a.At)))
		f.width = max(f.width, needed+left+f.right+32)
	}
}

// labelled returns a scale with a label in the middle of each unit, in the direction given.
func labelled(labels []string, direction float64) scale {
	end := direction * float64(len(labels))
	s := scale{Min: min(0, end), Max: max(0, end)}
	for i, label := range labels {
		s.Ticks = append(s.Ticks, tick{At: direction * (float64(i) + 0.5), Label: label})
	}
	return s
}

func rectangle(from, to vg.Point) []vg.Point {
	return []vg.Point{from, {X: to.X, Y: from.Y}, to, {X: from.X, Y: to.Y}}
}

func (r *Rows) figure() figure {
	x, y := r.scale(), labelled(r.labels(), -1)
	f := newFigure(x, y, 34+figureRow*vg.Length(len(r.Rows)), func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for _, t := range x.Ticks {
			pen := rulePen()
			if t.At == 0 {
				pen.Color = color.Black
			}
			c.StrokeLines(pen, []vg.Point{at(t.At, y.Min), at(t.At, y.Max)})
		}
		for i, row := range r.Rows {
			middle, pen := y.Ticks[i].At, Style{Colour: row.Style.Colour}.pen()
			c.FillPolygon(row.Style.Colour.tint(0.45), rectangle(at(x.position(row.From), middle-0.3), at(x.position(row.To), middle+0.3)))
			c.StrokeLines(pen, []vg.Point{at(x.position(row.Low), middle), at(x.position(row.High), middle)})
			c.StrokeLines(pen, []vg.Point{at(x.position(row.Mid), middle-0.3), at(x.position(row.Mid), middle+0.3)})
			c.FillText(lettering(draw.XLeft), at(x.Max, middle).Add(vg.Point{X: 5}), row.Figure)
		}
	})
	for _, row := range r.Rows {
		f.right = max(f.right, 7+lettering(draw.XLeft).Width(row.Figure))
	}
	f.Y.Width, f.Y.Tick.Width = 0, 0
	f.fitLabels(x)
	return f
}

func (g *Grid) figure() figure {
	x, y := labelled(g.Columns, 1), labelled(shortened(g.Rows), -1)
	x.title = g.XTitle + "; tiles give the " + g.Title
	f := newFigure(x, y, 34+figureRow*vg.Length(len(g.Rows)), func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for _, tile := range g.Tiles {
			across, up := float64(tile.Column), -float64(tile.Row)
			c.FillPolygon(tile.colour().tint(fullShade*math.Abs(tile.Shade)), rectangle(at(across+0.01, up-0.03), at(across+0.99, up-0.97)))
			c.FillText(lettering(draw.XCenter), at(across+0.5, up-0.5), tile.Text)
		}
	})
	f.X.Width, f.X.Tick.Width, f.Y.Width, f.Y.Tick.Width = 0, 0, 0, 0
	f.width = max(f.width, lettering(draw.XLeft).Width(x.title)+70)
	f.fitLabels(x)
	return f
}
