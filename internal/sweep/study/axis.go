package study

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/spec"
	"github.com/hitcurve/hitcurve/policy"
)

// An axis is a setting with several values.
type axis struct {
	// names are the settings that take each value together. Results show the first.
	names  []string
	values []*node
	node   *node
}

// ofPolicy reports whether the axis is a policy's parameter. That multiplies
// the policies of a point rather than the points, so all share its traces.
func (a axis) ofPolicy() bool { return strings.Contains(a.names[0], ":") }

// swept lists the names of all the entry's axes.
func (e *entry) swept() []string {
	var names []string
	for _, a := range slices.Concat(e.grid, e.sweeps) {
		names = append(names, a.names...)
	}
	return names
}

func (e *entry) readAxes() error {
	grid, err := axesIn(e.gridNode)
	if err != nil {
		return err
	}
	if e.sweeps, err = axesIn(e.sweepNode); err != nil {
		return err
	}
	e.grid = append(e.grid, grid...)
	var seen []string
	for _, a := range slices.Concat(e.grid, e.sweeps) {
		for _, name := range a.names {
			if slices.Contains(seen, name) {
				return a.node.errorf("%s is swept twice; keep one", name)
			}
			seen = append(seen, name)
		}
		if err := e.checkAxis(a); err != nil {
			return err
		}
	}
	return nil
}

func axesIn(n *node) ([]axis, error) {
	if n == nil {
		return nil, nil
	}
	if n.shape != table {
		return nil, n.errorf("%s is a table of settings and their values, as in %s.alpha = [0.6, 0.9]", n.key, n.key)
	}
	var axes []axis
	for _, child := range n.children {
		if child.shape == table && len(child.children) > 0 {
			return nil, child.errorf(`write a policy's parameter in quotes, as in "%s:%s"`, child.key, child.children[0].key)
		}
		values, err := child.items(scalar)
		if err != nil {
			return nil, err
		}
		axes = append(axes, axis{strings.Split(strings.ReplaceAll(child.key, " ", ""), "+"), values, child})
	}
	return axes, nil
}

// checkAxis tries each value on a copy of the settings.
func (e *entry) checkAxis(a axis) error {
	trial := e.settings
	if a.ofPolicy() {
		return trial.varyPolicy(a)
	}
	if len(a.values) > MaxPoints {
		return a.node.errorf("%s has %d values; a study holds up to %d points", a.names[0], len(a.values), MaxPoints)
	}
	seen := map[string]bool{}
	for _, value := range a.values {
		param, err := trial.vary(a, value)
		if err != nil {
			return err
		}
		identity := param.Label
		if param.Value != nil {
			identity = fmt.Sprint(*param.Value)
		}
		if seen[identity] {
			return value.errorf("%s has the value %s twice; remove one", a.names[0], value.text)
		}
		seen[identity] = true
	}
	return nil
}

// vary moves the settings to one value of an axis.
func (s *settings) vary(a axis, value *node) (results.Param, error) {
	param := results.Param{Name: a.names[0], Label: value.text}
	for i, name := range a.names {
		if err := s.checkSweepable(name); err != nil {
			return param, a.node.blame(err)
		}
		place, err := s.set(name, value.text)
		if err != nil {
			return param, value.blame(err)
		}
		if i == 0 && !math.IsNaN(place) && !math.IsInf(place, 0) {
			param.Value = &place
		}
	}
	return param, nil
}

func (s *settings) checkSweepable(name string) error {
	known := slices.DeleteFunc(keyNames(sweepable), func(name string) bool {
		if s.traces != nil {
			return name == "requests"
		}
		return slices.Contains(keyNames(onlyTraces), name)
	})
	if s.traces == nil {
		known = append(s.generate.ParamNames(), known...)
	}
	switch {
	case slices.Contains(known, name):
		return nil
	case name == "sizes" || name == "policies":
		return fmt.Errorf("every point is replayed with all of the %s; list them outside the grid or sweep", name)
	case name == "seed":
		return errors.New("a study has one seed; to see how results vary with it, raise reps")
	}
	return spec.Unknown("setting to sweep", name, known)
}

func (s *settings) set(name, text string) (place float64, err error) {
	if k, known := keyNamed(name); known {
		if place, err = k.set(s, text); err != nil {
			return 0, fmt.Errorf("%s = %q: %w", name, text, err)
		}
		return place, nil
	}
	varied, err := s.generate.With(name, text)
	if err != nil {
		return 0, err
	}
	if s.generate = varied; name == "passes" {
		s.requests = 0
	}
	return varied.Value(name), nil
}

// varyPolicy replaces a policy by one for each of the axis's values.
func (s *settings) varyPolicy(a axis) error {
	if len(a.names) > 1 {
		return a.node.errorf("a policy's parameter cannot be joined to another with +; give each its own key")
	}
	name, param, _ := strings.Cut(a.names[0], ":")
	var values, list, known []string
	for _, value := range a.values {
		values = append(values, value.text)
	}
	for _, p := range s.policies {
		text := p.String()
		if known = append(known, p.Name()); p.Name() == name {
			text += ":" + param + "=" + strings.Join(values, "/")
		}
		list = append(list, text)
	}
	if !slices.Contains(known, name) {
		return a.node.errorf("%s is not among this workload's policies; add it to them", name)
	}
	var err error
	s.policies, err = policy.Parse(strings.Join(list, ","))
	return a.node.blame(err)
}

// A family is a set of points that the report charts together.
type family struct {
	// group names the family, and stem starts the name of each point.
	group, stem string
	axes        []axis
}

func (e *entry) families() []family {
	if len(e.sweeps) <= 1 {
		return []family{{e.name, e.name, slices.Concat(e.grid, e.sweeps)}}
	}
	var families []family
	for _, a := range e.sweeps {
		f := family{results.SweptAlone(e.name, a.names[0]), e.name, append(slices.Clip(e.grid), a)}
		if a.ofPolicy() { // It adds nothing to a point's name.
			f.stem = f.group
		}
		families = append(families, f)
	}
	return families
}

// size returns the number of points. It is a float, which no grid overflows.
func (f family) size() float64 {
	size := 1.0
	for _, a := range f.axes {
		if !a.ofPolicy() {
			size *= float64(len(a.values))
		}
	}
	return size
}

// A point is one combination of a family's values.
type point struct {
	settings
	name   string
	params []results.Param
}

// base returns the settings that all points start from.
func (f family) base(s settings) (point, error) {
	for _, a := range f.axes {
		if a.ofPolicy() {
			if err := s.varyPolicy(a); err != nil {
				return point{}, err
			}
		}
	}
	return point{settings: s, name: f.stem}, nil
}

// points varies the last axis fastest.
func (f family) points(base point) ([]point, error) {
	points := []point{base}
	for _, a := range slices.DeleteFunc(slices.Clone(f.axes), axis.ofPolicy) {
		var grown []point
		for _, p := range points {
			for _, value := range a.values {
				next := p
				param, err := next.vary(a, value)
				if err != nil {
					return nil, err
				}
				next.name, next.params = p.name+":"+param.Name+"="+param.Label, append(slices.Clip(p.params), param)
				grown = append(grown, next)
			}
		}
		points = grown
	}
	return points, nil
}
