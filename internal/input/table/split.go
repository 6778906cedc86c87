// Package table reads delimited text as people save it. It finds the delimiter
// and the header, and passes over titles, comments and empty rows. What the
// columns mean is left to the caller.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
)

// Delimiters that are not simply a character between fields.
const (
	// None makes each line one field.
	None byte = '\n'
	// Spaces separates fields by runs of spaces and tabs.
	Spaces byte = ' '
)

// delimiters are in order of preference: a comma inside a field is far more usual than a tab.
var delimiters = []byte{'\t', ';', '|', ',', Spaces}

// mostFields keeps a line of nothing but delimiters from costing many times its length in memory.
const mostFields = 1 << 16

var errOpenQuote = errors.New("a quote is not closed")

// A splitter cuts lines into fields, without their padding and quotes. The
// fields are valid until the next call, and a call allocates nothing.
type splitter struct {
	delimiter byte
	fields    [][]byte
	unquoted  []byte
}

func (s *splitter) split(line []byte) ([][]byte, error) {
	fields := s.fields[:0]
	for rest := line; ; {
		end := bytes.IndexByte(rest, s.delimiter)
		field := rest
		if end >= 0 {
			field = rest[:end]
		}
		if mayBeQuotedOrPadded(field) || len(fields) == mostFields ||
			s.delimiter == Spaces && (len(field) == 0 || bytes.IndexByte(field, '\t') >= 0) {
			return s.splitCarefully(line)
		}
		if fields = append(fields, field); end < 0 {
			if len(fields) != len(s.fields) {
				s.fields = fields
			}
			return fields, nil
		}
		rest = rest[end+1:]
	}
}

func mayBeQuotedOrPadded(field []byte) bool {
	return len(field) > 0 && (field[0] <= '"' || field[len(field)-1] <= ' ')
}

// splitCarefully handles lines with quotes or padding.
func (s *splitter) splitCarefully(line []byte) ([][]byte, error) {
	s.fields, s.unquoted = s.fields[:0], s.unquoted[:0]
	rest := line
	if s.delimiter == Spaces {
		rest = bytes.TrimRight(rest, " \t")
	}
	for {
		if len(s.fields) == mostFields {
			return nil, fmt.Errorf("there are more than %d fields", mostFields)
		}
		rest = s.skipPadding(rest)
		var field []byte
		if len(rest) > 0 && rest[0] == '"' {
			var closed bool
			if field, rest, closed = s.unquote(rest[1:]); !closed {
				return nil, errOpenQuote
			}
			end := s.fieldEnd(rest)
			if len(s.skipPadding(rest[:end])) > 0 {
				return nil, fmt.Errorf("%s follows a closing quote; a quote inside quotes is written twice", fieldvalue.Quote(rest[:end]))
			}
			rest = rest[end:]
		} else {
			end := s.fieldEnd(rest)
			field, rest = bytes.TrimRight(rest[:end], " \t\x00"), rest[end:]
		}
		if s.fields = append(s.fields, field); len(rest) == 0 {
			return s.fields, nil
		}
		rest = rest[1:]
	}
}

func (s *splitter) skipPadding(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t' && s.delimiter != '\t') {
		text = text[1:]
	}
	return text
}

func (s *splitter) fieldEnd(text []byte) int {
	for i, c := range text {
		if c == s.delimiter && c != None || c == '\t' && s.delimiter == Spaces {
			return i
		}
	}
	return len(text)
}

// unquote reads up to the closing quote.
func (s *splitter) unquote(text []byte) (field, rest []byte, closed bool) {
	start := len(s.unquoted)
	for {
		end := bytes.IndexByte(text, '"')
		if end < 0 {
			return nil, nil, false
		}
		if end+1 == len(text) || text[end+1] != '"' {
			s.unquoted = append(s.unquoted, text[:end]...)
			return s.unquoted[start:], text[end+1:], true
		}
		s.unquoted, text = append(s.unquoted, text[:end+1]...), text[end+2:]
	}
}

// texts is split for the few lines that are looked at closely. It returns nil for a malformed line.
func (s *splitter) texts(line []byte) []string {
	fields, _ := s.split(line)
	return asStrings(fields)
}

func asStrings(fields [][]byte) (texts []string) {
	for _, field := range fields {
		texts = append(texts, string(field))
	}
	return texts
}

// DelimiterName names a delimiter for a message: "commas".
func DelimiterName(delimiter byte) string {
	if name, ok := map[byte]string{'\t': "tabs", ';': "semicolons", '|': "bars", ',': "commas", Spaces: "spaces"}[delimiter]; ok {
		return name
	}
	return fmt.Sprintf("%q", delimiter)
}

// Names returns whatever in a line could be a header's name, at any delimiter.
func Names(line []byte) []string {
	return strings.FieldsFunc(string(line[:min(len(line), 4096)]), func(r rune) bool { return r == '"' || strings.ContainsRune(string(delimiters), r) })
}
