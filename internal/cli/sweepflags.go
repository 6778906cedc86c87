package cli

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sweep"
	"github.com/hitcurve/hitcurve/internal/sweep/memlimit"
	"github.com/hitcurve/hitcurve/internal/units"
)

// sweepFlags say how to carry out a plan, for replay and run alike.
type sweepFlags struct {
	output string
	printer
	questionFlags
	jobs   int64
	memory int64
	sample float64
	goals  []sweep.Goal
	shard  results.Shard
	slurm  slurmFlags
}

const (
	mostJobs    = 4096
	leastBudget = 16 << 20
	// programPages is the memory of the executable itself, which the runtime does not count.
	programPages = 20 << 20
)

func addSweepFlags(cmd *cobra.Command) *sweepFlags {
	f, flags := new(sweepFlags), cmd.Flags()
	f.addQuestion(flags)
	flags.StringVarP(&f.output, "output", "o", "", "save results.csv and report.html in this `folder`; the same command resumes it")
	f.addFlags(cmd, "")
	flags.VarP(parsed(&f.jobs, positive(units.ParseCount), "count", ""), "jobs", "j", "threads to use (default: every core)")
	flags.Var(parsed(&f.memory, parseBudget, "size", ""), "memory", "memory budget; longer traces wait on disk, and fewer runs go at once (default: 75% of what the machine, container or job has)")
	flags.Var(parsed(&f.sample, parseSample, "share", ""), "sample", "approximate the results from this share of the keys, such as 1%")
	flags.Var(parsedList(&f.goals, sweep.ParseGoals, "goal"), "target", "find the smallest cache that reaches hit-rate=80%, byte-hit-rate=50%, mean=20ms or p95=100ms")
	flags.Var(parsed(&f.shard, results.ParseShard, "I/N", ""), "shard", "do only part I, from 0, of N; hitcurve report merges the parts")
	addSlurmFlags(flags, &f.slurm)
	return f
}

func parseBudget(text string) (int64, error) {
	bytes, err := units.ParseBytes(text)
	if err == nil && bytes < leastBudget {
		err = fmt.Errorf("%s is less than hitcurve itself needs; give at least %s", units.Bytes(bytes), units.ExactBytes(leastBudget))
	}
	return bytes, err
}

// parseSample returns 0 for 100%, which is exact.
func parseSample(text string) (float64, error) {
	share, err := units.ParseShare(text)
	switch fraction := share.Fraction(); {
	case err != nil || fraction == 1:
		return 0, err
	case fraction == 0 || fraction > 1:
		return 0, errors.New("a sample must be above 0% and at most 100%")
	default:
		return fraction, nil
	}
}

// execute carries out the plan, and prints its results.
func (f *sweepFlags) execute(cmd *cobra.Command, plan *sweep.Plan) error {
	plan.Sample, plan.Goals = f.sample, append(plan.Goals, f.goals...)
	if err := cmp.Or(f.slurm.check(cmd, f.output), f.check(plan)); err != nil {
		return usageError{err}
	}
	unit, run := "runs", runHere
	if f.slurm.shards > 0 {
		unit, run = "shards", f.slurm.run
	}
	bar := newProgress(cmd, unit)
	opts := sweep.Options{
		Jobs: int(min(f.jobs, mostJobs)), Memory: f.memory, Shard: f.shard,
		OwnsProcess: true, Render: renderReport, Command: f.reproduction(arguments(cmd)), Progress: bar.update,
		Note: func(message string) {
			bar.clear()
			fmt.Fprintln(cmd.ErrOrStderr(), message)
		},
	}
	if f.output != "" {
		var err error
		if opts.Folder, err = openFolder(cmd, f.output); err != nil {
			return err
		}
		defer opts.Folder.Close()
	}
	defer limitRuntime(opts)()
	set, err := run(cmd, plan, opts)
	bar.clear()
	if err != nil {
		return err
	}
	return f.results(cmd, set, f.output)
}

func runHere(cmd *cobra.Command, plan *sweep.Plan, opts sweep.Options) (*results.Set, error) {
	return sweep.Run(cmd.Context(), plan, opts)
}

func (f *sweepFlags) check(plan *sweep.Plan) error {
	switch {
	case f.shard.IsPart() && f.output == "" && !f.csv:
		return errors.New("a shard is only part of the answer; add -o with a folder of its own, and merge the folders with hitcurve report")
	case len(f.goals) > 0 && f.csv && f.output == "":
		return errors.New("the answer to --target is not a row of --csv; leave out --csv, or add -o to get it in the report and manifest.json")
	}
	return plan.Check()
}

// limitRuntime holds loading and garbage collection to -j and the memory budget too, until undone.
func limitRuntime(opts sweep.Options) (undo func()) {
	threads, memory := runtime.GOMAXPROCS(0), debug.SetMemoryLimit(-1)
	if most := min(cmp.Or(opts.Jobs, threads), memlimit.Read().Threads()); most < threads {
		runtime.GOMAXPROCS(most)
	}
	if budget, isGuess := sweep.Budget(opts.Memory); !isGuess {
		debug.SetMemoryLimit(min(memory, max(budget/10*9-programPages, budget/2))) // The collector lags a little.
	}
	percent := debug.SetGCPercent(100) // A sweep may change it, and only setting it tells what it was.
	debug.SetGCPercent(percent)
	return func() {
		debug.SetGCPercent(percent)
		runtime.GOMAXPROCS(threads)
		debug.SetMemoryLimit(memory)
	}
}

// reproduction returns the command line that gives the whole results on one machine.
func (f *sweepFlags) reproduction(args []string) string {
	if f.shard.IsPart() {
		args = append(withoutFlags(args, "--shard", "--output", "-o"), "-o", "out")
	}
	return commandLine(withoutFlags(args, "--slurm", "--sbatch", "--slurm-retries"))
}

// withoutFlags drops flags that take a value, in each way of spelling them.
func withoutFlags(args []string, names ...string) []string {
	var kept []string
	for i := 0; i < len(args); i++ {
		name, _, _ := strings.Cut(args[i], "=")
		switch {
		case args[i] == "--":
			return append(kept, args[i:]...)
		case slices.Contains(names, args[i]):
			i++
		case !slices.Contains(names, name) && !slices.Contains(names, name[:min(2, len(name))]):
			kept = append(kept, args[i])
		}
	}
	return kept
}
