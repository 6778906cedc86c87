package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/units"
)

// mostJoined is how many lines a quoted field may span.
const mostJoined = 100

// A Reader yields the rows of a table. It allocates nothing for a plain row.
type Reader struct {
	// Line is the number of the row's first line.
	Line int64
	// Fields has at least the shape's width, and is valid until the next call of Next.
	Fields [][]byte
	// Bad says why the row is malformed, in which case there are no Fields.
	Bad error

	// Skipped, if set, is told of each line passed over that is not blank.
	Skipped func(reason string)

	RowSplitter
	lines   *textfile.Lines
	pending [][]byte // read in search of a closing quote that never came
	hashRow int64    // the first line that was read as a row although it starts with #
}

// NewReader reads lines, from the start of the file, as a table of the given shape.
func NewReader(lines *textfile.Lines, shape Shape) *Reader {
	return &Reader{RowSplitter: *NewRowSplitter(shape), lines: lines}
}

// Behind reports whether the next row must come from Next: it lies above the
// table's first, or among lines that were read ahead.
func (r *Reader) Behind() bool { return len(r.pending) > 0 || r.lines.Number < r.shape.Start }

func (r *Reader) nextLine() ([]byte, bool) {
	if len(r.pending) > 0 {
		line := r.pending[0]
		r.pending = r.pending[1:]
		return line, true
	}
	ok := r.lines.Next()
	return r.lines.Bytes(), ok
}

// Next moves to the next row, and reports whether there was one. The lines' Err says why not.
func (r *Reader) Next() bool {
	for {
		line, ok := r.nextLine()
		if !ok {
			return false
		}
		r.Line = r.lines.Number - int64(len(r.pending))
		if len(line) == 0 || (line[0] <= '#' || line[0] == '`' || r.Line <= r.shape.Start || len(line) == len(r.shape.headerLine)) && r.passOver(line) {
			continue
		}
		r.Fields, r.Bad = r.splitter.split(line)
		if len(r.Fields) == r.shape.Width && len(r.Fields[0]) > 0 || r.check(line) {
			return true
		}
	}
}

func isFence(line []byte) bool { return bytes.HasPrefix(line, []byte("```")) }

// passOver reports whether a line is no row.
func (r *Reader) passOver(line []byte) bool {
	trimmed, reason := bytes.TrimSpace(line), "comment"
	switch {
	case len(trimmed) == 0, r.Line == r.shape.Start:
		return true
	case isFence(trimmed):
	case trimmed[0] == '#' && (r.Line < r.shape.Start || !r.isHashRow(trimmed)):
	case r.Line < r.shape.Start:
		reason = "above the header"
	case r.shape.Width > 1 && bytes.Equal(line, r.shape.headerLine):
		reason = "repeated header"
	default:
		return false
	}
	if r.Skipped != nil {
		r.Skipped(reason)
	}
	return true
}

// spreadsheetError is what a failed formula leaves in a row's first field.
var spreadsheetError = regexp.MustCompile(`^#(N/A|NAME\?|(DIV/0|VALUE|REF|NUM|NULL|SPILL)!|#{3,}[,;\t])`)

// isHashRow tells a row whose first field starts with #, such as a hashtag, from a comment.
func (r *Reader) isHashRow(line []byte) bool {
	if spreadsheetError.Match(line) {
		r.hashRow = cmp.Or(r.hashRow, r.Line)
		return true
	}
	if len(line) == 1 || line[1] == ' ' || line[1] == '\t' || line[1] == '#' {
		return false
	}
	fields, _ := r.splitter.split(line)
	if !r.fits(fields) || r.shape.Width > 1 && filled(fields) == 1 || bytes.Equal(line, r.shape.headerLine) {
		return false
	}
	// In a column of numbers, nothing starts with #.
	if len(r.shape.Rows) > 0 && fieldvalue.IsNumber(r.shape.Rows[0][0]) && fieldvalue.IsNumber(r.shape.Rows[len(r.shape.Rows)-1][0]) {
		return false
	}
	r.hashRow = cmp.Or(r.hashRow, r.Line)
	return true
}

// check deals with a row that is not plainly right, and reports whether it is a row at all.
func (r *Reader) check(line []byte) bool {
	if errors.Is(r.Bad, errOpenQuote) {
		line = bytes.Clone(line)
		r.Fields, r.Bad = r.join(line)
	}
	switch r.Fields = r.mended(r.Fields); {
	case r.Bad != nil:
		r.Bad = fmt.Errorf("in %s, %w", fieldvalue.Quote(line), r.Bad)
	case filled(r.Fields) == 0:
		return false
	case !r.fits(r.Fields):
		hint := ""
		if len(r.Fields) > r.shape.Width && r.shape.Delimiter != Spaces {
			hint = fmt.Sprintf(" (a key or a number with %s in it needs quotes)", DelimiterName(r.shape.Delimiter))
		}
		r.Fields, r.Bad = nil, fmt.Errorf("%s has %s, not %d%s", fieldvalue.Quote(line), units.Counted(int64(len(r.Fields)), "field"), r.shape.Width, hint)
	}
	return true
}

// join reads on to the end of a quoted field. If that makes no row, the lines are put back.
func (r *Reader) join(first []byte) ([][]byte, error) {
	joined := bytes.Clone(first)
	var taken [][]byte
	for len(taken) < mostJoined && len(joined) < textfile.MaxLine {
		line, ok := r.nextLine()
		if !ok {
			break
		}
		taken = append(taken, bytes.Clone(line))
		if joined = append(append(joined, '\n'), line...); bytes.IndexByte(line, '"') < 0 {
			continue
		}
		fields, err := r.splitter.splitCarefully(joined)
		if err == nil && r.fits(r.mended(fields)) {
			return fields, nil
		}
		if !errors.Is(err, errOpenQuote) {
			break
		}
	}
	r.pending = append(taken, r.pending...)
	return nil, errOpenQuote
}

// Doubts returns a warning for each guess, so far, that could have been wrong.
func (r *Reader) Doubts() []string {
	var doubts []string
	if r.shape.rowAbove != 0 {
		doubts = append(doubts, fmt.Sprintf("line %d looks like a row, but is above the header on line %d and was left out; if it is one, move the header to the top", r.shape.rowAbove, r.shape.Start))
	}
	if r.hashRow != 0 {
		doubts = append(doubts, fmt.Sprintf("line %d starts with # but was read as a row; if it is a comment, put a space after the #", r.hashRow))
	}
	if r.lines.Mixed != 0 {
		doubts = append(doubts, fmt.Sprintf("line %d is not UTF-8, unlike the text around it; keys are compared byte by byte, so save the file in one encoding", r.lines.Mixed))
	}
	return doubts
}

var totalLabels = []string{"total", "totals", "grand total", "sum"}

// IsTotal reports whether a row is labelled as a spreadsheet's sum of the rows above.
func IsTotal(fields [][]byte) bool {
	for _, field := range fields {
		if len(field) > 0 {
			if len(field) > len("grand total:") || field[0]|0x20 != 't' && field[0]|0x20 != 's' && field[0]|0x20 != 'g' {
				return false
			}
			label := bytes.TrimSuffix(field, []byte(":"))
			return slices.ContainsFunc(totalLabels, func(known string) bool { return bytes.EqualFold(label, []byte(known)) })
		}
	}
	return false
}
