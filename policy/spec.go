package policy

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/spec"
	"github.com/hitcurve/hitcurve/internal/spec/admission"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// A Spec is a policy with its parameters chosen. Get one from [Parse].
type Spec struct {
	def   Definition
	args  Args
	rules admission.Rules
	text  string
}

// Parse reads a list such as "lru,s3fifo:small=0.05/0.1". A parameter with
// several values yields a Spec for each, "all" stands for every registered
// policy but "foo", and a policy given twice counts once.
//
// Beside its own parameters, every policy but "bound" and "foo" takes admit-size=64KiB,
// admit-after=2, admit-chance=0.1 and admit-tinylfu=1, which filter what enters the cache.
//
// The list may also name models of real servers, such as "nginx:inactive=7s" or
// "redis:policy=allkeys-lfu". They are not part of "all".
func Parse(list string) ([]Spec, error) {
	if strings.TrimSpace(list) == "" {
		return nil, errors.New("no policy is named; give a list such as lru,s3fifo, or all")
	}
	items, err := spec.Parse(list)
	if err != nil {
		return nil, err
	}
	defs, seen := All(), map[string]bool{}
	var specs []Spec
	for _, item := range items {
		selected, err := selectSpecs(defs, item)
		if err != nil {
			return nil, err
		}
		for _, chosen := range selected {
			if !seen[chosen.text] {
				seen[chosen.text], specs = true, append(specs, chosen)
			}
		}
	}
	return specs, nil
}

func selectSpecs(defs []Definition, item spec.Item) ([]Spec, error) {
	_, registered := find(defs, item.Name)
	if server, isServer := serverspec.Find(item.Name); isServer && !registered {
		settings, text, err := server.Choose(item.Args)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", item.Name, err)
		}
		return []Spec{{def: Definition{Name: server.Name, Randomised: settings.Randomised()}, text: text}}, nil
	}
	selected, err := selectDefinitions(defs, item)
	specs := make([]Spec, len(selected))
	for i, def := range selected {
		if specs[i], err = choose(def, item.Args); err != nil {
			return nil, fmt.Errorf("%s: %w", item.Name, err)
		}
	}
	return specs, err
}

func selectDefinitions(defs []Definition, item spec.Item) ([]Definition, error) {
	if item.Name == "all" {
		if len(item.Args) == 0 {
			return slices.DeleteFunc(slices.Clone(defs), func(def Definition) bool { return def.Name == slowCeiling && def.New == nil }), nil
		}
		if err := checkNames(item.Args, paramNames(Definition{})); err != nil {
			return nil, fmt.Errorf("all takes only the parameters that every policy has: %w", err)
		}
		return slices.DeleteFunc(slices.Clone(defs), func(def Definition) bool { return def.New == nil }), nil
	}
	if def, ok := find(defs, item.Name); ok {
		return []Definition{def}, nil
	}
	if _, err := strconv.ParseFloat(strings.TrimRight(item.Name, "kmgtib"), 64); err == nil {
		return nil, fmt.Errorf("%q is not a policy; commas separate policies and slashes separate values, as in s3fifo:small=0.05/0.1", item.Name)
	}
	var known []string
	for _, def := range defs {
		known = append(known, def.names()...)
	}
	return nil, spec.Unknown("policy", item.Name, slices.Concat(known, serverspec.Names(), []string{"all"}))
}

// choose spells the Spec with its parameters in the order of their definitions,
// so that the order in which they were typed makes no difference.
func choose(def Definition, given []spec.Arg) (Spec, error) {
	if def.New == nil && len(given) > 0 {
		return Spec{}, fmt.Errorf("it takes no parameters, being a ceiling for every policy and admission filter; leave out %s", given[0].Name)
	}
	names := paramNames(def)
	if err := checkNames(given, names); err != nil {
		return Spec{}, err
	}
	chosen := Spec{def: def, args: Args{}, rules: admission.Open()}
	for _, param := range def.Params {
		chosen.args[param.Name] = param.Default
	}
	canonical := spec.Item{Name: def.Name}
	for index, name := range names {
		at := slices.IndexFunc(given, func(arg spec.Arg) bool { return arg.Name == name })
		if at < 0 {
			continue
		}
		value, err := chosen.set(index, given[at].Value)
		if err != nil {
			return Spec{}, fmt.Errorf("%s=%s: %w", name, given[at].Value, err)
		}
		canonical.Args = append(canonical.Args, spec.Arg{Name: name, Value: value})
	}
	chosen.text = canonical.String()
	return chosen, nil
}

// paramNames lists a policy's own parameters, then the admission parameters.
func paramNames(def Definition) []string {
	var names []string
	for _, param := range def.Params {
		names = append(names, param.Name)
	}
	for _, param := range admission.Params {
		names = append(names, param.Name)
	}
	return names
}

func checkNames(given []spec.Arg, known []string) error {
	for _, arg := range given {
		if !slices.Contains(known, arg.Name) {
			return spec.Unknown("parameter", arg.Name, known)
		}
	}
	return nil
}

// checkParamNames panics if a parameter could not be told from another.
func checkParamNames(def Definition) {
	names := paramNames(def)
	for i, param := range def.Params {
		if strings.HasPrefix(param.Name, admission.Prefix) {
			panic(fmt.Sprintf("policy %q: rename parameter %q; names that start with %q are for the admission parameters of every policy", def.Name, param.Name, admission.Prefix))
		}
		if slices.Contains(names[:i], param.Name) {
			panic(fmt.Sprintf("policy %q has two parameters named %q", def.Name, param.Name))
		}
	}
}

// set gives a value to the parameter at an index of paramNames, and returns its canonical spelling.
func (s *Spec) set(index int, text string) (string, error) {
	if own := len(s.def.Params); index >= own {
		return admission.Params[index-own].Set(&s.rules, text)
	}
	param := s.def.Params[index]
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !param.allows(value) {
		kind := "a number"
		if param.Whole {
			kind = "a whole number"
		}
		return "", fmt.Errorf("give %s from %s to %s (%s; default %s)",
			kind, decimal(param.Min), decimal(param.Max), param.Summary, decimal(param.Default))
	}
	s.args[param.Name] = value
	return decimal(value), nil
}

func decimal(value float64) string {
	if math.IsInf(value, 1) {
		return "inf"
	}
	if value == 0 {
		return "0" // never "-0"
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

// String returns the name and the parameters that were given, as results show
// them. Parse reads it back.
func (s Spec) String() string { return s.text }

// Name returns the policy's name, without parameters.
func (s Spec) Name() string { return s.def.Name }

// Randomised reports whether results depend on the seed.
func (s Spec) Randomised() bool { return s.def.Randomised || s.rules.Drawn }

// Offline reports whether the policy needs to see the future.
func (s Spec) Offline() bool { return s.def.Offline }

// New builds the policy. It returns nil for "bound" and "foo", which are not replayed,
// and for a server's model, which only package replay can run.
func (s Spec) New() Policy {
	if s.def.New == nil {
		return nil
	}
	built := s.def.New(maps.Clone(s.args))
	rules := s.rules
	if rules.TinyLFU {
		built, rules.TinyLFU = newTinyLFU(built), false
	}
	if rules == admission.Open() {
		return built
	}
	return newFilter(built, rules)
}
