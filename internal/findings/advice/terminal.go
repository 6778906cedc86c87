package advice

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/sweep/tuning"
	"github.com/hitcurve/hitcurve/internal/units"
)

// screenLines is the height of a screen. The best change's lines are shown even past it.
const screenLines = 40

// WriteText writes the advice for a terminal.
func (a *Advice) WriteText(w io.Writer) error {
	answer := a.Answer()
	lines := []string{a.Name + ": " + strings.Join(a.Facts(), ", "), ""}
	for _, f := range answer.In(finding.Headline, finding.Detail) {
		if _, inTable := f.Claim.(topCause); !inTable {
			lines = append(lines, f.Sentence())
		}
	}
	lines = slices.Concat(lines, []string{""}, a.missTable().Lines(), a.ChangeTable().Lines())
	var notes []string
	for _, f := range answer.In(finding.Note) {
		notes = append(notes, "- "+f.Sentence())
	}
	var shown, omitted []string
	for i, c := range a.Offered() {
		block := []string{fmt.Sprintf("%d. Risk: %s.", c.Rank, c.Risk)}
		if c.Rank == 0 {
			block[0] = fmt.Sprintf("%s. Risk: %s.", c.Title(), c.Risk)
		}
		for line := range strings.SplitSeq(c.Lines, "\n") {
			if c.Rank > 0 || !slices.Contains(shown, line) { // The combination shows only what is new.
				block = append(block, "     "+line)
			}
		}
		if len(block) <= 1+strings.Count(c.Lines, "\n") {
			block = append(block, "   With the lines above for the other settings.")
		}
		const closingLines = 3
		if i > 0 && len(lines)+len(block)+len(notes)+closingLines > screenLines {
			omitted = append(omitted, strings.ToLower(strings.TrimSuffix(strings.Fields(c.Title())[0], ".")))
			continue
		}
		if i == 0 {
			block = append(block, "   "+c.Where)
		}
		lines, shown = append(lines, block...), append(shown, strings.Split(c.Lines, "\n")...)
	}
	if len(omitted) > 0 {
		notes = append(notes, "- The lines and risks of "+strings.Replace(listed(omitted), "together:", "the combination", 1)+" are in the report (-o), and in --json.")
	}
	if len(shown) > 0 && len(notes) > 0 {
		lines = append(lines, "")
	}
	var text strings.Builder
	for _, line := range append(lines, notes...) {
		text.WriteString(analysis.Printable(line) + "\n")
	}
	_, err := io.WriteString(w, strings.TrimRight(text.String(), "\n")+"\n")
	return err
}

func (a *Advice) missTable() analysis.Table {
	const fullBar = 20
	t := analysis.Table{Columns: []analysis.Column{{Name: "Why requests miss", Words: true}, {Name: "share"}, {Words: true}, {Words: true}}}
	causes := a.Causes()
	for _, cause := range causes {
		misses := a.Now.Misses[cause]
		bar := strings.Repeat("█", int(math.Ceil(fullBar*float64(misses)/float64(a.Now.Misses[causes[0]]))))
		where := ""
		if len(a.Prefixes) > 1 {
			top := slices.MaxFunc(a.Prefixes, func(x, y tuning.Prefix) int { return int(x.Misses[cause] - y.Misses[cause]) })
			if top.Name != tuning.OtherPrefixes && 2*top.Misses[cause] > misses {
				where = "mostly " + shortened(top.Name, 32)
			}
		}
		t.Rows = append(t.Rows, []string{cause.String(), units.Percent(a.Now.Share(misses)), bar, where})
	}
	return t
}
