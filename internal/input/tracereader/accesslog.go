package tracereader

import (
	"bytes"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// An access is one line of an access log. Parts that the log lacks are empty.
type access struct {
	host, url, query []byte
	method           []byte
	status           int
	size             int64 // or noSize
	time, ttl        int64
	fetch            int64 // or packed.NoFetch
}

// An accessLog turns accesses into requests.
type accessLog struct {
	out *sink
	key []byte
	// A cache logs a fetch time only when it missed, so each URL's latest is kept.
	fetches map[string]*int64
}

var methodGet = []byte("GET")

func (l *accessLog) add(a *access) {
	key := l.keyOf(a)
	if len(key) == 0 && bytes.EqualFold(a.method, methodGet) {
		l.out.skip("no URL")
		return
	}
	l.out.addHTTP(key, a.method, a.status, packed.Request{Size: a.size, Time: a.time, TTL: a.ttl, Fetch: l.fetchTime(key, a)})
}

// keyOf adds the host and the query to a URL that does not hold them already.
func (l *accessLog) keyOf(a *access) []byte {
	addHost := len(a.url) > 0 && a.url[0] == '/' && isLogged(a.host)
	addQuery := len(a.url) > 0 && isLogged(a.query) && bytes.IndexByte(a.url, '?') < 0
	if !addHost && !addQuery {
		return a.url
	}
	if l.key = l.key[:0]; addHost {
		l.key = append(l.key, a.host...)
	}
	if l.key = append(l.key, a.url...); addQuery {
		l.key = append(append(l.key, '?'), bytes.TrimPrefix(a.query, []byte("?"))...)
	}
	return l.key
}

// fetchTime trusts only a GET with status 200: no other response carries the whole object.
func (l *accessLog) fetchTime(key []byte, a *access) int64 {
	if a.fetch == packed.NoFetch && l.fetches == nil {
		return packed.NoFetch
	}
	key = l.out.stripped(key)
	latest := l.fetches[string(key)]
	switch whole := a.fetch != packed.NoFetch && a.status == 200 && bytes.EqualFold(a.method, methodGet); {
	case !whole && latest == nil:
		return packed.NoFetch
	case !whole:
	case latest != nil:
		*latest = a.fetch
	default:
		if latest = new(a.fetch); l.fetches == nil {
			l.fetches = map[string]*int64{}
		}
		l.fetches[string(key)] = latest
	}
	return *latest
}

// isLogged reports whether a field has a value: logs write a dash for none.
func isLogged(field []byte) bool { return len(field) > 1 || len(field) == 1 && field[0] != '-' }

// loggedStatus reads three digits. A request that got no response has 0, or a dash.
func loggedStatus(field []byte) (int, bool) {
	if string(field) == "-" || string(field) == "0" {
		return 0, true
	}
	status, ok := fieldvalue.Digits(field)
	return int(status), ok && len(field) == 3
}

func loggedSize(field []byte) (int64, bool) {
	if string(field) == "-" {
		return noSize, true
	}
	return fieldvalue.Digits(field)
}

// loggedFetch reads a time in units of the given nanoseconds. Anything else,
// such as nginx's list of the servers that it tried, is unknown.
func loggedFetch(field []byte, unit int64) int64 {
	if fetch, ok := fieldvalue.Scaled(field, unit); ok {
		return fetch
	}
	return packed.NoFetch
}

// splitRequestLine splits "GET /a b HTTP/1.0", whose protocol may be missing.
func splitRequestLine(request []byte) (method, url []byte) {
	method, url = nextWord(request)
	url = trimBlanks(url)
	if space := bytes.LastIndexByte(url, ' '); len(url)-space > 5 && bytes.EqualFold(url[space+1:space+6], []byte("HTTP/")) {
		url = trimBlanks(url[:space+1])
	}
	return method, url
}

func isSpaceOrTab(c byte) bool { return c == ' ' || c == '\t' }

// trimBlanks leaves other white space, which may be part of a URL.
func trimBlanks(text []byte) []byte {
	for len(text) > 0 && isSpaceOrTab(text[0]) {
		text = text[1:]
	}
	for len(text) > 0 && isSpaceOrTab(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

// nextWord returns the first run of text between spaces or tabs, and what follows it.
func nextWord(text []byte) (word, rest []byte) {
	start := 0
	for start < len(text) && isSpaceOrTab(text[start]) {
		start++
	}
	end := start
	for end < len(text) && !isSpaceOrTab(text[end]) {
		end++
	}
	return text[start:end], text[end:]
}

// A logClock reads the times of a log, in which a line counts even if its time
// is unreadable. Such a line takes the time of the one before.
type logClock struct {
	out    *sink
	text   []byte
	time   int64
	warned bool
}

// start reports whether the text is a time, and if so starts the clock at it.
func (c *logClock) start(text []byte) bool {
	time, err := c.out.clock.Parse(text)
	if err == nil {
		c.text, c.time = append(c.text[:0], text...), time
	}
	return err == nil
}

func (c *logClock) read(text []byte) int64 {
	if !bytes.Equal(text, c.text) && !c.start(text) && !c.warned {
		c.warned = true
		c.out.warn("%s %d: %s is not a time; lines like it take the time of the line before, so correct them if you use TTLs or --latency queue",
			c.out.unit, c.out.at, fieldvalue.Quote(text))
	}
	return c.time
}
