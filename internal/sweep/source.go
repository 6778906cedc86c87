package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/sim/tally"
	"github.com/hitcurve/hitcurve/internal/sweep/tracestats"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
)

// A source loads a workload's traces, and gathers their runs.
type source struct {
	*Workload
	sweep *sweep

	// Repetition 0 fixes these for all.
	describeOnce sync.Once
	describeErr  error
	profile      results.Profile
	sizes        []capacity
	filters      []policy.Spec
	stretches    int
	leastTrusted int64
	first        *engine.Input // held until its batch takes it
	holdsFirst   bool

	// pinned, if not nil, keeps the inputs for further rounds of a search.
	pinned []*engine.Input

	lock     sync.Mutex
	digests  []string
	warnings map[int][]string // by repetition
	gathered gathered
}

func (s *sweep) newSource(w *Workload) *source {
	src := &source{Workload: w, sweep: s, warnings: map[int][]string{}, digests: make([]string, w.traces())}
	if w.Recipe != "" {
		src.digests = []string{results.GeneratedDigest + digestOf(fmt.Sprint(w.Reps, " ", w.Recipe))}
	}
	return src
}

// describe loads repetition 0, once.
func (s *source) describe(ctx context.Context) error {
	s.describeOnce.Do(func() {
		in, err := s.load(ctx, 0, s.takeProfile)
		if s.describeErr = err; err != nil {
			return
		}
		s.sizes, s.filters = s.capacities(s.profile.Footprint, s.profile.Objects), s.admissionFilters(s.profile)
		for _, size := range s.sizes {
			s.describeErr = cmp.Or(s.describeErr, s.checkSize(size.bytes))
		}
		s.stretches = tally.Stretches(in.Gets())
		s.leastTrusted = in.LeastTrusted()
		if s.holdsFirst {
			s.first = in
		}
	})
	return s.describeErr
}

func (s *source) takeProfile(t *packed.Trace) (err error) {
	if s.profile, err = tracestats.Of(t, s.sweep.opts.Describe || s.triesFilters()); err != nil {
		return err
	}
	warmRows, _, _ := s.Warmup.Extent(t) // Loading has checked it.
	s.profile.Observed, err = tracestats.Observe(t, warmRows)
	return err
}

// input returns a repetition's trace, after describe.
func (s *source) input(ctx context.Context, rep int) (in *engine.Input, err error) {
	switch {
	case s.pinned != nil && s.pinned[rep] != nil:
		return s.pinned[rep], nil
	case rep == 0 && s.first != nil:
		in, s.first = s.first, nil
	default:
		in, err = s.load(ctx, rep, nil)
	}
	if s.pinned != nil {
		s.pinned[rep] = in
	}
	return in, err
}

// load reads a trace, and gets it ready while look, if not nil, goes through it too.
func (s *source) load(ctx context.Context, rep int, look func(*packed.Trace) error) (*engine.Input, error) {
	memory := s.sweep.traceMemory
	t, err := s.sweep.read(ctx, s.Workload, rep, memory)
	if err != nil {
		return nil, err
	}
	in, err := engine.Prepare(t, s.Warmup, memory/2)
	if err == nil {
		err = in.Check(s.Latency)
	}
	if share := s.sweep.plan.Sample; err == nil && share > 0 {
		in, err = in.Sampled(ctx, share, memory/2)
	}
	for i := 0; err == nil && i < len(s.Policies); i++ {
		err = in.CheckPolicy(s.Policies[i])
	}
	var looking errgroup.Group
	if err == nil && look != nil {
		looking.Go(func() error { return look(t) })
	}
	if err == nil {
		err = s.note(t, rep)
	}
	if err == nil {
		in, err = in.ForRuns(ctx, len(s.Policies)*s.sizeCount(), memory/2)
	}
	if err = cmp.Or(err, looking.Wait()); err != nil {
		return nil, fmt.Errorf("%s: %w", s.nameOf(t), err)
	}
	return in, nil
}

func (s *source) nameOf(t *packed.Trace) string {
	if s.Recipe == "" && t.Info.Name != "" {
		return t.Info.Name
	}
	return s.Name
}

// note records a trace's digest and warnings.
func (s *source) note(t *packed.Trace, rep int) (err error) {
	digest := ""
	if s.Recipe == "" && s.sweep.opts.Describe {
		if digest, err = t.Digest(); err != nil {
			return err
		}
	}
	warnings := t.Info.Warnings
	if steps := t.Summary.BackSteps; steps > 0 && (s.Latency.Model == results.QueueModel || t.Columns.Has(packed.TTLs) || slices.ContainsFunc(s.Policies, isServer)) {
		warnings = append(warnings[:len(warnings):len(warnings)], fmt.Sprintf(
			"%s: time steps backwards at %s, each held at the latest time seen; sort the trace by time if that order is the true one",
			s.nameOf(t), units.Counted(steps, "request")))
	}
	if t.Info.SizesHoldKeys && slices.ContainsFunc(s.Policies, addsKeys) {
		warnings = append(slices.Clip(warnings), s.nameOf(t)+": the sizes include the keys, which a server's model adds again; give it key-length=0")
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	if len(warnings) > 0 {
		s.warnings[rep] = warnings
	}
	if digest == "" {
		return nil
	}
	if s.digests[rep] != "" && s.digests[rep] != digest {
		return errTraceChanged
	}
	s.digests[rep] = digest
	return nil
}

var errTraceChanged = errors.New("the file changed while it was being replayed; replay a copy that stays as it is")

// identity returns what fixes the given traces, once they are loaded.
func (s *source) identity(traces span) string {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.Recipe != "" {
		return s.digests[0]
	}
	return digestOf(fmt.Sprint(s.digests[traces.first:traces.end]))
}
