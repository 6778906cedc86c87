package vocabulary

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/spec"
)

// A Choice is one item of --columns.
type Choice struct {
	Role Role
	// Number counts from 1, and is 0 if the column is named.
	Number int
	Name   string
	unit   int64
}

// ParseChoices reads --columns. It returns nil for an empty list.
func ParseChoices(list string) ([]Choice, error) {
	if list == "" {
		return nil, nil
	}
	var chosen []Choice
	keys := 0
	for item := range strings.SplitSeq(list, ",") {
		c, err := parseChoice(item)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(chosen, func(earlier Choice) bool { return earlier.Role == c.Role }) {
			return nil, fmt.Errorf("%s is given twice", c.Role)
		}
		if chosen = append(chosen, c); c.Role.holdsKey() {
			keys++
		}
	}
	if keys != 1 {
		return nil, errors.New("name the key's column once, as in key=1, or as offset=1 or lba=1 for a block trace; columns that are not named are ignored")
	}
	return chosen, nil
}

func parseChoice(item string) (Choice, error) {
	what, where, _ := strings.Cut(item, "=")
	what, where = strings.TrimSpace(what), strings.TrimSpace(where)
	if where == "" {
		return Choice{}, fmt.Errorf("%q names no column; write a number or a header, as in key=5,size=bytes", item)
	}
	c := Choice{Name: where}
	if number, err := strconv.Atoi(where); err == nil {
		if c.Number = number; number < 1 {
			return c, fmt.Errorf("%q: columns count from 1", item)
		}
	}
	var names []string
	for r := range Ignored {
		stem, unit := r.cutUnit(words(what))
		if own, _ := r.cutUnit(words(r.String())); stem == own {
			c.Role, c.unit = r, unit
			return c, nil
		}
		names = append(names, r.String())
	}
	return c, spec.Unknown("column", what, names)
}

// find returns the place of a named column: by its exact name, or else without case and punctuation.
func (c Choice) find(names []string) int {
	if at := slices.Index(names, c.Name); at >= 0 {
		return at
	}
	wanted := bare(c.Name)
	return slices.IndexFunc(names, func(name string) bool { return wanted != "" && bare(name) == wanted })
}

// Follow returns the layout that --columns asks for.
func Follow(s *Sample, chosen []Choice) (Layout, error) {
	l := Of()
	for _, c := range chosen {
		at, err := c.place(s)
		if err != nil {
			return l, err
		}
		if other := l.RoleAt(at); other != Ignored && s.Kind == Table && !canShare(other, c.Role) {
			return l, fmt.Errorf("--columns gives column %d to both %s and %s", at+1, other, c.Role)
		}
		l.Columns[c.Role] = s.column(c.Role, at)
		l.Columns[c.Role].Unit = cmp.Or(c.unit, l.Columns[c.Role].Unit)
	}
	// A key column that is headed as a disk address is one.
	for _, r := range []Role{Offset, Sector} {
		if _, found := r.lookUp(nameWords(l.Columns[Key].Name)); found {
			l.Columns[r] = l.Columns[Key]
			l.Drop(Key)
		}
	}
	l.Settle(s)
	return l, nil
}

// canShare reports whether one field can hold both, as "GET /a" and TCP_HIT/200 do.
func canShare(a, b Role) bool {
	a, b = min(a, b), max(a, b)
	return a == Key && b == Method || a == Status && b == Cache
}

func (c Choice) place(s *Sample) (int, error) {
	switch at := c.find(s.Names); {
	case at >= 0 && (c.Number == 0 || s.Kind == Records):
		return at, nil
	case c.Number > s.Width:
		return 0, fmt.Errorf("--columns asks for column %d, but the table has %d", c.Number, s.Width)
	case c.Number > 0:
		return c.Number - 1, nil
	case s.Names == nil:
		return 0, fmt.Errorf("--columns asks for %q, but no header has that name; give the column's number, from 1", c.Name)
	}
	return 0, fmt.Errorf("--columns: %w", spec.Unknown(s.noun(), c.Name, s.Names))
}

// column returns a field as a role's, with the unit that its name gives.
func (s *Sample) column(r Role, at int) Column {
	c := Column{At: at}
	if s.Names != nil {
		c.Name = s.Names[at]
		e, _ := r.lookUp(nameWords(c.Name))
		c.Unit = e.unit
	}
	if r == Fetch && c.Unit == 0 {
		c.Unit = s.unitOfDuration(c.Name)
	}
	return c
}

// IsAmong reports whether the choice names one of the fields.
func (c Choice) IsAmong(names []string) bool { return c.find(names) >= 0 }
