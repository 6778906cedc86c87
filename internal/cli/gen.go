package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/hitcurve/hitcurve/internal/input/tracewriter"
	"github.com/hitcurve/hitcurve/internal/input/workload"
	"github.com/hitcurve/hitcurve/internal/units"
)

type genFlags struct {
	options                 workload.Options
	catalog, output, format string
	reps, memory            int64
}

func newGenCommand() *cobra.Command {
	f := genFlags{memory: 512 << 20}
	cmd := &cobra.Command{
		Use:   "gen WORKLOAD -o PATH",
		Short: "Generate a synthetic trace, or a folder of its repetitions",
		Long: `Generate a trace, in the format of the output's extension: .csv, .hct,
.oracleGeneral or .webcachesim, then .gz, .zst or .xz to compress it.

A workload is written name:param=value:param=value. It requests the objects of
--catalog. Without one it draws its own if objects or a size is given, and
otherwise uses the built-in catalog of 100 synthetic pages.

The seed and the number of a repetition fix its trace: these are the traces
that a study with the same settings replays.

` + workloadHelp(),
		Example: `  hitcurve gen zipf:alpha=0.9:objects=1000000 --requests 10000000 -o trace.hct
  hitcurve gen exponential --catalog url_size.csv --requests 1000 --reps 100 -o traces
  hitcurve gen uniform:objects=5000:size=32:sets=4%:deletes=1% --arrival 100us -o kv.csv`,
		Args: needs("a workload, such as zipf:alpha=0.9", 1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "the `path` of the trace, - for standard output, or with --reps a folder")
	flags.StringVar(&f.format, "to", "", "write this `format` whatever the extension (default csv on standard output, hct in a folder)")
	flags.StringVar(&f.catalog, "catalog", "", "request the objects of this url,size,fetch_ms `file`, or of \""+workload.BuiltinCatalog+"\"")
	flags.Var(parsed(&f.options.Requests, workload.ParseRequests, "count", ""), "requests", "length of the trace (default "+units.Count(workload.DefaultRequests)+", or the workload's passes)")
	flags.Var(parsed(&f.options.Arrival, positive(units.ParseDuration), "time", ""), "arrival", "add Poisson arrivals with this mean gap")
	flags.Var(parsed(&f.reps, positive(units.ParseCount), "count", ""), "reps", "write this many repetitions into a folder, replacing those it holds")
	flags.Uint64Var(&f.options.Seed, "seed", workload.DefaultSeed, "seed of all that is drawn")
	flags.Var(parsed(&f.memory, positive(units.ParseBytes), "size", units.ExactBytes(f.memory)), "memory", "requests beyond this size wait in a temporary file")
	return cmd
}

func workloadHelp() string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	list := func(indent string, params []workload.Param) {
		for _, param := range params {
			fmt.Fprintf(table, "%s%s=%s\t%s\n", indent, param.Name, param.Default, param.Summary)
		}
	}
	fmt.Fprintln(table, "Workloads, and their parameters with defaults:")
	for _, kind := range workload.Kinds {
		fmt.Fprintf(table, "  %s\t%s\n", kind.Name, kind.Summary)
		list("    ", kind.Params)
	}
	fmt.Fprintln(table, "\nParameters of every workload:")
	list("  ", workload.SharedParams)
	_ = table.Flush() // A strings.Builder never fails.
	return strings.TrimSpace(text.String())
}

func (f *genFlags) run(cmd *cobra.Command, text string) error {
	spec, err := workload.Parse(text)
	if err == nil {
		err = f.chooseFormat()
	}
	if err != nil {
		return usageError{err}
	}
	if f.catalog != "" {
		if f.options.Catalog, err = workload.ReadCatalog(f.catalog); err != nil {
			return err
		}
		if f.replacesCatalog() {
			return usageError{fmt.Errorf("the trace would replace the catalog %s; give -o another name", f.catalog)}
		}
	}
	g, err := workload.New(spec, f.options)
	if err != nil {
		return usageError{err}
	}
	warnings, err := f.write(cmd, g)
	for _, warning := range warnings {
		warn(cmd, warning)
	}
	return err
}

func (f *genFlags) replacesCatalog() bool {
	catalog, err := os.Stat(f.catalog)
	output, outputErr := os.Stat(f.output)
	return err == nil && outputErr == nil && os.SameFile(catalog, output)
}

func (f *genFlags) chooseFormat() (err error) {
	byExtension, _ := tracewriter.FormatOf(f.output, "")
	switch {
	case f.output == "":
		return errors.New("gen needs -o: a file such as trace.csv, - for standard output, or with --reps a folder")
	case f.reps > workload.MaxFolderReps:
		return fmt.Errorf("--reps %d is too many files; the limit is %s, and a study replays more without writing them", f.reps, units.Count(workload.MaxFolderReps))
	case f.reps > 0 && f.output == "-":
		return errors.New("--reps writes a folder; give -o its name")
	case f.reps > 0:
		f.format, err = tracewriter.FormatOf("", cmp.Or(f.format, byExtension, "hct"))
	case f.output == "-":
		f.format, err = tracewriter.FormatOf("", cmp.Or(f.format, "csv"))
	default:
		f.format, err = tracewriter.FormatOf(f.output, f.format)
	}
	return err
}

func (f *genFlags) write(cmd *cobra.Command, g *workload.Generator) (warnings []string, err error) {
	ctx, rows := cmd.Context(), units.Counted(g.Rows(), "request")
	if f.reps > 0 {
		bar := newProgress(cmd, "generating")
		warnings, err = g.WriteFolder(ctx, workload.Folder{Path: f.output, Format: f.format, Reps: int(f.reps), Memory: f.memory, Progress: bar.update})
		if bar.clear(); err == nil {
			fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s of %s\n", f.output, units.Counted(f.reps, "repetition"), rows)
		}
		return warnings, err
	}
	if f.output != "-" {
		if err := tracewriter.Check(f.output, f.format); err != nil {
			return nil, err
		}
	}
	t, err := g.Trace(ctx, 0, f.memory)
	if err != nil {
		return nil, err
	}
	if f.output == "-" {
		warnings, err = tracewriter.Stream(ctx, cmd.OutOrStdout(), t, f.format)
	} else if warnings, err = tracewriter.Write(ctx, f.output, t, f.format); err == nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s for %s, footprint %s\n", f.output, rows, units.Counted(t.Summary.Objects, "object"), units.Bytes(t.Summary.Footprint))
	}
	return slices.Concat(t.Info.Warnings, warnings), err
}
