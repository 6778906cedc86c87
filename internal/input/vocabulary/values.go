package vocabulary

import (
	"bytes"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// opNamed holds the operations that mean the same in every trace, in lower case.
var opNamed = map[string]packed.Op{
	"get": packed.Get, "gets": packed.Get, "get_lease": packed.Get, "read": packed.Get, "r": packed.Get, "rest.get.object": packed.Get,
	"set": packed.Set, "add": packed.Set, "replace": packed.Set, "cas": packed.Set, "append": packed.Set, "prepend": packed.Set,
	"incr": packed.Set, "decr": packed.Set, "set_lease": packed.Set, "put": packed.Set, "insert": packed.Set, "update": packed.Set, "rest.put.object": packed.Set,
	"delete": packed.Delete, "del": packed.Delete, "remove": packed.Delete, "rest.delete.object": packed.Delete,
	"miss": packed.Miss,
}

// OpNamed returns the operation of a name in lower case. It does not know "write", whose meaning depends on the trace.
func OpNamed(name string) (packed.Op, bool) {
	op, known := opNamed[name]
	return op, known
}

// IsWrite reports whether a name in lower case is that of a write.
func IsWrite(name string) bool { return name == "write" || name == "w" }

// IsOpName reports whether text names an operation, in any letter case.
func IsOpName(text string) bool {
	_, known := opNamed[strings.ToLower(text)]
	return known || IsWrite(strings.ToLower(text))
}

// IsGet reports whether a method, or an object store's name for one, fetches an object.
func IsGet(method []byte) bool {
	return string(method) == "GET" || bytes.EqualFold(method, []byte("GET")) || string(method) == "REST.GET.OBJECT" || string(method) == "WEBSITE.GET.OBJECT" ||
		string(method) == getBlob
}

// getBlob is what Azure's Blob Storage logs for a GET.
const getBlob = "GetBlob"

// StatusDigits cuts "404 Not Found", "404.0" and "TCP_MISS/404" to the number.
func StatusDigits(status []byte) []byte {
	if len(status) <= len("200") {
		return status
	}
	if len(status) > len("200 ") && status[3] == ' ' && status[4] >= 'A' && status[4] <= 'Z' {
		return status[:3]
	}
	return bytes.TrimSuffix(status[bytes.LastIndexByte(status, '/')+1:], []byte(".0"))
}

// A CacheStatus is what a field of the Cache role says.
type CacheStatus struct {
	Result packed.Served
	// Aborted says that the response was cut short.
	Aborted bool
}

// servedWords holds the words that say more than a last "hit" or "miss" does, or that have neither.
var servedWords = func() map[string]packed.Served {
	all := map[string]packed.Served{}
	for served, words := range map[packed.Served]string{
		packed.ServedHit:         "1 TRUE",
		packed.ServedStale:       "STALE UPDATING HIT-STALE TCP_STALE_HIT TCP_REFRESH_FAIL_OLD TCP_REF_FAIL_HIT",
		packed.ServedRevalidated: "REVALIDATED REFRESHHIT TCP_REFRESH_HIT TCP_REFRESH_UNMODIFIED TCP_REFRESH_IGNORED",
		packed.ServedMiss:        "0 FALSE",
		packed.ServedExpired:     "EXPIRED TCP_REFRESH_MISS TCP_REFRESH_MODIFIED",
		packed.ServedBypass:      "DYNAMIC PIPE CONFIG_NOCACHE PRIVATE_NOSTORE UNCACHEABLE",
	} {
		for word := range strings.FieldsSeq(words) {
			all[word] = served
		}
	}
	return all
}()

// CacheStatusOf reads the words of nginx, Varnish, Squid and the CDNs.
func CacheStatusOf(text string) (status CacheStatus) {
	// Of several tiers, the one nearest the client comes last.
	text = strings.ToUpper(strings.TrimSpace(text[strings.LastIndexByte(text, ',')+1:]))
	text = text[:strings.IndexAny(text+" ", " /:")]
	for _, tag := range []string{"_ABORTED", "_TIMEDOUT"} {
		if rest, found := strings.CutSuffix(text, tag); found {
			text, status.Aborted = rest, true
		}
	}
	switch {
	case text == "ERROR": // CloudFront's, which with status 200 is a client that went away.
		status.Aborted = true
	case servedWords[text] != packed.ServedUnknown:
		status.Result = servedWords[text]
	case strings.HasSuffix(text, "PASS"):
		status.Result = packed.ServedBypass
	case strings.HasSuffix(text, "MISS") || strings.HasPrefix(text, "MISS-"):
		status.Result = packed.ServedMiss
	case strings.HasSuffix(text, "HIT") || strings.HasPrefix(text, "HIT-"):
		status.Result = packed.ServedHit
	}
	return status
}

// HoldsCacheStatuses reports whether most of the values that are logged say what a cache did.
func HoldsCacheStatuses(values []string) bool {
	logged := slices.DeleteFunc(slices.Clone(values), func(text string) bool { return !fieldvalue.IsLogged([]byte(text)) })
	logged = slices.DeleteFunc(logged, isOneOf("ERROR")) // CloudFront's, which any other field may hold too.
	return table.Most(logged, func(text string) bool { return CacheStatusOf(text).Result != packed.ServedUnknown })
}

// SignOf returns the test of whether a field of the Aborted, Subrequest or
// Logger role shows that sign: a response cut short, a request that no visitor
// made, or a line that is no access record. It is not for an empty field or a dash.
func SignOf(c Column) func(value []byte) bool {
	isOtherThan := func(usual ...string) func([]byte) bool {
		return func(value []byte) bool { return !slices.Contains(usual, string(value)) }
	}
	switch strings.Join(nameWords(c.Name), "") {
	case "responseflags": // Envoy's: a connection ended, or a stream was reset or timed out.
		return func(value []byte) bool {
			return slices.ContainsFunc(strings.Split(string(value), ","), isOneOf("DC", "UC", "UT", "UR", "LR", "DR", "SI", "DT", "UMSDR", "DPE", "UPE"))
		}
	case "terminationstate": // HAProxy's: a cause, and then the phase of the data or of its last part.
		return func(value []byte) bool {
			return len(value) > 1 && value[0] != '-' && (value[1] == 'D' || value[1] == 'L')
		}
	case "errorcode": // Akamai's
		return func(value []byte) bool { return bytes.HasPrefix(value, []byte("ERR_CLIENT_ABORT")) }
	case "errorinfo": // Azure's
		return func(value []byte) bool { return string(value) == "ClientDisconnected" }
	case "statusdetails": // Google's
		return func(value []byte) bool { return bytes.HasSuffix(value, []byte("_after_partial_response")) }
	case "connectionstatus":
		return isOtherThan("+")
	case "clientrequestsource":
		return isOtherThan("eyeball", "unknown")
	case "parentrayid":
		return isOtherThan("00")
	case "varnishside":
		return isOtherThan("c")
	case "logger":
		return func(value []byte) bool { return !bytes.HasPrefix(value, []byte("http.log.access")) }
	}
	return isOtherThan("0", "false", "False", "FALSE", "no", "OK")
}

// AbortedIfBlank reports whether the field is nginx's $request_completion, which is logged only for a whole response.
func AbortedIfBlank(c Column) bool { return is(c.Name, "requestcompletion") }

// MissIfBlank reports whether the field is Google's cacheHit, which is left out when it is false.
func MissIfBlank(c Column) bool { return is(c.Name, "httprequestcachehit") }

// ZeroIsNoFetch reports whether the field is one of Cloudflare's or Traefik's, which are 0 when the origin was not asked.
func ZeroIsNoFetch(c Column) bool { return strings.HasPrefix(strings.ToLower(c.Name), "origin") }
