package tracereader

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
)

// JSON Lines, logfmt and LTSV name the fields in each line. With a method or a
// status they are access logs; without, they are tables of requests.
func init() {
	for _, f := range []struct {
		format
		syntax splitter.Syntax
		start  *regexp.Regexp
	}{
		{format{name: "jsonl", aliases: []string{"json", "ndjson"}, rank: rankLog + 2}, splitter.JSON, jsonObjectStart},
		{format{name: "ltsv", rank: rankLog + 5}, splitter.LTSV, regexp.MustCompile(`^[\w.@-]+:[^\t]*\t[\w.@-]+:`)},
		{format{name: "logfmt", rank: rankLog + 6}, splitter.Logfmt, regexp.MustCompile(`^([^\s=]+ +){0,6}[\w.@-]+=("[^"]*"|\S*) +[\w.@-]+=`)},
	} {
		f.log, f.wraps, f.takesNames, f.takesBlockSize = true, true, true, true
		f.takesColumns = f.name == "jsonl"
		f.read = func(in *input, out *sink) error { return readRecords(in, out, f.syntax) }
		f.recognise = func(in *input) bool {
			if f.name == "jsonl" && !in.isWrapped() {
				return in.mostLines(f.start.Match)
			}
			return in.enoughLines(func(line []byte) bool {
				return bytes.ContainsAny(line, "=:") && f.start.Match(line[:min(len(line), 1024)])
			}) && in.hasRecords(f.syntax, in.isEnough)
		}
		register(f.format)
	}
}

var jsonObjectStart = regexp.MustCompile(`^\{\s*"(?:[^"\\]|\\.)*"\s*:`)

// firstText returns the starts of the first few lines, joined.
func firstText(in *input) (text []byte) {
	for _, line := range in.sample[:min(len(in.sample), 8)] {
		text = append(append(text, line[:min(len(line), 256)]...), '\n')
	}
	return text
}

// hasRecords reports whether the first lines, in a syntax, have fields that --columns names or whose roles pass a test.
func (in *input) hasRecords(syntax splitter.Syntax, test func(*vocabulary.Layout) bool) bool {
	records := splitter.Learn(syntax, in.sample)
	if chosen := in.opts.choices(); chosen != nil {
		return slices.ContainsFunc(chosen, func(c vocabulary.Choice) bool { return records.Column(c.Name) >= 0 })
	}
	l := vocabulary.Choose(in.newLog(records, vocabulary.Records).sample)
	return test(&l)
}

// isEnough asks for more than a key, which a line of any other kind may have by chance.
func (in *input) isEnough(l *vocabulary.Layout) bool {
	if in.isWrapped() {
		return l.IsHTTP() || l.Has(vocabulary.Key) && l.Has(vocabulary.Op)
	}
	return l.KeyRole() != vocabulary.Ignored && len(l.Used()) > 1
}

func readRecords(in *input, out *sink, syntax splitter.Syntax) error {
	records, chosen := splitter.Learn(syntax, in.sample), in.opts.choices()
	seen := len(records.Names())
	for _, c := range chosen {
		if c.Role != vocabulary.Key && records.Column(c.Name) < 0 && !c.IsAmong(records.Names()) {
			records.Add(c.Name)
		}
	}
	log := in.newLog(records, vocabulary.Records)
	var err error
	if log.layout, err = out.chooseLayout(log.sample); err != nil && log.firstErr != nil {
		return fmt.Errorf("the first line, %w; correct it, or name the right --format", log.firstErr)
	} else if err != nil && in.isDocument {
		return fmt.Errorf("this is JSON, but no HAR file, and in its objects %w", err)
	} else if err != nil {
		return err
	}
	out.isLog = log.layout.IsHTTP()
	out.note("fields: %s", log.layout.Spelled())
	var watched []watchedField
	if chosen == nil {
		watched = expectLater(records, log)
	}
	for _, c := range chosen {
		if at := log.layout.At(c.Role); at >= seen {
			watched = append(watched, watchedField{at, c.Role})
		}
	}
	log.adjust = func(p *plan) { p.watched = watched }
	if err := log.read(out); err != nil || out.err != nil {
		return err
	}
	for _, w := range watched {
		switch {
		case chosen == nil && out.seen.has(w.role):
			return fmt.Errorf("a field for the %s is not in the first lines, from which the fields are chosen; name them with --columns", w.role)
		case chosen != nil && !out.seen.has(w.role) && !out.stopped():
			return fmt.Errorf("no line has a field %q; correct --columns", records.Names()[w.at])
		}
	}
	return nil
}

// expectLater provides for the usual fields of the roles that the first lines left
// empty. It gives a role to those that writers leave out where they have their
// default, and returns the others, which must not turn up unnoticed.
func expectLater(records *splitter.Records, log *log) (watched []watchedField) {
	l := &log.layout
	isURL := l.IsHTTP() && l.Columns[vocabulary.Key].Name != "key"
	for _, r := range []vocabulary.Role{vocabulary.Size, vocabulary.Time, vocabulary.Method, vocabulary.Status, vocabulary.Op, vocabulary.TTL, vocabulary.Fetch, vocabulary.Query} {
		if l.Has(r) || r == vocabulary.Op && l.IsHTTP() || r == vocabulary.Query && !isURL || r == vocabulary.Method && l.RequestLines {
			continue
		}
		names := r.Usual()
		if r == vocabulary.Fetch {
			names = names[:1] // The others have units of their own.
		}
		switch at := records.Add(names...); {
		case at < 0:
		case r == vocabulary.Op || r == vocabulary.TTL || r == vocabulary.Fetch || r == vocabulary.Query:
			l.Columns[r] = vocabulary.Column{At: at, Name: records.Names()[at]}
		default:
			watched = append(watched, watchedField{at, r})
		}
	}
	return watched
}
