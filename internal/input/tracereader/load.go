// Package tracereader reads access logs, research traces and tables into packed
// traces. It recognises the compression, the encoding and the format by content.
// Package trace is its public face.
package tracereader

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/catalog"
	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

// Load reads a trace. The path "-" is standard input. Several paths, such as
// rotated logs, are joined into one trace in time order.
//
// A trace that is empty, truncated or has no gets is an error.
func Load(ctx context.Context, opts Options, paths ...string) (*packed.Trace, error) {
	t, err := load(ctx, &opts, paths)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	return t, nil
}

func load(ctx context.Context, opts *Options, paths []string) (*packed.Trace, error) {
	if len(paths) == 0 {
		return nil, errors.New("no trace was named")
	}
	err := opts.Validate()
	var objects *catalog.Catalog
	if err == nil && opts.Catalog != "" {
		objects, err = catalog.Read(opts.Catalog)
	}
	if err != nil {
		return nil, err
	}
	l := &loader{ctx: ctx, opts: opts}
	defer l.unpacker.Close()
	t, err := l.read(paths)
	if err != nil {
		return nil, err
	}
	name := label(t.Info.Name)
	if t.Summary.Gets == 0 {
		return nil, fmt.Errorf("%s: %w", name, noRequests(t))
	}
	if opts.WarmupTrace != "" {
		if t, err = l.withWarmup(t); err != nil {
			return nil, err
		}
	}
	if t, err = l.revise(t, objects); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	for _, doubt := range doubts(t) {
		t.Info.Warnings = append(t.Info.Warnings, name+": "+doubt)
	}
	return t, nil
}

// A loader is one call of Load.
type loader struct {
	ctx      context.Context
	opts     *Options
	unpacker textfile.Unpacker
	warnings []string
	// watchedTimes says that strays were looked for line by line, and hasStray that one was named.
	watchedTimes, hasStray bool
}

// read returns the files as one trace, before any revision.
func (l *loader) read(paths []string) (*packed.Trace, error) {
	if len(paths) > 1 {
		return l.readFiles(paths)
	}
	only := l.opts.source(paths[0])
	a := l.newAssembly()
	defer a.abandon()
	out := a.newSink(only.name)
	members, err := out.read(only)
	if err != nil {
		return nil, err
	}
	if members == nil {
		return a.finish(out.info)
	}
	t, err := l.readJoined(members)
	if err == nil {
		t.Info.Name = only.name
	}
	return t, err
}

// An assembly is the trace being built, which the sinks of its files share.
type assembly struct {
	*loader
	builder *packed.Builder
	stored  packed.Columns // the builder's
	adopted *packed.Trace
	gets    int64
	full    bool // the limit is reached
	// merged says that the files take turns.
	merged bool

	known     knownObjects
	omissions omissions
	ranges    rangeTotal
	recent    recentRequests
}

func (l *loader) newAssembly() *assembly { return &assembly{loader: l} }

func (a *assembly) start(columns packed.Columns) {
	if a.builder != nil {
		return
	}
	if a.opts.UnitSize {
		columns &^= packed.Sizes
	}
	draft, _ := a.opts.budgets()
	a.builder, a.stored = packed.NewBuilder(columns, draft), columns
}

func (a *assembly) abandon() {
	if a.builder != nil {
		a.builder.Abandon()
	}
}

func (a *assembly) finish(info packed.Info) (*packed.Trace, error) {
	t := a.adopted
	if t == nil {
		a.start(0)
		var err error
		if t, err = a.builder.Finish(); err != nil {
			return nil, fmt.Errorf("%s: %w", label(info.Name), err)
		}
	}
	t.Info = info
	slices.SortStableFunc(t.Info.Skipped, func(a, b packed.Skip) int {
		return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(a.FirstLine, b.FirstLine))
	})
	t.Info.Warnings, a.warnings = append(a.warnings, t.Info.Warnings...), nil
	for _, doubt := range []string{a.omissions.doubt(t), a.ranges.doubt(t)} {
		if doubt != "" {
			t.Info.Warnings = append(t.Info.Warnings, label(info.Name)+": "+doubt)
		}
	}
	if a.full {
		t.Info.Notes = append(t.Info.Notes, "read up to the limit of "+units.Counted(a.gets, "request"))
	}
	if a.opts.StripQuery {
		t.Info.Notes = append(t.Info.Notes, "queries are cut from the keys")
	}
	return t, nil
}

func (a *assembly) newSink(name string) *sink {
	clock, _ := fieldvalue.NewClock(a.opts.TimeFormat) // Validate has checked it.
	return &sink{assembly: a, info: packed.Info{Name: name}, unit: "line", clock: fileClock{Clock: clock}}
}

// read passes a file through its format into the sink. Of an archive it reads
// nothing, and returns the members. Its errors name the file.
func (s *sink) read(from source) (members []source, err error) {
	file, err := from.open(s.ctx)
	if err == nil {
		defer file.Close()
		if file.IsArchive() {
			return s.members(from, file)
		}
		err = s.readFile(file)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", label(s.info.Name), err)
	}
	return nil, nil
}

func (s *sink) readFile(file *textfile.File) (err error) {
	in := &input{File: file, name: s.info.Name, opts: s.opts}
	if s.format, err = in.chooseFormat(); err != nil {
		return err
	}
	s.info.Format, s.info.Compression, s.isLog = s.format.name, file.Compression, s.format.log
	s.noteWrapping(in)
	// Damage that lies past the limit, or past a bad row, is not what stopped the load.
	if err := s.format.read(in, s); err != nil && (s.builder == nil || !s.stopped()) {
		return err
	}
	return s.close()
}

// noRequests explains a trace without gets.
func noRequests(t *packed.Trace) error {
	if t.Summary.Rows > 0 {
		return fmt.Errorf("the trace has %s and %s but no gets, so there is no hit rate; check the column of operations",
			units.Counted(t.Summary.Sets, "set"), units.Counted(t.Summary.Deletes, "delete"))
	}
	if len(t.Info.Skipped) == 0 {
		return errors.New("the trace is empty: it has no requests")
	}
	var reasons []string
	for _, skip := range t.Info.Skipped {
		reasons = append(reasons, fmt.Sprintf("%s: %s", skip.Reason, units.Count(skip.Count)))
	}
	return fmt.Errorf("read as %s, the trace has no requests: every line was skipped (%s)", t.Info.Format, strings.Join(reasons, "; "))
}

// doubts returns what, in a finished trace, suggests that its results will mislead.
func doubts(t *packed.Trace) []string {
	var found []string
	s := t.Summary
	if s.Resized > s.Gets/100 {
		found = append(found, fmt.Sprintf("size changes turn %s of %s (%s) into misses; if the objects do not really change, as when logged sizes include headers, give --resize ignore, and if downloads were cut short, --resize largest",
			units.Count(s.Resized), units.Counted(s.Gets, "request"), units.Percent(float64(s.Resized)/float64(s.Gets))))
	}
	if t.Columns.Has(packed.TTLs) && !t.Columns.Has(packed.Times) {
		found = append(found, "the trace has TTLs but no times, so nothing expires; add a time column, give --arrival, or replay it without them with --ignore-ttl")
	}
	if t.Columns.Has(packed.Sizes) && s.Footprint == 0 {
		found = append(found, "every size is 0, so any cache holds everything; name the right column with --columns, or count objects with --unit-size")
	}
	// Fewer rows than this are somebody's experiment.
	const enough = 10
	switch isTable := t.Info.Format == "csv" || t.Info.Format == "keys"; {
	case s.Objects < s.Rows || s.Rows < enough || !isTable:
	case t.Columns&^packed.Fetches == packed.Sizes:
		found = append(found, "no key comes twice, so no cache can hit; if this is a catalog of objects, draw a trace from it with hitcurve gen WORKLOAD --catalog FILE")
	default:
		found = append(found, "no key comes twice, so no cache can hit; hitcurve info shows what was taken for the key, and --columns changes it")
	}
	return found
}
