package analysis

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
)

// A screen gathers text for a terminal.
type screen struct{ strings.Builder }

// printable replaces the characters with which a name could command a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

func (s *screen) line(text string) {
	s.WriteString(strings.TrimRight(printable(text), " ") + "\n")
}

func (s *screen) table(t Table) {
	if len(t.Rows) == 0 {
		return
	}
	if t.Title != "" {
		s.line(t.Title)
	}
	shown := len(t.Rows)
	if shown > 2*mostRows {
		shown = mostRows
	}
	rows := append([][]string{nil}, t.Rows[:shown]...)
	for _, column := range t.Columns {
		rows[0] = append(rows[0], column.Name)
	}
	widths := make([]int, len(t.Columns))
	for _, row := range rows {
		for i, text := range row {
			widths[i] = max(widths[i], uniseg.StringWidth(printable(text)))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for i, text := range row {
			padding := strings.Repeat(" ", widths[i]-uniseg.StringWidth(printable(text)))
			if t.Columns[i].Words {
				line.WriteString("  " + text + padding)
			} else {
				line.WriteString("  " + padding + text)
			}
		}
		s.line(line.String())
	}
	if shown < len(t.Rows) {
		s.line(fmt.Sprintf("  %d more rows are in the report (-o).", len(t.Rows)-shown))
	}
	s.paragraph("  ", t.Note)
	s.line("")
}

func (s *screen) answer(a finding.Answer) {
	for i, f := range a {
		switch {
		case f.Place == finding.Headline:
			s.line(f.Sentence())
		case f.Place != finding.Glossary:
			s.line("- " + f.Sentence())
		case a[i-1].Place != finding.Glossary:
			s.line("")
			fallthrough
		default:
			s.line("  " + f.Sentence())
		}
	}
}

// paragraph writes text after a lead. The terminal wraps it, so that a search finds whole sentences.
func (s *screen) paragraph(lead, text string) {
	if text != "" {
		s.line(lead + text)
	}
}
