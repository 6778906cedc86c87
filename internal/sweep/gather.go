package sweep

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/units"
)

// gathered holds a workload's finished tasks, which arrive in any order.
type gathered struct {
	cells        map[cellKey]*results.Cell
	noCache      results.Cell
	noCacheMeans map[int64]float64 // by repetition, borrowed ones too
}

type cellKey struct {
	policy   string
	capacity int64
}

func (s *source) gather(t task, size capacity, part *results.Cell) {
	s.lock.Lock()
	defer s.lock.Unlock()
	g := &s.gathered
	if g.cells == nil {
		g.cells, g.noCacheMeans = map[cellKey]*results.Cell{}, map[int64]float64{}
	}
	if t.size == noCache {
		for i := range part.Runs {
			g.noCacheMeans[part.Runs[i].Rep] = part.Runs[i].Mean
		}
		if !t.borrowed {
			g.noCache.Absorb(part)
			s.sweep.shelf.Keep(&g.noCache)
		}
		return
	}
	key := cellKey{t.policy.String(), size.bytes}
	if g.cells[key] == nil {
		g.cells[key] = &results.Cell{Policy: key.policy, Offline: t.policy.Offline(), Randomised: t.policy.Randomised(), Capacity: size.bytes, Share: size.share}
	}
	g.cells[key].Absorb(part)
	s.sweep.shelf.Keep(g.cells[key])
}

// result assembles the workload, or returns nil if this shard has no runs of it.
func (s *source) result() *results.Workload {
	g := &s.gathered
	if len(g.cells) == 0 {
		return nil
	}
	noCache := g.noCache
	noCache.Policy = "none"
	w := &results.Workload{
		Name: s.Name, Group: s.Group, Params: s.Params,
		Sample: s.sweep.plan.Sample, LeastTrusted: s.leastTrusted, Latency: s.Latency, Warmup: s.Warmup.String(),
		SameTrace: s.SameTrace, Digests: s.digests, Profile: s.profile, DefaultSizes: len(s.Sizes) == 0 && s.Current == nil, NoCache: &noCache,
	}
	for _, spec := range slices.Concat(s.Policies, s.filters) {
		for _, size := range s.sizes {
			if cell := g.cells[cellKey{spec.String(), size.bytes}]; cell != nil && !size.repeated {
				w.Cells = append(w.Cells, cell)
			}
		}
	}
	w.Order()
	for _, cell := range append([]*results.Cell{w.NoCache}, w.Cells...) {
		for i := range cell.Runs {
			run := &cell.Runs[i]
			baseline := g.noCacheMeans[run.Rep%int64(s.traces())]
			run.Saving = 1 - run.Mean/baseline // NaN where nothing takes any time
		}
	}
	w.Warn(s.settingWarnings()...)
	names := s.pathNamer()
	for _, warning := range s.traceWarnings() {
		w.Warn(names.Replace(warning))
	}
	w.Profile.Notes = slices.Clone(w.Profile.Notes)
	for i, note := range w.Profile.Notes {
		w.Profile.Notes[i] = names.Replace(note)
	}
	if s.Current != nil {
		w.Current = s.Current.On(s.profile.Footprint)
	}
	return w
}

// pathNamer puts names in the place of paths, since results are passed on to others.
func (s *source) pathNamer() *strings.Replacer {
	var pairs []string
	for i, name := range results.ShortNames(s.Paths) {
		if filepath.Base(name) != "." && name != "/" {
			pairs = append(pairs, filepath.Clean(s.Paths[i]), name, s.Paths[i], name)
		}
	}
	return strings.NewReplacer(pairs...)
}

// unitWarning speaks up when a size in bytes was given for a trace that has none.
func (s *source) unitWarning() []string {
	sizes := s.Sizes
	if s.Current != nil {
		sizes = append([]units.Size{s.Current.Size}, sizes...)
	}
	at := slices.IndexFunc(sizes, units.Size.HasUnit)
	if at < 0 || !s.profile.UnitSize {
		return nil
	}
	return []string{fmt.Sprintf("the trace has no sizes, so a cache's size counts objects, and %s means %s; give a number of objects, or a share such as 10%%",
		sizes[at], units.Counted(sizes[at].Resolve(0), "object"))}
}

func (s *source) settingWarnings() []string {
	warnings := append(s.unitWarning(), s.serverWarnings()...)
	if s.Latency.Model == results.QueueModel && slices.ContainsFunc(s.Policies, engine.IsBound) {
		warnings = append(warnings, "there is no bound under the queue model, so its figures are empty; use --latency simple to see the ceiling")
	}
	share := s.sweep.plan.Sample
	if share == 0 {
		return warnings
	}
	warnings = append(warnings, fmt.Sprintf("figures are approximate, from %s%% of the keys, and have no percentiles; leave out --sample for exact ones", units.Number(100*share)))
	if slices.ContainsFunc(s.sizes, func(size capacity) bool { return size.bytes > 0 && size.bytes < s.leastTrusted }) {
		least := units.Bytes(s.leastTrusted)
		if s.profile.UnitSize {
			least = units.Counted(s.leastTrusted, "object")
		}
		warnings = append(warnings, fmt.Sprintf("below %s the scaled cache is too small to trust; raise --sample, or replay those sizes exactly", least))
	}
	return warnings
}

// warnedTraces keeps a folder of traces with the same flaw from burying the results.
const warnedTraces = 5

func (s *source) traceWarnings() []string {
	var warnings []string
	for i, rep := range slices.Sorted(maps.Keys(s.warnings)) {
		if i == warnedTraces && s.Recipe == "" {
			return append(warnings, fmt.Sprintf("%d more traces have warnings; run hitcurve info on them", len(s.warnings)-i))
		}
		if i < warnedTraces {
			warnings = append(warnings, s.warnings[rep]...)
		}
	}
	return warnings
}
