package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hitcurve/hitcurve/internal/input/tracefinder"
	"github.com/hitcurve/hitcurve/internal/input/tracereader"
	"github.com/hitcurve/hitcurve/internal/input/workload"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/sweep"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
)

type replayFlags struct {
	reading  *traceFlags
	sweeping *sweepFlags
	common   sweep.Workload // what every trace shares
	reps     int64
	seed     uint64
}

func newReplayCommand() *cobra.Command {
	f := replayFlags{common: sweep.Workload{Latency: results.DefaultLatency()}}
	cmd := &cobra.Command{
		Use:   "replay TRACE...",
		Short: "Replay traces through policies and cache sizes",
		Long: `Replay every trace through every policy at every size, and say which is best.

A trace is an access log, a table or a research trace, compressed or not, and is
recognised by its content. A folder holds the repetitions of one workload, and
- is standard input.

Without -p the policies are ` + sweep.DefaultPolicies + `,
and with --latency measured also greedy-dual.
Without -s the sizes double up to the footprint, the size of all objects.

With --current the answer starts from the cache that you run: it is replayed
with sizes around it, and without -p behind some admission filters too.`,
		Example: `  hitcurve replay access.log -o out
  hitcurve replay access.log --current lru@50MB --judge byte-hit-rate
  hitcurve replay access.log -p lru,sieve,s3fifo:small=0.05/0.1 -s 64MiB,1GiB,10%
  hitcurve replay access.log --target hit-rate=80%
  hitcurve replay access.log --latency queue --origin-bandwidth 15Mbit/s -o out
  hitcurve replay traces/*.zst -p all -s 1%,10% --csv`,
		Args: needs("a trace: a file, a folder of repetitions, or - for standard input", 0),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.VarP(parsedList(&f.common.Policies, policy.Parse, "list"), "policies", "p", "policies to compare, or all; see hitcurve policies")
	flags.VarP(parsedList(&f.common.Sizes, units.ParseSizes, "list"), "sizes", "s", "cache sizes, such as 0,64KiB,1GiB,10%")
	flags.Var(parsed(&f.reps, positive(units.ParseCount), "count", ""), "reps", "repetitions of randomised policies (default 1), or how many of a folder's traces to use")
	flags.Uint64Var(&f.seed, "seed", workload.DefaultSeed, "seed of all that is drawn")
	flags.Var(parsed(&f.common.Warmup, engine.ParseWarmup, "length", ""), "warmup", "leave this count, share or time at the start uncounted, such as 10000, 20% or 1h")
	f.sweeping = addSweepFlags(cmd)
	addLatencyFlags(flags, &f.common.Latency)
	f.reading = addTraceFlags(flags)
	f.reading.addWarmupTrace(flags)
	return cmd
}

func (f *replayFlags) run(cmd *cobra.Command, paths []string) error {
	paths = tracefinder.Expand(paths)
	opts, err := f.reading.options(cmd)
	if err != nil {
		return err
	}
	opts.Seed = f.seed
	if current := f.sweeping.current; current != nil {
		current.TryFilters = len(f.common.Policies) == 0
	}
	if f.common.Policies, err = sweep.Policies(f.common.Policies, f.common.Latency); err != nil {
		return err
	}
	if err := checkTracePaths(paths, f.sweeping.output); err != nil {
		return usageError{err}
	}
	plan := &sweep.Plan{Seed: f.seed}
	if f.reading.concat {
		err = f.addJoined(plan, opts, paths)
	} else {
		err = f.addEach(plan, opts, paths)
	}
	if err != nil {
		return err
	}
	f.sweeping.askOfPlan(plan)
	return f.sweeping.execute(cmd, plan)
}

func checkTracePaths(paths []string, output string) error {
	for i, path := range paths {
		if slices.ContainsFunc(paths[:i], func(earlier string) bool { return filepath.Clean(earlier) == filepath.Clean(path) }) {
			return fmt.Errorf("%s is given twice; name each trace once", path)
		}
		traces, tracesErr := os.Stat(path)
		saved, savedErr := os.Stat(output)
		if tracesErr == nil && savedErr == nil && traces.IsDir() && os.SameFile(traces, saved) {
			return errors.New("the results would land among the traces in " + path + "; give -o another folder")
		}
	}
	return nil
}

func (f *replayFlags) add(plan *sweep.Plan, name string, opts tracereader.Options, paths ...string) error {
	w := f.common
	w.Name = name
	err := w.UseFiles(opts, int(min(f.reps, sweep.MaxRuns+1)), paths...)
	plan.Workloads = append(plan.Workloads, w)
	return err
}

// addEach names workloads by their files' names, or by whole paths where those clash.
func (f *replayFlags) addEach(plan *sweep.Plan, opts tracereader.Options, paths []string) error {
	uses := map[string]int{}
	for _, path := range paths {
		uses[traceName(path)]++
	}
	for _, path := range paths {
		name := traceName(path)
		if uses[name] > 1 {
			name = strings.ToValidUTF8(filepath.ToSlash(filepath.Clean(path)), "?")
		}
		if err := f.add(plan, name, opts, path); err != nil {
			return err
		}
	}
	return nil
}

func (f *replayFlags) addJoined(plan *sweep.Plan, opts tracereader.Options, paths []string) error {
	var files []string
	for _, path := range paths {
		inside := []string{path}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			if inside, err = tracefinder.FilesIn(path); err != nil {
				return err
			}
		}
		files = append(files, inside...)
	}
	name := traceName(paths[0])
	if len(paths) > 1 {
		name += fmt.Sprintf(" and %d more", len(paths)-1)
	}
	return f.add(plan, name, opts, files...)
}

func traceName(path string) string {
	if path == "-" {
		return "stdin"
	}
	if absolute, err := filepath.Abs(path); err == nil { // So that "." has a name.
		path = absolute
	}
	return strings.ToValidUTF8(filepath.Base(path), "?")
}
