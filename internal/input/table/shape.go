package table

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
)

// A Shape is what a table's first lines show about it.
type Shape struct {
	Delimiter byte
	// Header is nil if there is none.
	Header []string
	// Width is the number of columns, or 0 if the lines agree on none.
	Width int
	// Rows holds the first well-formed rows, cut to Width.
	Rows [][]string
	// Delimited says that most lines hold a delimiter, whether or not they make a table.
	Delimited bool
	// Start is the number of lines before the first row, down to the header.
	Start int64

	// Ragged allows rows to be wider than Width.
	Ragged bool
	// Wide, if not 0, is a column whose values may hold the delimiter without quotes.
	Wide int

	// rowAbove is the number of a line above the header that looks like a row, or 0.
	rowAbove   int64
	headerLine []byte
}

const (
	// SampleLines is how many lines Detect should be given.
	SampleLines = 200
	// headerSearch is how many of them are tried as the header.
	headerSearch = 30
)

// A numberedLine is a line of the sample, cut at one delimiter.
type numberedLine struct {
	number  int64
	text    []byte
	comment bool
	fields  []string
}

// A view is the sample's lines that are not empty, cut at one delimiter.
type view struct {
	delimiter byte
	lines     []numberedLine
}

// Detect works out a table's shape from its first lines. Known counts the names
// in a row that the caller would expect of a header.
func Detect(lines [][]byte, known func(names []string) int) Shape {
	candidates := delimiters
	if len(lines) > 0 && isSeparatorLine(lines[0]) {
		candidates = []byte{bytes.Trim(lines[0], `"`)[len("sep=")]}
	}
	var views []view
	for _, delimiter := range candidates {
		views = append(views, newView(lines, delimiter))
	}
	shape, found := knownHeader(views, known)
	if !found {
		shape = likeliest(views)
		single := newView(lines, None)
		if at, ok := single.loneHeader(known); ok && (shape.Delimiter == Spaces || !slices.Contains(numberColumns(shape.Rows), true)) {
			shape = single.under(at)
		}
	}
	if shape.Header == nil && len(candidates) == 1 {
		shape.Start = 1
	}
	return shape
}

// isSeparatorLine spots the "sep=;" with which a file tells Excel its delimiter.
func isSeparatorLine(line []byte) bool {
	line = bytes.Trim(line, `"`)
	return len(line) == len("sep=;") && bytes.EqualFold(line[:4], []byte("sep=")) && bytes.IndexByte(delimiters, line[4]) >= 0
}

func newView(lines [][]byte, delimiter byte) view {
	v, s := view{delimiter: delimiter}, splitter{delimiter: delimiter}
	for i, text := range lines {
		trimmed := bytes.TrimSpace(text)
		if len(trimmed) == 0 || isFence(trimmed) || i == 0 && isSeparatorLine(text) {
			continue
		}
		line := numberedLine{number: int64(i + 1), text: text, comment: trimmed[0] == '#'}
		// A header may be written as a comment; but in "#,key" the mark names a column.
		if line.comment && len(trimmed) > 1 && (trimmed[1] != delimiter || delimiter == Spaces) {
			text = trimmed[1:]
		}
		if line.fields = s.texts(text); line.fields == nil || filled(line.fields) > 0 {
			v.lines = append(v.lines, line)
		}
	}
	return v
}

// filled returns the number of fields up to the last that is not empty.
func filled[T string | []byte](fields []T) int {
	n := len(fields)
	for n > 0 && len(fields[n-1]) == 0 {
		n--
	}
	return n
}

// rows returns the lines that have the given width, and the number of others.
func rows(lines []numberedLine, width int) (fitting [][]string, others int) {
	for _, line := range lines {
		switch {
		case line.comment:
		case len(line.fields) >= width && filled(line.fields) <= width:
			fitting = append(fitting, line.fields[:width])
		default:
			others++
		}
	}
	return fitting, others
}

// numberColumns says which columns hold numbers in most rows.
func numberColumns(rows [][]string) []bool {
	if len(rows) == 0 {
		return nil
	}
	rows = rows[:min(len(rows), 20)]
	numeric := make([]bool, len(rows[0]))
	for i := range numeric {
		numeric[i] = Most(Column(rows, i), fieldvalue.IsNumber)
	}
	return numeric
}

// Column returns one field of each row.
func Column(rows [][]string, i int) []string {
	values := make([]string, len(rows))
	for r, row := range rows {
		values[r] = row[i]
	}
	return values
}

// Most reports whether over half of the values match.
func Most[T any](values []T, match func(T) bool) bool {
	matches := 0
	for _, value := range values {
		if match(value) {
			matches++
		}
	}
	return 2*matches > len(values)
}

// padded returns the lines from one on, with empty fields after those that end early.
func (v view) padded(from, width int) []numberedLine {
	lines := slices.Clone(v.lines[from:])
	for i, line := range lines {
		if mayEndEarly(v.delimiter, len(line.fields)) && len(line.fields) < width {
			lines[i].fields = append(slices.Clip(line.fields), make([]string, width-len(line.fields))...)
		}
	}
	return lines
}

// mayEndEarly reports whether a short row under a header is one whose writer left
// out the empty fields at its end. Between spaces, they could be missing anywhere.
func mayEndEarly(delimiter byte, fields int) bool { return delimiter != Spaces && fields > 1 }

// under returns the shape that has the given line as its header.
func (v view) under(at int) Shape {
	header := v.lines[at]
	shape := Shape{Delimiter: v.delimiter, Width: filled(header.fields), Start: header.number, headerLine: header.text, Delimited: true}
	shape.Header = header.fields[:shape.Width]
	shape.Rows, _ = rows(v.padded(at+1, shape.Width), shape.Width)
	shape.Rows = slices.DeleteFunc(shape.Rows, func(row []string) bool { return slices.Equal(row, shape.Header) })
	numeric := numberColumns(shape.Rows)
	for i := range v.lines[:at] {
		above, _ := rows(v.lines[i:i+1], shape.Width)
		if len(above) > 0 && filled(above[0]) > 1 && slices.Equal(numberColumns(above), numeric) {
			shape.rowAbove = v.lines[i].number
			break
		}
	}
	return shape
}

// knownHeader looks for the line with the most known names, among those that the rows below agree with.
func knownHeader(views []view, known func([]string) int) (best Shape, found bool) {
	bestScore := 0
	for _, v := range views {
		// A header that is written as a comment comes near the end of them.
		from := slices.IndexFunc(v.lines, func(line numberedLine) bool { return !line.comment })
		for at := max(from-headerSearch, 0); at < min(len(v.lines), from+headerSearch); at++ {
			line := v.lines[at]
			width := filled(line.fields)
			if width < 2 {
				continue
			}
			score := known(line.fields[:width])
			sure := score >= 2
			if score == 0 || !sure && (line.comment || slices.ContainsFunc(line.fields, fieldvalue.IsNumber)) {
				continue
			}
			shape := v.under(at)
			if _, others := rows(v.padded(at+1, width), width); len(shape.Rows) > others {
				score += 1000
			} else if line.comment || v.delimiter == Spaces && score < width {
				continue
			}
			// Words in a sentence, or in rows of text, are not a header unless numbers follow.
			wordy := v.delimiter == Spaces && score%1000 < width && !slices.Contains(numberColumns(shape.Rows), true)
			if wordy || !sure && shape.rowAbove != 0 {
				continue
			}
			if score > bestScore || score == bestScore && shape.Start < best.Start {
				best, bestScore = shape, score
			}
		}
	}
	return best, bestScore > 0
}

// loneHeader finds the header of a single column: first, or after a title and a blank line.
func (v view) loneHeader(known func([]string) int) (int, bool) {
	first := slices.IndexFunc(v.lines, func(line numberedLine) bool { return !line.comment })
	for at := max(first, 0); at < min(len(v.lines), first+5); at++ {
		line := v.lines[at]
		if line.comment || line.fields == nil || known(line.fields) == 0 {
			continue
		}
		usual := strings.EqualFold(line.fields[0], "key") || strings.EqualFold(line.fields[0], "url")
		recurs := slices.ContainsFunc(v.lines[at+1:], func(other numberedLine) bool { return bytes.Equal(other.text, line.text) })
		return at, at == first && (usual || !recurs) || at > first && usual && !recurs && line.number > v.lines[at-1].number+1
	}
	return 0, false
}

// likeliest picks the delimiter on whose width most lines agree, and then the one that yields most numbers.
func likeliest(views []view) Shape {
	best, bestScore := Shape{Delimiter: None}, 0
	for _, v := range views {
		lines := slices.DeleteFunc(slices.Clone(v.lines), func(line numberedLine) bool { return line.comment })
		if !Most(lines, func(line numberedLine) bool { return len(line.fields) > 1 || line.fields == nil }) {
			continue
		}
		shape := view{v.delimiter, lines}.unnamed()
		score := 1 + len(shape.Rows)*8/len(lines)*2
		if slices.Contains(numberColumns(shape.Rows), true) {
			score += 5
		}
		if score > bestScore && slices.ContainsFunc(lines, func(line numberedLine) bool { return len(line.fields) > 1 }) {
			best, bestScore = shape, score
		}
	}
	return best
}

// unnamed returns the shape of lines without a known header.
func (v view) unnamed() Shape {
	counts, width := map[int]int{}, 0
	for _, line := range v.lines {
		n := len(line.fields)
		if counts[n]++; n > 1 && counts[n] > counts[width] || width == 0 && n > 1 {
			width = n
		}
	}
	shape := Shape{Delimiter: v.delimiter, Delimited: true}
	fitting, others := rows(v.lines, width)
	if len(fitting) < others || width == 0 {
		return shape
	}
	// A delimiter that ends every line makes no column.
	for _, row := range fitting {
		shape.Width = max(shape.Width, filled(row))
	}
	shape.Rows, _ = rows(v.lines, shape.Width)
	at := slices.IndexFunc(v.lines, func(line numberedLine) bool { return filled(line.fields) == shape.Width })
	below, _ := rows(v.lines[at+1:], shape.Width)
	if numeric := numberColumns(below); slices.Contains(numeric, true) && namesColumns(v.lines[at].fields, numeric) {
		return v.under(at)
	}
	return shape
}

// namesColumns reports whether a row has a word above each column of numbers.
func namesColumns(row []string, numeric []bool) bool {
	for i, isNumber := range numeric {
		first, _ := utf8.DecodeRuneInString(row[i])
		if isNumber && (!unicode.IsLetter(first) || fieldvalue.Missing([]byte(row[i])) || strings.EqualFold(row[i], "inf")) {
			return false
		}
	}
	return true
}

// Fixed returns the shape of a format whose delimiter is known and that has no header.
func Fixed(lines [][]byte, delimiter byte, width int) Shape {
	shape := Shape{Delimiter: delimiter, Width: width}
	shape.Rows, _ = rows(newView(lines, delimiter).lines, width)
	return shape
}

// Words lower-cases a column's name and cuts it at everything but letters and digits.
func Words(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// SplitUnit reads a name such as size_kb or "Fetch (ms)". It returns the name
// as one word, and its unit if unitNamed knows the last word.
func SplitUnit(name string, unitNamed func(string) int64) (stem string, unit int64) {
	words := Words(name)
	if last := len(words) - 1; last > 0 {
		if unit = unitNamed(words[last]); unit != 0 {
			words = words[:last]
		}
		if unit != 0 && last > 1 && words[last-1] == "in" {
			words = words[:last-1]
		}
	}
	return strings.Join(words, ""), unit
}

// Ragged returns the shape of lines between spaces that have at least the given width.
func Ragged(lines [][]byte, width int) Shape {
	shape := Shape{Delimiter: Spaces, Width: width, Ragged: true}
	for _, line := range newView(lines, Spaces).lines {
		if !line.comment && len(line.fields) >= width {
			shape.Rows = append(shape.Rows, line.fields[:width])
		}
	}
	return shape
}

// WithWideColumn is Fixed for a format in which one column may hold the delimiter without quotes.
func WithWideColumn(lines [][]byte, delimiter byte, width, wide int) Shape {
	shape := Shape{Delimiter: delimiter, Width: width, Wide: wide}
	rows := NewRowSplitter(shape)
	for _, line := range lines {
		if fields := rows.Row(line); fields != nil {
			shape.Rows = append(shape.Rows, asStrings(fields[:width]))
		}
	}
	return shape
}
