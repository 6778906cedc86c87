package tracereader

import (
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A rowGrammar says what to make of a table's rows.
type rowGrammar struct {
	shape   table.Shape
	columns packed.Columns
	// newReader returns functions for one goroutine. Start, which may be nil, comes before each run of rows.
	newReader func() (start func(), read func(fields [][]byte, b *batch) error)
	// plan is nil if the rows do not go to judges.
	plan *plan
}

func sampleOf(shape table.Shape) *vocabulary.Sample {
	return &vocabulary.Sample{Kind: vocabulary.Table, Names: shape.Header, Width: shape.Width, Rows: shape.Rows}
}

// readRows reads a table whose columns have roles.
func readRows(in *input, out *sink, shape table.Shape, l vocabulary.Layout, adjust func(*plan)) error {
	p, err := out.newPlan(sampleOf(shape), l, shape.Delimiter)
	if err != nil {
		return err
	}
	if adjust != nil {
		adjust(p)
	}
	if shape.Delimiter != table.None {
		out.note("fields are separated by %s", table.DelimiterName(shape.Delimiter))
	}
	out.note("columns: %s", l.Spelled())
	var ignored []string
	for at, name := range shape.Header {
		if l.RoleAt(at) == vocabulary.Ignored && name != "" {
			ignored = append(ignored, name)
		}
	}
	if ignored != nil {
		out.note("ignored columns: %s", strings.Join(ignored, ", "))
	}
	p.describe(out)
	return out.eachRow(in, p.rowGrammar(shape))
}

func (p *plan) rowGrammar(shape table.Shape) *rowGrammar {
	return &rowGrammar{shape: shape, columns: p.columns, plan: p, newReader: func() (func(), func([][]byte, *batch) error) {
		j := p.newJudge()
		return j.forget, j.row
	}}
}

func (g *rowGrammar) mayTotal() bool { return g.plan != nil && g.plan.Has(vocabulary.Size) }

func (g *rowGrammar) newParser() func(text []byte, b *batch) []byte {
	rows, plain, mayTotal := table.NewRowSplitter(g.shape), g.plainParser(), g.mayTotal()
	start, read := g.newReader()
	return func(text []byte, b *batch) []byte {
		if start != nil {
			start()
		}
		for plain.start(); !b.isFull(); {
			if text = plain.parse(text, b); len(text) == 0 || b.isFull() {
				break
			}
			line, rest := textfile.CutLine(text)
			fields := rows.Row(line)
			if len(line) > 0 && (fields == nil || mayTotal && table.IsTotal(fields)) {
				break
			}
			if b.line, text = b.line+1, rest; fields == nil {
				continue
			}
			if err := read(fields, b); err != nil {
				b.bad(err)
			}
		}
		return text
	}
}

// eachRow reads a table. The rows that need care go through a table.Reader, on this goroutine.
func (s *sink) eachRow(in *input, g *rowGrammar) error {
	s.begin(g.columns)
	lines := in.Lines()
	rows, plainRows := s.newRowReader(lines, g.shape), &grammar{g.columns, g.newParser}
	_, read := g.newReader()
	var b batch
	careful := func() *grammar {
		for more := true; more && !s.stopped() && rows.Next(); more = rows.Behind() {
			b.reset(g.columns)
			b.line = 1
			err := rows.Bad
			if err == nil {
				err = read(rows.Fields, &b)
			}
			if rows.Bad == nil && g.mayTotal() && s.takeTotal(g.plan, rows, &b, err) {
				continue
			}
			if err != nil {
				b.bad(err)
			}
			s.commit(&b, rows.Line-1)
		}
		return plainRows
	}
	if rows.Behind() {
		careful()
	}
	s.eachRun(lines, plainRows, careful)
	s.dropHeld()
	return s.finishRows(rows, lines)
}

func (s *sink) newRowReader(lines *textfile.Lines, shape table.Shape) *table.Reader {
	rows := table.NewReader(lines, shape)
	rows.Skipped = func(reason string) {
		s.at = rows.Line
		s.skip(reason)
	}
	return rows
}

func (s *sink) finishRows(rows *table.Reader, lines *textfile.Lines) error {
	if s.noteEncoding(lines); lines.Encoding == textfile.Legacy {
		s.warn("the text is not UTF-8 and was read as %s; no count depends on that, but if keys look wrong, save the file as UTF-8", lines.Encoding)
	}
	s.warnOfAll(rows.Doubts())
	return lines.Err()
}
