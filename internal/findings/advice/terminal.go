package advice

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/sweep/tuning"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A screen has this many rows and columns. The best change's lines are shown even past it.
const screenRows, screenColumns = 40, 100

// rows counts the rows that lines take once the terminal has folded them.
func rows(lines []string) (count int) {
	for _, line := range lines {
		count += max(utf8.RuneCountInString(line)-1, 0)/screenColumns + 1
	}
	return count
}

// WriteText writes the advice for a terminal. What does not fit the screen is left to the page.
func (a *Advice) WriteText(w io.Writer) error {
	answer := a.Answer()
	lines := []string{a.Name + ": " + strings.Join(a.Facts(), ", "), ""}
	for _, f := range answer.In(finding.Headline, finding.Detail) {
		switch f.Claim.(type) {
		case agreement: // Whether to trust the rest comes first.
			lines = slices.Insert(lines, 2, f.Sentence())
		case topCause: // The table has it.
		default:
			lines = append(lines, f.Sentence())
		}
	}
	lines = slices.Concat(lines, []string{""}, a.missTable().Lines(), a.ChangeTable().Lines())
	var notes []string
	fits := func(more ...string) bool {
		const closingRows = 5 // the combination's title, a gap, a line on what was cut, and the page's path
		return rows(slices.Concat(lines, notes, more))+closingRows <= screenRows
	}
	changes, isCut := a.Offered(), false
	if len(changes) > 0 {
		lines, changes = append(lines, changes[0].block()...), changes[1:]
	}
	for _, f := range answer.In(finding.Note) {
		if note := "- " + f.Sentence(); fits(note) {
			notes = append(notes, note)
		} else {
			isCut = true
		}
	}
	for _, c := range changes {
		if block := c.block(); fits(block...) {
			lines = append(lines, block...)
		} else if isCut = true; c.Rank == 0 {
			lines = append(lines, shortened(c.Title(), 2*screenColumns-2)+".")
		}
	}
	if isCut {
		notes = append(notes, "- What does not fit here is in the report (-o), and in --json.")
	}
	if lines[len(lines)-1] != "" {
		lines = append(lines, "")
	}
	var text strings.Builder
	for _, line := range append(lines, notes...) {
		text.WriteString(analysis.Printable(line) + "\n")
	}
	_, err := io.WriteString(w, strings.TrimRight(text.String(), "\n")+"\n")
	return err
}

// block gives a change's lines, with where they go and its risk.
func (c Change) block() []string {
	block := []string{fmt.Sprintf("%d. %s", c.Rank, c.Where)}
	if c.Rank == 0 {
		block[0] = "Together: " + c.Where
	}
	for line := range strings.SplitSeq(c.Lines, "\n") {
		block = append(block, "     "+line)
	}
	return append(block, "   Risk: "+c.Risk+".")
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
			if top.Name != tuning.OtherPrefixes && 2*top.Misses[cause] > misses && a.Now.Share(top.Requests) < 0.8 {
				where = "mostly " + shortened(top.Name, 32)
			}
		}
		t.Rows = append(t.Rows, []string{cause.String(), units.AsRate.Format(a.Now.Share(misses)), bar, where})
	}
	return t
}
