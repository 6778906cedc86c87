package cli

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// mostWarnings keeps a large grid's warnings from scrolling the results away.
const mostWarnings = 8

// A printer prints results as a summary, as rows or as JSON.
type printer struct {
	csv, json bool
	// warned holds the warnings that were printed before there were results.
	warned []string
}

func (p *printer) addFlags(cmd *cobra.Command, suffix string) {
	cmd.Flags().BoolVar(&p.csv, "csv", false, "print the rows of results.csv instead of a summary"+suffix)
	cmd.Flags().BoolVar(&p.json, "json", false, "print the findings, their facts and the warnings as JSON instead of a summary"+suffix)
	cmd.MarkFlagsMutuallyExclusive("csv", "json")
}

// forScripts reports whether standard output may hold nothing but data.
func (p *printer) forScripts() bool { return p.csv || p.json }

// results prints the warnings, then the results, and says where they were saved unless dir is empty.
func (p *printer) results(cmd *cobra.Command, set *results.Set, dir string) error {
	switch {
	case dir == "":
		return p.withReport(cmd, set, "")
	case set.Shard.IsPart():
		fmt.Fprintf(cmd.ErrOrStderr(), "Shard %v: %s saved in %s. Merge the shards with: hitcurve report FOLDER...\n", set.Shard, units.Counted(set.Runs(), "run"), dir)
		return p.withReport(cmd, set, "")
	}
	return p.withReport(cmd, set, filepath.Join(dir, results.ReportFile))
}

func (p *printer) withReport(cmd *cobra.Command, set *results.Set, report string) (err error) {
	var warnings []string
	for _, warning := range analysis.Warnings(set) {
		warnings = append(warnings, warning.String())
	}
	printWarnings(cmd, warnings, report != "")
	out, gap := cmd.OutOrStdout(), "\n"
	switch {
	case p.csv:
		err = set.WriteCSV(out)
	case p.json:
		var answer finding.Answer
		if !set.Shard.IsPart() {
			answer = analysis.Of(set).Answer()
		}
		err = answer.WriteJSON(out, append(p.warned, warnings...))
	case !set.Shard.IsPart():
		err = analysis.WriteSummary(out, set)
	}
	if p.forScripts() {
		out, gap = cmd.ErrOrStderr(), ""
	}
	if err == nil && report != "" {
		_, err = fmt.Fprintf(out, "%sReport: %s\n", gap, report)
	}
	return err
}

// warn prints a warning at once, and keeps it for JSON.
func (p *printer) warn(cmd *cobra.Command, warning string) {
	warn(cmd, warning)
	p.warned = append(p.warned, warning)
}

func printWarnings(cmd *cobra.Command, warnings []string, inReport bool) {
	for i, warning := range warnings {
		if i == mostWarnings && inReport {
			warn(cmd, fmt.Sprintf("%d more warnings are in the report", len(warnings)-i))
			return
		}
		warn(cmd, warning)
	}
}
