package cli

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// mostWarnings keeps a large grid's warnings from scrolling the results away.
const mostWarnings = 8

// printResults prints the warnings, then the summary or the rows, and says where
// the results were saved unless dir is empty.
func printResults(cmd *cobra.Command, set *results.Set, csv bool, dir string) error {
	switch {
	case dir == "":
		return printWithReport(cmd, set, csv, "")
	case set.Shard.IsPart():
		fmt.Fprintf(cmd.ErrOrStderr(), "Shard %v: %s saved in %s. Merge the shards with: hitcurve report FOLDER...\n", set.Shard, units.Counted(set.Runs(), "run"), dir)
		return printWithReport(cmd, set, csv, "")
	}
	return printWithReport(cmd, set, csv, filepath.Join(dir, results.ReportFile))
}

func printWithReport(cmd *cobra.Command, set *results.Set, csv bool, report string) (err error) {
	printWarnings(cmd, set, report != "")
	out, gap := cmd.OutOrStdout(), "\n"
	switch {
	case csv:
		err = set.WriteCSV(out)
		out, gap = cmd.ErrOrStderr(), ""
	case !set.Shard.IsPart():
		err = analysis.WriteSummary(out, set)
	}
	if err == nil && report != "" {
		_, err = fmt.Fprintf(out, "%sReport: %s\n", gap, report)
	}
	return err
}

func printWarnings(cmd *cobra.Command, set *results.Set, inReport bool) {
	for _, warning := range set.Warnings {
		warn(cmd, warning)
	}
	var warnings []string
	concerns := map[string][]string{}
	for _, w := range set.Workloads {
		for _, warning := range w.Warnings {
			if concerns[warning] == nil {
				warnings = append(warnings, warning)
			}
			concerns[warning] = append(concerns[warning], w.Name)
		}
	}
	for i, warning := range warnings {
		names := concerns[warning]
		switch {
		case i == mostWarnings && inReport:
			warn(cmd, fmt.Sprintf("%d more warnings are in the report", len(warnings)-i))
			return
		case len(names) == len(set.Workloads), len(names) == 1 && results.BeginsWithName(warning, names[0]):
			warn(cmd, warning)
		case len(names) == 1:
			warn(cmd, names[0]+": "+warning)
		default:
			warn(cmd, fmt.Sprintf("%s and %d more: %s", names[0], len(names)-1, warning))
		}
	}
}
