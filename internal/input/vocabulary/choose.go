package vocabulary

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
)

// A candidate is a field whose name suggests a role.
type candidate struct {
	Column
	entry
	values []string
}

// Choose gives each role the best-named field whose values do not rule it out.
func Choose(s *Sample) Layout {
	l, parts := Of(), s.nameWords()
	for r := range Ignored {
		found := slices.DeleteFunc(s.candidates(r, parts), func(c candidate) bool { return l.RoleAt(c.At) != Ignored || !s.allows(r, c) })
		if len(found) > 0 {
			l.Columns[r] = s.prefer(r, found).Column
		}
	}
	l.addVendorFields(s)
	l.dropMisfits(s)
	l.Settle(s)
	// In a web server's log, an operation is usually the name of a handler.
	if s.Kind != Table && (l.Has(Method) || l.Has(Status) && !table.Most(s.Values(l.At(Op)), IsOpName)) {
		l.Drop(Op)
	}
	return l
}

// nameWords returns the words of each name. If a log's records keep all their
// fields in an object that is no known container, that object's name is left out too.
func (s *Sample) nameWords() [][]string {
	parts := make([][]string, len(s.Names))
	for at, name := range s.Names {
		parts[at] = nameWords(name)
	}
	if s.Kind != Records || namesLog(parts) {
		return parts
	}
	tried := map[string]bool{}
	for _, name := range s.Names {
		outer := name[:strings.LastIndexByte(name, '.')+1]
		if outer == "" || tried[outer] || len(tried) == widestHeader/10 {
			continue
		}
		tried[outer] = true
		if inside := s.wordsInside(outer, parts); namesLog(inside) {
			return inside
		}
	}
	return parts
}

// wordsInside takes an object's name off its fields. They then hide the record's own
// fields of the same names, so that proxy.host and not host goes with proxy.path.
func (s *Sample) wordsInside(outer string, parts [][]string) [][]string {
	inside := slices.Clone(parts)
	for at, name := range s.Names {
		if inner, found := strings.CutPrefix(name, outer); found {
			inside[at] = nameWords(inner)
			if hidden := slices.Index(s.Names, inner); hidden >= 0 && !strings.HasPrefix(inner, outer) {
				inside[hidden] = nil
			}
		}
	}
	return inside
}

// namesLog reports whether there are usual names for a key and for a status or a method.
func namesLog(parts [][]string) bool {
	names := func(r Role) bool {
		return slices.ContainsFunc(parts, func(words []string) bool {
			e, found := r.lookUp(words)
			return found && !e.weak
		})
	}
	return names(Key) && (names(Status) || names(Method))
}

// candidates returns the fields whose names suggest the role, best first.
func (s *Sample) candidates(r Role, parts [][]string) (found []candidate) {
	most := 0
	for at, words := range parts {
		if e, known := r.lookUp(words); known {
			c := candidate{Column{at, e.unit, s.Names[at]}, e, s.Values(at)}
			if found = append(found, c); !c.weak || s.confirms(r, c) {
				most = max(most, len(c.values))
			}
		}
	}
	lateness := func(c candidate) int {
		switch {
		case s.Kind == Table || !c.weak:
			return 0
		case s.confirms(r, c):
			return 1
		}
		return 2
	}
	slices.SortStableFunc(found, func(a, b candidate) int { return cmp.Or(lateness(a)-lateness(b), a.rank-b.rank) })
	// A better name wins, unless it is only in the odd line.
	return slices.DeleteFunc(found, func(c candidate) bool { return s.Kind == Records && 2*len(c.values) < most })
}

// confirms reports whether a field's values bear out a weak name.
func (s *Sample) confirms(r Role, c candidate) bool {
	switch r {
	case Key:
		return table.Most(c.values, isLocation) && !is(c.Name, "file", "filename")
	case Size, KeySize, TTL:
		return table.Most(c.values, fieldvalue.IsNumber) && !isRequestSize(c.Name)
	case Time:
		return !holdsDurations(c.values) && table.Most(c.values, isTime)
	case Method:
		return table.Most(c.values, IsMethod) || slices.Contains(c.values, getBlob)
	case Date:
		return table.Most(c.values, isDay)
	case Op:
		return table.Most(c.values, IsOpName)
	case Host:
		return !isVague(c.Name)
	case Cache:
		return HoldsCacheStatuses(c.values)
	}
	return true
}

// allows reports whether a field can have the role at all.
func (s *Sample) allows(r Role, c candidate) bool {
	switch {
	case len(c.values) == 0 || s.Kind == Declared:
		return !c.weak || s.Kind == Table || r == Fetch || r == Key || r == Size
	case r == Key:
		return s.Kind == Table || !is(c.Name, "file", "filename") && (!s.isShipped() || !table.Most(c.values, isLogFile))
	case c.weak && (s.Kind == Records || r == Cache || r == Date || r == Method) && !s.confirms(r, c):
		return false
	case r == Status:
		// In records, a usual name is believed, and the user is told what is wrong with its values.
		return table.Most(c.values, isStatus) || s.Kind == Records && !c.weak && !isVague(c.Name)
	case r == Op && isVague(c.Name):
		return table.Most(c.values, IsOpName)
	case r == Time && isVague(c.Name):
		return table.Most(c.values, fieldvalue.IsNumber)
	case r == Date:
		return s.Kind == Table || table.Most(c.values, isTime)
	case r == Host && is(c.Name, "servername"):
		return s.find("backendname", "bename") < 0 // HAProxy's is the server behind it.
	case r == Host && isVague(c.Name):
		return !s.hostIsClient(c.values) && !s.hostIsShipper(c.values)
	case r == Namespace && is(c.Name, "bucket", "ns"):
		return !table.Most(c.values, fieldvalue.IsNumber)
	case (r == Namespace || r == Volume) && is(c.Name, "db", "volume", "vol") && s.find("offset", "lba", "lbn", "sector") < 0:
		// These may also be amounts, which seldom come twice.
		return len(c.values) < 10 || 2*len(distinct(c.values)) <= len(c.values)
	}
	return true
}

// prefer returns the first candidate, unless its values make another better.
func (s *Sample) prefer(r Role, found []candidate) candidate {
	best := found[max(slices.IndexFunc(found, func(c candidate) bool { return !s.doubts(r, c) }), 0)]
	for _, c := range found {
		switch {
		case r == Key && s.completes(c, best):
			return c
		case r == Host && s.Kind != Table && is(c.Name, "host") && is(best.Name, "httphost") && !s.doubts(r, c):
			return c // nginx's $host is its $http_host in one spelling.
		}
	}
	return best
}

func (s *Sample) doubts(r Role, c candidate) bool {
	if len(c.values) == 0 {
		return false
	}
	switch r {
	case Key:
		return is(c.Name, "request", "req") && !slices.ContainsFunc(c.values, isLocation)
	case Size:
		return !slices.ContainsFunc(c.values, func(text string) bool { return text != "0" && !fieldvalue.Missing([]byte(text)) })
	case Host:
		return s.Kind != Declared && isVague(c.Name) && table.Most(c.values, isMachineName) || !table.Most(c.values, isSite)
	case Time:
		return holdsDurations(c.values)
	case Status:
		return !table.Most(c.values, isStatus)
	case Subrequest:
		return table.Most(c.values, isOneOf("UNKNOWN"))
	}
	return false
}

// completes reports whether a field holds whole URLs where the best-named one holds paths, and no field holds the host.
func (s *Sample) completes(c, best candidate) bool {
	hasQuery := func(text string) bool { return strings.Contains(text, "?") }
	return !c.weak && table.Most(c.values, isAbsoluteURL) && table.Most(best.values, isPath) && !is(best.Name, "key", "cachekey") &&
		(slices.ContainsFunc(c.values, hasQuery) || !slices.ContainsFunc(best.values, hasQuery)) &&
		!slices.ContainsFunc(s.candidates(Host, s.nameWords()), func(host candidate) bool { return s.allows(Host, host) })
}

// isShipped reports whether the fields include those that Logstash, Vector, Beats or Splunk add.
func (s *Sample) isShipped() bool {
	return slices.ContainsFunc(s.Names, func(name string) bool {
		return name == "@version" || is(name, "sourcetype", "splunkserver", "agenttype", "beathostname", "filepath")
	})
}

// hostIsClient goes by the Common Log Format's terms, in which the host is the client.
func (s *Sample) hostIsClient(values []string) bool {
	return holdsAddresses(values) || s.find("logname", "rfc931", "ident", "identity") >= 0 && s.find("clientip", "remoteaddr", "remotehost", "client", "ip", "remote") < 0
}

// hostIsShipper goes by the custom of log shippers, which put the name of their own
// machine there, unless the server's own JSON came with a field of that name.
func (s *Sample) hostIsShipper(values []string) bool {
	return s.isShipped() && !slices.ContainsFunc(values, func(text string) bool { return strings.HasPrefix(text, "www.") }) &&
		(table.Most(values, isMachineName) || s.find("message", "raw", "eventoriginal", "servername") >= 0)
}

// addVendorFields gives roles to fields whose names mean something only beside certain others.
func (l *Layout) addVendorFields(s *Sample) {
	if logger := s.find("logger"); logger >= 0 && l.Columns[Key].Name == "request.uri" {
		l.Columns[Logger] = s.column(Logger, logger)
	}
	for at, name := range s.Names {
		if !l.Has(Fetch) && l.RoleAt(at) == Ignored && s.unitOfDuration(name) != 0 {
			l.Columns[Fetch] = s.column(Fetch, at)
		}
		if !l.Has(Cache) && l.RoleAt(at) == Ignored && is(name, "status", "result") && HoldsCacheStatuses(s.Values(at)) {
			l.Columns[Cache] = s.column(Cache, at)
		}
	}
	if at := l.At(Status); at >= 0 && !l.Has(Cache) && HoldsCacheStatuses(s.Values(at)) && !table.Most(s.Values(at), fieldvalue.IsNumber) {
		l.Columns[Cache] = l.Columns[Status]
	}
}

// unitOfDuration returns the nanoseconds that a duration counts, where servers disagree and the other fields show the server, or else 0.
func (s *Sample) unitOfDuration(name string) int64 {
	switch {
	case is(name, "timetaken") && s.find("xedgeresulttype") >= 0, is(name, "duration") && s.find("logger") >= 0 && slices.Contains(s.Names, "request.uri"):
		return 1e9
	case is(name, "timetaken") && s.find("scwin32status") >= 0:
		return 1e6
	}
	return 0
}

// dropMisfits takes away the roles that make no sense beside the others.
func (l *Layout) dropMisfits(s *Sample) {
	key, keys := l.Columns[Key].Name, s.Values(l.At(Key))
	// In an access log, a request's size is that of what the client sent.
	if l.Has(Status) && isRequestSize(l.Columns[Size].Name) {
		l.Drop(Size)
	}
	// Beside a disk address, "id" or "name" is something else.
	if l.Has(Key) && (l.Has(Offset) || l.Has(Sector)) && isVague(key) && !table.Most(keys, isLocation) {
		l.Drop(Key)
	}
	if l.Has(Sector) || s.Kind != Table && !l.Has(Size) {
		l.Drop(Offset)
	}
	if !l.Has(Key) {
		l.Drop(Query)
		return
	}
	l.Drop(Offset, Sector)
	isWeb := l.IsHTTP() || table.Most(keys, isLocation)
	if e, _ := Volume.lookUp(nameWords(l.Columns[Volume].Name)); isWeb || e.weak && !is(key, "block", "blockid") {
		l.Drop(Volume)
	}
	isStore := !l.IsHTTP() && is(key, "key")
	if isWeb && !isStore && (!is(l.Columns[Namespace].Name, "bucket", "bucketname") || table.Most(keys, isAbsoluteURL)) {
		l.Drop(Namespace)
	}
	if l.IsHTTP() || !l.Has(Size) && s.Kind != Table {
		l.Drop(KeySize)
	}
	// A host and a query complete a URL, and nothing else.
	if s.Kind != Declared && (!isWeb || s.Kind == Records && is(key, "key")) {
		l.Drop(Host, Query)
	}
	// Beside a whole URL, a table's query may be what somebody searched for.
	if s.Kind == Table && table.Most(keys, isAbsoluteURL) && is(l.Columns[Query].Name, "query", "args") &&
		!slices.ContainsFunc(s.Values(l.At(Query)), func(text string) bool { return strings.Contains(text, "=") }) {
		l.Drop(Query)
	}
	if !l.IsHTTP() {
		l.Drop(Aborted, Subrequest)
	}
}

// Settle works out from the first values what the roles leave open, however the fields got them.
func (l *Layout) Settle(s *Sample) {
	// A "method" may be that of a key-value store, and an "op" that of HTTP.
	if !l.Has(Op) && slices.ContainsFunc(s.Values(l.At(Method)), isOneOf("SET", "ADD", "GETS", "READ", "WRITE")) ||
		!l.Has(Method) && slices.ContainsFunc(s.Values(l.At(Op)), isWebOnlyMethod) {
		l.Columns[Op], l.Columns[Method] = l.Columns[Method], l.Columns[Op]
	}
	key, keys := l.Columns[Key].Name, s.Values(l.At(Key))
	if s.Kind == Table {
		l.RequestLines = table.Most(keys, isRequestLine) && !slices.Contains(s.Names, "key") // A plain trace's keys are only text.
	} else {
		l.RequestLines = s.Kind == Declared && is(key, "request") || !is(key, "key") && slices.ContainsFunc(keys, isRequestLine)
	}
	if at := s.find("request", "req"); at >= 0 && l.Has(Key) && !l.RequestLines && !l.Has(Method) && !l.Has(Op) &&
		(s.Kind == Declared || table.Most(s.Values(at), isRequestLine)) {
		l.Columns[Method] = s.column(Method, at)
	}
	l.Rootless = l.IsHTTP() && l.Has(Host) && is(key, "reqpath") && !table.Most(keys, isLocation)
	// A date goes with a time of day, and stands in for a time that is missing or is a duration.
	switch times := s.Values(l.At(Time)); {
	case !l.Has(Date):
	case !l.Has(Time) || holdsDurations(times) && !holdsBareClocks(times) && !holdsDurations(s.Values(l.At(Date))):
		l.Columns[Time] = l.Columns[Date]
		l.Drop(Date)
	case len(times) > 0 && !table.Most(times, IsTimeOfDay) && (!holdsBareClocks(times) || !table.Most(s.Values(l.At(Date)), isDay)):
		l.Drop(Date)
	}
}

// Suggestive returns the fields whose values Choose or Follow would look at.
func (s *Sample) Suggestive(chosen []Choice) (places []int) {
	for at, parts := range s.nameWords() {
		isNamed := slices.ContainsFunc(chosen, func(c Choice) bool { return c.find(s.Names) == at || c.Number == at+1 })
		for r := range Ignored {
			_, found := r.lookUp(parts)
			isNamed = isNamed || found
		}
		if isNamed || keyPartName.MatchString(strings.Join(parts, " ")) {
			places = append(places, at)
		}
	}
	return places
}
