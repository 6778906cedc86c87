package cli

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hitcurve/hitcurve/internal/input/tracefinder"
	"github.com/hitcurve/hitcurve/internal/input/tracereader"
	"github.com/hitcurve/hitcurve/internal/input/workload"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/sweep/tracestats"
	"github.com/hitcurve/hitcurve/internal/units"
)

func newInfoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "info TRACE",
		Short: "Say what is in a trace, and how it was read",
		Long: `Say how a trace was read: its format, its columns, and the lines that were
skipped. Then say what is in it: requests, objects, footprint and time span,
the hit rate of a cache that never evicts, sizes, skew and the top keys.

Run it before the first replay of a new kind of file. The flags for reading are
those of replay, and - is standard input.`,
		Example: `  hitcurve info access.log
  hitcurve info access.log.2.gz access.log.1 access.log --concat --strip-query
  hitcurve info requests.csv --columns key=5,size=bytes --json`,
		Args: needs("a trace", 0),
	}
	asJSON := cmd.Flags().Bool("json", false, "print one JSON object, with exact figures and whole keys")
	reading := addLoadFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if paths = tracefinder.Expand(paths); len(paths) > 1 && !reading.concat {
			return usageError{fmt.Errorf("info describes one trace, and %q is a second; join them with --concat, or run it on each", paths[1])}
		}
		opts, err := reading.options(cmd)
		if err != nil {
			return err
		}
		t, err := loadOne(cmd, opts, paths)
		if err != nil {
			return err
		}
		description, err := tracestats.Describe(t)
		if err != nil {
			return err
		}
		if !*asJSON {
			return description.WriteText(cmd.OutOrStdout())
		}
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(description)
	}
	return cmd
}

// addLoadFlags adds the trace flags, with --seed and --memory, to a command that runs no sweep.
func addLoadFlags(cmd *cobra.Command) *traceFlags {
	flags := cmd.Flags()
	f := addTraceFlags(flags)
	f.opts.Memory = 512 << 20
	flags.Uint64Var(&f.opts.Seed, "seed", workload.DefaultSeed, "seed of all that is drawn")
	flags.Var(parsed(&f.opts.Memory, positive(units.ParseBytes), "size", units.ExactBytes(f.opts.Memory)), "memory", "requests beyond this size wait on disk")
	return f
}

// loadOne reads the files as one trace, and prints its warnings.
func loadOne(cmd *cobra.Command, opts tracereader.Options, paths []string) (*packed.Trace, error) {
	t, err := tracereader.Load(cmd.Context(), opts, paths...)
	if err != nil {
		return nil, err
	}
	for _, warning := range t.Info.Warnings {
		warn(cmd, warning)
	}
	return t, nil
}
