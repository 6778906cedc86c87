// Package workload generates traces.
//
// A Spec names an order of requests and its parameters, as in
// "zipf:alpha=0.9:objects=1000". A Generator joins it to a catalog, a length and
// a seed, and makes any repetition on demand.
//
// Repetition k depends only on the seed and k. Sizes, weights, order, arrivals
// and operations each have their own stream of random numbers, so changing one
// parameter leaves the others' draws alone, and the points of a sweep are paired.
package workload

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/spec"
)

// A Spec is a workload with its parameters chosen. Get one from Parse.
type Spec struct {
	kind  *Kind
	given []spec.Arg
}

// Parse reads one workload, with one value for each parameter.
func Parse(text string) (Spec, error) {
	items, err := spec.Parse(text)
	if err != nil {
		return Spec{}, err
	}
	if len(items) > 1 {
		return Spec{}, fmt.Errorf("%q is %d workloads; give one, with one value for each parameter, and compare several with a study's sweep or grid", text, len(items))
	}
	var names []string
	var s Spec
	for i := range Kinds {
		if names = append(names, Kinds[i].Name); Kinds[i].Name == items[0].Name {
			s.kind = &Kinds[i]
		}
	}
	if s.kind == nil {
		return Spec{}, spec.Unknown("workload", items[0].Name, names)
	}
	for _, arg := range items[0].Args {
		if s, err = s.With(arg.Name, arg.Value); err != nil {
			return Spec{}, err
		}
	}
	return s, s.check()
}

// Name returns the workload's name, without parameters.
func (s Spec) Name() string { return s.kind.Name }

// String returns the name and the parameters that were given.
func (s Spec) String() string { return spec.Item{Name: s.kind.Name, Args: s.given}.String() }

// ParamNames lists every parameter that the workload takes.
func (s Spec) ParamNames() []string {
	var names []string
	for _, param := range s.params() {
		names = append(names, param.Name)
	}
	return names
}

func (s Spec) params() []Param { return slices.Concat(s.kind.Params, SharedParams) }

// With returns the workload with one parameter set.
func (s Spec) With(name, text string) (Spec, error) {
	index := slices.Index(s.ParamNames(), name)
	if index < 0 {
		return Spec{}, spec.Unknown(s.kind.Name+" parameter", name, s.ParamNames())
	}
	if _, err := s.params()[index].parse(text); err != nil {
		return Spec{}, fmt.Errorf("%s=%s: %w", name, text, err)
	}
	s = s.Without(name)
	s.given = append(s.given, spec.Arg{Name: name, Value: text})
	return s, nil
}

// Without returns the workload with the named parameters back at their defaults.
func (s Spec) Without(names ...string) Spec {
	s.given = slices.DeleteFunc(slices.Clone(s.given), func(arg spec.Arg) bool { return slices.Contains(names, arg.Name) })
	return s
}

// Has reports whether any of the named parameters was given.
func (s Spec) Has(names ...string) bool {
	return slices.ContainsFunc(s.given, func(arg spec.Arg) bool { return slices.Contains(names, arg.Name) })
}

// Value returns a parameter as given, or else its default, or else 0.
func (s Spec) Value(name string) float64 {
	index := slices.Index(s.ParamNames(), name)
	if index < 0 {
		return 0
	}
	param := s.params()[index]
	text := param.Default
	for _, arg := range s.given {
		if arg.Name == name {
			text = arg.Value
		}
	}
	if text == "" {
		return 0
	}
	value, _ := param.parse(text) // With has checked it.
	return value
}

// check refuses parameters that contradict each other.
func (s Spec) check() error {
	switch {
	case s.Has("size") && s.Has("size-mean", "size-sigma", "size-shape"):
		return fmt.Errorf("%v: size gives every object one size; drop it, or drop size-mean, size-sigma and size-shape", s)
	case s.Has("size-sigma") && s.Has("size-shape"):
		return fmt.Errorf("%v: size-sigma asks for log-normal sizes and size-shape for Pareto sizes; give one", s)
	case s.Value("sets")+s.Value("deletes") >= 1:
		return fmt.Errorf("%v: sets and deletes leave no gets; keep their sum under 100%%", s)
	case s.churnShare() > 1:
		return fmt.Errorf("%v: one-offs, replacements and resizes are shares of the same requests; keep their sum within 100%%", s)
	}
	return nil
}

// canonical spells every value, so that it is the same for equal workloads.
func (s Spec) canonical() string {
	var text strings.Builder
	text.WriteString(s.kind.Name)
	for _, name := range s.ParamNames() {
		if s.Has(name) || s.Value(name) != 0 {
			fmt.Fprintf(&text, ":%s=%v", name, s.Value(name))
		}
	}
	return text.String()
}
