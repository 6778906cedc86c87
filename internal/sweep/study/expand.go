package study

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/catalog"
	"github.com/hitcurve/hitcurve/internal/input/workload"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/spec"
	"github.com/hitcurve/hitcurve/internal/sweep"
	"github.com/hitcurve/hitcurve/internal/units"
)

// MaxPoints is the most workloads that a study may expand to.
const MaxPoints = 10_000

// defaultReps is for generated workloads.
const defaultReps = 10

// Overrides replace what a study says. The zero value replaces nothing.
type Overrides struct {
	// Catalog is the path of the objects that all generated workloads request.
	Catalog string
	Seed    *uint64
	Reps    int
}

// A Design is a study ready to run.
type Design struct {
	Plan *sweep.Plan
	Live []Live
	// Warnings say what was assumed, and where the overrides changed more than they name.
	Warnings []string
}

// An expansion turns a study's entries into workloads.
type expansion struct {
	*Study
	overrides  Overrides
	design     Design
	catalogs   map[string]*catalog.Catalog
	generators workload.Family
	expanded   map[*entry][]sweep.Workload
}

// Expand reads the study's catalogs, finds its traces and lists every point.
// It refuses a study that is past the limits before listing any.
func (s *Study) Expand(o Overrides) (*Design, error) {
	x := &expansion{Study: s, overrides: o, catalogs: map[string]*catalog.Catalog{}, generators: workload.Family{}, expanded: map[*entry][]sweep.Workload{}}
	x.design.Plan = &sweep.Plan{Title: s.Title, Description: s.Description, Seed: *cmp.Or(o.Seed, &s.seed), Goals: slices.Clip(s.goals)}
	x.design.Warnings = slices.Clip(s.warnings)
	if o.Catalog != "" {
		// Read here, so that its faults are not blamed on a line of the study.
		if _, err := x.catalog(o.Catalog); err != nil {
			return nil, err
		}
	}
	for _, step := range []func() error{x.checkSize, x.addWorkloads, x.addSensitivity, x.describeCatalog} {
		if err := step(); err != nil {
			return nil, fmt.Errorf("%s: %w", s.path, err)
		}
	}
	for _, live := range s.live {
		x.design.Live = append(x.design.Live, live.expand(x.expanded, o.Reps))
	}
	return &x.design, nil
}

// checkSize counts the runs of one point in each family, and multiplies.
func (x *expansion) checkSize() error {
	var points, runs float64
	for _, e := range x.entries {
		for _, f := range e.families() {
			base, err := f.base(e.settings)
			if err != nil {
				return err
			}
			w, err := x.newWorkload(base)
			if err != nil {
				return err
			}
			if base.traces != nil {
				if err := x.fromFiles(&w, base); err != nil {
					return e.node.find("trace").blame(err)
				}
			}
			points += f.size()
			runs += f.size() * float64((&sweep.Plan{Workloads: []sweep.Workload{w}}).Runs())
		}
	}
	switch {
	case runs > sweep.MaxRuns:
		return fmt.Errorf("this study has %s runs, and the limit is %s; give fewer repetitions, policies, sizes or values", countOf(runs), units.Count(sweep.MaxRuns))
	case points > MaxPoints:
		return fmt.Errorf("this study has %s points, and the limit is %s; give fewer values, or vary them one at a time with sweep", countOf(points), units.Count(MaxPoints))
	}
	return nil
}

func countOf(n float64) string {
	if n > 1e15 {
		return fmt.Sprintf("%.3g", n)
	}
	return units.Count(int64(n))
}

func (x *expansion) newWorkload(p point) (sweep.Workload, error) {
	policies, err := sweep.Policies(p.policies, p.latency)
	return sweep.Workload{
		Name: p.name, Params: p.params, Reps: cmp.Or(x.overrides.Reps, p.reps, defaultReps),
		Policies: policies, Sizes: p.sizes, Latency: p.latency, Warmup: p.warmup,
	}, err
}

func (x *expansion) addWorkloads() error {
	named := map[string]bool{}
	for _, e := range x.entries {
		for _, f := range e.families() {
			if err := x.addFamily(e, f); err != nil {
				return e.node.blame(err)
			}
		}
		for _, w := range x.expanded[e] {
			if named[w.Name] {
				return e.node.errorf("two workloads are called %q; give this one another name", w.Name)
			}
			named[w.Name] = true
		}
		x.design.Plan.Workloads = append(x.design.Plan.Workloads, x.expanded[e]...)
	}
	return nil
}

func (x *expansion) addFamily(e *entry, f family) error {
	base, err := f.base(e.settings)
	if err != nil {
		return err
	}
	points, err := f.points(base)
	if err != nil {
		return err
	}
	for _, p := range points {
		w, err := x.newWorkload(p)
		if err != nil {
			return err
		}
		if len(points) > 1 {
			w.Group = f.group
		}
		if p.traces != nil {
			err = x.fromFiles(&w, p)
		} else {
			err = x.fromGenerator(&w, e, p)
		}
		if err != nil {
			return err
		}
		x.expanded[e] = append(x.expanded[e], w)
	}
	return nil
}

func (x *expansion) addSensitivity() error {
	var known []string
	for _, w := range x.design.Plan.Workloads {
		known = append(known, w.Name)
	}
	for _, pair := range x.sensitivity {
		for _, name := range pair.children {
			if slices.Contains(known, name.text) {
				continue
			}
			if points := x.expanded[x.entryNamed(name.text)]; len(points) > 0 {
				return name.errorf("%q is a sweep; name one of its points, such as %q", name.text, points[0].Name)
			}
			return name.blame(spec.Unknown("workload", name.text, known))
		}
		x.design.Plan.Sensitivity = append(x.design.Plan.Sensitivity, [2]string{pair.children[0].text, pair.children[1].text})
	}
	return nil
}

// describeCatalog keeps the report from describing objects that were replaced.
func (x *expansion) describeCatalog() error {
	if x.overrides.Catalog == "" {
		return nil
	}
	if !slices.ContainsFunc(x.entries, func(e *entry) bool { return e.traces == nil || e.catalog != "" }) {
		return errors.New("no workload is generated or has a catalog, so --catalog would change nothing; leave it out")
	}
	plan := x.design.Plan
	plan.Description = strings.TrimSpace(fmt.Sprintf("%s This run takes its objects and their sizes from %s instead of the study's own.",
		plan.Description, filepath.Base(x.catalogs[x.overrides.Catalog].Name)))
	return nil
}

// checkModel says what a generated workload lacks for its latency model.
func checkModel(p point, g *workload.Generator, c *catalog.Catalog) error {
	switch {
	case p.latency.Model == results.QueueModel && p.read.Arrival == 0:
		return errors.New(`the queue model needs request times; add the mean gap between them, as in arrival = "80ms"`)
	case p.latency.Model == results.MeasuredModel && !g.KnowsFetches():
		return fmt.Errorf(`the measured model needs every object's fetch time%s; use a catalog with a fetch_ms column, as "hitcurve fetch" writes`, firstUnfetched(c))
	}
	return nil
}

// firstUnfetched names a row without a fetch time, if the catalog has times for others.
func firstUnfetched(c *catalog.Catalog) string {
	if c == nil || !slices.ContainsFunc(c.Entries, func(e catalog.Entry) bool { return e.Fetch >= 0 }) {
		return ""
	}
	for _, e := range c.Entries {
		if e.Fetch < 0 {
			return fmt.Sprintf(", and %s has none for %.200q", c.Name, e.URL)
		}
	}
	return ""
}
