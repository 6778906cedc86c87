package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/findings/chart"
	"github.com/hitcurve/hitcurve/internal/findings/finding"
)

// A section is a heading and what is under it.
type section struct {
	Title string
	// Aside stands beside the title, and Intro below it.
	Aside, Intro string
	// Folded sections open on a click.
	Folded   bool
	Answer   *answer
	Blocks   []block
	Sections []section
}

// An answer holds findings by their places.
type answer struct{ Headline, Details, Cards, Notes, Glossary finding.Answer }

func shown(a finding.Answer) answer {
	return answer{a.In(finding.Headline), a.In(finding.Detail), a.In(finding.Card), a.In(finding.Note), a.In(finding.Glossary)}
}

// A block is a chart or a table.
type block struct {
	Chart *chart.Chart
	Table *analysis.Table
	Width width
	// subject is the workload or sweep, for a figure's file name.
	subject string
	styles  styles
}

// Dot returns the colour class of the policy that a table's entry begins with, if any.
func (b block) Dot(column int, text string) string {
	policy, _, _ := strings.Cut(text, " ")
	heading := b.Table.Columns[column].Name
	if style, ok := b.styles[policy]; ok && (heading == "policy" || heading == "best") {
		return fmt.Sprint("c", style.Colour)
	}
	return ""
}

// A width is a CSS class that says how much of a row a block takes.
type width string

const (
	half  width = "half"
	full  width = "full"
	major width = "major"
	minor width = "minor"
)

func plotted(subject string, w width, c chart.Chart) block {
	if c.Plot == nil || c.Plot.Empty() {
		return block{}
	}
	return block{Chart: &c, Width: w, subject: subject}
}

func (s styles) tabled(w width, t analysis.Table) block {
	if len(t.Rows) == 0 {
		return block{}
	}
	return block{Table: &t, Width: w, styles: s}
}

// present drops the blocks that have nothing to show.
func present(blocks ...block) []block {
	return slices.DeleteFunc(blocks, func(b block) bool { return b.Chart == nil && b.Table == nil })
}

// filled drops the sections that have nothing to show.
func filled(sections ...section) []section {
	return slices.DeleteFunc(sections, func(s section) bool { return len(s.Blocks)+len(s.Sections) == 0 && s.Answer == nil })
}

// The more workloads there are, the less is drawn of each, to keep the page small.
const (
	mostOpen     = 6   // workloads that are in view from the start
	mostDetailed = 12  // that get every chart
	mostCharted  = 150 // that get their main chart
)

// outline decides what the page shows after the answer, and in what order.
func outline(a *analysis.Analysis) (lead []block, sections []section) {
	styles := stylesOf(a)
	if len(a.Workloads) == 1 {
		v := newView(a.Workloads[0], styles)
		v.alone = true
		return v.lead(), v.details()
	}
	if len(a.Alone) > mostOpen {
		lead = fieldBlocks(a.Field, styles)
	}
	for _, s := range a.Rankings {
		sections = append(sections, rankingSection(s, styles))
	}
	for _, s := range a.Sensitivities() {
		sections = append(sections, sensitivitySection(s, styles))
	}
	if len(a.Alone) <= mostOpen {
		for _, w := range a.Alone {
			sections = append(sections, newView(w, styles).openSection())
		}
		if a.Field != nil {
			sections = append(sections, section{Title: "Across workloads", Blocks: fieldBlocks(a.Field, styles)})
		}
	} else {
		sections = append(sections, eachWorkload("Each workload", a.Alone, len(a.Alone), styles))
	}
	for _, s := range a.Sweeps {
		swept := sweepSection(s, styles)
		if len(a.Sweeps) > 1 || len(a.Alone) > 0 {
			swept.Answer = new(shown(s.Answer()))
			swept.Answer.Notes = nil // The page's own answer has given them.
		}
		each := eachWorkload("Each point of the sweep", s.Workloads, len(a.Workloads), styles)
		each.Folded = true
		swept.Sections = append(swept.Sections, each)
		sections = append(sections, swept)
	}
	return lead, filled(sections...)
}

// eachWorkload lists workloads, folded, in the detail that their number among peers allows.
func eachWorkload(title string, workloads []*analysis.Workload, peers int, styles styles) section {
	const firstFew = 8
	each := section{Title: title}
	if peers > mostDetailed {
		each.Intro = "With so many workloads, each has only its main figures here. The table below has the rest, and a report on fewer has every chart."
	}
	for _, w := range workloads {
		v, answer := newView(w, styles), shown(w.Answer())
		s := section{Title: w.Name, Aside: answer.Headline[0].Text, Intro: strings.Join(w.Facts(), " · "), Folded: true, Answer: &answer}
		answer.Headline = nil
		if v.brief = peers > mostDetailed; peers <= mostCharted {
			s.Blocks = v.lead()
		}
		if !v.brief {
			s.Sections = v.details()
		}
		each.Sections = append(each.Sections, s)
	}
	if rest := len(each.Sections) - firstFew; rest > 5 && workloads[0].Group == "" {
		more := section{Title: fmt.Sprintf("%d more workloads", rest), Folded: true, Sections: slices.Clone(each.Sections[firstFew:])}
		each.Sections = append(each.Sections[:firstFew], more)
	}
	return each
}
