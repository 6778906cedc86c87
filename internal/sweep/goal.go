package sweep

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A Goal asks for the smallest cache at which a metric reaches a value: a
// fraction, or milliseconds.
type Goal struct {
	Metric results.Metric
	Value  float64
}

// ParseGoals reads a list such as "hit-rate=80%,p95=50ms".
func ParseGoals(list string) ([]Goal, error) {
	var goals []Goal
	for text := range strings.SplitSeq(list, ",") {
		name, value, found := strings.Cut(text, "=")
		if !found {
			return nil, fmt.Errorf("%q is not a target; write it as in hit-rate=80%%, byte-hit-rate=50%%, mean=20ms or p95=100ms", text)
		}
		goal, err := parseGoal(strings.TrimSpace(name), value)
		if err != nil {
			return nil, err
		}
		goals = append(goals, goal)
	}
	return goals, nil
}

func parseGoal(name, value string) (Goal, error) {
	m, err := results.ParseMetric("target", name)
	if err != nil {
		return Goal{}, err
	}
	if !m.IsRate() {
		limit, err := units.ParseDuration(value)
		return Goal{m, float64(limit) / 1e6}, err
	}
	fraction, err := strconv.ParseFloat(value, 64)
	if share, shareErr := units.ParseShare(value); shareErr == nil {
		fraction, err = share.Fraction(), nil
	}
	if err != nil || !(fraction > 0 && fraction <= 1) {
		return Goal{}, fmt.Errorf("%s=%s: give a percentage above 0 and up to 100, as in %[1]s=80%%", m, value)
	}
	return Goal{m, fraction}, nil
}

// better reports whether a is better than b by more than results.csv can show.
func (g Goal) better(a, b float64) bool {
	margin := 1e-9 * math.Abs(b)
	if g.Metric.IsRate() {
		return a > b+margin
	}
	return a < b-margin
}

func (g Goal) reachedBy(value float64) bool { return !math.IsNaN(value) && !g.better(g.Value, value) }
