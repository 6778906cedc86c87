package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/hitcurve/hitcurve/internal/input/tracefinder"
	"github.com/hitcurve/hitcurve/internal/input/tracereader"
	"github.com/hitcurve/hitcurve/internal/input/tracewriter"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/sweep/tracestats"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
)

type convertFlags struct {
	reading        *traceFlags
	output, format string
	policy         policy.Spec
	size           units.Size
	warmup         engine.Warmup
}

func newConvertCommand() *cobra.Command {
	var f convertFlags
	cmd := &cobra.Command{
		Use:   "convert TRACE... -o FILE",
		Short: "Rewrite a trace in another format, or write the misses of a cache",
		Long: `Rewrite a trace in the format of the output's extension:

  .hct            everything, and the fastest to load
  .csv            everything, as plain text
  .oracleGeneral  gets only, for libCacheSim
  .webcachesim    gets only, as "time id size" lines

Add .gz, .zst or .xz to compress it. Whatever a format cannot hold is a warning
or an error. Several traces are joined in time order, and - is standard input.

With --misses-of and --size, write only what a second tier behind that cache
would see: the gets that miss, and every set and delete.`,
		Example: `  hitcurve convert access.log.*.gz access.log -o week.hct
  hitcurve convert week.hct -o week.oracleGeneral.zst
  hitcurve convert week.hct --limit 20 -o -
  hitcurve convert week.hct --misses-of lru --size 256MiB -o tier2.hct`,
		Args: needs("a trace", 0),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "the `file` to write, or - for standard output")
	flags.StringVar(&f.format, "to", "", "write this `format` whatever the extension: csv (the default on standard output), hct, oracleGeneral or webcachesim")
	flags.VarP(parsed(&f.policy, parseCachePolicy, "policy", ""), "misses-of", "p", "write the misses of a cache with this policy")
	flags.VarP(parsed(&f.size, units.ParseSize, "size", ""), "size", "s", "the capacity of that cache, such as 256MiB or 10%")
	flags.Var(parsed(&f.warmup, engine.ParseWarmup, "length", ""), "warmup", "leave out what that cache misses in this count, share or time at the start")
	f.reading = addLoadFlags(cmd)
	f.reading.addWarmupTrace(flags)
	return cmd
}

func parseCachePolicy(text string) (policy.Spec, error) {
	specs, err := policy.Parse(text)
	switch {
	case err != nil:
		return policy.Spec{}, err
	case len(specs) != 1:
		return policy.Spec{}, fmt.Errorf("that is %d policies, and a stream of misses comes from one cache; name one", len(specs))
	case engine.IsBound(specs[0]):
		return policy.Spec{}, fmt.Errorf("%s is a ceiling, not a cache; name a policy such as lru", specs[0])
	}
	return specs[0], nil
}

// check settles the format, and refuses flags that do not go together.
func (f *convertFlags) check(cmd *cobra.Command, inputs []string) (err error) {
	given := cmd.Flags().Changed
	switch {
	case f.output == "":
		return errors.New("convert needs -o: a file such as trace.hct, or - for standard output")
	case given("misses-of") != given("size"):
		return errors.New("a stream of misses needs a policy and a capacity, as in --misses-of lru --size 256MiB")
	case (given("warmup") || given("warmup-trace")) && !given("size"):
		return errors.New("--warmup applies to a stream of misses; add --misses-of and --size, or leave it out")
	case f.output == "-":
		f.format, err = tracewriter.FormatOf("", cmp.Or(f.format, "csv"))
		if out, ok := cmd.OutOrStdout().(*os.File); ok && term.IsTerminal(int(out.Fd())) && (f.format == "hct" || f.format == "oracleGeneral") {
			return fmt.Errorf("%s is binary, and standard output is a terminal; redirect it, or give -o a file", f.format)
		}
		return err
	}
	if output, err := os.Stat(f.output); err == nil && output.Mode().IsRegular() {
		for _, path := range append([]string{f.reading.opts.Catalog, f.reading.opts.WarmupTrace}, inputs...) {
			if input, err := os.Stat(path); err == nil && os.SameFile(input, output) {
				return fmt.Errorf("the output would replace the input %s; give -o another name", path)
			}
		}
	}
	if f.format, err = tracewriter.FormatOf(f.output, f.format); errors.Is(err, tracewriter.ErrNoFormat) {
		return fmt.Errorf("%w, or name the format with --to", err)
	}
	return err
}

func (f *convertFlags) run(cmd *cobra.Command, inputs []string) error {
	inputs = tracefinder.Expand(inputs)
	if err := f.check(cmd, inputs); err != nil {
		return usageError{err}
	}
	opts, err := f.reading.options(cmd)
	if err == nil && f.output != "-" {
		err = tracewriter.Check(f.output, f.format)
	}
	if err != nil {
		return err
	}
	t, err := loadOne(cmd, opts, inputs)
	if err != nil {
		return err
	}
	for _, skip := range tracestats.SkipNotes(t) {
		fmt.Fprintln(cmd.ErrOrStderr(), skip)
	}
	if cmd.Flags().Changed("size") {
		if t, err = f.misses(cmd, t, opts); err != nil {
			return err
		}
	}
	var warnings []string
	if f.output == "-" {
		warnings, err = tracewriter.Stream(cmd.Context(), cmd.OutOrStdout(), t, f.format)
	} else {
		warnings, err = tracewriter.Write(cmd.Context(), f.output, t, f.format)
	}
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		warn(cmd, warning)
	}
	if f.output != "-" {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s, as %s\n", f.output, units.Counted(t.Summary.Gets, "request"), f.format)
	}
	return nil
}

func (f *convertFlags) misses(cmd *cobra.Command, t *packed.Trace, opts tracereader.Options) (*packed.Trace, error) {
	in, err := engine.Prepare(t, f.warmup, opts.Memory)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", t.Info.Name, err)
	}
	config := engine.Config{Policy: f.policy, Capacity: f.size.Resolve(t.Summary.Footprint), Seed: opts.Seed, Latency: results.DefaultLatency()}
	missed, err := engine.Misses(cmd.Context(), in, config, opts.Memory)
	if err != nil {
		return nil, err
	}
	capacity := units.Bytes(config.Capacity)
	if !t.Columns.Has(packed.Sizes) {
		capacity = units.Counted(config.Capacity, "object")
	}
	if missed.Summary.Gets == 0 {
		return nil, fmt.Errorf("%s at %s misses nothing, so there is no trace to write; lower --size or --warmup", f.policy, capacity)
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "%s at %s misses %s of %s\n", f.policy, capacity, units.Count(missed.Summary.Gets), units.Counted(in.Gets(), "request"))
	return missed, nil
}
