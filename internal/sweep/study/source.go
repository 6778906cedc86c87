package study

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hitcurve/hitcurve/internal/input/catalog"
	"github.com/hitcurve/hitcurve/internal/input/tracefinder"
	"github.com/hitcurve/hitcurve/internal/input/workload"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sweep"
	"github.com/hitcurve/hitcurve/internal/units"
)

// catalog reads each file once. It returns nil for the empty path.
func (x *expansion) catalog(path string) (c *catalog.Catalog, err error) {
	if path != "" && x.catalogs[path] == nil {
		x.catalogs[path], err = workload.ReadCatalog(path)
	}
	return x.catalogs[path], err
}

func (x *expansion) catalogPath(p point) string {
	switch {
	case x.overrides.Catalog != "" && (p.traces == nil || p.catalog != ""):
		return x.overrides.Catalog
	case p.catalog == "" || p.catalog == workload.BuiltinCatalog:
		return p.catalog
	}
	return x.resolve(p.catalog)
}

// fromFiles takes one trace, several to join, or a folder of repetitions.
func (x *expansion) fromFiles(w *sweep.Workload, p point) error {
	opts := p.read
	opts.Seed = x.design.Plan.Seed
	if path := x.catalogPath(p); path != workload.BuiltinCatalog {
		opts.Catalog = path
	}
	if opts.WarmupTrace != "" {
		opts.WarmupTrace = x.resolve(opts.WarmupTrace)
	}
	var paths []string
	for _, path := range p.traces {
		paths = append(paths, x.resolve(path))
	}
	return w.UseFiles(opts, cmp.Or(x.overrides.Reps, p.reps), tracefinder.Expand(paths)...)
}

func (x *expansion) fromGenerator(w *sweep.Workload, e *entry, p point) error {
	c, err := x.catalog(x.catalogPath(p))
	if err == nil && x.overrides.Catalog != "" {
		p.generate, err = x.fit(e, p.generate, c)
	}
	if err != nil {
		return err
	}
	g, err := x.generators.New(p.generate, workload.Options{
		Catalog: c, Requests: p.requests, Arrival: p.read.Arrival, Seed: x.design.Plan.Seed,
		NoFetches: p.latency.Model != results.MeasuredModel && len(x.live) == 0,
	})
	if err != nil {
		return err
	}
	w.Load, w.Recipe, w.Requests, w.Paths = g.Trace, g.Recipe(), g.Rows(), []string{x.catalogPath(p)}
	return checkModel(p, g, c)
}

// fit adapts a workload to a catalog that the study was not written for, unless
// that would make the points of a sweep the same.
func (x *expansion) fit(e *entry, s workload.Spec, c *catalog.Catalog) (workload.Spec, error) {
	available := len(s.Available(c))
	has := fmt.Sprintf("%s has %s", c.Name, units.Counted(int64(available), "object"))
	tooFew := s.Value("objects") > float64(available)
	for _, a := range slices.Concat(e.grid, e.sweeps) {
		switch name := a.names[0]; {
		case name == "objects" && tooFew:
			return s, fmt.Errorf("%s sweeps the number of objects to %s, and %s; give a longer catalog, or leave out --catalog",
				e.name, units.Count(mostObjects(s, a)), has)
		case name == "catalog" || slices.Contains(workload.SizeParams, name):
			return s, fmt.Errorf("%s sweeps %s, which --catalog would replace; leave out --catalog", e.name, name)
		}
	}
	if tooFew {
		x.warn(fmt.Sprintf("%s, fewer than the %s that the study asks for; all of them are used", has, units.Count(int64(s.Value("objects")))))
		s = s.Without("objects")
	}
	if s.Has(workload.SizeParams...) {
		x.warn(fmt.Sprintf("the sizes in %s replace those that the study draws; check that its cache sizes still suit them", c.Name))
	}
	return s.Without(workload.SizeParams...), nil
}

func mostObjects(s workload.Spec, a axis) (most int64) {
	for _, value := range a.values {
		if varied, err := s.With("objects", value.text); err == nil {
			most = max(most, int64(varied.Value("objects")))
		}
	}
	return most
}

func (x *expansion) warn(message string) {
	if !slices.Contains(x.design.Warnings, message) {
		x.design.Warnings = append(x.design.Warnings, message)
	}
}
