package tracereader

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// jsonUnits gives nanoseconds for the lengths of time that are not in their role's usual unit.
var jsonUnits = map[string]int64{"upstream_response_time": 1e9, "duration": 1e9, "originresponsetime": 1, "originduration": 1}

// A jsonLayout says which field has which role.
type jsonLayout struct {
	jsonScanner
	logger *jsonField // Caddy's, which tells access records from others that look like them
	roles  [roleIgnored]struct {
		*jsonField
		unit int64
	}
	// late holds the usual fields of the roles that the first lines left empty.
	late                                   [roleIgnored][]*jsonField
	isLog, keyIsRequestLine, zeroIsNoFetch bool
	stamp                                  []byte // the date and the time of day, joined
}

func (l *jsonLayout) has(part role) bool    { return l.roles[part].jsonField != nil }
func (l *jsonLayout) name(part role) string { return l.roles[part].name }

func (l *jsonLayout) hasOps() bool { return l.has(roleOp) && l.roles[roleOp].lines > 0 }

func (l *jsonLayout) value(part role) (text []byte, found bool) {
	if !l.has(part) || !l.roles[part].present {
		return nil, false
	}
	if part == roleTime && l.has(roleDate) {
		date, _ := l.value(roleDate)
		l.stamp = append(append(append(l.stamp[:0], date...), ' '), l.roles[part].text...)
		return l.stamp, true
	}
	return l.roles[part].text, true
}

func (l *jsonLayout) assign(part role, path string) {
	unit, unusual := jsonUnits[strings.ToLower(path)]
	if !unusual || part != roleFetch {
		_, named := part.split(path)
		unit = cmp.Or(named, map[role]int64{roleSize: 1, roleTTL: 1e9, roleFetch: 1e6}[part])
	}
	l.roles[part].jsonField, l.roles[part].unit = l.watch(path), unit
}

func (l *jsonLayout) columns() packed.Columns {
	columns := packed.Ops | packed.TTLs | packed.Fetches
	if l.has(roleSize) {
		columns |= packed.Sizes
	}
	if l.has(roleTime) {
		columns |= packed.Times
	}
	return columns
}

// surveyJSON chooses the fields, from --columns or else from the first lines.
func surveyJSON(in *input, out *sink) (*jsonLayout, error) {
	seen := &jsonSample{jsonScanner{learning: true}, map[*jsonField][]string{}}
	var firstErr error
	for i, line := range in.sample {
		if err := seen.scan(line); i == 0 {
			firstErr = err
		}
		for _, field := range seen.order {
			if field.present {
				seen.values[field] = append(seen.values[field], string(field.text))
			}
		}
	}
	l := new(jsonLayout)
	if out.opts.Columns == "" {
		l.guess(seen, out)
	} else if err := l.follow(out.opts.Columns); err != nil {
		return nil, err
	}
	if !l.has(roleKey) || seen.find(l.name(roleKey)) == nil {
		return nil, noJSONKey(&seen.jsonScanner, firstErr)
	}
	l.isLog = l.has(roleMethod) || l.has(roleStatus)
	l.keyIsRequestLine = seen.holdsRequestLines(seen.find(l.name(roleKey)))
	if l.keyIsRequestLine && !l.has(roleMethod) {
		l.assign(roleMethod, l.name(roleKey))
		l.isLog = true
	}
	if out.opts.Columns != "" {
		l.doubtIgnored(seen, out)
	}
	l.zeroIsNoFetch = l.has(roleFetch) && strings.HasPrefix(strings.ToLower(l.name(roleFetch)), "origin")
	// A date goes with a time of day, and stands in for a time that is missing.
	if !l.has(roleTime) {
		l.roles[roleTime], l.roles[roleDate].jsonField = l.roles[roleDate], nil
	} else if !table.Most(seen.valuesOf(l.name(roleTime)), isTimeOfDay) {
		l.roles[roleDate].jsonField = nil
	}
	if l.has(roleTime) {
		out.clock.Expect(l.roles[roleTime].unit)
		if err := out.clock.Learn(l.firstValues(in, roleTime)); err != nil {
			return nil, fmt.Errorf("%s %w", l.name(roleTime), err)
		}
	}
	return l, nil
}

func (l *jsonLayout) firstValues(in *input, part role) (values []string) {
	for _, line := range in.sample {
		if l.scan(line) != nil {
			continue
		}
		if text, found := l.value(part); found {
			values = append(values, string(text))
		}
	}
	return values
}

func noJSONKey(seen *jsonScanner, firstErr error) error {
	if firstErr != nil {
		return fmt.Errorf("the first line, %w; correct it, or name the right --format", firstErr)
	}
	var names []string
	for _, field := range seen.order[:min(len(seen.order), 30)] {
		names = append(names, fieldvalue.Quote([]byte(field.name)))
	}
	return fmt.Errorf("no field is known to hold the key; name it with --columns key=FIELD,size=FIELD (the fields are %s)", strings.Join(names, ", "))
}

// follow reads --columns.
func (l *jsonLayout) follow(columns string) error {
	chosen, err := parseColumns(columns)
	for _, c := range chosen {
		if jsonNames[c.role] == nil {
			return fmt.Errorf("JSON Lines has no use for %s; leave it out of --columns", roles[c.role].name)
		}
		if l.assign(c.role, c.name); c.unit != 0 {
			l.roles[c.role].unit = c.unit
		}
	}
	return err
}

// doubtIgnored warns of a status or a method that --columns left out.
func (l *jsonLayout) doubtIgnored(seen *jsonSample, out *sink) {
	if field := seen.choose(roleStatus); !l.has(roleStatus) && holdsStatuses(seen.values[field]) {
		out.warn("the field %s was ignored, so errors and redirects count as requests; if it holds the status, add status=%[1]s to --columns", field.name)
	}
	if field := seen.choose(roleMethod); !l.has(roleMethod) && !l.has(roleOp) && holdsMethods(seen.values[field]) {
		out.warn("the field %s was ignored, so every line counts as a GET; if it holds the method, add method=%[1]s to --columns", field.name)
	}
}

// spelled returns a role and its field as --columns takes them.
func (l *jsonLayout) spelled(part role) string {
	name := roles[part].name
	if part == roleFetch {
		name = cmp.Or(map[int64]string{1: "fetch_ns", 1e3: "fetch_us", 1e9: "fetch_s"}[l.roles[part].unit], name)
	}
	return name + "=" + l.name(part)
}

// account says how the fields were read, once all the lines have been seen.
func (l *jsonLayout) account(out *sink) error {
	var used []string
	for part := range roleIgnored {
		switch {
		case l.has(part) && l.roles[part].lines > 0:
			used = append(used, l.spelled(part))
		case l.has(part) && l.roles[part].lines == 0 && out.opts.Columns != "" && !out.stopped():
			return fmt.Errorf("no line has a field %q; correct --columns", l.name(part))
		}
		for _, field := range l.late[part] {
			if field.lines > 0 {
				return fmt.Errorf("the field %s is not in the first lines, from which the fields are chosen; name them with --columns", field.name)
			}
		}
	}
	out.note("fields: %s", strings.Join(used, ","))
	if out.opts.Columns != "" {
		return nil
	}
	if strings.EqualFold(l.name(roleKey), "id") {
		out.warn("took the field id for the key; if it numbers requests and not objects, name the key with --columns")
	}
	if l.isLog && !l.has(roleStatus) {
		out.warn("found no field for the status, so errors and redirects count as requests; name it with --columns")
	}
	if l.isLog && !l.has(roleMethod) && !l.hasOps() {
		out.warn("found no field for the method, so every line counts as a GET; name it with --columns")
	}
	if l.isLog && !l.has(roleSize) && !out.opts.UnitSize && out.opts.Catalog == "" {
		out.warn("found no field for the size, so every object has size 1 and capacities count objects; name it with --columns, or give --catalog")
	}
	return nil
}
