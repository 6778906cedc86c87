// Package sweep replays every trace through every policy and size, on all cores
// or as one shard of many, and saves its progress as it goes.
package sweep

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/hitcurve/hitcurve/internal/input/tracefinder"
	"github.com/hitcurve/hitcurve/internal/input/tracereader"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
)

// MaxRuns is the most runs that one plan may hold.
const MaxRuns = 10_000_000

// A Plan says what to replay. It fixes the results, however they are computed.
type Plan struct {
	Title, Description string
	Seed               uint64
	Workloads          []Workload
	// Sensitivity names pairs of workloads for the report to compare.
	Sensitivity [][2]string
	// Sample is the share of keys to replay, or 0 for all.
	Sample float64
	Goals  []Goal
	// Judge is the figure to rank policies by, or empty for the usual one. It changes no run.
	Judge results.Metric
}

// A Workload is a source of traces, and what to replay them through.
type Workload struct {
	Name, Group string // see results.Workload
	Params      []results.Param
	Reps        int
	// SameTrace says that every repetition is the trace of repetition 0.
	SameTrace bool
	// Load returns a repetition's trace, spooling what exceeds memory bytes (0
	// for no limit). It is called concurrently, and maybe twice for one repetition.
	Load func(ctx context.Context, rep int, memory int64) (*packed.Trace, error)
	// Recipe is empty for traces read from files. For generated ones it holds
	// all that fixes them, seed and catalog included, and stands in for their digests.
	Recipe string
	// Reading holds the options with which files are read, so that shards that
	// differ in them are not merged.
	Reading string
	// Requests estimates a trace's length, to batch and balance work. It must
	// be the same on every machine.
	Requests int64
	// UnpackingMemory is what decompression holds while one trace is loaded.
	UnpackingMemory int64
	Policies        []policy.Spec
	// Sizes is empty for a logarithmic sweep up to the footprint.
	Sizes   []units.Size
	Latency results.Latency
	Warmup  engine.Warmup
	// Current is set by [Workload.StartFrom].
	Current *Current
	// Paths are the files and folders that are read. Results show only their names.
	Paths []string
}

// UseFiles makes the workload read its traces from files; see [tracefinder.Find].
func (w *Workload) UseFiles(opts tracereader.Options, reps int, paths ...string) error {
	found, err := tracefinder.Find(opts, reps, paths...)
	if err == nil {
		w.Reps, w.SameTrace, w.Reading, w.Requests, w.Load = found.Reps, found.SameTrace, found.Reading, found.Requests, found.Load
		w.UnpackingMemory = found.UnpackingMemory
		w.Paths = slices.DeleteFunc(append([]string{opts.Catalog, opts.WarmupTrace}, paths...), func(path string) bool { return path == "" })
	}
	return err
}

// Runs returns the number of rows that the plan gives. Where sizes depend on a
// footprint it is an upper limit, since equal capacities are replayed once.
func (p *Plan) Runs() int64 {
	var runs int64
	for i := range p.Workloads {
		w := &p.Workloads[i]
		for _, t := range w.policyTasks() {
			runs += int64(w.sizeCount()) * int64(w.repsOf(t.policy))
		}
	}
	return runs
}

func (w *Workload) repsOf(spec policy.Spec) int {
	if w.SameTrace && !spec.Randomised() {
		return 1
	}
	return w.Reps
}

// traces returns the number of distinct traces.
func (w *Workload) traces() int {
	if w.SameTrace {
		return 1
	}
	return w.Reps
}

// Check refuses a plan that cannot be run.
func (p *Plan) Check() error {
	if len(p.Workloads) == 0 {
		return errors.New("there is nothing to replay; give a trace")
	}
	names := map[string]bool{}
	for i := range p.Workloads {
		w := &p.Workloads[i]
		switch {
		case names[w.Name]:
			return fmt.Errorf("workload %q is given twice; give each once", w.Name)
		case len(w.Policies) == 0:
			return fmt.Errorf("workload %q has no policies; give at least one", w.Name)
		case w.Reps < 1 || w.Reps > MaxRuns:
			return fmt.Errorf("%d repetitions: give from 1 to %s", w.Reps, units.Count(MaxRuns))
		case p.Sample > 0 && w.Latency.Model == results.QueueModel:
			return engine.ErrSampledQueue
		}
		names[w.Name] = true
		if err := cmp.Or(w.Latency.Check(), p.checkServers(w)); err != nil {
			return err
		}
	}
	for _, goal := range p.Goals {
		if p.Sample > 0 && goal.Metric.IsPercentile() {
			return fmt.Errorf("a sample gives no percentiles, so it cannot find a target for %s; leave out --sample", goal.Metric)
		}
	}
	if p.Sample > 0 && p.Judge.IsPercentile() {
		return fmt.Errorf("a sample gives no percentiles, so it cannot be judged by %s; leave out --sample", p.Judge)
	}
	if runs := p.Runs(); runs > MaxRuns {
		return fmt.Errorf("%s runs is more than the limit of %s; use fewer repetitions, policies or sizes", units.Count(runs), units.Count(MaxRuns))
	}
	return nil
}

// fingerprint identifies everything that fixes the runs, except the content of trace files.
func (p *Plan) fingerprint() string {
	var text strings.Builder
	fmt.Fprintln(&text, p.Seed, p.Sample)
	for i := range p.Workloads {
		w := &p.Workloads[i]
		params, _ := json.Marshal(w.Params) // Plain data always encodes.
		fmt.Fprintf(&text, "%q %q %s %q %q ", w.Name, w.Group, params, w.Recipe, w.Reading)
		fmt.Fprintln(&text, w.Reps, w.SameTrace, w.Requests, w.Policies, w.Sizes, w.Latency, w.Warmup)
		if w.Current != nil {
			fmt.Fprintln(&text, *w.Current)
		}
	}
	return digestOf(text.String())
}

func digestOf(text string) string { return fmt.Sprintf("%x", xxh3.HashString128(text).Bytes()) }
