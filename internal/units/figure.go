package units

import (
	"math"
	"strconv"
	"strings"
)

// Missing stands for a figure that does not apply.
const Missing = "–"

// A Unit says what a number measures. The report's script knows these names too.
type Unit string

// The units.
const (
	AsPlain   Unit = "plain"
	AsRate    Unit = "rate"   // a fraction, shown as a percentage
	AsPoints  Unit = "points" // a difference of rates
	AsMillis  Unit = "millis"
	AsBytes   Unit = "bytes"
	AsObjects Unit = "objects"
	AsFactor  Unit = "factor"
)

// Format prints a value for reading, or Missing for NaN.
func (u Unit) Format(value float64) string {
	switch {
	case math.IsNaN(value) || math.IsInf(value, 0):
		return Missing
	case value < 0:
		return "−" + u.Format(-value)
	}
	value = math.Abs(value) // There is a negative zero.
	switch u {
	case AsRate:
		return percentDigits(value) + "%"
	case AsPoints:
		return percentDigits(value) + " points"
	case AsMillis:
		return Millis(value)
	case AsBytes:
		return Bytes(int64(min(math.Round(value), 1<<63-1024)))
	case AsObjects:
		if value == 1 {
			return "1 object"
		}
		return Number(value) + " objects"
	case AsFactor:
		return Number(value) + "×"
	default:
		return Number(value)
	}
}

// Signed prints a change, with its sign.
func (u Unit) Signed(value float64) string {
	if value > 0 {
		return "+" + u.Format(value)
	}
	return u.Format(value)
}

// Brief is Format without a noun, for where a heading gives it.
func (u Unit) Brief(value float64) string {
	text := u.Format(value)
	if u == AsPoints || u == AsObjects {
		text, _, _ = strings.Cut(text, " ")
	}
	return text
}

// Gap returns the unit of a difference between two values.
func (u Unit) Gap() Unit {
	if u == AsRate {
		return AsPoints
	}
	return u
}

// percentDigits prints tenths, or up to thousandths where tenths would pass for none or all.
func percentDigits(fraction float64) string {
	digits := 1
	edge := min(fraction, math.Abs(1-fraction))
	for limit := 0.0005; digits < 3 && edge > 0.000005 && edge < limit; limit /= 10 {
		digits++
	}
	scale := math.Pow10(digits)
	return strconv.FormatFloat(math.Round(fraction*100*scale)/scale, 'f', digits, 64)
}
