package tracereader

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
)

func init() {
	register(format{name: "clf", rank: rankLog + 4, log: true, wraps: true, read: readCLF, recognise: recogniseCLF})
}

// clfLike also matches logs with the fields in another order. Those are better
// refused here than read as a table, or as one key a line.
var clfLike = regexp.MustCompile(`^[^{].*[ \t]\[\d\d/\pL{3}/\d{4}:[^]]*\].*"[A-Z]{3,7} |^\[\d\d/\pL{3}/\d{4}:.*"[A-Z]{3,7} `)

// recogniseCLF makes do with a minority: a log that is mostly noise must fail as a log.
func recogniseCLF(in *input) bool {
	return in.someLines(func(line []byte) bool {
		return line[0] != '{' && splitter.IsCLF(line) || !in.isWrapped() && clfLike.Match(line[:min(len(line), 1024)])
	}) && !in.hasLogHeader()
}

// hasLogHeader spots a table that has a log's fields in columns, beside the lines that they came from.
func (in *input) hasLogHeader() bool {
	if in.isWrapped() || splitter.IsCLF(in.sample[0]) || in.shape().Header == nil {
		return false
	}
	l := vocabulary.Choose(sampleOf(in.shape()))
	return isWholeLog(&l)
}

func readCLF(in *input, out *sink) error {
	log := in.newLog(splitter.LearnCLF(in.sample), vocabulary.Declared)
	sample := log.sample
	log.layout = vocabulary.Of(vocabulary.Host, vocabulary.Time, vocabulary.Method, vocabulary.Key, vocabulary.Status, vocabulary.Size)
	nameTrailing(sample, &log.layout, out)
	if err := log.read(out); err != nil {
		return err
	}
	// A file among several may well have no requests of its own.
	if out.gets == 0 && out.turn == nil && len(in.sample) > 0 && (len(sample.Rows) == 0 && out.badLines > 0 || slices.ContainsFunc(sample.Rows, isMisplaced)) {
		return errOtherLayout(in)
	}
	if out.hosted > 0 {
		out.note("key: the virtual host and the URL; size: the bytes after the status")
	} else {
		out.note("key: the URL; size: the bytes after the status")
	}
	if 100*min(out.hosted, out.unhosted) > out.hosted+out.unhosted {
		out.warn("only some lines start with a virtual host, so one URL may have two keys; split the log where its format changes")
	} else if out.hosted == 0 {
		doubtUnreadSites(sample, out)
	}
	return nil
}

// nameTrailing finds the fetch time and the cache status among the fields after the size.
func nameTrailing(sample *vocabulary.Sample, l *vocabulary.Layout, out *sink) {
	for at := sample.Width - 1; at >= splitter.CLFTrailing; at-- {
		name, values := sample.Names[at], sample.Values(at)
		switch {
		case !l.Has(vocabulary.Fetch) && (name == "urt" || name == "upstream_response_time"):
			l.Columns[vocabulary.Fetch] = vocabulary.Column{At: at, Unit: 1e9, Name: name}
			out.note("fetch time: %s, in seconds", name)
		case !l.Has(vocabulary.Cache) && vocabulary.HoldsCacheStatuses(values) && !slices.ContainsFunc(values, fieldvalue.IsNumber):
			l.Columns[vocabulary.Cache] = vocabulary.Column{At: at, Name: name}
			out.note("cache status: field %s", name)
		}
	}
	isTwoNumbers := func(row []string) bool {
		return len(row) > splitter.CLFTrailing && allDigits(row[splitter.CLFSize], row[splitter.CLFTrailing])
	}
	if table.Most(sample.Rows, isTwoNumbers) {
		row := sample.Rows[slices.IndexFunc(sample.Rows, isTwoNumbers)]
		out.warn("two numbers follow the status, such as %s and %s, and the first was taken for the size; to confirm or change that, paste the server's format into --log-format",
			row[splitter.CLFSize], row[splitter.CLFTrailing])
	}
}

// isMisplaced reports whether a line with status 200 lacks its method or its size.
func isMisplaced(row []string) bool {
	method := row[splitter.CLFMethod]
	return row[splitter.CLFStatus] == "200" && (row[splitter.CLFSize] == "-" && method == "GET" || !vocabulary.IsMethod(method))
}

// doubtUnreadSites looks for hosts in the places from which none is read.
func doubtUnreadSites(sample *vocabulary.Sample, out *sink) {
	if !table.Most(sample.Values(splitter.CLFURL), func(url string) bool { return strings.HasPrefix(url, "/") }) {
		return
	}
	for at := splitter.CLFAfterClient; at < sample.Width; at++ {
		// Of the Combined format's own fields, clients can make anything.
		isClients := (at == splitter.CLFTrailing || at == splitter.CLFTrailing+1) && len(sample.Values(splitter.CLFTrailing+1)) > 0 && sample.Names[splitter.CLFTrailing+1][0] == '2' &&
			!table.Most(sample.Values(at), func(text string) bool { return strings.Contains(text, "=") })
		if !isClients && out.doubtSites(sample.Values(at)) {
			return
		}
	}
}

// errOtherLayout is for a log that resembles the format, but yields no request.
func errOtherLayout(in *input) error {
	return fmt.Errorf(`lines such as %s cannot be read as clf, as none has [time] "GET /url" 200 and then a size; if the fields are in another order, paste the server's format into --log-format, or name them by number, as in --columns key=6,status=7,size=8%s`,
		fieldvalue.Quote(in.sample[0]), numberedFields(in.shape()))
}
