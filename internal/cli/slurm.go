package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sweep"
	"github.com/hitcurve/hitcurve/internal/sweep/slurm"
	"github.com/hitcurve/hitcurve/internal/units"
)

// slurmFlags hand a sweep to a cluster.
type slurmFlags struct {
	shards  int64
	options []string
	retries int
}

func addSlurmFlags(flags *pflag.FlagSet, f *slurmFlags) {
	flags.Var(parsed(&f.shards, positive(units.ParseCount), "count", ""), "slurm", "run as a Slurm job array of this many shards, and merge them; -o must be a shared folder")
	flags.Var(parsedList(&f.options, slurm.ParseOptions, "options"), "sbatch", "options for sbatch, as in '--partition=short --time=30'")
	flags.IntVar(&f.retries, "slurm-retries", 2, "how often a shard that fails is resubmitted")
}

func (f *slurmFlags) check(cmd *cobra.Command, output string) error {
	flags := cmd.Flags()
	if f.shards == 0 {
		if flags.Changed("sbatch") || flags.Changed("slurm-retries") {
			return errors.New("--sbatch and --slurm-retries need --slurm N, the number of shards")
		}
		return nil
	}
	if _, err := results.ParseShard(fmt.Sprint("0/", f.shards)); err != nil {
		return fmt.Errorf("--slurm %d is too many shards; the MaxArraySize of most clusters is 1001", f.shards)
	}
	switch {
	case flags.Changed("shard"):
		return errors.New("--slurm runs every shard; leave out --shard")
	case output == "":
		return errors.New("--slurm needs -o with a folder that the nodes share with this machine")
	case f.retries < 0:
		return fmt.Errorf("--slurm-retries is %d; give 0 or more", f.retries)
	}
	inputs := slices.Clone(flags.Args())
	if catalog, err := flags.GetString("catalog"); err == nil {
		inputs = append(inputs, catalog)
	}
	if i := slices.IndexFunc(inputs, isStream); i >= 0 {
		return fmt.Errorf("the nodes cannot read %s, which is a stream; save it in a shared folder first", inputs[i])
	}
	return nil
}

func isStream(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || path == "/dev/stdin" || strings.HasPrefix(path, "/dev/fd/") || err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// run is sweep.Run, with the replays done by a job array.
func (f *slurmFlags) run(cmd *cobra.Command, plan *sweep.Plan, opts sweep.Options) (*results.Set, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	array := slurm.Array{
		Dir: opts.Folder.Dir, Shards: int(f.shards), Command: []string{program, cmd.Name()},
		Options: f.options, Retries: f.retries, Progress: opts.Progress,
		Note: opts.Note, Warn: func(message string) { opts.Note("warning: " + message) },
	}
	if opts.Jobs > 0 {
		array.Options = append([]string{"--cpus-per-task=" + strconv.Itoa(opts.Jobs)}, f.options...)
	}
	if array.Arguments, err = taskArguments(cmd); err != nil {
		return nil, err
	}
	folders, err := array.Run(cmd.Context())
	if err != nil {
		return nil, err
	}
	set, err := results.Read(folders...)
	if err != nil {
		return nil, err
	}
	set.Commands = []string{opts.Command}
	opts.Progress = nil // It counts shards.
	if err := sweep.Search(cmd.Context(), plan, set, opts); err != nil {
		return nil, err
	}
	return set, opts.Folder.Commit(set, opts.Render)
}

// taskArguments returns the command's flags and arguments, but for the flags that concern the whole job.
func taskArguments(cmd *cobra.Command) ([]string, error) {
	var words []string
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.AddFlagSet(cmd.Flags())
	err := flags.ParseAll(arguments(cmd), func(flag *pflag.Flag, value string) error {
		if !slices.Contains([]string{"slurm", "sbatch", "slurm-retries", "output", "csv", "json", "target"}, flag.Name) {
			words = append(words, "--"+flag.Name+"="+value)
		}
		return nil
	})
	return slices.Concat(words, []string{"--"}, cmd.Flags().Args()), err
}
