package tracereader

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// The Common Log Format, and all that begin like it, such as Combined:
//
//	[host] client ident user [time] "GET /url HTTP/1.1" status size ...
func init() {
	register(format{
		name: "clf", aliases: []string{"common", "combined", "apache", "nginx", "varnish"},
		rank: rankLog + 3, log: true, read: readCLF, recognise: recogniseCLF,
	})
}

// clfLike also matches logs with the fields in another order. Those are better
// refused here than read as a table, or as one key a line.
var clfLike = regexp.MustCompile(`^[^{].*[ \t]\[\d\d/\pL{3}/\d{4}:[^]]*\].*"[A-Z]{3,7} |^\[\d\d/\pL{3}/\d{4}:.*"[A-Z]{3,7} `)

func recogniseCLF(in *input) bool {
	matches := func(line []byte) bool {
		var l clfLine
		return line[0] != '{' && l.parse(line) == nil || clfLike.Match(line[:min(len(line), 1024)])
	}
	// Even a minority will do: a log that is mostly noise must fail as a log.
	count := 0
	for _, line := range in.sample {
		if matches(line) {
			count++
		}
	}
	return 10*count > len(in.sample)
}

type clfLine struct {
	access
	before, stamp, after []byte // before the time, the time, and after the size
}

func (l *clfLine) parse(line []byte) error {
	quote := clfRequestStart(line)
	if quote < 0 {
		return fmt.Errorf(`%s does not have [time] "request" status size`, fieldvalue.Quote(line))
	}
	head := trimBlanks(line[:quote])
	bracket := bytes.LastIndexByte(head, '[')
	l.before, l.stamp = head[:bracket], head[bracket+1:len(head)-1]

	// Old servers do not escape quotes, so the request ends at the first quote
	// that a status and a size follow. An escaped one is the last resort.
	rest, end, escapedEnd := line[quote+1:], -1, -1
	for from := 0; end < 0; {
		next := bytes.IndexByte(rest[from:], '"')
		if next < 0 {
			if end = escapedEnd; end < 0 {
				return fmt.Errorf("%s does not have a status and a size after the request", fieldvalue.Quote(line[quote:]))
			}
			l.parseOutcome(rest[end+1:])
			break
		}
		at := from + next
		if from = at + 1; !l.parseOutcome(rest[from:]) {
			continue
		}
		if backslashes := at - len(bytes.TrimRight(rest[:at], `\`)); backslashes%2 == 0 {
			end = at
		} else if escapedEnd < 0 {
			escapedEnd = at
		}
	}
	l.method, l.url = splitRequestLine(rest[:end])
	return nil
}

// clfRequestStart returns the place of the first quote that follows [a time], or -1.
func clfRequestStart(line []byte) int {
	bracket := bytes.IndexByte(line, '[')
	for from := bracket; bracket >= 0; {
		next := bytes.IndexByte(line[from+1:], '"')
		if next < 0 {
			break
		}
		from += 1 + next
		end := from - 1
		for isSpaceOrTab(line[end]) {
			end--
		}
		if line[end] == ']' && end < from-1 {
			return from
		}
	}
	return -1
}

func (l *clfLine) parseOutcome(text []byte) bool {
	if len(text) == 0 || !isSpaceOrTab(text[0]) {
		return false
	}
	status, rest := nextWord(text)
	var ok bool
	if l.status, ok = loggedStatus(withoutQuotes(status)); !ok {
		return false
	}
	size, rest := nextWord(rest)
	l.size, ok = loggedSize(withoutQuotes(size))
	l.after = rest
	return ok
}

func withoutQuotes(field []byte) []byte {
	if len(field) >= 2 && field[0] == '"' && field[len(field)-1] == '"' {
		return field[1 : len(field)-1]
	}
	return field
}

// upstreamLabels name nginx's $upstream_response_time among the trailing fields.
var upstreamLabels = []string{" urt=", " upstream_response_time="}

// A clfLayout is what the first lines show of the optional fields.
type clfLayout struct {
	hostAsIdent   bool
	upstreamLabel []byte
	columns       packed.Columns
}

func surveyCLF(in *input, clock *logClock) clfLayout {
	layout := clfLayout{columns: packed.Sizes}
	var l clfLine
	good, identHosts := 0, 0
	for _, line := range in.sample {
		if l.parse(line) != nil {
			continue
		}
		good++
		if !layout.columns.Has(packed.Times) && clock.start(l.stamp) {
			layout.columns |= packed.Times
		}
		if bytes.IndexByte(l.identHost(), '.') > 0 {
			identHosts++
		}
		if i := slices.IndexFunc(upstreamLabels, func(label string) bool { return bytes.Contains(l.after, []byte(label)) }); i >= 0 {
			layout.upstreamLabel = []byte(upstreamLabels[i])
			layout.columns |= packed.Fetches
		}
	}
	if good > 0 && !layout.columns.Has(packed.Times) {
		clock.out.warn("%s is not a time, so the log is read without times; log them as in [01/Jul/1995:00:00:01 -0400]", fieldvalue.Quote(l.stamp))
	}
	layout.hostAsIdent = 2*identHosts > good
	return layout
}

func readCLF(in *input, out *sink) error {
	log, clock := accessLog{out: out}, logClock{out: out}
	layout := surveyCLF(in, &clock)
	out.begin(layout.columns)
	var l clfLine
	var withHost, withoutHost int64
	// misplaced says that a line with status 200 lacks its method or its size.
	var parsed, misplaced bool
	err := out.eachLine(in, func(line []byte) error {
		if line[0] == '#' {
			out.skip("comment")
			return nil
		}
		if err := l.parse(line); err != nil {
			return err
		}
		if l.host = l.virtualHost(); layout.hostAsIdent {
			l.host = l.identHost()
		}
		if parsed = true; out.gets == 0 && l.status == 200 && (l.size == noSize && bytes.Equal(l.method, methodGet) || !isMethod(string(l.method))) {
			misplaced = true
		}
		if l.status == 200 && len(l.url) > 0 {
			if l.host != nil {
				withHost++
			} else if l.url[0] == '/' && !layout.hostAsIdent && bytes.Count(l.before, []byte(" ")) <= 3 {
				withoutHost++
			}
		}
		if layout.columns.Has(packed.Times) {
			l.time = clock.read(l.stamp)
		}
		if l.fetch = packed.NoFetch; layout.upstreamLabel != nil {
			_, value, _ := bytes.Cut(l.after, layout.upstreamLabel)
			value, _ = nextWord(value)
			l.fetch = loggedFetch(withoutQuotes(value), 1e9)
		}
		log.add(&l.access)
		return nil
	})
	// A file among several may well have no requests of its own.
	if err == nil && out.gets == 0 && out.turn == nil && len(in.sample) > 0 && (misplaced || out.badLines > 0 && !parsed) {
		return errOtherLayout(in)
	}
	if 100*min(withHost, withoutHost) > withHost+withoutHost {
		out.warn("only some lines start with a virtual host, so one URL may have two keys; split the log where its format changes")
	} else if one, other := unreadSites(in); one != nil && !layout.hostAsIdent {
		out.warn("the lines name sites, such as %s and %s, that are not in the keys, so a path is one object on all of them; if they are virtual hosts, log them first, or name the fields with --columns", one, other)
	}
	if withHost > 0 {
		out.note("key: the virtual host and the URL; size: the bytes after the status")
	} else {
		out.note("key: the URL; size: the bytes after the status")
	}
	if layout.upstreamLabel != nil {
		out.note("fetch time: %s, in seconds", bytes.Trim(layout.upstreamLabel, " ="))
	}
	return err
}

// errOtherLayout is for a log that resembles the format, but yields no request.
func errOtherLayout(in *input) error {
	return fmt.Errorf(`lines such as %s cannot be read as clf, as none has [time] "GET /url" 200 and then a size; if the fields are in another order, name them by number, as in --columns key=6,status=7,size=8%s`,
		fieldvalue.Quote(in.sample[0]), numberedFields(in.shape()))
}
