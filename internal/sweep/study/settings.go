package study

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/tracereader"
	"github.com/hitcurve/hitcurve/internal/input/workload"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/spec"
	"github.com/hitcurve/hitcurve/internal/sweep"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
)

// settings are all that a study says about one workload, or one point of its sweep.
type settings struct {
	generate workload.Spec // unless traces is set
	traces   []string
	catalog  string
	requests int64
	reps     int
	policies []policy.Spec
	sizes    []units.Size
	latency  results.Latency
	warmup   engine.Warmup
	read     tracereader.Options // its Arrival serves generated workloads too
}

// A key is a setting that a study gives at the top, for every workload, or in
// one workload. Each is named after the flag that does the same.
type key struct {
	name string
	// set returns the value's place on an axis, or NaN if it has none.
	set    func(*settings, string) (float64, error)
	traits traits
}

type traits int

const (
	sweepable traits = 1 << iota
	isList
	onlyTraces
)

var keys = []key{
	{"policies", named(func(s *settings) *[]policy.Spec { return &s.policies }, policy.Parse), isList},
	{"sizes", named(func(s *settings) *[]units.Size { return &s.sizes }, units.ParseSizes), isList},
	{"reps", number(func(s *settings) *int { return &s.reps }, ParseReps, 1), 0},
	{"catalog", named(func(s *settings) *string { return &s.catalog }, parseText), sweepable},
	{"requests", number(func(s *settings) *int64 { return &s.requests }, workload.ParseRequests, 1), sweepable},
	{"arrival", number(func(s *settings) *time.Duration { return &s.read.Arrival }, aboveZero(units.ParseDuration), 1e6), sweepable},
	{"warmup", named(func(s *settings) *engine.Warmup { return &s.warmup }, engine.ParseWarmup), sweepable},

	{"latency", named(func(s *settings) *results.Model { return &s.latency.Model }, results.ParseModel), sweepable},
	{"hit-time", number(func(s *settings) *time.Duration { return &s.latency.HitTime }, units.ParseDuration, 1e6), sweepable},
	{"miss-time", number(func(s *settings) *time.Duration { return &s.latency.MissTime }, units.ParseDuration, 1e6), sweepable},
	{"client-bandwidth", number(func(s *settings) *units.Bandwidth { return &s.latency.ClientBandwidth }, units.ParseBandwidth, 1), sweepable},
	{"origin-bandwidth", number(func(s *settings) *units.Bandwidth { return &s.latency.OriginBandwidth }, units.ParseBandwidth, 1), sweepable},

	{"format", named(func(s *settings) *string { return &s.read.Format }, parseText), onlyTraces},
	{"columns", named(func(s *settings) *string { return &s.read.Columns }, parseText), onlyTraces | isList},
	{"time-format", named(func(s *settings) *string { return &s.read.TimeFormat }, parseText), onlyTraces},
	{"skip-bad", named(func(s *settings) *bool { return &s.read.SkipBad }, trueOrFalse), onlyTraces},
	{"block-size", number(func(s *settings) *int64 { return &s.read.BlockSize }, aboveZero(units.ParseBytes), 1), onlyTraces | sweepable},
	{"limit", number(func(s *settings) *int64 { return &s.read.Limit }, aboveZero(units.ParseCount), 1), onlyTraces | sweepable},
	{"ttl", number(func(s *settings) *time.Duration { return &s.read.TTL }, units.ParseDuration, 1e6), onlyTraces | sweepable},
	{"strip-query", named(func(s *settings) *bool { return &s.read.StripQuery }, trueOrFalse), onlyTraces | sweepable},
	{"unit-size", named(func(s *settings) *bool { return &s.read.UnitSize }, trueOrFalse), onlyTraces | sweepable},
	{"resize", func(s *settings, rule string) (float64, error) { return math.NaN(), s.read.SetResize(rule) }, onlyTraces | sweepable},
	{"log-format", named(func(s *settings) *string { return &s.read.LogFormat }, parseText), onlyTraces},
	{"size-unit", named(func(s *settings) *int64 { return &s.read.SizeUnit }, tracereader.ParseSizeUnit), onlyTraces},
	{"ignore-ttl", named(func(s *settings) *bool { return &s.read.IgnoreTTL }, trueOrFalse), onlyTraces | sweepable},
	{"warmup-trace", named(func(s *settings) *string { return &s.read.WarmupTrace }, parseText), onlyTraces},
}

func keyNamed(name string) (key, bool) {
	if i := slices.IndexFunc(keys, func(k key) bool { return k.name == name }); i >= 0 {
		return keys[i], true
	}
	return key{}, false
}

// keyNames lists the keys that have all the given traits.
func keyNames(with traits) []string {
	var names []string
	for _, k := range keys {
		if k.traits&with == with {
			names = append(names, k.name)
		}
	}
	return names
}

// apply sets the key from its entry in the file.
func (k key) apply(s *settings, n *node) error {
	if k.traits&isList == 0 {
		if n.shape == array && k.traits&sweepable != 0 {
			return n.errorf("%s takes one value; to compare several, write grid.%s = […]", k.name, k.name)
		}
		text, err := n.single()
		if err != nil {
			return err
		}
		return k.applyText(s, n, text)
	}
	items, err := n.items(scalar)
	if err != nil {
		return err
	}
	var texts []string
	for _, item := range items {
		// Each item is tried alone first, so that a fault has its own line.
		if texts = append(texts, item.text); k.traits&onlyTraces == 0 {
			if err := k.applyText(s, item, item.text); err != nil {
				return err
			}
		}
	}
	return k.applyText(s, n, strings.Join(texts, ","))
}

func (k key) applyText(s *settings, n *node, text string) error {
	_, err := k.set(s, text)
	if err == nil {
		err = s.read.Validate()
	}
	if err != nil {
		return n.errorf("%s = %q: %w", k.name, text, err)
	}
	return nil
}

// named makes the setter of a key whose values have no order.
func named[T any](field func(*settings) *T, parse func(string) (T, error)) func(*settings, string) (float64, error) {
	return func(s *settings, text string) (_ float64, err error) {
		*field(s), err = parse(text)
		return math.NaN(), err
	}
}

// number makes the setter of a key whose values go on an axis, in the given unit.
func number[T ~int | ~int64 | ~float64](field func(*settings) *T, parse func(string) (T, error), unit float64) func(*settings, string) (float64, error) {
	return func(s *settings, text string) (_ float64, err error) {
		*field(s), err = parse(text)
		return float64(*field(s)) / unit, err
	}
}

// ParseReps reads a number of repetitions.
func ParseReps(text string) (int, error) {
	reps, err := units.ParseCount(text)
	if err != nil || reps < 1 || reps > sweep.MaxRuns {
		return 0, fmt.Errorf("give a whole number from 1 to %s", units.Count(sweep.MaxRuns))
	}
	return int(reps), nil
}

func parseText(text string) (string, error) {
	if strings.TrimSpace(text) == "" {
		return "", errors.New("it is empty; give a value, or remove the key")
	}
	return text, nil
}

func aboveZero[T ~int64](parse func(string) (T, error)) func(string) (T, error) {
	return func(text string) (T, error) {
		value, err := parse(text)
		if err == nil && value == 0 {
			return 0, errors.New("give more than 0, or remove the key")
		}
		return value, err
	}
}

func trueOrFalse(text string) (bool, error) {
	if text != "false" && text != "true" {
		return false, spec.Unknown("value", text, []string{"false", "true"})
	}
	return text == "true", nil
}
