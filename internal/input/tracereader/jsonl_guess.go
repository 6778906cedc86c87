package tracereader

import (
	"regexp"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
)

// jsonNames lists each role's usual fields, the best first.
var jsonNames = [roleIgnored][]string{
	roleKey: strings.Fields(`key request.uri ClientRequestURI request_uri httpRequest.requestUrl url.original request.url req.url url
		RequestPath request uri cs-uri-stem ClientRequestPath request_path path obj_id object_id object id`),
	roleHost:  strings.Fields(`host request.host ClientRequestHost RequestHost http_host cs(Host) url.domain req.headers.host vhost server_name authority`),
	roleQuery: strings.Fields(`query args query_string cs-uri-query`),
	roleSize: strings.Fields(`size body_bytes_sent EdgeResponseBodyBytes EdgeResponseBytes DownstreamContentSize httpRequest.responseSize
		http.response.body.bytes response_body_size response_size response_bytes response.size bytes_sent sc-bytes obj_size object_size size_bytes bytes`),
	roleTime: strings.Fields(`time ts EdgeStartTimestamp timestamp @timestamp msec time_iso8601 time_local StartUTC start_time datetime`),
	roleMethod: strings.Fields(`method request.method ClientRequestMethod request_method RequestMethod httpRequest.requestMethod
		http.request.method http_method req.method cs-method verb request`),
	roleStatus: strings.Fields(`status EdgeResponseStatus DownstreamStatus httpRequest.status http.response.status_code status_code statusCode
		response_status response_code response.status res.statusCode http_status sc-status response`),
	roleDate:  strings.Fields(`date`),
	roleOp:    strings.Fields(`op operation command cmd`),
	roleTTL:   strings.Fields(`ttl`),
	roleFetch: strings.Fields(`fetch_ms upstream_response_time OriginResponseDurationMs OriginResponseTime OriginDuration`),
}

var requestLine = regexp.MustCompile(`^[A-Z]+ .* HTTP/[\d.]+$`)

// A jsonSample holds every field of the first lines, with its values.
type jsonSample struct {
	jsonScanner
	values map[*jsonField][]string
}

func (s *jsonSample) valuesOf(path string) []string { return s.values[s.find(path)] }

func (s *jsonSample) holdsRequestLines(field *jsonField) bool {
	return slices.ContainsFunc(s.values[field], requestLine.MatchString)
}

// candidates returns the fields whose names suggest the role, best first: the
// usual ones, then those that a table's header could have.
func (s *jsonSample) candidates(part role) (found []*jsonField) {
	for _, name := range jsonNames[part] {
		// A field called request may hold a request line, or only its URL.
		if field := s.find(name); field != nil && (part != roleMethod || name != "request" || s.holdsRequestLines(field)) {
			found = append(found, field)
		}
	}
	var names []string
	for _, field := range s.order {
		names = append(names, field.name)
	}
	for _, c := range part.named(names) {
		if field := s.order[c.at]; !slices.Contains(found, field) && s.confirms(part, field) {
			found = append(found, field)
		}
	}
	// A better name wins, unless it is only in the odd line.
	most := int64(0)
	for _, field := range found {
		most = max(most, field.lines)
	}
	return slices.DeleteFunc(found, func(field *jsonField) bool { return 2*field.lines < most })
}

// confirms reports whether a field's values bear out a name that is not usual in JSON.
func (s *jsonSample) confirms(part role, field *jsonField) bool {
	switch values := s.values[field]; part {
	case roleKey:
		return table.Most(values, isURL) && !strings.HasPrefix(strings.ToLower(field.name), "file")
	case roleHost:
		return !isVague(field.name)
	case roleSize:
		return table.Most(values, fieldvalue.IsNumber) && !isRequestSize(field.name)
	case roleTime:
		return !holdsDurations(values) && table.Most(values, isTime)
	case roleMethod:
		return table.Most(values, isMethod)
	case roleOp:
		return table.Most(values, isOpName)
	default:
		return jsonNames[part] != nil && part.suits(field.name, values)
	}
}

func isTime(text string) bool { return fieldvalue.IsNumber(text) || isDate(text) }

// choose returns the best field for a role, or nil.
func (s *jsonSample) choose(part role) *jsonField {
	found := slices.DeleteFunc(s.candidates(part), func(field *jsonField) bool {
		return part == roleHost && isVague(field.name) && holdsMachines(s.values[field]) || part == roleDate && !table.Most(s.values[field], isTime)
	})
	if len(found) == 0 {
		return nil
	}
	// If all are doubtful, the first is read, and the user is told what is wrong with it.
	return found[max(slices.IndexFunc(found, func(field *jsonField) bool { return !s.doubts(part, field) }), 0)]
}

func (s *jsonSample) doubts(part role, field *jsonField) bool {
	switch values := s.values[field]; part {
	case roleHost:
		// Log shippers put the name of their own machine here.
		return isVague(field.name) && table.Most(values, func(text string) bool {
			return isLogged([]byte(text)) && !strings.ContainsAny(text, ".:") && text != "localhost"
		})
	case roleTime:
		return holdsDurations(values)
	default:
		return part == roleStatus && !part.suits(field.name, values)
	}
}

// settleOps tells methods from operations, whatever their fields are called.
func (l *jsonLayout) settleOps(seen *jsonSample) {
	method, op := &l.roles[roleMethod], &l.roles[roleOp]
	if !l.has(roleOp) && l.has(roleMethod) && holdsStoreOps(seen.valuesOf(method.name)) ||
		!l.has(roleMethod) && l.has(roleOp) && holdsMethods(seen.valuesOf(op.name)) {
		*method, *op = *op, *method
	}
	// In a web server's log, an operation is usually the name of a handler.
	if l.has(roleOp) && (l.has(roleMethod) || l.has(roleStatus) && !table.Most(seen.valuesOf(op.name), isOpName)) {
		op.jsonField = nil
	}
}

func (l *jsonLayout) guess(seen *jsonSample, out *sink) {
	for part := range roleIgnored {
		if field := seen.choose(part); field != nil {
			l.assign(part, field.name)
		}
	}
	l.settleOps(seen)
	if l.has(roleKey) && l.name(roleKey) == "request.uri" && seen.find("logger") != nil {
		l.logger = l.watch("logger")
		l.assign(roleFetch, "duration")
	}
	// A plain key is whole, whatever host served it.
	if l.has(roleKey) && strings.EqualFold(l.name(roleKey), "key") {
		l.roles[roleHost].jsonField, l.roles[roleQuery].jsonField = nil, nil
	}
	if l.has(roleKey) && l.has(roleHost) && seen.doubts(roleHost, seen.find(l.name(roleHost))) {
		out.warn("the key starts with the field %s; if that is a machine and not the site, leave it out with --columns", l.name(roleHost))
	}
	for _, part := range []role{roleSize, roleTime, roleMethod, roleStatus, roleOp, roleTTL, roleFetch} {
		if l.has(part) || part == roleOp && (l.has(roleMethod) || l.has(roleStatus)) {
			continue
		}
		for _, name := range jsonNames[part] {
			if seen.find(name) == nil {
				l.late[part] = append(l.late[part], l.watch(name))
			}
		}
		// Writers leave these out where they have their default.
		if part == roleOp || part == roleTTL || part == roleFetch {
			l.assign(part, jsonNames[part][0])
			l.late[part] = l.late[part][1:]
		}
	}
}
