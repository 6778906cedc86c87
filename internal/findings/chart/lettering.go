package chart

import (
	"math"
	"sync"

	"github.com/rivo/uniseg"
	"gonum.org/v1/plot/font"
)

// Labels are laid out in the widths of Liberation Sans, which are Arial's and
// Helvetica's too. Each label in an SVG states its width, so a reader who has
// none of these fonts gets another one stretched or squeezed to the same room.

// labelSize is the size of a label on the page, in pixels. The style sheet has it too.
const labelSize = 12

// statedWidth follows a width in a text element.
const statedWidth = ` lengthAdjust="spacingAndGlyphs"`

// latinWidths holds the widths of the first code points, in ems.
var latinWidths = sync.OnceValue(func() (widths [0x100]float64) {
	face := font.DefaultCache.Lookup(sans(), 1)
	for r := range widths {
		widths[r] = float64(face.Width(string(rune(r))))
	}
	return widths
})

// ems returns the width of a label, as a multiple of its font's size.
func ems(label string) float64 {
	const otherLetter, wideLetter = 0.6, 1
	widths, sum := latinWidths(), 0.0
	for _, r := range label {
		switch {
		case int(r) < len(widths):
			sum += widths[r]
		case r == '…' || uniseg.StringWidth(string(r)) > 1:
			sum += wideLetter
		default:
			sum += otherLetter * float64(uniseg.StringWidth(string(r)))
		}
	}
	return sum
}

// roomFor returns the pixels that the longest label takes on the page, with a gap.
func roomFor(labels ...string) int {
	const gap = 14
	longest := 0.0
	for _, label := range labels {
		longest = max(longest, ems(label))
	}
	return gap + int(math.Ceil(longest*labelSize))
}
