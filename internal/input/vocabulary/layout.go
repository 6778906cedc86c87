package vocabulary

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/table"
)

// A Kind says how far the names of a file's fields can be trusted.
type Kind uint8

// The kinds.
const (
	// Table has a column for each thing that its writer thought needed.
	Table Kind = iota
	// Records name their own fields, which may be many, and differ from line to line.
	Records
	// Declared fields have the names that a server's own configuration gave them.
	Declared
)

// Absent stands in a sample's row for a field that the line lacks.
const Absent = "\x00"

// A Sample is the start of a file, split into fields.
type Sample struct {
	Kind Kind
	// Names is nil for a table without a header.
	Names []string
	Width int
	Rows  [][]string
}

// Values returns a column's fields that are not absent, or nil for column -1.
func (s *Sample) Values(at int) []string {
	if at < 0 || len(s.Rows) == 0 || at >= len(s.Rows[0]) {
		return nil
	}
	return slices.DeleteFunc(table.Column(s.Rows, at), func(text string) bool { return text == Absent })
}

// find returns the column with one of the names, which are in lower case without punctuation, or -1.
func (s *Sample) find(bareNames ...string) int {
	return slices.IndexFunc(s.Names, func(name string) bool { return is(name, bareNames...) })
}

func (s *Sample) noun() string {
	if s.Kind == Table {
		return "column"
	}
	return "field"
}

// A Column is a role's place among the fields.
type Column struct {
	At int // -1 if there is none
	// Unit is the bytes or nanoseconds that its numbers count, or 0 if its name does not say.
	Unit int64
	// Name is empty in a table without a header.
	Name string
}

// A Layout says what a file's fields mean.
type Layout struct {
	Columns [Ignored]Column
	// RequestLines says that keys are spelled "GET /a HTTP/1.1".
	RequestLines bool
	// Rootless says that paths lack their leading slash, as Akamai's do.
	Rootless bool
}

// Of returns the layout of columns with the given roles, in order.
func Of(order ...Role) Layout {
	var l Layout
	for r := range l.Columns {
		l.Columns[r].At = slices.Index(order, Role(r))
	}
	return l
}

// Has reports whether some field has the role.
func (l *Layout) Has(r Role) bool { return l.Columns[r].At >= 0 }

// At returns the place of a role's field, or -1.
func (l *Layout) At(r Role) int { return l.Columns[r].At }

// Drop takes roles from their fields.
func (l *Layout) Drop(unwanted ...Role) {
	for _, r := range unwanted {
		l.Columns[r] = Column{At: -1}
	}
}

// RoleAt returns the first role of a field.
func (l *Layout) RoleAt(at int) Role {
	if r := slices.IndexFunc(l.Columns[:], func(c Column) bool { return c.At == at }); r >= 0 {
		return Role(r)
	}
	return Ignored
}

// KeyRole returns the role that holds the key, or Ignored.
func (l *Layout) KeyRole() Role {
	for _, r := range []Role{Key, Offset, Sector} {
		if l.Has(r) {
			return r
		}
	}
	return Ignored
}

// IsHTTP reports whether the rules for access logs apply.
func (l *Layout) IsHTTP() bool {
	return l.Has(Key) && (l.Has(Status) || l.Has(Method) || l.RequestLines)
}

// HasWholeSizes reports whether sizes are those of objects, however little of them a response held.
func (l *Layout) HasWholeSizes() bool {
	stem, _ := Size.cutUnit(nameWords(l.Columns[Size].Name))
	return stem == "objectsize" || stem == "objsize"
}

// HasMaxAges reports whether a TTL of 0 means stale at once, as in HTTP, and not never.
func (l *Layout) HasMaxAges() bool {
	return strings.Contains(bare(l.Columns[TTL].Name), "maxage")
}

// Used returns the places of the fields that have a role.
func (l *Layout) Used() (places []int) {
	for _, c := range l.Columns {
		if c.At >= 0 && !slices.Contains(places, c.At) {
			places = append(places, c.At)
		}
	}
	return places
}

// Spelled returns the layout as --columns takes it, by names where there are any.
func (l *Layout) Spelled() string {
	var items []string
	for r, c := range l.Columns {
		if c.At >= 0 {
			items = append(items, Role(r).spelledWith(c.Unit)+"="+cmp.Or(c.Name, fmt.Sprint(c.At+1)))
		}
	}
	return strings.Join(items, ",")
}

// Numbered is Spelled with numbers in place of names.
func (l *Layout) Numbered() string {
	numbered := *l
	for r := range numbered.Columns {
		numbered.Columns[r].Name = ""
	}
	return numbered.Spelled()
}

func (r Role) spelledWith(unit int64) string {
	switch {
	case r == Fetch:
		return cmp.Or(map[int64]string{1: "fetch_ns", 1e3: "fetch_us", 1e9: "fetch_s"}[unit], r.String())
	case r == Size && unit == SectorLen:
		return "size_sectors"
	}
	return r.String()
}
