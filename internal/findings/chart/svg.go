package chart

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strconv"
	"strings"
)

// SVG draws the plot for a page that has the style sheet and the markers. Only
// the plotting area is sized; everything is placed on it in percentages, and
// labels spill into the Frame's margins. So it fills any width without its text
// growing or shrinking.
func (c *Chart) SVG() string {
	var m markup
	m.add(`<svg class="plot" role="img" aria-label="%s">`, html.EscapeString(c.Title))
	c.Plot.svg(&m)
	m.add(`</svg>`)
	return m.String()
}

type markup struct{ strings.Builder }

func (m *markup) add(format string, args ...any) { fmt.Fprintf(m, format, args...) }

// text writes a label. It is the one place where users' text enters the SVG.
func (m *markup) text(class string, x, y percent, dx, dy int, text string) {
	m.add(`<text class="%s" x="%s" y="%s" dx="%d" dy="%d" textLength="%.1f"%s>%s</text>`,
		class, x, y, dx, dy, labelSize*ems(text), statedWidth, html.EscapeString(text))
}

func (m *markup) line(class string, x1, y1, x2, y2 percent) {
	m.add(`<line class="%s" x1="%s" y1="%s" x2="%s" y2="%s"/>`, class, x1, y1, x2, y2)
}

// A percent is a share of the plotting area's width or height.
type percent float64

func (p percent) String() string {
	return strconv.FormatFloat(math.Round(float64(p)*1e4)/100, 'f', -1, 64) + "%"
}

func (s scale) across(value float64) percent { return percent(s.share(s.position(value))) }

func (m *markup) bottomAxis(x scale, rules bool) {
	for _, t := range x.Ticks {
		at, class := percent(x.share(t.At)), "middle"
		if t.Minor {
			class += " minor"
		}
		if rules {
			m.line("rule", at, 0, at, 1)
		}
		m.add(`<svg x="%s" y="100%%"><path class="axis" d="M0 0v5"/></svg>`, at)
		m.text(class, at, 1, 0, 19, t.Label)
	}
	m.line("axis", 0, 1, 1, 1)
	m.text("middle", 0.5, 1, 0, 40, x.title)
}

func (l *Lines) svg(m *markup) {
	x, y := l.scales()
	for _, t := range y.Ticks {
		at := percent(1 - y.share(t.At))
		m.line("rule", 0, at, 1, at)
		m.text("end", 0, at, -8, 4, t.Label)
	}
	m.bottomAxis(x, false)
	// The first series matters most, so it is drawn last, on top.
	for _, s := range slices.Backward(l.Series) {
		class := s.Style.class()
		if s.Hidden {
			class += " off"
		}
		m.add(`<g class="series %s" data-key="%s"><svg viewBox="0 0 2000 1000" preserveAspectRatio="none">`, class, html.EscapeString(s.Key))
		trace := func(points []Point, side float64) {
			for _, p := range points {
				m.WriteString(strconv.Itoa(int(x.across(p.X)*2000+0.5)) + "," + strconv.Itoa(int(1000.5-y.across(p.Y+side*p.Margin)*1000)) + " ")
			}
		}
		if s.Banded() {
			back := slices.Clone(s.Points)
			slices.Reverse(back)
			m.add(`<polygon class="band" points="`)
			trace(s.Points, 1)
			trace(back, -1)
			m.add(`"/>`)
		}
		m.add(`<polyline class="line" points="`)
		trace(s.Points, 0)
		m.add(`"/></svg>`)
		if s.marked() {
			for _, p := range s.Points {
				m.add(`<use href="#m%d" x="%s" y="%s"/>`, s.Style.shape(), x.across(p.X), 1-y.across(p.Y))
			}
		}
		m.add(`</g>`)
	}
}

// Banded reports whether the series has intervals.
func (s Series) Banded() bool {
	return slices.ContainsFunc(s.Points, func(p Point) bool { return p.Margin > 0 })
}

// marked reports whether to draw markers: a lone point needs one, and a crowd is better without.
func (s Series) marked() bool { return len(s.Points) == 1 || s.Markers && len(s.Points) <= 24 }

func (r *Rows) svg(m *markup) {
	x, labels := r.scale(), r.labels()
	m.bottomAxis(x, true)
	if x.Min < 0 && !x.Log {
		m.line("axis", x.across(0), 0, x.across(0), 1)
	}
	height := 1 / percent(len(r.Rows))
	for i, row := range r.Rows {
		middle := (percent(i) + 0.5) * height
		from, to := x.across(min(row.From, row.To)), x.across(max(row.From, row.To))
		m.text("end name", 0, middle, -8, 4, labels[i])
		m.text("name", 1, middle, 10, 4, row.Figure)
		m.add(`<g class="%s"><title>%s</title>`, row.Style.class(), html.EscapeString(row.Label+": "+row.Detail))
		m.add(`<rect class="box" x="%s" y="%s" width="%s" height="%s"/>`, from, middle-0.28*height, to-from, 0.56*height)
		m.line("whisker", x.across(row.Low), middle, x.across(row.High), middle)
		m.line("median", x.across(row.Mid), middle-0.28*height, x.across(row.Mid), middle+0.28*height)
		m.add(`</g>`)
	}
}

// fullShade is the opacity of the strongest tile, under which text stays legible.
const fullShade = 0.62

// colour returns blue for a gain and vermilion for a loss.
func (c Tile) colour() Colour {
	if c.Shade < 0 {
		return 1
	}
	return 0
}

func (g *Grid) svg(m *markup) {
	width, height := 1/percent(len(g.Columns)), 1/percent(len(g.Rows))
	for i, label := range g.Columns {
		m.text("middle", (percent(i)+0.5)*width, 0, 0, -9, label)
	}
	for i, label := range shortened(g.Rows) {
		m.text("end name", 0, (percent(i)+0.5)*height, -8, 4, label)
	}
	for _, c := range g.Tiles {
		x, y := percent(c.Column)*width, percent(c.Row)*height
		m.add(`<rect class="heat c%d" x="%s" y="%s" width="%s" height="%s" fill-opacity="%.2f"/>`, c.colour(), x, y, width, height, fullShade*math.Abs(c.Shade))
		m.text("middle name", x+width/2, y+height/2, 0, 4, c.Text)
	}
}
