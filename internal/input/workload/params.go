package workload

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

// Limits on a generated trace. Each object takes up to 40 bytes of memory while
// the trace is made; requests are spooled.
const (
	MaxObjects  = 100_000_000
	MaxRequests = 10_000_000_000
)

// A Param is a number that users set as name:param=value.
type Param struct {
	Name    string
	Default string // as users would type it, or empty for none
	Summary string
	parse   func(string) (float64, error)
}

// SharedParams are those that every workload takes.
var SharedParams = []Param{
	{"objects", "", "take the first N objects of a given catalog, or else draw N", countUpTo(MaxObjects)},
	{"max-size", "", "leave out the catalog's objects that are larger than this", bytesFrom(0)},
	{"size", "", "give every drawn object this size", bytesFrom(0)},
	{"size-mean", "18KiB", "mean of drawn sizes", bytesFrom(1)},
	{"size-sigma", "1.3", "draw log-normal sizes, whose logarithm has this deviation", numberIn(0, 5)},
	{"size-shape", "", "draw Pareto sizes of this shape, above 1", parseSizeShape},
	{"one-offs", "0%", "share of the requests that are for a key that never comes again", parseFraction},
	{"replacements", "0%", "share of the requests that put a new object in an old one's place", parseFraction},
	{"resizes", "0%", "share of the requests that change their object's size", parseFraction},
	{"random-keys", "false", "name drawn objects with random 64-bit numbers", parseSwitch},
	{"sets", "0%", "share of the requests that are sets", parseFraction},
	{"deletes", "0%", "share of the requests that are deletes", parseFraction},
	{"fill", "false", "start by setting every object once, in random order", parseSwitch},
}

// SizeParams names the parameters that say how sizes are drawn.
var SizeParams = []string{"size", "size-mean", "size-sigma", "size-shape"}

// ParseRequests reads the length of a trace.
func ParseRequests(text string) (int64, error) {
	requests, err := countUpTo(MaxRequests)(text)
	return int64(requests), err
}

func countUpTo(most int64) func(string) (float64, error) {
	return func(text string) (float64, error) {
		count, err := units.ParseCount(text)
		if err != nil || count < 1 || count > most {
			return 0, fmt.Errorf("give a whole number from 1 to %s", units.Count(most))
		}
		return float64(count), nil
	}
}

func numberIn(least, most float64) func(string) (float64, error) {
	return func(text string) (float64, error) {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil || !(value >= least && value <= most) {
			return 0, fmt.Errorf("give a number from %s to %s", units.Number(least), units.Number(most))
		}
		return value, nil
	}
}

func bytesFrom(least int64) func(string) (float64, error) {
	return func(text string) (float64, error) {
		bytes, err := units.ParseBytes(text)
		if err == nil && (bytes < least || bytes > packed.MaxSize) {
			err = fmt.Errorf("give a size from %s to %s", units.Bytes(least), units.Bytes(packed.MaxSize))
		}
		return float64(bytes), err
	}
}

func parseSizeShape(text string) (float64, error) {
	if shape, err := strconv.ParseFloat(text, 64); err == nil && shape <= 1 {
		return 0, errors.New("a Pareto with a shape of 1 or less has no mean, so size-mean cannot be met; give a shape above 1")
	}
	return numberIn(1, 1000)(text)
}

func parseFraction(text string) (float64, error) {
	if share, err := units.ParseShare(text); err == nil && share.Fraction() < 1 {
		return share.Fraction(), nil
	}
	if fraction, err := strconv.ParseFloat(text, 64); err == nil && fraction >= 0 && fraction < 1 {
		return fraction, nil
	}
	return 0, errors.New("give a share under 100%, as in 4% or 0.04")
}

func parseSwitch(text string) (float64, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "1":
		return 1, nil
	case "false", "no", "0":
		return 0, nil
	}
	return 0, errors.New("give true or false")
}
