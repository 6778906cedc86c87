// Package cli is hitcurve's command line: flags and printing, one file a command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/version"
)

const (
	exitFailed    = 1
	exitWrongCall = 2
)

// commands are in the order of the help, under its headings.
var commands = []struct {
	heading  string
	builders []func() *cobra.Command
}{
	{"Get an answer", []func() *cobra.Command{newAdviseCommand, newReplayCommand, newRunCommand, newReportCommand, newPoliciesCommand}},
	{"Inspect or make traces", []func() *cobra.Command{newInfoCommand, newConvertCommand, newGenCommand, newFetchCommand}},
	{"Time a live cache", []func() *cobra.Command{newMeasureCommand, newProxyCommand}},
}

// A usageError is a wrong call, as opposed to a job that failed.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// Run executes one command line and returns its exit code.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use:   "hitcurve",
		Short: "Find which cache eviction policy and size to use, and what they do to latency",
		Example: `  hitcurve run tour                    # needs no files, and writes out/tour/report.html
  hitcurve replay access.log -o out    # your own log
  hitcurve advise --demo               # what to change in nginx, Varnish, Redis or memcached`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	// Whatever fails before a command's job starts is a wrong call.
	started := false
	for _, group := range commands {
		root.AddGroup(&cobra.Group{ID: group.heading, Title: group.heading + ":"})
		for _, build := range group.builders {
			command := build()
			job := command.RunE
			command.RunE = func(cmd *cobra.Command, args []string) error {
				started = true
				return job(cmd, args)
			}
			command.GroupID = group.heading
			root.AddCommand(command)
		}
	}
	groupHelp(root)
	root.SetArgs(append([]string{}, args...)) // Given nil, cobra would read os.Args.
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	command, err := root.ExecuteContextC(context.WithValue(withReadingBar(ctx, root), argumentsKey{}, args))
	if err == nil {
		return 0
	}
	if err == context.Canceled { //nolint:errorlint // A wrapped one already says what was interrupted.
		err = errors.New("interrupted")
	}
	fmt.Fprintf(stderr, "hitcurve: %v\n", err)
	if _, wrongCall := errors.AsType[usageError](err); wrongCall || !started {
		fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", command.CommandPath())
		return exitWrongCall
	}
	return exitFailed
}

type argumentsKey struct{}

// arguments returns the command line as typed, without the program's name.
func arguments(cmd *cobra.Command) []string {
	args, _ := cmd.Context().Value(argumentsKey{}).([]string)
	return args
}

// openFolder is results.OpenFolder, and passes its warning on.
func openFolder(cmd *cobra.Command, dir string) (*results.Folder, error) {
	folder, err := results.OpenFolder(dir)
	if err == nil && folder.Warning() != "" {
		warn(cmd, folder.Warning())
	}
	return folder, err
}

// warn prints a warning on standard error.
func warn(cmd *cobra.Command, message string) {
	fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s\n", message)
}
