package sweep

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/spec"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
)

// A Current is the cache that the user runs today.
type Current struct {
	Policy policy.Spec
	Size   units.Size
	// TryFilters asks for the policy behind some admission filters as well.
	TryFilters bool
}

// ParseCurrent reads POLICY@SIZE, or a size alone for lru.
func ParseCurrent(text string) (*Current, error) {
	current, err := parseCurrent(text)
	if err != nil {
		return nil, fmt.Errorf("%w; write the cache that you run as POLICY@SIZE, such as lru@50MB, or as a size alone for lru", err)
	}
	return current, nil
}

func parseCurrent(text string) (*Current, error) {
	name, sizeText, named := strings.Cut(text, "@")
	if !named {
		if _, err := policy.Parse(text); err == nil {
			return nil, fmt.Errorf("%q has no size", text)
		}
		name, sizeText = "lru", text
	}
	specs, err := policy.Parse(name)
	if err != nil {
		return nil, err
	}
	size, err := units.ParseSize(sizeText)
	switch {
	case len(specs) > 1:
		return nil, fmt.Errorf("%q is %d policies, and a cache has one", name, len(specs))
	case specs[0].Offline():
		return nil, fmt.Errorf("%s is offline: it sees the future, so no cache runs it", specs[0])
	case err != nil:
		return nil, err
	case size.Resolve(math.MaxInt64) == 0:
		return nil, errors.New("a size of 0 is no cache")
	}
	return &Current{Policy: specs[0], Size: size}, nil
}

// On returns the cache on a trace with the given footprint.
func (c *Current) On(footprint int64) *results.Cache {
	return &results.Cache{Policy: c.Policy.String(), Capacity: c.Size.Resolve(footprint)}
}

// StartFrom makes the workload replay the current cache, and sizes around it.
func (w *Workload) StartFrom(current *Current) {
	w.Current = current
	if !slices.ContainsFunc(w.Policies, func(s policy.Spec) bool { return s.String() == current.Policy.String() }) {
		w.Policies = append([]policy.Spec{current.Policy}, w.Policies...)
	}
}

// sizes returns the current size, its half and its double, and if asked a whole curve.
// That steps down from roomy if it is less, since all caches above it do alike. A size
// that a server would refuse gives way to the current one.
func (c *Current) sizes(footprint, smallest, roomy int64, curve bool) []units.Size {
	const halvings = 6
	bytes := c.Size.Resolve(footprint)
	others := []int64{bytes / 2, doubled(bytes)}
	if top := min(bytes, max(roomy, 1)); curve {
		others = append(others, 0, top-top/4, doubled(doubled(bytes)))
		for shift := range halvings + 1 {
			others = append(others, top>>shift)
		}
	}
	sizes := []units.Size{c.Size}
	for _, size := range others {
		if size > 0 && size < smallest {
			size = bytes
		}
		sizes = append(sizes, units.SizeOf(size))
	}
	return sizes
}

func doubled(bytes int64) int64 { return bytes + min(bytes, math.MaxInt64-bytes) }

// admittedShares are the shares of the requests that the size limits to try let through.
var admittedShares = [...]float64{0.75, 0.9, 0.95, 0.99}

// mostFilters counts those limits, and admission on the second request.
const mostFilters = len(admittedShares) + 1

func (w *Workload) triesFilters() bool { return w.Current != nil && w.Current.TryFilters }

// policyTasks returns a task, without its size, for each policy and each filter that may be tried.
func (w *Workload) policyTasks() []task {
	var tasks []task
	for _, s := range w.Policies {
		tasks = append(tasks, task{policy: s})
	}
	for filter := 1; w.triesFilters() && filter <= mostFilters; filter++ {
		tasks = append(tasks, task{policy: w.Current.Policy, filter: filter})
	}
	return tasks
}

// admissionFilters returns the current policy behind each filter that suits the trace.
func (w *Workload) admissionFilters(profile results.Profile) []policy.Spec {
	if !w.triesFilters() || profile.Shape == nil {
		return nil
	}
	var args []spec.Arg
	for _, limit := range sizeLimits(profile, w.Current.Size.Resolve(profile.Footprint)) {
		args = append(args, spec.Arg{Name: "admit-size", Value: units.ExactBytes(limit)})
	}
	var filters []policy.Spec
	// nginx has a name of its own for admission on the second request.
	for _, arg := range append(args, spec.Arg{Name: "admit-after", Value: "2"}, spec.Arg{Name: "min-uses", Value: "2"}) {
		items, _ := spec.Parse(w.Current.Policy.String()) // A Spec prints as it is read.
		item := items[0]
		item.Args = append(slices.DeleteFunc(item.Args, func(old spec.Arg) bool { return old.Name == arg.Name }), arg)
		// A policy that takes no such filter goes without.
		if specs, err := policy.Parse(item.String()); err == nil && specs[0].String() != w.Current.Policy.String() {
			filters = append(filters, specs[0])
		}
	}
	return filters[:min(len(filters), mostFilters)]
}

// sizeLimits returns the powers of two that let through each of admittedShares,
// leaving out those that would keep nothing out of the cache.
func sizeLimits(profile results.Profile, capacity int64) []int64 {
	var limits []int64
	var admitted int64
	shares := admittedShares[:]
	for _, class := range profile.Shape.Sizes {
		if admitted += class.Requests; admitted >= profile.Requests || class.Size >= capacity {
			break
		}
		before := len(shares)
		for len(shares) > 0 && float64(admitted) >= shares[0]*float64(profile.Requests) {
			shares = shares[1:]
		}
		if len(shares) < before {
			limits = append(limits, class.Size)
		}
	}
	return limits
}

// withFilters gives each task its filter, and drops the tasks for which the trace suggested none.
func (s *source) withFilters(tasks []task) []task {
	var kept []task
	for _, t := range tasks {
		if t.filter > len(s.filters) {
			s.sweep.finished(t)
			continue
		}
		if t.filter > 0 {
			t.policy = s.filters[t.filter-1]
		}
		kept = append(kept, t)
	}
	return kept
}
