// Package replay runs traces through eviction policies and cache sizes.
//
// A run is one trace through one policy at one capacity. [Sweep] does every
// combination on all cores and returns [Results], which package report renders.
// The same inputs and seed give the same results, whatever the number of cores.
package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/sweep"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
	"github.com/hitcurve/hitcurve/trace"
)

// Options say what to replay traces through. The zero value is usable.
type Options struct {
	// Policies come from [policy.Parse]. None is the hitcurve command's default set.
	Policies []policy.Spec
	// Capacities are in bytes. None is a doubling sweep up to each footprint.
	Capacities []int64
	// Latency is nil for [DefaultLatency].
	Latency *Latency
	// Warmup is the start of each trace that counts nowhere: a number of gets,
	// a share or a time, as in "10000", "20%" or "1h".
	Warmup string
	// Reps is how often a randomised policy replays a workload of one trace. 0 is once.
	Reps int
	// Seed fixes the choices of randomised policies. The hitcurve command's default is 1.
	Seed uint64
	// Jobs is the number of runs at once. 0 is one on each core.
	Jobs int
}

// A Workload is one trace, or several that are repetitions of one experiment.
type Workload struct {
	Name   string // empty for the name of the first trace
	Traces []*trace.Trace
}

// A Model turns hits and misses into waits.
type Model string

// The latency models. In each, a hit waits the hit time, and every request then
// pays its size over the client bandwidth.
const (
	// Simple makes a miss wait the miss time, plus its size over the origin bandwidth.
	Simple Model = "simple"
	// Measured makes a miss wait the object's own fetch time.
	Measured Model = "measured"
	// Queue sends misses over one origin link in simulated time, and lets
	// requests for an object in flight share its fetch.
	Queue Model = "queue"
)

// Latency is a model and its settings. Bandwidths are bits a second, and may be infinite.
type Latency struct {
	Model                            Model
	HitTime, MissTime                time.Duration
	ClientBandwidth, OriginBandwidth float64
}

// DefaultLatency returns the simple model with 2 ms hits, 100 ms misses, 1 Gbit/s
// to the client and 100 Mbit/s from the origin.
func DefaultLatency() Latency {
	l := results.DefaultLatency()
	return Latency{Model(l.Model), l.HitTime, l.MissTime, float64(l.ClientBandwidth), float64(l.OriginBandwidth)}
}

// Sweep replays every workload through every policy at every capacity.
func Sweep(ctx context.Context, opts Options, workloads ...Workload) (*Results, error) {
	common, err := opts.common()
	if err != nil {
		return nil, err
	}
	plan := &sweep.Plan{Seed: opts.Seed}
	for _, given := range workloads {
		if len(given.Traces) == 0 {
			return nil, fmt.Errorf("workload %q has no traces", given.Name)
		}
		w, first := common, given.Traces[0]
		w.Name, w.Requests, w.SameTrace = cmp.Or(given.Name, first.Name()), first.Requests(), len(given.Traces) == 1
		if !w.SameTrace {
			w.Reps = len(given.Traces)
		}
		w.Load = func(_ context.Context, rep int, _ int64) (*packed.Trace, error) {
			return packed.Unseal(given.Traces[rep]), nil
		}
		plan.Workloads = append(plan.Workloads, w)
	}
	set, err := sweep.Run(ctx, plan, sweep.Options{Jobs: opts.Jobs, Describe: true})
	return results.Seal[Results](set), err
}

// common returns what all workloads share.
func (o Options) common() (w sweep.Workload, err error) {
	w = sweep.Workload{Reps: cmp.Or(o.Reps, 1), Latency: results.DefaultLatency()}
	if l := o.Latency; l != nil {
		w.Latency = results.Latency{
			Model: results.Model(l.Model), HitTime: l.HitTime, MissTime: l.MissTime,
			ClientBandwidth: units.Bandwidth(l.ClientBandwidth), OriginBandwidth: units.Bandwidth(l.OriginBandwidth),
		}
	}
	for _, capacity := range o.Capacities {
		if capacity < 0 {
			return w, fmt.Errorf("capacity %d is negative; 0 is no cache", capacity)
		}
		w.Sizes = append(w.Sizes, units.SizeOf(capacity))
	}
	if slices.ContainsFunc(o.Policies, func(spec policy.Spec) bool { return spec.Name() == "" }) {
		return w, errors.New("a policy is the zero Spec; get each from policy.Parse")
	}
	if w.Warmup, err = engine.ParseWarmup(cmp.Or(o.Warmup, "0")); err != nil {
		return w, err
	}
	w.Policies, err = sweep.Policies(o.Policies, w.Latency)
	return w, err
}
