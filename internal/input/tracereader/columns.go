package tracereader

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/spec"
)

// A role is what a column of a table means.
type role int

const (
	roleKey role = iota
	roleSize
	roleTime
	roleOp
	roleTTL
	roleFetch
	roleStatus
	roleMethod
	roleDate
	roleHost
	roleQuery
	roleKeySize
	roleCount
	roleOffset
	roleSector
	roleVolume
	roleIgnored
)

// roles gives each role's name in --columns, and its names in headers, best
// first. Header names are compared without case, punctuation or unit.
var roles = [roleIgnored]struct {
	name      string
	unitNamed func(string) int64
	headers   string
}{
	roleKey: {"key", nil, "key cachekey url requesturl fullurl urlfull urloriginal httprequestrequesturl uri requesturi clientrequesturi csuri csuristem uristem objid objectid objectkey object obj " +
		"path requestpath urlpath clientrequestpath reqpath request endpoint itemid item contentid resource filename file page pageid block blockid hash id name"},
	roleSize: {"size", fieldvalue.ByteUnit, "size objsize objectsize valuesize bodybytessent responsesize bodysize contentlength filesize pagesize bytes bytessent " +
		"sc scbytes edgeresponse httpresponsebody responsebodysize httprequestresponsesize response sent body iosize requestsize length len"},
	roleTime:    {"time", fieldvalue.TimeUnit, "time timestamp ts datetime optime clocktime unixtime epoch timelocal timeiso8601 edgestarttimestamp timegenerated timegeneratedutc arrivaltime arrival t"},
	roleOp:      {"op", nil, "op operation opcode optype command cmd iotype rw action type"},
	roleTTL:     {"ttl", fieldvalue.TimeUnit, "ttl timetolive maxage"},
	roleFetch:   {"fetch_ms", fieldvalue.TimeUnit, "fetch fetchms fetchtime"},
	roleStatus:  {"status", nil, "status statuscode httpstatus httpstatuscode scstatus responsestatus responsecode edgeresponsestatus httpresponsestatuscode httprequeststatus elbstatuscode httpcode code response"},
	roleMethod:  {"method", nil, "method httpmethod requestmethod csmethod clientrequestmethod httprequestmethod httprequestrequestmethod reqmethod requestverb verb"},
	roleDate:    {"date", nil, "date"},
	roleHost:    {"host", nil, "cshost xhostheader hostheader httphost requesthost reqhost clientrequesthost urldomain vhost virtualhost servername domain site host hostname"},
	roleQuery:   {"query", nil, "csuriquery uriquery querystring querystr query args"},
	roleKeySize: {"key_size", fieldvalue.ByteUnit, "keysize"},
	roleCount:   {"op_count", nil, "opcount"},
	roleOffset:  {"offset", nil, "offset byteoffset iooffset"},
	roleSector:  {"lba", nil, "lba lbn sector"},
	roleVolume:  {"volume", nil, "volume volumeid disknumber disk diskid deviceid device lun asu"},
}

// A column is a role's place in a row, and the unit of its numbers if a name gives one.
type column struct {
	at   int // -1 if the table has none
	unit int64
}

// A layout says what a table's columns mean.
type layout struct {
	columns [roleIgnored]column
	// stored applies the rules for key-value stores, as a key_size column also does.
	stored bool
	// ragged allows rows to have more fields than the table is wide.
	ragged bool
}

// layoutOf returns the layout of columns with the given roles, in order.
func layoutOf(order ...role) layout {
	var l layout
	for r := range l.columns {
		l.columns[r].at = slices.Index(order, role(r))
	}
	return l
}

func (l *layout) has(r role) bool { return l.columns[r].at >= 0 }

func (l *layout) drop(unwanted ...role) {
	for _, r := range unwanted {
		l.columns[r].at = -1
	}
}

// roleAt returns the role of a column.
func (l *layout) roleAt(at int) role {
	if r := slices.IndexFunc(l.columns[:], func(c column) bool { return c.at == at }); r >= 0 {
		return role(r)
	}
	return roleIgnored
}

// keyRole returns the role that holds the key, or roleIgnored.
func (l *layout) keyRole() role {
	for _, r := range []role{roleKey, roleOffset, roleSector} {
		if l.has(r) {
			return r
		}
	}
	return roleIgnored
}

// spelled returns the layout as --columns takes it, by the header's names if there are any.
func (l *layout) spelled(header []string) string {
	var items []string
	for r, c := range l.columns {
		switch {
		case c.at < 0:
		case header != nil && header[c.at] != "":
			items = append(items, roles[r].name+"="+header[c.at])
		default:
			items = append(items, fmt.Sprintf("%s=%d", roles[r].name, c.at+1))
		}
	}
	return strings.Join(items, ",")
}

// split separates a name from its unit, if the role has units.
func (r role) split(name string) (stem string, unit int64) {
	if roles[r].unitNamed == nil {
		return strings.Join(table.Words(name), ""), 0
	}
	return table.SplitUnit(name, roles[r].unitNamed)
}

// headerRanks holds, for each role, the place of each of its header names.
var headerRanks = func() (ranks [roleIgnored]map[string]int) {
	for r := range ranks {
		ranks[r] = map[string]int{}
		for place, name := range strings.Fields(roles[r].headers) {
			ranks[r][name] = place
		}
	}
	return ranks
}()

// needsUnit lists the sizes that are known only with a unit, as in sc-bytes.
var needsUnit = []string{"sc", "edgeresponse", "response", "sent", "body"}

// named returns the header's columns whose names suggest the role, best first.
func (r role) named(header []string) []column {
	var found []column
	ranks := map[int]int{}
	for at, name := range header {
		if len(name) > longestName {
			continue
		}
		stem, unit := r.split(name)
		if place, known := headerRanks[r][stem]; known && (r != roleSize || unit != 0 || !slices.Contains(needsUnit, stem)) {
			found, ranks[at] = append(found, column{at, unit}), place
		}
	}
	slices.SortStableFunc(found, func(a, b column) int { return cmp.Compare(ranks[a.at], ranks[b.at]) })
	return found
}

// Past these, a line is not worth reading as a header.
const (
	longestName  = 64
	widestHeader = 1000
)

// knownNames counts the roles that a row would name as a header. A single column must be the key.
func knownNames(header []string, chosen []choice) int {
	count := 0
	for _, c := range chosen {
		if c.number == 0 && c.find(header) >= 0 {
			count += 2
		}
	}
	if len(header) > widestHeader {
		return count
	}
	for r := range roleIgnored {
		if (len(header) > 1 || r == roleKey || r == roleOffset || r == roleSector) && len(r.named(header)) > 0 {
			count++
		}
	}
	return count
}

// A choice is one item of --columns.
type choice struct {
	role   role
	unit   int64
	number int // from 1, or 0 if the column is named
	name   string
}

func parseColumns(list string) ([]choice, error) {
	if list == "" {
		return nil, nil
	}
	var chosen []choice
	for item := range strings.SplitSeq(list, ",") {
		c, err := parseChoice(item)
		if err != nil {
			return nil, err
		}
		for _, earlier := range chosen {
			if earlier.role == c.role {
				return nil, fmt.Errorf("%s is given twice", roles[c.role].name)
			}
		}
		chosen = append(chosen, c)
	}
	keys := 0
	for _, c := range chosen {
		if c.role == roleKey || c.role == roleOffset || c.role == roleSector {
			keys++
		}
	}
	if keys != 1 {
		return nil, errors.New("name the key's column once, as in key=1, or as offset=1 or lba=1 for a block trace; columns that are not named are ignored")
	}
	return chosen, nil
}

func parseChoice(item string) (choice, error) {
	what, where, _ := strings.Cut(item, "=")
	what, where = strings.TrimSpace(what), strings.TrimSpace(where)
	if where == "" {
		return choice{}, fmt.Errorf("%q names no column; write a number or a header, as in key=5,size=bytes", item)
	}
	c := choice{name: where}
	if number, err := strconv.Atoi(where); err == nil {
		if c.number = number; number < 1 {
			return c, fmt.Errorf("%q: columns count from 1", item)
		}
	}
	var names []string
	for r := range roleIgnored {
		stem, unit := r.split(what)
		if own, _ := r.split(roles[r].name); stem == own {
			c.role, c.unit = r, unit
			return c, nil
		}
		names = append(names, roles[r].name)
	}
	return c, spec.Unknown("column", what, names)
}

// find returns the place of a named column: by its exact name, or else without case and punctuation.
func (c choice) find(header []string) int {
	if at := slices.Index(header, c.name); at >= 0 {
		return at
	}
	words := table.Words(c.name)
	return slices.IndexFunc(header, func(name string) bool { return len(words) > 0 && slices.Equal(table.Words(name), words) })
}

// layoutFromChoices returns the layout that --columns asks for.
func layoutFromChoices(shape table.Shape, chosen []choice) (layout, error) {
	l := layoutOf()
	for _, c := range chosen {
		at := c.number - 1
		switch {
		case c.number > shape.Width:
			return l, fmt.Errorf("--columns asks for column %d, but the table has %d", c.number, shape.Width)
		case c.number == 0 && shape.Header == nil:
			return l, fmt.Errorf("--columns asks for %q, but no header has that name; give the column's number, from 1", c.name)
		case c.number == 0:
			if at = c.find(shape.Header); at < 0 {
				return l, fmt.Errorf("--columns: %w", spec.Unknown("column", c.name, shape.Header))
			}
		}
		if other := l.roleAt(at); other != roleIgnored {
			return l, fmt.Errorf("--columns gives column %d to both %s and %s", at+1, roles[other].name, roles[c.role].name)
		}
		if c.unit == 0 && shape.Header != nil {
			_, c.unit = c.role.split(shape.Header[at])
		}
		l.columns[c.role] = column{at, c.unit}
	}
	// A key column that is headed as a disk address is one.
	for _, r := range []role{roleOffset, roleSector} {
		if key := l.columns[roleKey]; l.has(roleKey) && slices.Contains(r.named(shape.Header), key) {
			l.columns[r] = key
			l.drop(roleKey)
		}
	}
	return l, nil
}
