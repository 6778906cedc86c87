package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/hitcurve/hitcurve/internal/atomicfile"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/replay"
	"github.com/hitcurve/hitcurve/report"
)

type reportFlags struct {
	output, figures string
	charts          []string
	printer
	questionFlags
}

func newReportCommand() *cobra.Command {
	var f reportFlags
	cmd := &cobra.Command{
		Use:   "report DIR...",
		Short: "Render saved results again, or merge several",
		Long: `Render results folders as one HTML report. The traces are not needed.

Several folders merge. The shards of a job must all be there, once each. Other
runs stand side by side, and share their charts where they replayed the same
traces under the same assumptions.

The report goes to DIR/report.html, or for several folders to ./report.html.
If -o names a folder, or has no extension, the merged results are saved there
as well, with their results.csv.`,
		Example: `  hitcurve report out
  hitcurve report out --judge p95
  hitcurve report out --figures figures --charts hit-rate,mean-latency
  hitcurve report shard-* -o merged
  hitcurve report monday tuesday -o both.html`,
		Args: needs("a results folder, made with -o", 0),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "the HTML `file` to write, a folder for the merged results, or - for standard output")
	flags.StringVar(&f.figures, "figures", "", "also write each chart as SVG and PDF in this `folder`")
	flags.StringSliceVar(&f.charts, "charts", nil, "the `names` of the charts for --figures, such as hit-rate,mean-latency; * matches anything (default: all)")
	f.addFlags(cmd, "; no report is written without -o")
	f.addQuestion(flags)
	return cmd
}

func renderReport(w io.Writer, set *results.Set) error {
	return report.Write(w, results.Seal[replay.Results](set))
}

func (f *reportFlags) run(cmd *cobra.Command, dirs []string) error {
	if err := f.check(dirs); err != nil {
		return err
	}
	set, err := results.Read(dirs...)
	if err != nil {
		return err
	}
	if err := f.askOfResults(set); err != nil {
		return usageError{err}
	}
	for _, dir := range dirs {
		if results.Unfinished(dir) {
			f.warn(cmd, filepath.Base(dir)+" also holds a later run that has not finished; these are its earlier results")
		}
	}
	if f.figures != "" {
		if err := report.WriteCharts(f.figures, results.Seal[replay.Results](set), f.charts...); err != nil {
			return err
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "Figures: %s\n", f.figures)
	}
	switch {
	case f.output == "-":
		return renderReport(cmd.OutOrStdout(), set)
	case f.savesFolder():
		if err := saveMerged(cmd, f.output, set); err != nil {
			return err
		}
		return f.results(cmd, set, f.output)
	case f.output != "":
		if err := atomicfile.Write(f.output, func(w io.Writer) error { return renderReport(w, set) }); err != nil {
			return err
		}
	}
	return f.withReport(cmd, set, f.output)
}

// check settles where the report goes.
func (f *reportFlags) check(dirs []string) error {
	switch extension := filepath.Ext(f.output); {
	case len(f.charts) > 0 && f.figures == "":
		return usageError{errors.New("--charts chooses among the figures; add --figures with a folder for them")}
	case f.output == "-" && f.forScripts():
		return usageError{errors.New("the report and --csv or --json cannot share standard output; give -o a file")}
	case f.output == "" && !f.forScripts() && len(dirs) == 1:
		f.output = filepath.Join(dirs[0], results.ReportFile)
	case f.output == "" && !f.forScripts():
		f.output = results.ReportFile
	case !f.savesFolder() && (extension == ".csv" || extension == ".json" || extension == ".bin"):
		return usageError{fmt.Errorf("-o %s: the report is HTML; name a .html file, or a folder to get results.csv too", f.output)}
	}
	if f.figures != "" {
		return atomicfile.Check(filepath.Join(f.figures, "figure.svg"))
	}
	return nil
}

func (f *reportFlags) savesFolder() bool {
	if f.output == "" || f.output == "-" {
		return false
	}
	if info, err := os.Stat(f.output); err == nil {
		return info.IsDir()
	}
	return filepath.Ext(f.output) == ""
}

func saveMerged(cmd *cobra.Command, dir string, set *results.Set) error {
	folder, err := openFolder(cmd, dir)
	if err != nil {
		return err
	}
	defer folder.Close()
	return folder.Commit(set, renderReport)
}
