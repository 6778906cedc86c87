package tracereader

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
)

// layoutFromHeader gives each role the best-named column whose values do not rule it out.
func layoutFromHeader(shape table.Shape) layout {
	l := layoutOf()
	for r := range roleIgnored {
		for _, c := range r.named(shape.Header) {
			values := table.Column(shape.Rows, c.at)
			if r == roleTime && holdsDurations(values) && hasOtherTime(shape, c.at) {
				continue
			}
			if l.roleAt(c.at) == roleIgnored && r.suits(shape.Header[c.at], values) {
				l.columns[r] = c
				break
			}
		}
	}
	// In an access log, a request's size is that of what the client sent.
	if l.has(roleSize) && l.has(roleStatus) && isRequestSize(shape.Header[l.columns[roleSize].at]) {
		l.drop(roleSize)
	}
	// Beside a disk address, "id" or "name" is something else.
	if l.has(roleKey) && (l.has(roleOffset) || l.has(roleSector)) && isVague(shape.Header[l.columns[roleKey].at]) {
		l.drop(roleKey)
	}
	if l.has(roleOffset) && l.has(roleSector) {
		l.drop(roleOffset)
	}
	if !l.has(roleKey) {
		l.drop(roleQuery)
		return l
	}
	l.drop(roleOffset, roleSector, roleVolume)
	// A host and a query complete a path, and nothing else.
	if !table.Most(table.Column(shape.Rows, l.columns[roleKey].at), func(key string) bool { return strings.HasPrefix(key, "/") || isRequestLine(key) }) {
		l.drop(roleHost, roleQuery)
	}
	return l
}

// hasOtherTime reports whether a column other than the given one is named as a time or a date, and holds one.
func hasOtherTime(shape table.Shape, at int) bool {
	return slices.ContainsFunc(slices.Concat(roleTime.named(shape.Header), roleDate.named(shape.Header)), func(c column) bool {
		return c.at != at && !holdsDurations(table.Column(shape.Rows, c.at))
	})
}

func isRequestSize(name string) bool {
	stem, _ := roleSize.split(name)
	return stem == "requestsize"
}

// isVague reports whether a column's name is as often used for something other than its role.
func isVague(name string) bool {
	return slices.Contains([]string{"id", "name", "hash", "type", "action", "code", "response", "t", "host", "hostname"}, strings.ToLower(name))
}

// suits reports whether a column with this name and these values can have the role.
func (r role) suits(name string, values []string) bool {
	switch {
	case len(values) == 0:
		return true
	case r == roleStatus:
		return table.Most(values, func(text string) bool { return len(statusDigits(text)) == 3 && fieldvalue.IsNumber(statusDigits(text)) })
	case r == roleOp && isVague(name):
		return table.Most(values, isOpName)
	case r == roleHost && isVague(name):
		// In the Common Log Format's terms, the host is the client.
		return !holdsMachines(values)
	case r == roleTime && isVague(name):
		return table.Most(values, fieldvalue.IsNumber)
	}
	return true
}

// reviewHeader stops or warns where the header leaves room for doubt.
func reviewHeader(out *sink, shape table.Shape, l *layout) error {
	if l.keyRole() == roleIgnored {
		return fmt.Errorf("no column of the header (%s) is known to be the key; name the columns by header or number, as in --columns key=1,size=2",
			fieldvalue.Quote([]byte(strings.Join(shape.Header, ", "))))
	}
	for _, r := range []role{roleKey, roleSize, roleTime, roleOp, roleTTL} {
		if !l.has(r) {
			continue
		}
		name := shape.Header[l.columns[r].at]
		for _, rival := range r.named(shape.Header) {
			other := shape.Header[rival.at]
			if rival.at == l.columns[r].at || l.roleAt(rival.at) != roleIgnored {
				continue
			}
			if strings.EqualFold(other, name) {
				return fmt.Errorf("two columns are named %q; choose one by number, as in --columns %s", name, l.spelled(nil))
			}
			if !strings.EqualFold(name, roles[r].name) && (isVague(name) || !isVague(other)) {
				out.warn("took the column %q for the %s, and not %q; choose with --columns", name, roles[r].name, other)
			}
		}
	}
	if keys := roleKey.named(shape.Header); !l.has(roleKey) && len(keys) > 0 {
		out.warn("took the column %q for the key, and not %q; choose with --columns", shape.Header[l.columns[l.keyRole()].at], shape.Header[keys[0].at])
	}
	if name := shape.Header[0]; shape.Width == 1 && !strings.EqualFold(name, "key") && !strings.EqualFold(name, "url") {
		out.warn("took the first line, %q, for a header; if it is a key, give --format keys", name)
	}
	if l.has(roleHost) && l.has(roleKey) && isVague(shape.Header[l.columns[roleHost].at]) {
		out.warn("the key starts with the column %q; if that is the client and not the site, leave it out with --columns", shape.Header[l.columns[roleHost].at])
	}
	for at, name := range shape.Header {
		if l.roleAt(at) != roleIgnored || name == "" || len(shape.Rows) == 0 {
			continue
		}
		values := table.Column(shape.Rows, at)
		switch {
		case !l.has(roleSize) && table.Most(values, fieldvalue.IsNumber) && !holdsStatuses(values):
			out.warn("no column is known to be the size, so every object has size 1; if it is %q, give --columns %s,size=%d", name, l.spelled(nil), at+1)
			return nil
		case !l.has(roleOp) && !l.has(roleMethod) && table.Most(values, isOpName) && !holdsMethods(values):
			out.warn("the column %q was ignored, so every row is a get; if it holds operations, give --columns %s,op=%d", name, l.spelled(nil), at+1)
		}
	}
	return nil
}
