package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/units"
)

// roundStep returns the smallest round step of at least rough.
func roundStep(unit units.Unit, rough float64) float64 {
	base := 1.0
	switch unit {
	case units.AsBytes:
		base = math.Pow(1024, max(0, math.Floor(math.Log2(rough*5)/10)))
		rough = max(rough, 1)
	case units.AsObjects:
		rough = max(rough, 1)
	default:
	}
	power := math.Pow(10, math.Floor(math.Log10(rough/base)))
	for _, multiple := range []float64{1, 2, 5} {
		if step := multiple * power * base; step >= rough*(1-1e-9) {
			return step
		}
	}
	return 10 * power * base
}

// ladders returns rising series of round values that reach past low and high, densest first.
func ladders(unit units.Unit, low, high float64) [][]float64 {
	powers := func(base float64, multiples ...float64) []float64 {
		var ladder []float64
		for power := math.Floor(math.Log(low)/math.Log(base)) - 1; math.Pow(base, power-1) < high; power++ {
			for _, multiple := range multiples {
				if value := multiple * math.Pow(base, power); value >= 1 || unit != units.AsBytes && unit != units.AsObjects {
					ladder = append(ladder, value)
				}
			}
		}
		return ladder
	}
	if unit == units.AsBytes {
		return [][]float64{powers(2, 1), powers(4, 1), powers(8, 1), powers(16, 1), powers(32, 1), powers(1024, 1)}
	}
	decimal := [][]float64{powers(10, 1, 2, 5), powers(10, 1, 3), powers(10, 1), powers(100, 1), powers(1e3, 1), powers(1e6, 1)}
	if unit == units.AsMillis && high > 30e3 {
		short := func(ladder []float64) []float64 {
			return slices.DeleteFunc(ladder, func(ms float64) bool { return ms > 10e3 })
		}
		return [][]float64{
			append(short(decimal[2]), minute, 10*minute, hour, 10*hour, 4*day, 40*day, 400*day),
			append(short(decimal[3]), 10*minute, 10*hour, 40*day),
			append(short(decimal[4]), hour, 100*day),
		}
	}
	return decimal
}

// A timeSpan is a unit of time above the second. The zero value is none.
type timeSpan struct {
	millis float64
	name   string
}

const minute, hour, day = 60e3, 3600e3, 86400e3

func longestWithin(millis float64) timeSpan {
	for _, span := range []timeSpan{{day, "d"}, {hour, "h"}, {minute, "min"}} {
		if millis >= span.millis {
			return span
		}
	}
	return timeSpan{}
}

// tickLabel prints a round value without the digits that a figure would keep.
func tickLabel(unit units.Unit, span timeSpan, value float64) string {
	trimmed := func(v float64) string {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 6, 64), 64)
		return strings.Replace(strconv.FormatFloat(rounded, 'f', -1, 64), "-", "−", 1)
	}
	switch {
	case value == 0:
		return "0"
	case span.millis > 0:
		return units.AsPlain.Format(value/span.millis) + " " + span.name
	case unit == units.AsRate:
		return trimmed(value*100) + "%"
	case unit == units.AsPoints:
		return trimmed(value * 100)
	case unit == units.AsPlain || unit == units.AsObjects:
		switch {
		case value >= 1e9:
			return trimmed(value/1e9) + "G"
		case value >= 1e6:
			return trimmed(value/1e6) + "M"
		case value >= 1e3:
			return trimmed(value/1e3) + "k"
		}
		return trimmed(value)
	}
	return unit.Format(value)
}
