package chart

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Style tells a series from the others by colour, and again by shape and
// dash for readers who cannot tell the colours apart.
type Style struct {
	Colour Colour `json:"colour"`
	Shape  int    `json:"shape"` // counted round the shapes
	Dash   Dash   `json:"dash"`
}

// A Colour is a place in the palette, from 0 to Colours − 1, or Ink or Grey.
type Colour int

// Colours is the number of hues, of which colour-blind readers can tell the first
// SafeColours apart. Ink and Grey are for lines of reference.
const (
	SafeColours Colour = 8
	Colours     Colour = 16
	Ink         Colour = 16
	Grey        Colour = 17
)

// palette begins with Okabe and Ito's, made for colour-blind readers, with indigo and
// olive in place of its black and its yellow. The dark theme lifts each hue.
var palette = [...]struct{ light, dark uint32 }{
	{0x0072b2, 0x4a9fe8}, {0xd55e00, 0xf07a35}, {0x009e73, 0x2fc79c}, {0xcc79a7, 0xe79ac4},
	{0xe69f00, 0xf2c14e}, {0x56b4e9, 0xa5dcfb}, {0x4b2e91, 0x9a86f0}, {0x8a8a2b, 0xb9bd62},
	{0x9b1b30, 0xf2788a}, {0x00707a, 0x45c7d1}, {0x7a4a1e, 0xc9966b}, {0xa62bb5, 0xdf7bea},
	{0x3f7d1a, 0x8fd45c}, {0x1f3a6e, 0x8fa9dd}, {0xe8336f, 0xff6f9f}, {0x7b68ee, 0xc0b5ff},
	{0x2b3038, 0xd9dde3}, {0x7d8590, 0x8d96a3},
}

// A Dash is a pattern of line.
type Dash int

// The dashes.
const (
	Solid Dash = iota
	Dashed
	Dotted
	DashDotted
)

var dashes = [...][]float64{Solid: nil, Dashed: {6, 4}, Dotted: {2, 3}, DashDotted: {8, 3, 2, 3}}

// shapes are the markers: an outline in pixels, with y downwards, and its name in ECharts.
var shapes = [...]struct {
	symbol  string
	corners [][2]float64
}{
	{"circle", [][2]float64{{3.4, 0}, {2.9, 1.7}, {1.7, 2.9}, {0, 3.4}, {-1.7, 2.9}, {-2.9, 1.7}, {-3.4, 0}, {-2.9, -1.7}, {-1.7, -2.9}, {0, -3.4}, {1.7, -2.9}, {2.9, -1.7}}},
	{"rect", [][2]float64{{-3, -3}, {3, -3}, {3, 3}, {-3, 3}}},
	{"triangle", [][2]float64{{0, -4.4}, {4, 3}, {-4, 3}}},
	{"diamond", [][2]float64{{0, -4.2}, {4.2, 0}, {0, 4.2}, {-4.2, 0}}},
	{"path://M0 0H2L1 2Z", [][2]float64{{0, 4.4}, {4, -3}, {-4, -3}}},
	{corners: ring()},
}

// Ring is the Shape that singles out one point. Counting round the shapes skips it.
const Ring = -1

func (s Style) shape() int {
	if s.Shape == Ring {
		return len(shapes) - 1
	}
	return s.Shape % (len(shapes) - 1)
}

// ring outlines a circle and, the other way round, its hole.
func ring() (corners [][2]float64) {
	const sides = 16
	for _, edge := range [][2]float64{{8.5, 1}, {6.5, -1}} {
		for i := range sides + 1 {
			sin, cos := math.Sincos(edge[1] * 2 * math.Pi * float64(i) / sides)
			corners = append(corners, [2]float64{math.Round(10*edge[0]*cos) / 10, math.Round(10*edge[0]*sin) / 10})
		}
	}
	return corners
}

func (s Style) class() string { return fmt.Sprintf("c%d d%d", s.Colour, s.Dash) }

func outline(shape int) string {
	var corners []string
	for _, corner := range shapes[shape].corners {
		corners = append(corners, fmt.Sprintf("%g %g", corner[0], corner[1]))
	}
	return "M" + strings.Join(corners, "L") + "Z"
}

// StyleSheet returns the CSS that gives inline charts their colours and dashes.
func StyleSheet() string {
	var light, dark, classes strings.Builder
	for i, colour := range palette {
		fmt.Fprintf(&light, "--c%d:#%06x;", i, colour.light)
		fmt.Fprintf(&dark, "--c%d:#%06x;", i, colour.dark)
		fmt.Fprintf(&classes, ".c%d{color:var(--c%[1]d)}", i)
	}
	for i, pattern := range dashes[1:] {
		var lengths []string
		for _, length := range pattern {
			lengths = append(lengths, strconv.FormatFloat(length, 'f', -1, 64))
		}
		fmt.Fprintf(&classes, ".d%d .line{stroke-dasharray:%s}", i+1, strings.Join(lengths, " "))
	}
	return fmt.Sprintf(":root{%s}@media screen and (prefers-color-scheme:dark){:root{%s}}%s", &light, &dark, &classes)
}

// Markers returns the SVG that a page must hold once, for its charts to refer to.
func Markers() string {
	var m markup
	m.add(`<svg class="markers" aria-hidden="true"><defs>`)
	for i := range shapes {
		m.add(`<path id="m%d" d="%s"/>`, i, outline(i))
	}
	m.add(`</defs></svg>`)
	return m.String()
}

// Swatch returns a sample of the series for a legend, as SVG.
func (s Series) Swatch() string {
	var m markup
	m.add(`<svg class="swatch %s" aria-hidden="true">`, s.Style.class())
	if s.Style.Shape != Ring {
		m.add(`<path class="line" d="M0 6H22"/>`)
	}
	if s.Markers {
		m.add(`<use href="#m%d" x="11" y="6"/>`, s.Style.shape())
	}
	m.add(`</svg>`)
	return m.String()
}
