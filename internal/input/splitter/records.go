package splitter

import (
	"bytes"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// A Syntax is a way to write a line whose fields carry their own names.
type Syntax func(s *scanner, line []byte) error

// Records splits lines that name their fields. Names match in any letter case,
// and a dot in one goes into a nested object.
type Records struct {
	syntax  Syntax
	names   []string
	columns map[string]int // by name in lower case
}

// Logs nest a few levels; the limits keep a strange file from costing memory.
const (
	longestPath = 200
	mostMembers = 2000
)

// Learn returns a splitter with a column for each field of the given lines.
func Learn(syntax Syntax, lines [][]byte) *Records {
	r := &Records{syntax: syntax, columns: map[string]int{}}
	s := &scanner{records: r, learning: true}
	for _, line := range lines {
		_ = syntax(s, line) // Whoever reads the line will hear what is wrong with it.
	}
	return r
}

// Names implements Splitter.
func (r *Records) Names() []string { return r.names }

// Column returns the column of a name, or -1.
func (r *Records) Column(name string) int {
	if column, found := r.columns[strings.ToLower(name)]; found {
		return column
	}
	return -1
}

// Add makes one column for those of the names that have none. It returns that column, or -1.
func (r *Records) Add(names ...string) int {
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return r.Column(name) >= 0 })
	if len(names) == 0 {
		return -1
	}
	for _, name := range names {
		r.columns[strings.ToLower(name)] = len(r.names)
	}
	r.names = append(r.names, names[0])
	return len(r.names) - 1
}

// Func implements Splitter.
func (r *Records) Func(wanted []int) Func {
	s := &scanner{records: r, fields: make([][]byte, len(r.names)), wanted: map[string]int{}, parents: map[string]bool{}}
	isWanted := make([]bool, len(r.names))
	for _, column := range wanted {
		isWanted[column] = true
	}
	for name, column := range r.columns {
		if !isWanted[column] {
			continue
		}
		s.wanted[name] = column
		for i := range len(name) {
			if name[i] == '.' {
				s.parents[name[:i]] = true
			}
		}
	}
	return func(line []byte) ([][]byte, error) {
		for _, column := range wanted {
			s.fields[column] = nil
		}
		s.unquoted = s.unquoted[:0]
		return s.fields, r.syntax(s, line)
	}
}

// A scanner picks the wanted fields out of lines.
type scanner struct {
	records  *Records
	learning bool
	wanted   map[string]int
	parents  map[string]bool

	root     member
	members  int
	fields   [][]byte
	unquoted []byte
}

// A member is a name that has been met in some line. Lines mostly have their
// fields in one order, so each member remembers which came after it.
type member struct {
	name, path  string
	column      int // or -1
	isParent    bool
	next, first *member
	children    map[string]*member
}

// child returns the member of the given name, and remembers it as the guess for the next line.
func (s *scanner) child(parent *member, guess **member, name []byte) *member {
	if m := *guess; m != nil && m.name == string(name) {
		return m
	}
	m := parent.children[string(name)]
	if m == nil {
		m = s.newMember(parent, name)
		if s.members++; s.members > mostMembers {
			return m
		}
		if parent.children == nil {
			parent.children = map[string]*member{}
		}
		parent.children[m.name] = m
	}
	*guess = m
	return m
}

func (s *scanner) newMember(parent *member, name []byte) *member {
	m := &member{name: string(name), path: string(name), column: -1}
	if bytes.IndexByte(name, '\\') >= 0 {
		m.path = string(s.unquote([]byte(`"` + m.name + `"`)))
	}
	if parent != &s.root {
		m.path = parent.path + "." + m.path
	}
	folded := strings.ToLower(m.path)
	if column, isWanted := s.wanted[folded]; isWanted {
		m.column = column
	}
	m.isParent = s.parents[folded] || s.learning && len(m.path) < longestPath
	return m
}

func (s *scanner) set(m *member, value []byte) {
	if m.column >= 0 {
		s.fields[m.column] = value
	} else if s.learning && len(m.path) < longestPath && len(s.records.names) < mostMembers {
		s.records.Add(m.path)
	}
}

// setQuoted is set for a string with its quotes.
func (s *scanner) setQuoted(m *member, quoted []byte) {
	if m.column >= 0 || s.learning {
		s.set(m, s.unquote(quoted))
	}
}

// unquote leaves a string with an unknown escape, or that is not valid Unicode,
// as it was written, since replacement characters would merge different keys.
func (s *scanner) unquote(quoted []byte) []byte {
	if bytes.IndexByte(quoted, '\\') >= 0 {
		if all, err := jsontext.AppendUnquote(s.unquoted, quoted); err == nil {
			text := all[len(s.unquoted):]
			s.unquoted = all
			return text
		}
	}
	return quoted[1 : len(quoted)-1]
}

// Unquote returns the text of a JSON string, as the splitter of JSON would.
func Unquote(quoted []byte) []byte { return new(scanner).unquote(quoted) }
