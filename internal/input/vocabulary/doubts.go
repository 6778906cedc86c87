package vocabulary

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
)

// A review gathers what could mislead in a layout. Each warning names its remedy.
type review struct {
	*Sample
	*Layout
	warnings []string
	// named holds the fields that a warning has named already.
	named map[int]bool
}

func (r *review) warn(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

// name calls a field as a message does.
func (r *review) name(at int) string {
	switch {
	case r.Names == nil:
		return "column " + strconv.Itoa(at+1)
	case r.Kind == Table:
		return "column " + strconv.Quote(r.Names[at])
	}
	return "field " + r.Names[at]
}

// with returns the flag that gives a field a role, beside the roles that the others have.
func (r *review) with(role Role, at int) string {
	r.named[at] = true
	if r.Kind == Table {
		return fmt.Sprintf("--columns %s,%s=%d", r.Numbered(), role, at+1)
	}
	return fmt.Sprintf("--columns %s,%s=%s", r.Spelled(), role, r.Names[at])
}

func (r *review) ignored() (places []int) {
	for at := range r.Width {
		if r.RoleAt(at) == Ignored && !r.named[at] && (r.Names == nil || r.Names[at] != "") {
			places = append(places, at)
		}
	}
	return places
}

// ReviewGiven returns warnings about a layout that the user or a format fixed.
// SizeUnit is the one that the user gave, or 0.
func ReviewGiven(s *Sample, l *Layout, sizeUnit int64) []string {
	r := &review{Sample: s, Layout: l, named: map[int]bool{}}
	r.checkIgnoredHTTP()
	r.checkValues(sizeUnit)
	return r.warnings
}

// ReviewChosen stops or warns where names leave room for doubt. Sizes says whether the file's sizes are wanted.
func ReviewChosen(s *Sample, l *Layout, sizes bool, sizeUnit int64) ([]string, error) {
	r := &review{Sample: s, Layout: l, named: map[int]bool{}}
	if l.KeyRole() == Ignored {
		return nil, r.noKey()
	}
	if s.Kind == Table {
		if err := r.checkRivals(); err != nil {
			return nil, err
		}
		r.checkTable()
	}
	r.checkIgnoredHTTP()
	if s.Kind != Table {
		r.checkLog(sizes)
	}
	r.checkHost()
	r.checkIgnoredKeyParts()
	r.checkValues(sizeUnit)
	return r.warnings, nil
}

func (r *review) noKey() error {
	if r.Kind == Table {
		return fmt.Errorf("no column of the header (%s) is known to be the key; name the columns by header or number, as in --columns key=1,size=2",
			fieldvalue.Quote([]byte(strings.Join(r.Names, ", "))))
	}
	var names []string
	for _, name := range r.Names[:min(len(r.Names), 30)] {
		names = append(names, fieldvalue.Quote([]byte(name)))
	}
	return fmt.Errorf("no field is known to hold the key; name it with --columns key=FIELD,size=FIELD (the fields are %s)", strings.Join(names, ", "))
}

// checkRivals looks at the columns that are named for a role which another one got.
func (r *review) checkRivals() error {
	parts := r.nameWords()
	for _, role := range []Role{Key, Size, Time, Op, TTL} {
		taken := r.Columns[role]
		for _, rival := range r.candidates(role, parts) {
			switch {
			case r.RoleAt(rival.At) != Ignored:
			case role == Key && taken.At < 0:
				r.named[rival.At] = true
				r.warn("took the %s for the key, and not %q; choose with --columns", r.name(r.At(r.KeyRole())), rival.Name)
			case taken.At < 0:
			case strings.EqualFold(rival.Name, taken.Name):
				return fmt.Errorf("two columns are named %q; choose one by number, as in --columns %s", taken.Name, r.Numbered())
			case !strings.EqualFold(taken.Name, role.String()) && (isVague(taken.Name) || !isVague(rival.Name)) && !r.doubts(role, rival):
				r.named[rival.At] = true
				r.warn("took the %s for the %s, and not %q; choose with --columns", r.name(taken.At), role, rival.Name)
			}
		}
	}
	return nil
}

func (r *review) checkTable() {
	if name := r.Names[0]; r.Width == 1 && !is(name, "key", "url") {
		r.warn("took the first line, %q, for a header; if it is a key, give --format keys", name)
	}
	needsSize := !r.Has(Size)
	for _, at := range r.ignored() {
		switch values := r.Values(at); {
		case needsSize && table.Most(values, fieldvalue.IsNumber) && !holdsStatuses(values):
			needsSize = false
			r.warn("no column is known to be the size, so every object has size 1; if it is %q, give %s", r.Names[at], r.with(Size, at))
		case !r.Has(Op) && !r.Has(Method) && table.Most(values, IsOpName) && !holdsMethods(values) && !HoldsCacheStatuses(values):
			r.warn("the %s was ignored, so every row is a get; if it holds operations, give %s", r.name(at), r.with(Op, at))
		}
	}
}

// checkIgnoredHTTP warns of statuses and methods that have no role.
func (r *review) checkIgnoredHTTP() {
	needsStatus, needsMethod := !r.Has(Status), !r.Has(Method) && !r.Has(Op) && !r.RequestLines
	for _, at := range r.ignored() {
		switch values := r.Values(at); {
		case !r.Has(Key) || r.Has(KeySize):
		case needsStatus && holdsStatuses(values):
			needsStatus = false
			r.warn("the %s was ignored, so errors and redirects count as requests; if it holds the status, give %s", r.name(at), r.with(Status, at))
		case needsMethod && holdsMethods(values):
			needsMethod = false
			r.warn("the %s was ignored, so every line counts as a GET; if it holds the method, give %s", r.name(at), r.with(Method, at))
		}
	}
}

// checkLog says what a log lacks.
func (r *review) checkLog(sizes bool) {
	if key := r.Columns[Key]; isVague(key.Name) && !table.Most(r.Values(key.At), isLocation) && r.Kind == Records {
		r.warn("took the %s for the key; if it does not name objects, name the key with --columns", r.name(key.At))
	}
	if !r.IsHTTP() && r.Kind == Records {
		return
	}
	remedy := "name it with --columns"
	if r.Kind == Declared {
		remedy = "have the server log it"
	}
	if !r.Has(Status) && len(r.named) == 0 {
		r.warn("found no field for the status, so errors and redirects count as requests; %s", remedy)
	}
	if !r.Has(Method) && !r.RequestLines && !r.Has(Op) && len(r.named) == 0 {
		r.warn("found no field for the method, so every line counts as a GET; %s", remedy)
	}
	if !r.Has(Size) && sizes {
		r.warn("found no field for the size, so every object has size 1 and capacities count objects; %s, or give --catalog", remedy)
	}
}

func (r *review) checkHost() {
	host, bareHost := r.Columns[Host], r.find("host", "hostname")
	if bareHost >= 0 {
		r.named[bareHost] = true
	}
	switch {
	case r.Kind == Declared || !r.Has(Key):
	case !slices.ContainsFunc(r.Values(r.At(Key)), func(key string) bool { return !isAbsoluteURL(key) }): // These have their hosts.
	case isVague(host.Name) && r.Kind == Table:
		r.warn("the key starts with the %s; if that is the client and not the site, leave it out with --columns", r.name(host.At))
	case isVague(host.Name) && (table.Most(r.Values(host.At), isMachineName) || r.isShipped() && len(distinct(r.Values(host.At))) > 1):
		r.warn("the key starts with the %s; if that is a machine and not the site, leave it out with --columns", r.name(host.At))
	case host.At < 0 && bareHost >= 0 && r.hostIsShipper(r.Values(bareHost)) && len(distinct(r.Values(bareHost))) > 1 && !table.Most(r.Values(bareHost), isMachineName) && !r.hostIsClient(r.Values(bareHost)):
		r.warn("the %s was taken for the machine that shipped the line, and is not in the key; if it is the site, give %s", r.name(bareHost), r.with(Host, bareHost))
	}
}

var (
	keyPartName  = regexp.MustCompile(`(?:^| )(tenant|table|collection|keyspace|namespace|ns|db|database|bucket|pool|partition|volume|vol|disk|drive|lun|device|dev|shard|inode|file id|query|params|args|vary|variant|offset|block|chunk|segment)(?: id| idx| index| name| num| number| no| string)?$`)
	sizePartName = regexp.MustCompile(`^(?:(?:key|header|meta|metadata) (?:size|bytes|len|length)|(?:num |n )?(?:blocks|chunks|pages)|block count|count|repeat|weight)$`)
	// otherParty names a field that is about the client or the origin, whatever it holds.
	otherParty = regexp.MustCompile(`client|remote|upstream|origin|backend|target|refer|agent|service|forward|sni|tls|ssl|user|computer|kubernetes|source|node|pod|^host|^c |^s `)
)

// checkIgnoredKeyParts names the first field without a role that looks as if it changes the key, and the first that may change the size.
func (r *review) checkIgnoredKeyParts() {
	needsKey, needsSize := true, r.Has(Size) && !r.IsHTTP()
	for _, at := range r.ignored() {
		name := strings.Join(words(r.Names[at]), " ")
		if len(distinct(r.Values(at))) < 2 {
			continue
		}
		one, other := TwoSites(r.Values(at))
		switch ofOtherParty := otherParty.MatchString(name); {
		case needsKey && one != "" && !ofOtherParty && !r.Has(Host) && r.IsHTTP() && !table.Most(r.Values(r.At(Key)), isAbsoluteRequest):
			needsKey = false
			r.warn("the %s names sites, such as %s and %s, that are not in the keys, so a path is one object on all of them; if they are virtual hosts, give %s", r.name(at), one, other, r.with(Host, at))
		case needsKey && r.varies(at) && (keyPartName.MatchString(name) && !ofOtherParty && (!r.IsHTTP() || r.Kind == Table) || r.explainsSizes(at)):
			needsKey = false
			role := Namespace
			if r.Has(role) {
				role = Volume
			}
			r.warn("the %s was ignored, but differs between rows with one key; if it tells objects apart, give %s", r.name(at), r.with(role, at))
		case needsSize && sizePartName.MatchString(name) && table.Most(r.Values(at), fieldvalue.IsNumber):
			needsSize = false
			r.warn("the %s was ignored; if it adds to each size give %s, and if it counts requests, op_count in place of key_size", r.name(at), r.with(KeySize, at))
		}
	}
}

func isAbsoluteRequest(text string) bool { return strings.Contains(text, "://") && !isPath(text) }

// keyIn returns all that makes a row's key.
func (r *review) keyIn(row []string) string {
	var parts []string
	for _, role := range []Role{Namespace, Host, Volume, r.KeyRole(), Query} {
		if at := r.At(role); at >= 0 && at < len(row) {
			parts = append(parts, row[at])
		}
	}
	return strings.Join(parts, Absent)
}

// varies reports whether a field has two values for one key.
func (r *review) varies(at int) bool {
	first := map[string]string{}
	return slices.ContainsFunc(r.Rows, func(row []string) bool {
		earlier, seen := first[r.keyIn(row)]
		if !seen {
			first[r.keyIn(row)] = row[at]
		}
		return seen && earlier != row[at]
	})
}

// explainsSizes reports whether keys change their size back and forth, but never while a field that is no number keeps its value.
func (r *review) explainsSizes(at int) bool {
	if !r.Has(Size) || table.Most(r.Values(at), fieldvalue.IsNumber) {
		return false
	}
	const enough = 3
	byKey, byBoth, returns := map[string]string{}, map[[2]string]string{}, 0
	for _, row := range r.Rows {
		if status := r.At(Status); status >= 0 && row[status] != "200" {
			continue
		}
		key, size := r.keyIn(row), row[r.At(Size)]
		earlier, seen := byBoth[[2]string{key, row[at]}]
		if seen && earlier != size {
			return false
		}
		if seen && byKey[key] != size {
			returns++
		}
		byKey[key], byBoth[[2]string{key, row[at]}] = size, size
	}
	return returns >= enough
}

var siteName = regexp.MustCompile(`^(?:\w+="?)?((?:[a-z\d-]+\.)+[a-z]{2,})(?::\d+)?(?:"?$|\|)`)

// TwoSites returns two different names of sites among the values, or empty strings.
func TwoSites(values []string) (one, other string) {
	for _, text := range values {
		switch site := siteName.FindStringSubmatch(text); {
		case site == nil:
		case one == "":
			one = site[1]
		case one != site[1]:
			return one, site[1]
		}
	}
	return "", ""
}

// roundedNumber is how a spreadsheet saves a number of twelve digits or more.
var roundedNumber = regexp.MustCompile(`^\d[.,]\d{1,5}E\+[12]\d$`)

// checkValues warns of keys that a spreadsheet has spoiled, and of sizes that may be sectors.
func (r *review) checkValues(sizeUnit int64) {
	keys := r.Values(r.At(r.KeyRole()))
	if at := slices.IndexFunc(keys, roundedNumber.MatchString); at >= 0 {
		r.warn("keys such as %s look like long numbers that a spreadsheet has rounded, which merges different keys; import that column as text, and save it again", keys[at])
	}
	const enough = 3
	sizes := r.Values(r.At(Size))
	if !r.Has(Key) && r.Columns[Size].Unit == 0 && sizeUnit == 0 && len(sizes) >= enough && table.Most(sizes, func(text string) bool {
		size, isNumber := fieldvalue.Digits([]byte(text))
		return isNumber && size > 0 && size < SectorLen
	}) {
		r.warn("sizes such as %s are less than a disk can read, so they are probably sectors; if so give --size-unit sectors, and if not --size-unit 1", sizes[0])
	}
}
