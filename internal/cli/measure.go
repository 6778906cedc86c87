package cli

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hitcurve/hitcurve/internal/input/tracefinder"
	"github.com/hitcurve/hitcurve/internal/live/measure"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/sweep"
	"github.com/hitcurve/hitcurve/internal/sweep/study"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
)

type measureFlags struct {
	replayFlags // traces are named and read as replay does it
	options     measure.Options
	rates       []measure.Rate
	traceFlags  *pflag.FlagSet

	study, output, tokenFile string
	csv                      bool
}

func newMeasureCommand() *cobra.Command {
	f := measureFlags{options: measure.DefaultOptions(), traceFlags: pflag.NewFlagSet("", pflag.ContinueOnError)}
	f.common.Latency = results.DefaultLatency()
	cmd := &cobra.Command{
		Use:   "measure TRACE...",
		Short: "Time a trace against a live proxy, beside the model",
		Long: `Send a trace to a live caching proxy, for each policy and size from an empty
cache, and time every request at the client. Then fit the latency model, show
measured beside modelled, and print the flags that give the fit to replay.

It starts its own proxy and origin on loopback, and needs no network: the origin
serves every object at its size, after --miss-time, over one link of
--origin-bandwidth. --proxy uses a running proxy instead, and empties it.

Requests go one at a time, which gives exactly replay's hits. With --rate they go
on a schedule, and each is timed from the moment it was due. Runs take real time,
so start with --limit.`,
		Example: `  hitcurve measure access.log --limit 2000 --miss-time 20ms -p lru,sieve -s 1%,10% -o live
  hitcurve measure access.log --limit 5000 --rate 200,400,800 --origin-bandwidth 50Mbit/s -o live
  hitcurve measure access.log --proxy 10.0.0.8:9090 --origin 10.0.0.7:0 --token-file token
  hitcurve measure --study key-value -o key-value`,
		RunE: f.run,
	}
	flags, latency, o := cmd.Flags(), &f.common.Latency, &f.options
	flags.SortFlags, f.traceFlags.SortFlags = false, false
	flags.VarP(parsedList(&f.common.Policies, policy.Parse, "list"), "policies", "p", "online policies to compare, or all (default "+measure.DefaultPolicy+")")
	flags.VarP(parsedList(&f.common.Sizes, units.ParseSizes, "list"), "sizes", "s", "cache sizes, such as 0,64KiB,10% (default "+measure.DefaultSize+")")
	flags.Var(parsedList(&f.rates, measure.ParseRates, "list"), "rate", "requests a second, such as 500 or 1k,2k,5k, or trace for the trace's own times")
	flags.StringVar(&f.study, "study", "", "measure a built-in `study`, or a study file, instead of a trace")
	flags.Var(parsed(&f.reps, positive(units.ParseCount), "count", ""), "reps", "times to repeat every run (default 1), or how many of a folder's traces to use")
	flags.Uint64Var(&f.seed, "seed", o.Seed, "seed of all that is drawn")
	flags.Var(parsed(&f.common.Warmup, engine.ParseWarmup, "length", ""), "warmup", "send but do not count this count, share or time at the start")
	flags.StringVarP(&f.output, "output", "o", "", "save results.csv and report.html in this `folder`; the same command resumes it")
	flags.BoolVar(&f.csv, "csv", false, "print the rows of results.csv instead of a summary")
	flags.Var(parsed(&latency.Model, results.ParseModel, "model", ""), "latency", "the origin's model: simple (default), measured for each object's own fetch time, or queue (default with --rate)")
	flags.Var(parsed(&latency.MissTime, units.ParseDuration, "time", latency.MissTime.String()), "miss-time", "the origin's wait before each transfer")
	flags.Var(parsed(&latency.OriginBandwidth, units.ParseBandwidth, "rate", latency.OriginBandwidth.String()), "origin-bandwidth", "the origin's link, or inf")
	flags.StringVar(&o.Proxy, "proxy", "", "`address` of a running hitcurve proxy, which is reset for each run")
	flags.StringVar(&f.tokenFile, "token-file", "", "`file` that holds that proxy's token (default $HITCURVE_TOKEN)")
	flags.StringVar(&o.Origin, "origin", "", "`address` of this machine at which that proxy can reach the origin (default loopback)")
	flags.IntVar(&o.Connections, "connections", o.Connections, "most requests open at once, with --rate")
	flags.Var(parsed(&o.MaxBody, units.ParseBytes, "size", units.ExactBytes(o.MaxBody)), "max-body", "largest object that the command's own proxy takes")
	f.reading = addTraceFlags(f.traceFlags)
	f.reading.addWarmupTrace(f.traceFlags)
	flags.AddFlagSet(f.traceFlags)
	cmd.MarkFlagsMutuallyExclusive("proxy", "max-body")
	return cmd
}

func (f *measureFlags) run(cmd *cobra.Command, paths []string) error {
	paths = tracefinder.Expand(paths)
	if err := f.check(cmd.Flags(), paths); err != nil {
		return usageError{err}
	}
	load := f.fromTraces
	if f.study != "" {
		load = f.fromStudy
	}
	plan, rates, err := load(cmd, paths)
	if err != nil {
		return err
	}
	var workloads []measure.Workload
	for i := range plan.Workloads {
		w := &plan.Workloads[i]
		if len(w.Policies) == 0 {
			w.Policies, _ = policy.Parse(measure.DefaultPolicy) // It is always registered.
		}
		chosen := f.rates
		if chosen == nil {
			chosen = rates[w.Name]
		}
		workloads = append(workloads, measure.AtRates(*w, chosen)...)
	}
	if err := plan.Check(); err != nil {
		return usageError{err}
	}
	if f.options.Proxy != "" {
		if f.options.Token, err = readToken(f.tokenFile); err != nil {
			return err
		}
	}
	return f.execute(cmd, plan, workloads)
}

func (f *measureFlags) check(flags *pflag.FlagSet, paths []string) error {
	var forTraces []string
	f.traceFlags.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed && flag.Name != "catalog" {
			forTraces = append(forTraces, "--"+flag.Name)
		}
	})
	switch model := f.common.Latency.Model; {
	case f.study == "" && len(paths) == 0:
		return errors.New("measure needs a trace, or --study with a study such as key-value")
	case f.study != "" && len(paths) > 0:
		return fmt.Errorf("a study brings its own traces; leave out %q or --study", paths[0])
	case f.study != "" && len(forTraces) > 0:
		return fmt.Errorf("%s is for traces on the command line; in a study, set it in the file", strings.Join(forTraces, ", "))
	case f.rates != nil && flags.Changed("latency") && model != results.QueueModel:
		return fmt.Errorf("only the queue model describes requests that overlap; leave out --rate or --latency %s", model)
	case f.tokenFile != "" && f.options.Proxy == "":
		return errors.New("--token-file is for a running proxy; add --proxy, or leave it out")
	}
	return cmp.Or(f.options.Check(), checkTracePaths(paths, f.output))
}

func (f *measureFlags) fromTraces(cmd *cobra.Command, paths []string) (*sweep.Plan, map[string][]measure.Rate, error) {
	opts, err := f.reading.options(cmd)
	if err != nil {
		return nil, nil, err
	}
	opts.Seed = f.seed
	plan, add := &sweep.Plan{Seed: f.seed}, f.addEach
	if f.reading.concat {
		add = f.addJoined
	}
	return plan, nil, add(plan, opts, paths)
}

// fromStudy lets each flag that was given replace the study's setting.
func (f *measureFlags) fromStudy(cmd *cobra.Command, _ []string) (*sweep.Plan, map[string][]measure.Rate, error) {
	s, err := openStudy(f.study)
	if err != nil {
		return nil, nil, err
	}
	given := cmd.Flags().Changed
	overrides := study.Overrides{Catalog: f.reading.opts.Catalog, Reps: int(min(f.reps, sweep.MaxRuns+1))}
	if given("seed") {
		overrides.Seed = &f.seed
	}
	design, err := s.Expand(overrides)
	if err != nil {
		return nil, nil, err
	}
	for _, warning := range design.Warnings {
		warn(cmd, warning)
	}
	workloads, rates := measure.OfStudy(design, overrides.Reps)
	for i := range workloads {
		w := &workloads[i]
		replaceIf(given("policies"), &w.Policies, f.common.Policies)
		replaceIf(given("sizes"), &w.Sizes, f.common.Sizes)
		replaceIf(given("warmup"), &w.Warmup, f.common.Warmup)
		replaceIf(given("latency"), &w.Latency.Model, f.common.Latency.Model)
		replaceIf(given("miss-time"), &w.Latency.MissTime, f.common.Latency.MissTime)
		replaceIf(given("origin-bandwidth"), &w.Latency.OriginBandwidth, f.common.Latency.OriginBandwidth)
	}
	design.Plan.Workloads = workloads
	return design.Plan, rates, nil
}

func replaceIf[T any](given bool, setting *T, value T) {
	if given {
		*setting = value
	}
}

func (f *measureFlags) execute(cmd *cobra.Command, plan *sweep.Plan, workloads []measure.Workload) (err error) {
	options, bar := f.options, newProgress(cmd, "requests")
	options.Seed, options.Progress = plan.Seed, bar.update
	options.Announce = func(runs int64, takes time.Duration) {
		fmt.Fprintf(cmd.ErrOrStderr(), "Measuring %s, which will take about %v.\n", units.Counted(runs, "run"), max(time.Second, takes.Round(time.Second)))
	}
	var folder *results.Folder
	if f.output != "" {
		if folder, err = openFolder(cmd, f.output); err != nil {
			return err
		}
		defer folder.Close()
		options.Journal = measure.JournalIn(f.output)
	}
	set, err := measure.Run(cmd.Context(), workloads, options)
	bar.clear()
	if err != nil {
		return err
	}
	set.Title, set.Description, set.Commands = plan.Title, plan.Description, []string{commandLine(arguments(cmd))}
	if folder != nil {
		if err := folder.Commit(set, renderReport); err != nil {
			return err
		}
		if err := options.Journal.Discard(); err != nil {
			return err
		}
	}
	return (&printer{csv: f.csv}).results(cmd, set, f.output)
}
