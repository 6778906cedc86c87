package tracereader

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// The W3C extended log format, of CloudFront and IIS. A "#Fields:" line names
// the fields of the lines after it, and may come again with other names.
func init() {
	register(format{name: "w3c", rank: rankLog, log: true, takesNames: true, read: readW3C, recognise: func(in *input) bool {
		return slices.ContainsFunc(in.sample, func(line []byte) bool {
			names, ok := w3cDirective(line, "#Fields:")
			return ok && (bytes.Contains(names, []byte("cs-")) || bytes.Contains(names, []byte("sc-")))
		})
	}})
}

func w3cDirective(line []byte, name string) (value []byte, ok bool) {
	if len(line) < len(name) || !strings.EqualFold(string(line[:len(name)]), name) {
		return nil, false
	}
	return bytes.TrimSpace(line[len(name):]), true
}

type w3cReader struct {
	in    *input
	out   *sink
	lines *textfile.Lines
	// fields are the latest that were named. They get a plan at their first line.
	fields  string
	fromIIS bool
	// first is the plan that fixed the trace's columns.
	first *plan
}

// unplanned leaves every line to the careful reader.
var unplanned = &grammar{newParser: func() func([]byte, *batch) []byte {
	return func(text []byte, _ *batch) []byte { return text }
}}

func readW3C(in *input, out *sink) error {
	r := &w3cReader{in: in, out: out, lines: in.Lines()}
	current := unplanned
	out.eachRun(r.lines, current, func() *grammar {
		line, _ := textfile.CutLine(r.lines.Ahead())
		line, out.at = bytes.TrimSpace(line), r.lines.Number+1
		switch {
		case len(line) == 0:
			out.blank++
		case isComment(line):
			if r.readDirective(line) {
				current = unplanned
			}
		case r.fields == "":
			out.bad(fmt.Errorf("%s comes before any #Fields line", fieldvalue.Quote(line)))
		default:
			current = r.plan()
			return current
		}
		r.lines.Next()
		return current
	})
	return out.finishLines(r.lines)
}

// readDirective reports whether the line names other fields.
func (r *w3cReader) readDirective(line []byte) bool {
	if software, ok := w3cDirective(line, "#Software:"); ok {
		r.fromIIS = bytes.Contains(software, []byte("Microsoft"))
	}
	if date, ok := w3cDirective(line, "#Date:"); ok {
		if moment, err := r.out.clock.Parse(date); err == nil && (r.first == nil || r.out.clock.daily) {
			r.out.clock.setDay(moment)
		}
	}
	names, ok := w3cDirective(line, "#Fields:")
	if !ok || string(names) == r.fields {
		return false
	}
	r.fields = string(names)
	fields := strings.Fields(r.fields)
	if l := vocabulary.Choose(&vocabulary.Sample{Kind: vocabulary.Declared, Names: fields, Width: len(fields)}); !l.Has(vocabulary.Key) && r.in.opts.Columns == "" {
		r.out.fail(errors.New("#Fields names no URL; have the server log cs-uri-stem"))
	}
	return true
}

// plan returns the grammar of the lines up to the next that names other fields.
func (r *w3cReader) plan() *grammar {
	split, fields := &splitter.W3C{Fields: strings.Fields(r.fields)}, r.fields
	log := r.in.newLogOf(split, vocabulary.Declared, r.comingLines())
	err := r.name(log)
	if err == nil {
		err = log.settle(r.out)
	}
	if err != nil {
		r.out.fail(err)
		return unplanned
	}
	p := log.plan
	for _, role := range []vocabulary.Role{vocabulary.Host, vocabulary.Key, vocabulary.Query, vocabulary.Method, vocabulary.Status, vocabulary.Size} {
		split.Needed = max(split.Needed, p.At(role))
	}
	if r.first == nil {
		r.first = p
		r.out.begin(p.columns | packed.Fetches | packed.Statuses)
	}
	r.compareWithFirst(p)
	if p.columns = r.out.columns; !p.columns.Has(packed.Sizes) {
		p.Drop(vocabulary.Size)
	}
	daily := r.out.clock.daily
	log.isDirective = func(line []byte) bool {
		names, isFields := w3cDirective(line, "#Fields:")
		_, isDate := w3cDirective(line, "#Date:")
		return isFields && string(names) != fields || isDate && daily
	}
	return log.grammar()
}

// comingLines returns the first few that follow, up to the next directive.
func (r *w3cReader) comingLines() (coming [][]byte) {
	for text := r.lines.Ahead(); len(text) > 0 && len(coming) < table.SampleLines; {
		var line []byte
		if line, text = textfile.CutLine(text); bytes.HasPrefix(line, []byte("#")) {
			break
		}
		if line = bytes.TrimSpace(line); len(line) > 0 {
			coming = append(coming, line)
		}
	}
	return coming
}

func (r *w3cReader) name(log *log) (err error) {
	if chosen := r.in.opts.choices(); chosen != nil {
		log.layout, err = vocabulary.Follow(log.sample, chosen)
	} else {
		log.layout = vocabulary.Choose(log.sample)
	}
	l := &log.layout
	// Servers disagree on the unit of time-taken, so it is read only from those known.
	if at := slices.Index(log.sample.Names, "time-taken"); at >= 0 && r.fromIIS && !l.Has(vocabulary.Fetch) && r.in.opts.Columns == "" {
		l.Columns[vocabulary.Fetch] = vocabulary.Column{At: at, Unit: 1e6, Name: "time-taken"}
	}
	log.adjust = func(p *plan) { p.http = true }
	r.out.note("fields: %s", l.Spelled())
	return err
}

// compareWithFirst says what this block of lines lacks.
func (r *w3cReader) compareWithFirst(p *plan) {
	warnIf := func(condition bool, message string) {
		if condition {
			r.out.warn("%s", message)
		}
	}
	differs := func(role vocabulary.Role) bool { return p.Has(role) != r.first.Has(role) }
	hasSize := p.Has(vocabulary.Size)
	warnIf(!p.Has(vocabulary.Status), "#Fields has no sc-status, so errors and redirects count as requests; have the server log it")
	warnIf(!p.Has(vocabulary.Method) && !p.RequestLines, "#Fields has no cs-method, so every line counts as a GET; have the server log it")
	warnIf(!hasSize && !differs(vocabulary.Size) && !p.opts.UnitSize && p.opts.Catalog == "",
		"#Fields has no sc-bytes, so every object has size 1 and capacities count objects; have the server log it, or give --catalog")
	warnIf(!hasSize && differs(vocabulary.Size), "a later #Fields has no sc-bytes, so its lines count only for URLs whose size is known; split the log there to read them all")
	warnIf(hasSize && differs(vocabulary.Size), "only a later #Fields has sc-bytes, so no sizes are read; split the log there to use them")
	warnIf(differs(vocabulary.Time), "only some #Fields have a date and a time; split the log where they change")
	warnIf(differs(vocabulary.Host) || differs(vocabulary.Query), "only some #Fields have the host or the query, so one URL may have two keys; split the log where they change")
}
