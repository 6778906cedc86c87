package results

import (
	"fmt"
	"slices"

	"github.com/hitcurve/hitcurve/internal/spec"
)

// Metrics lists every metric.
var Metrics = []Metric{HitRate, ByteHitRate, MeanLatency, P50Latency, P95Latency, P99Latency}

// ParseMetric reads a metric's name. Its error calls a metric what.
func ParseMetric(what, name string) (Metric, error) {
	if slices.Contains(Metrics, Metric(name)) {
		return Metric(name), nil
	}
	var known []string
	for _, m := range Metrics {
		known = append(known, string(m))
	}
	return "", spec.Unknown(what, name, known)
}

// A Cache is one policy at one capacity.
type Cache struct {
	Policy   string `json:"policy"`
	Capacity int64  `json:"capacity"`
}

// A PolicyNote is what the registry said of a policy, kept so that a program
// that lacks the policy can still explain it.
type PolicyNote struct {
	Name    string `json:"name"` // without parameters
	Summary string `json:"summary,omitempty"`
	// Declines names the objects that the policy does not admit.
	Declines string `json:"declines,omitempty"`
	// Own says that the policy is the user's, and no part of hitcurve.
	Own bool `json:"own,omitempty"`
}

// mergeQuestion keeps the first judge, and the first note on each policy.
func (s *Set) mergeQuestion(other saved) {
	switch {
	case s.Judge == "":
		s.Judge = other.Judge
	case other.Judge != "" && other.Judge != s.Judge:
		s.Warnings = appendNew(s.Warnings, fmt.Sprintf("some results were judged by %s, and all are now judged by %s; choose with --judge", other.Judge, s.Judge))
	}
	for _, note := range other.Policies {
		if !slices.ContainsFunc(s.Policies, func(known PolicyNote) bool { return known.Name == note.Name }) {
			s.Policies = append(s.Policies, note)
		}
	}
}
