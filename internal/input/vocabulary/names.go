// Package vocabulary says what the fields of a table or a log mean. It is the
// third step of reading: one list of names serves every splitter, and the first
// values of a field are heard as well as its name.
package vocabulary

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
)

// A Role is what a field means.
type Role int

// The roles.
const (
	Key Role = iota
	Size
	Time
	Op
	TTL
	Fetch
	Status
	Method
	Date
	Host
	Query
	KeySize
	Count
	Offset
	Sector
	Volume
	Namespace
	// Cache is what the real cache did; see CacheStatusOf.
	Cache
	// Aborted and Subrequest are signs; see SignOf.
	Aborted
	Subrequest
	// Logger is Caddy's, which tells access records from others that look like them.
	Logger
	Ignored
)

// roles gives each role's name in --columns, and the names that fields have for
// it, best first. Names match without case, punctuation or unit.
//
// A name after ~ is weak. A log's records hold many fields that have nothing to
// do with the request, so there it comes last, and its values must bear it out.
// A unit after a colon is that of the field's numbers.
var roles = [Ignored]struct {
	name      string
	unitNamed func(string) int64
	fields    string
}{
	Key: {"key", nil, `key ~cache_key request.uri ClientRequestURI originalRequestUriWithArgs request_uri httpRequest.requestUrl url.original
		request.url req.url url full_url url.full http.url path_and_query RequestPath request ~req ~http_request ~request_line ~first_line
		cs-uri uri document_uri cs-uri-stem ~uri_stem cs-uri-path cs-url ~c-uri ClientRequestPath url.path uri_path reqPath http.target http.path x-envoy-origin-path
		hashed_host_path_query hashed_path_query ~obj_id ~object_id ~object_key ~object ~obj path
		~endpoint ~item_id ~item ~content_id ~resource ~filename ~file ~page ~page_id ~block ~block_id ~hash ~id ~name`},
	Size: {"size", SizeUnit, `size ~obj_size ~object_size ~value_size ~value_bytes ~value_length ~value_len ~val_size ~val_len ~val_bytes ~vsize ~vlen ~vsz ~val_sz ~value_sz
		body_bytes_sent EdgeResponseBodyBytes EdgeResponseBytes DownstreamContentSize httpRequest.responseSize http.response.body.bytes
		http.response.body.size response_body_size responseByteSize response_size response_bytes resp_body_size resp_bytes ~body_size ~content_length ~file_size ~page_size
		bytes_sent sc-bytes bytes sent_bytes bytes_out ~body_bytes ~response_length res.contentLength network.bytes_written http.response.bytes
		sc-content-len rspContentLen sent_http_content_length res.headers.content-length
		http.response_content_length response_body_len ~bytes_read ~data_size ~nbytes
		~io_size ~sectors:sectors ~sector_count:sectors ~nr_sectors:sectors ~num_sectors:sectors ~request_size ~length ~len`},
	Time: {"time", fieldvalue.TimeUnit, `time ts EdgeStartTimestamp timestamp msec ~op_time ~clock_time ~unix_time ~epoch time_iso8601 time_local StartUTC
		start_time started_at reqTimeSec datetime relative_unix:s ~TimeGenerated ~TimeGeneratedUTC ~request_creation_time ~arrival_time ~arrival
		EdgeEndTimestamp ~accept_date ~request_date ~time_of_day ~hhmmss ~t`},
	Op:  {"op", nil, `op operation ~opcode ~op_type command cmd ~io_type ~rw ~action ~type`},
	TTL: {"ttl", fieldvalue.TimeUnit, `ttl ~time_to_live ~max_age ~s-maxage`},
	Fetch: {"fetch_ms", fieldvalue.TimeUnit, `fetch_ms ~fetch ~fetch_time upstream_response_time:s ~urt:s apptime:s OriginResponseDurationMs
		OriginResponseTime:ns OriginDuration:ns upstream_service_time:ms target_processing_time:s latencies.proxy:ms serverResponseLatency:s`},
	Status: {"status", nil, `status EdgeResponseStatus DownstreamStatus httpRequest.status http.response.status_code elb_status_code status_code
		response_status response_code res.statusCode res.status resp_status http_status http_status_code sc-status ~http_code ~code response`},
	Method: {"method", nil, `method request_method ClientRequestMethod httpRequest.requestMethod http.request.method http_method req.method cs-method
		~request_verb verb http_verb ~operationName`},
	Date: {"date", nil, `date ~day ~yyyymmdd`},
	Host: {"host", nil, `cs(Host) x-host-header ~host_header request.host ClientRequestHost reqHost http_host url.domain request.headers.host req.headers.host
		originalHost vhost virtual_host authority server.address http.url_details.host destination.domain ~domain ~domain_name ~site host server_name ~hostname`},
	Query:   {"query", nil, `cs-uri-query url.query ClientRequestQuery request_query uri_query query_string queryStr reqQuery query args ~qs ~query_params`},
	KeySize: {"key_size", SizeUnit, `key_size key_bytes key_length key_len ~ksize ~klen ~ksz ~key_sz ~nkey`},
	Count:   {"op_count", nil, `op_count`},
	Offset:  {"offset", nil, `~offset ~byte_offset ~io_offset`},
	Sector:  {"lba", nil, `lba lbn ~sector`},
	Volume: {"volume", nil, `volume volume_id volume_name volume_number volume_num volume_no vol vol_id disk_number disk_num disk_no disk disk_id
		disk_index disk_idx disk_name lun lun_id asu ~device_id ~device_number ~device_name ~device ~dev ~dev_id ~drive`},
	Namespace: {"namespace", nil, `db database db_id database_id database_name db_index db_number db_num db_no db_name keyspace namespace namespace_id ns bucket bucket_name`},
	Cache: {"cache_status", nil, `upstream_cache_status cache_status CacheCacheStatus x-edge-result-type ~cache_result ~cache_hit httpRequest.cacheHit ~x-cache sent_http_x_cache sent_http_x_cache_status ~cache ~handling
		~result_type ~squid_status ~squid_request_status`},
	Aborted: {"aborted", nil, `aborted sc-win32-status response_flags termination_state request_completion connection_status
		~errorCode ~errorInfo ~statusDetails`},
	Subrequest: {"subrequest", nil, `subrequest ClientRequestSource WorkerSubrequest ParentRayID varnish_side`},
	Logger:     {"logger", nil, ``},
}

// String returns the role's name in --columns.
func (r Role) String() string { return roles[r].name }

// SectorLen is the bytes in a disk's sector.
const SectorLen = 512

// SizeUnit returns the bytes in a unit such as kb or sectors, or 0 if it is none.
func SizeUnit(name string) int64 {
	if name == "sectors" || name == "sector" {
		return SectorLen
	}
	return fieldvalue.ByteUnit(name)
}

// An entry is one name of a role.
type entry struct {
	spelled string
	rank    int
	weak    bool
	unit    int64
}

// entries holds each role's names, by their bare form.
var entries = func() (all [Ignored]map[string]entry) {
	for r := range all {
		all[r] = map[string]entry{}
		for rank, text := range strings.Fields(roles[r].fields) {
			e := entry{rank: rank}
			text, e.weak = strings.CutPrefix(text, "~")
			name, unit, hasUnit := strings.Cut(text, ":")
			if e.spelled = name; hasUnit {
				e.unit = roles[r].unitNamed(unit)
			}
			all[r][bare(name)] = e
		}
	}
	return all
}()

// Usual returns the names of a role that are not weak, best first.
func (r Role) Usual() (names []string) {
	for text := range strings.FieldsSeq(roles[r].fields) {
		if name, _, _ := strings.Cut(text, ":"); name[0] != '~' {
			names = append(names, name)
		}
	}
	return names
}

// words lower-cases a name, and cuts it at punctuation and where a capital follows a small letter.
func words(name string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(previous) && previous != 'i' {
			spaced.WriteByte(' ') // But KiB is one word.
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

func bare(name string) string { return strings.Join(words(name), "") }

// cutUnit reads a name such as size_kb or "Fetch (in ms)".
func (r Role) cutUnit(parts []string) (stem string, unit int64) {
	if last := len(parts) - 1; last > 0 && roles[r].unitNamed != nil {
		if unit = roles[r].unitNamed(parts[last]); unit != 0 {
			parts = parts[:last]
		}
		if unit != 0 && last > 1 && parts[last-1] == "in" {
			parts = parts[:last-1]
		}
	}
	return strings.Join(parts, ""), unit
}

// Past these, a line is not worth reading as a header.
const (
	longestName  = 64
	widestHeader = 1000
)

// lookUp returns the entry that the words of a field's name match, with the unit that they give.
func (r Role) lookUp(parts []string) (entry, bool) {
	stem, unit := r.cutUnit(parts)
	e, found := entries[r][strings.Join(parts, "")]
	if !found && unit != 0 {
		if e, found = entries[r][stem]; !found {
			e, found = entries[r][stem+"bytes"]
		}
	}
	// Azure's Log Analytics ends a name with its type, as in requestUri_s.
	if last := len(parts) - 1; !found && last > 1 && (parts[last] == "s" || parts[last] == "d") {
		e, found = entries[r][strings.Join(parts[:last], "")]
	}
	e.unit = cmp.Or(unit, e.unit)
	return e, found
}

// containers are the objects in which log stores and shippers put a record's own fields.
var containers = []string{"properties", "jsonpayload", "_source", "fields", "attributes", "data", "json", "result", "record", "message", "log", "access", "nginx", "body"}

// nameWords returns the words of a field's name, without the containers that it is in.
func nameWords(name string) []string {
	for {
		outer, inner, nested := strings.Cut(name, ".")
		if !nested || !slices.Contains(containers, strings.ToLower(outer)) || bare(name) == "bodysize" || bare(name) == "bodybytes" {
			break
		}
		name = inner
	}
	if len(name) > longestName {
		return nil
	}
	return words(name)
}

// is reports whether a field's name is one of the given ones, which are in lower case without punctuation.
func is(name string, bareNames ...string) bool {
	return slices.Contains(bareNames, strings.Join(nameWords(name), ""))
}

// isVague reports whether a name is as often used for something other than its role.
func isVague(name string) bool {
	return is(name, "id", "name", "hash", "type", "action", "code", "response", "t", "host", "hostname", "request", "req", "day", "datasize")
}

// KnownNames counts the roles that a row would name as a header. A single column must be the key.
func KnownNames(header []string, chosen []Choice) int {
	count := 0
	for _, c := range chosen {
		if c.Number == 0 && c.find(header) >= 0 {
			count += 2
		}
	}
	if len(header) > widestHeader {
		return count
	}
	var named [Ignored]bool
	for _, name := range header {
		parts := nameWords(name)
		for r := range Namespace {
			if _, found := r.lookUp(parts); found && !named[r] && (len(header) > 1 || r.holdsKey()) {
				named[r] = true
				count++
			}
		}
	}
	return count
}

func (r Role) holdsKey() bool { return r == Key || r == Offset || r == Sector }
