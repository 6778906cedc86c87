package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/hitcurve/hitcurve/internal/sweep/study"
	"github.com/hitcurve/hitcurve/internal/units"
)

type runFlags struct {
	sweeping    *sweepFlags
	overrides   study.Overrides
	seed        uint64
	list, print bool
}

func newRunCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run [STUDY]",
		Short: "Run a whole study: generate, replay and report",
		Long: `Run a study: generate or read its traces, replay them, and write the report.

STUDY is a TOML file, or one of the built-in studies:
` + strings.Join(study.Builtin, ", ") + `.
Without one, the tour runs. To write your own, start from one with --print.

The results go to out/NAME, unless -o names a folder or --csv asks for rows alone.`,
		Example: `  hitcurve run
  hitcurve run --list
  hitcurve run proxy --catalog url_size.csv -o my-pages
  hitcurve run network --print > mine.toml
  hitcurve run mine.toml --reps 100`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return nil
			}
			return needs("one study", 1)(cmd, args)
		},
		ValidArgsFunction: cobra.FixedCompletions(study.Builtin, cobra.ShellCompDirectiveDefault),
		RunE:              f.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&f.list, "list", false, "list the built-in studies")
	flags.BoolVar(&f.print, "print", false, "print the study's file instead of running it")
	flags.StringVar(&f.overrides.Catalog, "catalog", "", "request the objects of this url,size,fetch_ms `file` instead of the study's")
	flags.Var(parsed(&f.overrides.Reps, study.ParseReps, "count", ""), "reps", "repetitions of every workload (default: the study's)")
	flags.Uint64Var(&f.seed, "seed", 0, "seed of all that is drawn (default: the study's, or 1)")
	f.sweeping = addSweepFlags(cmd)
	cmd.MarkFlagsMutuallyExclusive("list", "print")
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, args []string) error {
	if f.list {
		return listStudies(cmd)
	}
	s, err := openStudy(append(args, study.Builtin[0])[0])
	if err != nil {
		return err
	}
	if f.print {
		_, err := cmd.OutOrStdout().Write(s.Source)
		return err
	}
	if cmd.Flags().Changed("seed") {
		f.overrides.Seed = &f.seed
	}
	design, err := s.Expand(f.overrides)
	if err != nil {
		return err
	}
	for _, warning := range design.Warnings {
		f.sweeping.warn(cmd, warning)
	}
	if f.sweeping.output == "" && !f.sweeping.csv && !f.sweeping.shard.IsPart() {
		f.sweeping.output = filepath.Join("out", s.Name)
	}
	plan := design.Plan
	f.sweeping.askOfPlan(plan)
	fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s over %s\n", s.Name, units.Counted(plan.Runs(), "run"), units.Counted(int64(len(plan.Workloads)), "workload"))
	return f.sweeping.execute(cmd, plan)
}

func openStudy(name string) (*study.Study, error) {
	s, err := study.Open(name)
	if _, unknown := errors.AsType[study.UnknownError](err); unknown {
		return nil, usageError{err}
	}
	return s, err
}

func listStudies(cmd *cobra.Command) error {
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, name := range study.Builtin {
		s, err := study.Open(name)
		if err != nil {
			return err
		}
		design, err := s.Expand(study.Overrides{})
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "%s\t%12s\t%s\n", name, units.Counted(design.Plan.Runs(), "run"), s.Title)
	}
	return table.Flush()
}
