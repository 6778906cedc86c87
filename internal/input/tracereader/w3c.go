package tracereader

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// The W3C extended log format, of CloudFront and IIS. A "#Fields:" line names
// the fields of the lines after it, and may come again with other names.
func init() {
	register(format{
		name: "w3c", aliases: []string{"cloudfront", "iis"}, rank: rankLog, log: true, read: readW3C,
		recognise: func(in *input) bool {
			return slices.ContainsFunc(in.sample, func(line []byte) bool {
				names, ok := w3cDirective(line, "#Fields:")
				return ok && (bytes.Contains(names, []byte("cs-")) || bytes.Contains(names, []byte("sc-")))
			})
		},
	})
}

func w3cDirective(line []byte, name string) (value []byte, ok bool) {
	if len(line) < len(name) || !strings.EqualFold(string(line[:len(name)]), name) {
		return nil, false
	}
	return line[len(name):], true
}

// A w3cLayout gives the place of each field that matters, or -1.
type w3cLayout struct {
	names                                  []string
	host, url, query, method, status, size int
	date, time, taken, result              int
	takenUnit                              int64 // in nanoseconds
	announced                              bool
}

type w3cReader struct {
	log     accessLog
	clock   logClock
	layout  *w3cLayout
	first   *w3cLayout // which fixed the trace's columns
	fromIIS bool
	fields  [][]byte
	stamp   []byte
}

func readW3C(in *input, out *sink) error {
	r := &w3cReader{log: accessLog{out: out}, clock: logClock{out: out}}
	return out.eachLine(in, func(line []byte) error {
		if line = trimBlanks(line); line[0] != '#' {
			return r.readEntry(line)
		}
		if software, ok := w3cDirective(line, "#Software:"); ok {
			r.fromIIS = bytes.Contains(software, []byte("Microsoft"))
		}
		if names, ok := w3cDirective(line, "#Fields:"); ok {
			r.readFields(strings.Fields(string(names)))
		}
		return nil
	})
}

func (r *w3cReader) readFields(names []string) {
	place := func(candidates ...string) int {
		for _, candidate := range candidates {
			if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, candidate) }); i >= 0 {
				return i
			}
		}
		return -1
	}
	l := &w3cLayout{
		names:  names,
		host:   place("cs(Host)", "cs-host", "x-host-header"),
		url:    place("cs-uri", "cs-uri-stem", "cs-uri-path", "cs-url", "c-uri"),
		query:  place("cs-uri-query"),
		method: place("cs-method"),
		status: place("sc-status"),
		size:   place("sc-bytes", "bytes", "sc-content-len"),
		date:   place("date"),
		time:   place("time"),
		taken:  place("time-taken"),
		result: place("x-edge-result-type"),
	}
	if l.date < 0 || l.time < 0 {
		l.date, l.time = -1, place("timestamp(ms)", "timestamp")
	}
	// Servers disagree on the unit of time-taken, so it is read only from those known.
	switch {
	case l.result >= 0:
		l.takenUnit = 1e9
	case r.fromIIS || place("sc-win32-status") >= 0:
		l.takenUnit = 1e6
	default:
		l.taken = -1
	}
	if r.layout = l; l.url < 0 {
		r.log.out.fail(errors.New("#Fields names no URL; have the server log cs-uri-stem"))
	}
}

// announce declares the columns, and says what this block of lines lacks.
func (r *w3cReader) announce(l *w3cLayout) {
	out := r.log.out
	var columns packed.Columns
	var described []string
	describe := func(role string, column packed.Columns, places ...int) {
		var names []string
		for _, place := range places {
			if place >= 0 {
				names = append(names, l.names[place])
			}
		}
		if len(names) > 0 {
			columns, described = columns|column, append(described, role+": "+strings.Join(names, " + "))
		}
	}
	describe("key", 0, l.host, l.url, l.query)
	describe("size", packed.Sizes, l.size)
	describe("time", packed.Times, l.date, l.time)
	describe("fetch time", packed.Fetches, l.taken)
	out.note("%s", strings.Join(described, "; "))
	if r.first == nil {
		r.first = l
		out.begin(columns | packed.Fetches)
	}
	warnIf := func(condition bool, message string) {
		if condition {
			out.warn("%s", message)
		}
	}
	warnIf(l.status < 0, "#Fields has no sc-status, so errors and redirects count as requests; have the server log it")
	warnIf(l.method < 0, "#Fields has no cs-method, so every line counts as a GET; have the server log it")
	warnIf(l.size < 0 && r.first.size < 0 && !out.opts.UnitSize && out.opts.Catalog == "",
		"#Fields has no sc-bytes, so every object has size 1 and capacities count objects; have the server log it, or give --catalog")
	warnIf(l.size < 0 && r.first.size >= 0, "a later #Fields has no sc-bytes, so its lines count only for URLs whose size is known; split the log there to read them all")
	warnIf(l.size >= 0 && r.first.size < 0, "only a later #Fields has sc-bytes, so no sizes are read; split the log there to use them")
	warnIf(l.time >= 0 != (r.first.time >= 0), "only some #Fields have a date and a time; split the log where they change")
	warnIf(l.host >= 0 != (r.first.host >= 0) || l.query >= 0 != (r.first.query >= 0),
		"only some #Fields have the host or the query, so one URL may have two keys; split the log where they change")
}

func (r *w3cReader) readEntry(line []byte) error {
	l := r.layout
	if l == nil {
		return fmt.Errorf("%s comes before any #Fields line", fieldvalue.Quote(line))
	}
	tabs := bytes.IndexByte(line, '\t') >= 0
	r.fields = splitW3C(r.fields[:0], line, tabs)
	// A line cut short is good if it goes on past all that is needed. A space too many could be anywhere.
	needed := max(l.host, l.url, l.query, l.method, l.status, l.size)
	if count := len(r.fields); count < min(len(l.names), needed+2) || count > len(l.names) && !tabs {
		return fmt.Errorf("%s has %d fields, and #Fields names %d", fieldvalue.Quote(line), count, len(l.names))
	}
	a := access{host: r.field(l.host), url: r.field(l.url), query: r.field(l.query), method: methodGet, status: 200, size: noSize, fetch: packed.NoFetch}
	if !isLogged(a.url) {
		a.url = nil
	}
	if l.method >= 0 {
		a.method = r.field(l.method)
	}
	var ok bool
	if l.status >= 0 {
		if a.status, ok = loggedStatus(r.field(l.status)); !ok {
			return fmt.Errorf("%s is not a status", fieldvalue.Quote(r.field(l.status)))
		}
	}
	if l.size >= 0 {
		if a.size, ok = loggedSize(r.field(l.size)); !ok {
			return fmt.Errorf("%s is not a size", fieldvalue.Quote(r.field(l.size)))
		}
	}
	if l.taken >= 0 && (l.result < 0 || string(r.field(l.result)) == "Miss") {
		a.fetch = loggedFetch(r.field(l.taken), l.takenUnit)
	}
	if a.time = r.clock.time; l.time >= 0 {
		r.stamp = append(append(append(r.stamp[:0], r.field(l.date)...), ' '), r.field(l.time)...)
		stamp := trimBlanks(r.stamp)
		if r.clock.text == nil && !r.clock.start(stamp) {
			return fmt.Errorf("%s is not a date and a time", fieldvalue.Quote(stamp))
		}
		a.time = r.clock.read(stamp)
	}
	if !l.announced {
		l.announced = true
		r.announce(l)
	}
	r.log.add(&a)
	return nil
}

func (r *w3cReader) field(place int) []byte {
	if place < 0 || place >= len(r.fields) {
		return nil
	}
	return r.fields[place]
}

// splitW3C splits at each tab, or else at spaces outside "quoted strings".
func splitW3C(fields [][]byte, line []byte, tabs bool) [][]byte {
	if tabs {
		for field := range bytes.SplitSeq(line, []byte("\t")) {
			fields = append(fields, withoutQuotes(trimBlanks(field)))
		}
		return fields
	}
	closed := true // Once a quote has no end, no later one has.
	for len(line) > 0 {
		field, rest := nextWord(line)
		if closed && field[0] == '"' {
			line = line[len(line)-len(rest)-len(field):]
			if end := quotedEnd(line); end > 0 {
				field, rest = line[1:end], line[end+1:]
			} else {
				closed = false
			}
		}
		fields, line = append(fields, field), rest
	}
	return fields
}

// quotedEnd returns the place of the quote that ends a string, in which "" is a quote, or -1.
func quotedEnd(text []byte) int {
	for i := 1; i < len(text); i++ {
		switch {
		case text[i] != '"':
		case i+1 == len(text) || text[i+1] == ' ':
			return i
		case text[i+1] == '"':
			i++
		}
	}
	return -1
}
