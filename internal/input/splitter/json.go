package splitter

import (
	"fmt"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
)

// JSON is the syntax of one object a line. A field is a string, a number or a
// boolean; null and lists are none. It accepts what loggers write though the
// standard does not, such as nginx's \x22, and checks only that what it skips is balanced.
func JSON(s *scanner, line []byte) error {
	start := skipSpace(line, 0)
	if start == len(line) || line[start] != '{' {
		return fmt.Errorf("%s is not a JSON object", fieldvalue.Quote(line))
	}
	end, ok := s.object(&s.root, line, start)
	switch {
	case !ok && end >= len(line):
		return fmt.Errorf("%s stops inside its JSON object", fieldvalue.Quote(line))
	case !ok:
		return fmt.Errorf("%s is not JSON from column %d on", fieldvalue.Quote(line), end+1)
	case skipSpace(line, end) < len(line):
		return fmt.Errorf("%s is not JSON (more follows the object)", fieldvalue.Quote(line))
	}
	return nil
}

func skipSpace(line []byte, at int) int {
	for at < len(line) && line[at] <= ' ' {
		at++
	}
	return at
}

// object reads from an opening brace. It returns the place after the closing one, or that of the fault.
func (s *scanner) object(parent *member, line []byte, at int) (int, bool) {
	if at = skipSpace(line, at+1); at < len(line) && line[at] == '}' {
		return at + 1, true
	}
	for guess := &parent.first; at < len(line) && line[at] == '"'; at = skipSpace(line, at+1) {
		m := *guess
		if at++; m == nil || len(line)-at <= len(m.name) || line[at+len(m.name)] != '"' || string(line[at:at+len(m.name)]) != m.name {
			end := closingQuote(line, at)
			if end < 0 {
				return len(line), false
			}
			m = s.child(parent, guess, line[at:end])
		}
		if guess, at = &m.next, skipSpace(line, at+len(m.name)+1); at == len(line) || line[at] != ':' {
			return at, false
		}
		var ok bool
		if at, ok = s.value(m, line, skipSpace(line, at+1)); !ok {
			return at, false
		}
		if at = skipSpace(line, at); at == len(line) || line[at] != ',' && line[at] != '}' {
			return at, false
		}
		if line[at] == '}' {
			return at + 1, true
		}
	}
	return at, false
}

func (s *scanner) value(m *member, line []byte, at int) (int, bool) {
	switch {
	case at == len(line):
		return at, false
	case line[at] == '"':
		end := closingQuote(line, at+1)
		if end < 0 {
			return len(line), false
		}
		s.setQuoted(m, line[at:end+1])
		return end + 1, true
	case line[at] == '{' && m.isParent:
		return s.object(m, line, at)
	case line[at] == '{' || line[at] == '[':
		return skipNested(line, at)
	}
	end := at
	for end < len(line) && line[end] != ',' && line[end] != '}' && line[end] > '"' {
		end++
	}
	if string(line[at:end]) != "null" {
		s.set(m, line[at:end])
	}
	return end, end > at
}

func skipNested(line []byte, at int) (int, bool) {
	for depth := 0; at < len(line); at++ {
		switch line[at] {
		case '"':
			if at = closingQuote(line, at+1); at < 0 {
				return len(line), false
			}
		case '{', '[':
			depth++
		case '}', ']':
			if depth--; depth == 0 {
				return at + 1, true
			}
		}
	}
	return at, false
}
