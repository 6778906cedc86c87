package tracereader

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
)

// A jsonField is a string, number or boolean at a path such as request.uri.
type jsonField struct {
	name    string // as the file spells it
	text    []byte // in the current line
	present bool   // in the current line; null is not
	lines   int64  // in which it was present
}

// A jsonScanner picks fields out of lines. Paths match in any letter case.
type jsonScanner struct {
	fields  map[string]*jsonField // by path in lower case
	parents map[string]bool
	// learning adds every field that is seen.
	learning bool
	order    []*jsonField

	decoder      jsontext.Decoder
	line         bytes.Buffer
	path, folded []byte
}

// Logs nest a few levels; the limits keep a strange file from costing memory.
const (
	maxJSONPath   = 200
	maxJSONFields = 2000
)

// watch returns the field at a path, which scan will fill from now on.
func (s *jsonScanner) watch(path string) *jsonField {
	folded := appendFolded(nil, []byte(path))
	if field := s.fields[string(folded)]; field != nil {
		return field
	}
	if s.fields == nil {
		s.fields, s.parents = map[string]*jsonField{}, map[string]bool{}
	}
	for i, c := range folded {
		if c == '.' {
			s.parents[string(folded[:i])] = true
		}
	}
	field := &jsonField{name: path}
	s.fields[string(folded)], s.order = field, append(s.order, field)
	return field
}

// find returns the field at a path, or nil if it is not watched.
func (s *jsonScanner) find(path string) *jsonField {
	return s.fields[string(appendFolded(nil, []byte(path)))]
}

func appendFolded(dst, name []byte) []byte {
	for _, c := range name {
		if c >= 'A' && c <= 'Z' {
			c += 'a' - 'A'
		}
		dst = append(dst, c)
	}
	return dst
}

func (s *jsonScanner) scan(line []byte) error {
	for _, field := range s.order {
		field.present = false
	}
	s.line = *bytes.NewBuffer(line)
	s.decoder.Reset(&s.line, tolerantJSON)
	if s.decoder.PeekKind() != '{' {
		return fmt.Errorf("%s is not a JSON object", fieldvalue.Quote(line))
	}
	s.path, s.folded = s.path[:0], s.folded[:0]
	err := s.scanObject()
	if err == nil && len(trimBlanks(line[s.decoder.InputOffset():])) > 0 {
		err = errors.New("more follows the object")
	}
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%s stops inside its JSON object", fieldvalue.Quote(line))
	case err != nil && bytes.Contains(line, []byte(`\x`)):
		return fmt.Errorf(`%s is not JSON, which has no \x (nginx needs escape=json in its log_format)`, fieldvalue.Quote(line))
	case err != nil:
		return fmt.Errorf("%s is not JSON (%w)", fieldvalue.Quote(line), err)
	}
	return nil
}

func (s *jsonScanner) scanObject() error {
	if _, err := s.decoder.ReadToken(); err != nil {
		return err
	}
	for parent := len(s.path); s.decoder.PeekKind() != '}'; {
		name, err := s.decoder.ReadValue()
		if err != nil {
			return err
		}
		s.path = appendUnquoted(s.path[:parent], name)
		s.folded = appendFolded(s.folded[:parent], s.path[parent:])
		if err := s.scanMember(); err != nil {
			return err
		}
	}
	_, err := s.decoder.ReadToken()
	return err
}

func (s *jsonScanner) scanMember() error {
	learning := s.learning && len(s.path) < maxJSONPath && len(s.order) < maxJSONFields
	if s.decoder.PeekKind() == '{' && (learning || s.parents[string(s.folded)]) {
		s.path, s.folded = append(s.path, '.'), append(s.folded, '.')
		return s.scanObject()
	}
	value, err := s.decoder.ReadValue()
	if err != nil || value[0] == '{' || value[0] == '[' || value[0] == 'n' {
		return err
	}
	field := s.fields[string(s.folded)]
	if field == nil && learning {
		field = s.watch(string(s.path))
	}
	if field != nil {
		field.text, field.present = appendUnquoted(field.text[:0], value), true
		field.lines++
	}
	return nil
}

// appendUnquoted leaves a string that is not valid Unicode as it was written,
// since replacement characters would merge different keys.
func appendUnquoted(dst []byte, value jsontext.Value) []byte {
	if value[0] != '"' {
		return append(dst, value...)
	}
	if bytes.IndexByte(value, '\\') >= 0 {
		if unquoted, err := jsontext.AppendUnquote(dst, value); err == nil {
			return unquoted
		}
	}
	return append(dst, value[1:len(value)-1]...)
}
