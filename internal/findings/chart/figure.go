package chart

import (
	"fmt"
	"image/color"
	"io"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Figures fit one column of a two-column paper at their natural size.
const (
	columnWidth = 3.4 * vg.Inch
	fontSize    = 8
	pixel       = vg.Length(0.6) // what a pixel of the page's dashes and markers becomes
	figureRow   = vg.Length(12)
)

// A figure is a plot set for print. It has no title: a paper gives it a caption.
type figure struct {
	*plot.Plot
	width, height vg.Length
	legend        []Series
	// right is room for what a plotter prints beside the plot.
	right vg.Length
}

// WriteSVG writes the chart as a standalone SVG figure.
func (c *Chart) WriteSVG(w io.Writer) error {
	f := c.Plot.figure()
	width, height := f.size()
	canvas := &measuringCanvas{Canvas: vgsvg.New(width, height)}
	f.draw(draw.New(canvas))
	var out strings.Builder
	if _, err := canvas.WriteTo(&out); err != nil {
		return err
	}
	// Arial and Helvetica have the same widths, and are on more machines.
	svg := strings.ReplaceAll(out.String(), "font-family:Liberation Sans;", "font-family:Liberation Sans,Arial,Helvetica,sans-serif;")
	parts := strings.SplitAfter(svg, "<text") // A label's own "<" is escaped.
	for i, width := range canvas.widths {
		parts[i] += fmt.Sprintf(` textLength="%.2f"%s`, width, statedWidth)
	}
	_, err := io.WriteString(w, strings.Join(parts, ""))
	return err
}

// A measuringCanvas notes the width that was allowed for each label, which vgsvg does not write.
type measuringCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *measuringCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}

// WritePDF writes the chart as a PDF figure, with its font embedded.
func (c *Chart) WritePDF(w io.Writer) error {
	f := c.Plot.figure()
	canvas := vgpdf.New(f.size())
	f.draw(draw.New(latinCanvas{canvas}))
	_, err := canvas.WriteTo(w)
	return err
}

// A latinCanvas encodes text as Windows-1252, which vgpdf expects but does not do.
type latinCanvas struct{ *vgpdf.Canvas }

func (c latinCanvas) FillString(face font.Face, at vg.Point, text string) {
	var encoded []byte
	for _, r := range strings.ReplaceAll(text, "−", "–") {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			b = '?'
		}
		encoded = append(encoded, b)
	}
	c.Canvas.FillString(face, at, string(encoded))
}

func newFigure(x, y scale, height vg.Length, paint painter) figure {
	p := plot.New()
	p.Add(paint)
	for axis, s := range map[*plot.Axis]scale{&p.X: x, &p.Y: y} {
		axis.Min, axis.Max, axis.Padding = s.Min, s.Max, 0
		axis.Label.Text, axis.Label.Padding = s.title, 3
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(), sans()
		axis.Width, axis.Tick.Width, axis.Tick.Length = 0.5, 0.5, 3
		ticks := make(plot.ConstantTicks, len(s.Ticks))
		for i, t := range s.Ticks {
			ticks[i] = plot.Tick{Value: t.At, Label: t.Label}
		}
		axis.Tick.Marker = ticks
	}
	p.X.Tick.Label.YAlign -= 0.15 // clear of the tick marks
	return figure{Plot: p, width: columnWidth, height: height, right: 4}
}

func sans() font.Font { return font.Font{Typeface: "Liberation", Variant: "Sans", Size: fontSize} }

func lettering(align draw.XAlignment) draw.TextStyle {
	return draw.TextStyle{Color: color.Black, Font: sans(), XAlign: align, YAlign: -0.42, Handler: plot.DefaultTextHandler}
}

// A painter draws on the plotting area, given the place of each position.
type painter func(c draw.Canvas, at func(x, y float64) vg.Point)

func (paint painter) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	paint(c, func(across, up float64) vg.Point { return vg.Point{X: x(across), Y: y(up)} })
}

func (f figure) size() (width, height vg.Length) {
	_, legendHeight := f.legendPlaces()
	return f.width, f.height + legendHeight
}

const swatchWidth = vg.Length(16)

// legendPlaces flows the legend into rows, and returns each entry's offset from the top left.
func (f figure) legendPlaces() (places []vg.Point, height vg.Length) {
	const indent = 4
	at := vg.Point{X: indent, Y: figureRow / 2}
	for _, s := range f.legend {
		width := swatchWidth + 3 + lettering(draw.XLeft).Width(s.Name)
		if at.X > indent && at.X+width > f.width {
			at = vg.Point{X: indent, Y: at.Y + figureRow}
		}
		places, height = append(places, at), at.Y+figureRow/2
		at.X += width + 9
	}
	return places, height
}

func (f figure) draw(c draw.Canvas) {
	places, height := f.legendPlaces()
	c.FillPolygon(color.White, rectangle(c.Min, c.Max))
	f.Draw(draw.Crop(c, 2, -f.right, 2, -height-4))
	for i, s := range f.legend {
		at := vg.Point{X: places[i].X, Y: c.Max.Y - places[i].Y}
		c.StrokeLine2(s.Style.pen(), at.X, at.Y, at.X+swatchWidth, at.Y)
		if s.marked() {
			s.Style.mark(c, at.Add(vg.Point{X: swatchWidth / 2}))
		}
		c.FillText(lettering(draw.XLeft), at.Add(vg.Point{X: swatchWidth + 3}), s.Name)
	}
}

// tint returns the colour on white paper at some opacity. Some publishers refuse true transparency.
func (c Colour) tint(opacity float64) color.Color {
	channel := func(shift int) uint8 { return uint8(255 - opacity*float64(255-uint8(palette[c].light>>shift))) }
	return color.NRGBA{channel(16), channel(8), channel(0), 255}
}

func (s Style) pen() draw.LineStyle {
	pen := draw.LineStyle{Color: s.Colour.tint(1), Width: 1}
	for _, length := range dashes[s.Dash] {
		pen.Dashes = append(pen.Dashes, vg.Length(length)*pixel)
	}
	return pen
}

func (s Style) mark(c draw.Canvas, at vg.Point) {
	var corners []vg.Point
	for _, corner := range shapes[s.shape()].corners {
		corners = append(corners, at.Add(vg.Point{X: vg.Length(corner[0]) * pixel, Y: -vg.Length(corner[1]) * pixel}))
	}
	c.FillPolygon(s.Colour.tint(1), corners)
}
