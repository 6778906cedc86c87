package splitter

import (
	"bytes"
	"fmt"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
)

// Logfmt is the syntax of name=value pairs between spaces, with quotes where a
// value needs them. A word that is no pair is passed over.
func Logfmt(s *scanner, line []byte) error {
	pairs, guess := 0, &s.root.first
	for at := skipSpace(line, 0); at < len(line); at = skipSpace(line, at) {
		start := at
		for at < len(line) && isNameByte(line[at]) {
			at++
		}
		var m *member
		if at > start && at < len(line) && line[at] == '=' {
			m = s.child(&s.root, guess, line[start:at])
			pairs, guess, at = pairs+1, &m.next, at+1
		}
		if start = at; at < len(line) && line[at] == '"' {
			if at = closingQuote(line, at+1) + 1; at == 0 {
				return fmt.Errorf("in %s, a quote is not closed", fieldvalue.Quote(line))
			}
			if m != nil {
				s.setQuoted(m, line[start:at])
			}
			continue
		}
		for at < len(line) && line[at] > ' ' {
			at++
		}
		if m != nil {
			s.set(m, line[start:at])
		}
	}
	if pairs == 0 {
		return fmt.Errorf("%s has no name=value pairs", fieldvalue.Quote(line))
	}
	return nil
}

// LTSV is the syntax of label:value pairs between tabs.
func LTSV(s *scanner, line []byte) error {
	guess := &s.root.first
	for rest := line; len(rest) > 0; {
		var field []byte
		field, rest, _ = bytes.Cut(rest, []byte("\t"))
		end := 0
		for end < len(field) && isNameByte(field[end]) {
			end++
		}
		if end == 0 || end == len(field) || field[end] != ':' {
			return fmt.Errorf("in %s, %s is not label:value", fieldvalue.Quote(line), fieldvalue.Quote(field))
		}
		m := s.child(&s.root, guess, field[:end])
		s.set(m, field[end+1:])
		guess = &m.next
	}
	return nil
}

func isNameByte(c byte) bool {
	return (c|0x20)-'a' < 26 || isDigit(c) || c == '_' || c == '.' || c == '-' || c == '@'
}
