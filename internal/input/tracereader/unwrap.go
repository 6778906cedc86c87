package tracereader

import (
	"bytes"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/envelope"
	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
)

// An export is a table, saved from a search, one of whose columns holds a log's lines.
type export struct {
	shape        table.Shape
	column, time int
}

// isExport reports whether the lines came out of a log store, which may give the newest first.
func (in *input) isExport() bool { return in.export != nil || in.isDocument || in.wrapping.HasField() }

func (in *input) isWrapped() bool { return in.export != nil || len(in.wrapping) > 0 }

// mostGuesses bounds the search among envelopes within envelopes.
const mostGuesses = 40

// unwrap looks inside the lines' envelopes for a log that accept takes. It returns
// the input with that log's first lines as its sample, or nil. The deepest comes first,
// because a forgiving format may make something of an envelope too.
func (in *input) unwrap(accept func(*input) bool) *input {
	guesses := mostGuesses
	var search func(outer *input, lines [][]byte) *input
	search = func(outer *input, lines [][]byte) *input {
		for _, wrapping := range outer.wrapping.Inside(outer.sample) {
			// A shipper that has parsed the line keeps it beside the fields, which may hold more.
			if guesses--; guesses < 0 || wrapping.EndsInField() && in.opts.LogFormat == "" && outer.hasRecords(splitter.JSON, isWholeLog) {
				continue
			}
			inner := *outer
			var times []string
			inner.wrapping = wrapping
			if inner.sample, times = wrapping.Open(lines); outer.export == nil {
				inner.envelopeTimes = times
			}
			if found := search(&inner, lines); found != nil {
				return found
			}
		}
		if outer.isWrapped() && accept(outer) {
			return outer
		}
		return nil
	}
	for _, inner := range in.exports() {
		if found := search(inner, inner.sample); found != nil {
			return found
		}
	}
	return search(in, in.sample)
}

func isWholeLog(l *vocabulary.Layout) bool { return l.IsHTTP() && l.Has(vocabulary.Status) }

// exports returns an input for each column of a table that may hold a log's lines.
func (in *input) exports() (found []*input) {
	mayBeHeader := func(line []byte) bool {
		columns, _ := envelope.Fields(table.Names(line))
		return len(columns) > 0 && !bytes.ContainsAny(line, "{[=")
	}
	// Under any other header, or none, the doubled quotes of a request give an export away.
	hasQuotedRequest := func(line []byte) bool { return bytes.Contains(line, []byte(`""GET`)) }
	if !slices.ContainsFunc(in.sample[:min(len(in.sample), 10)], mayBeHeader) && !in.someLines(hasQuotedRequest) {
		return nil
	}
	shape := table.Detect(in.firstLines, func(names []string) int {
		columns, _ := envelope.Fields(names)
		return 2 * min(len(columns), 1)
	})
	// Columns that were parsed out of the lines have no more to give, unless they add the host.
	if l := vocabulary.Choose(sampleOf(shape)); isWholeLog(&l) && l.Has(vocabulary.Host) && in.opts.LogFormat == "" {
		return nil
	}
	columns, time := envelope.Fields(shape.Header)
	for column := 0; column < shape.Width && len(columns) == 0 && in.opts.Columns == ""; column++ {
		if slices.ContainsFunc(shape.Rows, func(row []string) bool { return strings.Contains(row[column], `"GET`) }) {
			columns = append(columns, column)
		}
	}
	for _, column := range columns {
		inner := *in
		inner.export, inner.sample, inner.envelopeTimes = &export{shape, column, time}, nil, sampleOf(shape).Values(time)
		for _, row := range shape.Rows {
			if line := bytes.TrimSpace([]byte(row[column])); len(line) > 0 {
				inner.sample = append(inner.sample, line)
			}
		}
		found = append(found, &inner)
	}
	return found
}

// readExport goes row by row, since a message may span lines.
func (l *log) readExport(out *sink) error {
	e, lines, parser := l.in.export, l.in.Lines(), l.newParser()
	parser.opener.Joins = true
	rows := out.newRowReader(lines, e.shape)
	var b batch
	b.reset(l.plan.columns)
	start := int64(0)
	for !out.stopped() && rows.Next() {
		if b.line = int32(rows.Line - start); rows.Bad != nil {
			b.bad(rows.Bad)
		} else {
			if e.time >= 0 {
				parser.judge.envelopeTime = rows.Fields[e.time]
			}
			parser.parseLine(bytes.TrimSpace(rows.Fields[e.column]), &b)
		}
		if b.line >= linesABatch {
			out.commit(&b, start)
			b.reset(l.plan.columns)
			start = rows.Line
		}
	}
	out.commit(&b, start)
	return out.finishRows(rows, lines)
}

// linesABatch is for the formats that are read on one goroutine.
const linesABatch = 4096

func (s *sink) noteWrapping(in *input) {
	if in.isDocument {
		s.unit = "entry"
	}
	if e := in.export; e != nil {
		s.note("the lines are in column %d of a table", e.column+1)
	}
	if len(in.wrapping) > 0 {
		s.note("each line is unwrapped from %s", in.wrapping)
	}
}
