package splitter

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
)

// A Template splits lines that were written from a format string: fields with
// fixed text between them. It may hold several formats, such as the versions of
// a vendor's layout, and takes the first that a line matches.
type Template struct {
	names   []string
	formats []pattern
}

// A pattern is one format string.
type pattern struct {
	lead  []byte // the text before the first field
	slots []slot
}

// A slot is a field of a format, and the text after it.
type slot struct {
	name    string
	spelled string // as the format string has it
	kind    kind
	spaces  int // in a time
	column  int // or -1
	after   []byte
}

// A kind says which values a field can have. That settles where it ends, when
// the text after it could also be part of it.
type kind uint8

const (
	anyText kind = iota
	word
	wordList // as nginx logs for several upstreams
	status
	number
	moment
	request
)

// Names implements Splitter.
func (t *Template) Names() []string { return t.names }

// add gives the named slots columns. Of two with one name, the first counts.
func (t *Template) add(p pattern) {
	for i := range p.slots {
		s := &p.slots[i]
		if s.column = -1; s.name == "" || slices.ContainsFunc(p.slots[:i], func(earlier slot) bool { return earlier.name == s.name }) {
			continue
		}
		if s.column = slices.Index(t.names, s.name); s.column < 0 {
			s.column, t.names = len(t.names), append(t.names, s.name)
		}
	}
	t.formats = append(t.formats, p)
}

// Func implements Splitter.
func (t *Template) Func([]int) Func {
	m := &matcher{fields: make([][]byte, len(t.names))}
	return func(line []byte) ([][]byte, error) {
		if !m.matchesAny(t.formats, line) {
			return nil, m.explain()
		}
		return m.fields, nil
	}
}

// Matcher returns a test of lines for one goroutine, which spends no time on saying why one fails.
func (t *Template) Matcher() func(line []byte) bool {
	m := &matcher{fields: make([][]byte, len(t.names))}
	return func(line []byte) bool { return m.matchesAny(t.formats, line) }
}

func (m *matcher) matchesAny(formats []pattern, line []byte) bool {
	m.line, m.failure = line, failure{slot: -2}
	for i := range formats {
		if len(formats) > 1 {
			clear(m.fields)
		}
		if m.pattern, m.retries = &formats[i], mostRetries; m.matches() {
			return true
		}
	}
	return false
}

// mostRetries bounds the search for the ends of fields, which hostile text could make exponential.
const mostRetries = 2000

type matcher struct {
	*pattern
	line    []byte
	fields  [][]byte
	retries int
	failure failure
}

// A failure is the first attempt that came furthest through a pattern.
type failure struct {
	pattern  *pattern
	slot, at int // slot -1 is the lead
}

func (m *matcher) fail(slot, at int) bool {
	if slot > m.failure.slot {
		m.failure = failure{m.pattern, slot, at}
	}
	return false
}

func (m *matcher) matches() bool {
	if !bytes.HasPrefix(m.line, m.lead) {
		return m.fail(-1, 0)
	}
	return m.matchFrom(0, len(m.lead))
}

// matchFrom matches the slots from i on to the line from start on. A field ends at the first place that lets the rest match.
func (m *matcher) matchFrom(i, start int) bool {
	s, line := &m.slots[i], m.line
	if i == len(m.slots)-1 {
		rest := line[start:]
		for len(rest) > 0 && isBlank(rest[len(rest)-1]) {
			rest = rest[:len(rest)-1]
		}
		value, found := bytes.CutSuffix(rest, s.after)
		return found && m.take(s, value) || m.fail(i, start)
	}
	from := start
	if s.kind == number {
		from = skipSpace(line, from)
	}
	for {
		next := bytes.IndexByte(line[from:], s.after[0])
		if next < 0 {
			return m.fail(i, start)
		}
		end := from + next
		if from = end + 1; !bytes.HasPrefix(line[end:], s.after) || s.after[0] == '"' && isEscaped(line[start:], end-start) {
			continue
		}
		taken := m.take(s, line[start:end])
		if taken && m.matchFrom(i+1, end+len(s.after)) {
			return true
		}
		if m.retries--; m.retries < 0 || !taken && (s.kind == word || s.kind == status || s.kind == number) {
			return m.fail(i, start)
		}
	}
}

func (m *matcher) take(s *slot, value []byte) bool {
	if s.kind == number {
		value = TrimBlanks(value)
	}
	if s.kind != anyText && !s.accepts(value) {
		return false
	}
	if s.column >= 0 {
		m.fields[s.column] = value
	}
	return true
}

// accepts allows any field to be empty, as nginx leaves those without a value under escape=json.
func (s *slot) accepts(value []byte) bool {
	switch s.kind {
	case word:
		return bytes.IndexByte(value, ' ') < 0 && bytes.IndexByte(value, '\t') < 0 && bytes.IndexByte(value, '|') < 0
	case wordList:
		return listEnd(value, 0) == len(value) && !bytes.HasSuffix(value, []byte(","))
	case status:
		return isStatus(value) || string(value) == "-1"
	case number:
		for _, c := range value {
			if !isDigit(c) && c != '.' && c != '-' {
				return false
			}
		}
		return true
	case moment:
		// Only a time that Apache was told how to spell may start with a word.
		return (len(value) > 0 && isDigit(value[0]) || !strings.HasPrefix(s.name, "time_") && slices.ContainsFunc(value, isDigit)) &&
			bytes.Count(value, []byte(" "))-bytes.Count(value, []byte("  ")) == s.spaces
	default:
		method, url := NextWord(value)
		return len(url) > 0 || len(method) < 3 || method[0] < 'A' || method[0] > 'Z'
	}
}

// explain says where the line stops matching.
func (m *matcher) explain() error {
	f, expected := m.failure, string(m.failure.pattern.lead)
	if f.slot >= 0 {
		s := f.pattern.slots[f.slot]
		if expected = s.spelled + string(s.after); f.slot+1 < len(f.pattern.slots) {
			expected += f.pattern.slots[f.slot+1].spelled
		}
	}
	found := "the line ends"
	if f.at < len(m.line) {
		found = "the line has " + fieldvalue.Quote(m.line[f.at:])
	}
	return fmt.Errorf("it stops matching at column %d, where the format has '%s' and %s", utf8.RuneCount(m.line[:f.at])+1, strings.ReplaceAll(expected, "\t", `\t`), found)
}
