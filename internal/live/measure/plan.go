package measure

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hitcurve/hitcurve/internal/live/proxy/rpc"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/sweep/tracestats"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
)

// A job is a workload that has been checked, and the results that it will fill.
type job struct {
	*Workload
	out   *results.Workload
	cells []cell
	rows  int64 // to send, over all runs
	takes time.Duration
}

// A cell is a policy at a capacity.
type cell struct {
	*results.Cell
	spec policy.Spec
}

// Live runs take too long for a sweep to be the default.
const (
	DefaultPolicy = "lru"
	DefaultSize   = "10%"
)

// plan finds all that would stop the workload before anything is sent.
func (m *measurement) plan(ctx context.Context, w *Workload) (*job, error) {
	j := &job{Workload: w, out: &results.Workload{
		Name: w.Name, Group: w.Group, Params: w.Params, Measured: true,
		Latency: w.origin(), Warmup: w.Warmup.String(), SameTrace: w.SameTrace,
	}}
	for rep := range w.Reps {
		s, err := w.script(ctx, m.Seed, rep)
		if err == nil {
			err = s.check(m.rig.control.Limits)
		}
		if err == nil && rep == 0 {
			err = m.describe(ctx, j, s)
		}
		if err != nil {
			return nil, err
		}
		digest, err := s.trace.Digest()
		if err != nil {
			return nil, err
		}
		j.out.Warn(s.source.Info.Warnings...)
		j.out.Digests = append(j.out.Digests, digest)
		j.rows += s.trace.Summary.Rows * int64(len(j.cells))
	}
	return j, nil
}

func (s *script) check(limits rpc.Limits) error {
	if largest := s.trace.Summary.Largest; largest > limits.BodyBytes {
		return fmt.Errorf("its largest object has %s, and the proxy takes bodies up to %s; raise --max-body (on the proxy, with --proxy), or add --unit-size",
			units.Counted(largest, "byte"), units.Bytes(limits.BodyBytes))
	}
	var key []byte
	for id := range s.trace.Keys.Len() {
		if key = s.trace.Keys.Append(key[:0], uint32(id)); int64(len(key)) > limits.KeyBytes {
			return fmt.Errorf("the key that starts %.40q has %s, and the proxy takes keys up to %s; shorten it, or add --strip-query",
				key, units.Counted(int64(len(key)), "byte"), units.Bytes(limits.KeyBytes))
		}
	}
	return nil
}

// describe fills in what the first repetition fixes for all.
func (m *measurement) describe(ctx context.Context, j *job, first *script) (err error) {
	if j.out.Profile, err = tracestats.Of(first.source, true); err != nil {
		return err
	}
	j.out.Profile.Notes = append(slices.Clip(j.out.Profile.Notes), j.Rate.describe())
	if first.source.Columns.Has(packed.TTLs) {
		j.warn("the live proxy does not expire objects, so the trace's TTLs are ignored, in the modelled figures too; replay honours them, and may find fewer hits")
	}
	if backSteps := first.source.Summary.BackSteps; j.Rate == TraceTimes && backSteps > 0 {
		j.warn("time steps backwards at %s, each of which is sent at the latest time seen; sort the trace to avoid that", units.Counted(backSteps, "request"))
	}
	if err := j.chooseCells(first.source.Summary.Footprint); err != nil {
		return err
	}
	for _, c := range j.cells {
		// A proxy of another build may lack the policy.
		if err := m.rig.reset(ctx, setup{policy: c.Policy}); err != nil {
			return fmt.Errorf("the proxy cannot run %s: %w", c.Policy, err)
		}
		takes, err := m.estimate(ctx, first, c)
		if err != nil {
			return err
		}
		j.takes += takes * time.Duration(j.Reps)
	}
	return nil
}

func (j *job) warn(format string, args ...any) {
	j.out.Warn(fmt.Sprintf(format, args...))
}

func (j *job) chooseCells(footprint int64) error {
	sizes := slices.Clone(j.Sizes)
	if len(sizes) == 0 {
		sizes, _ = units.ParseSizes(DefaultSize) // It is a constant.
	}
	slices.SortStableFunc(sizes, func(a, b units.Size) int { return cmp.Compare(a.Resolve(footprint), b.Resolve(footprint)) })
	sizes = slices.CompactFunc(sizes, func(a, b units.Size) bool { return a.Resolve(footprint) == b.Resolve(footprint) })
	for _, spec := range j.Policies {
		if spec.Offline() {
			j.warn("%v needs to see the future, so it cannot run live and is left out; replay has it", spec)
			continue
		}
		if spec.New() == nil {
			return fmt.Errorf("%v is a model of another server, so it cannot run live; use replay, or a policy such as lru", spec)
		}
		for _, size := range sizes {
			c := &results.Cell{Policy: spec.String(), Capacity: size.Resolve(footprint)}
			if size.IsShare() {
				c.Share = size.String()
			}
			j.cells, j.out.Cells = append(j.cells, cell{c, spec}), append(j.out.Cells, c)
		}
	}
	if len(j.cells) == 0 {
		return fmt.Errorf("%v cannot run live, as it needs to see the future; give an online policy, such as -p lru", j.Policies[0])
	}
	return nil
}

// roundTrip is a guess at a call on loopback, for the estimate only.
const roundTrip = 100 * time.Microsecond

// estimate returns about how long one run takes, by replaying it.
func (m *measurement) estimate(ctx context.Context, s *script, c cell) (time.Duration, error) {
	whole, err := engine.Prepare(s.trace, engine.Warmup{}, 0)
	if err != nil {
		return 0, err
	}
	run, err := m.runner.Run(ctx, whole, engine.Config{Policy: c.spec, Capacity: c.Capacity, Latency: s.origin, Seed: m.Seed})
	m.runner.TakePool()
	summary := &s.trace.Summary
	if s.rate == OneAtATime {
		return time.Duration(run.Mean*1e6*float64(run.Requests)) + time.Duration(summary.Rows)*roundTrip, err
	}
	onLink := time.Duration(float64(run.OriginBytes) * s.origin.OriginBandwidth.NanosPerByte())
	return max(time.Duration(summary.LatestTime), onLink) + s.origin.MissTime, err
}
