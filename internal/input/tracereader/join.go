package tracereader

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// A part is one of several files that make a trace.
type part struct {
	source
	columns packed.Columns
	first   int64 // the time of its first request
	out     *sink // of the latest reading
}

// A turn lets several files feed one trace in order of time.
type turn struct {
	// A file whose next request is later than horizon calls yield, which returns
	// once it is that request's turn, or reports false to end the reading.
	horizon int64
	yield   func(time int64) bool

	latest   int64
	disorder int64 // the longest step back in time
	repeatCount
}

func newTurn(horizon int64, yield func(int64) bool) *turn {
	return &turn{horizon: horizon, yield: yield, latest: math.MinInt64}
}

var errTurnEnded = errors.New("no more of the file is wanted")

// awaitTurn comes before anything that depends on the requests of other files.
func (s *sink) awaitTurn(time int64) {
	t := s.turn
	if !s.columns.Has(packed.Times) {
		time = 0
	}
	if t.observe(time); time > t.horizon && !s.stopped() && !t.yield(time) {
		s.err = errTurnEnded
	}
}

func (t *turn) observe(time int64) {
	t.latest = max(t.latest, time)
	t.disorder = max(t.disorder, t.latest-time)
}

func (l *loader) readFiles(paths []string) (*packed.Trace, error) {
	if err := checkDistinct(paths); err != nil {
		return nil, err
	}
	sources := make([]source, len(paths))
	for i, path := range paths {
		var err error
		if sources[i], err = l.rereadable(l.opts.source(path)); err != nil {
			return nil, err
		}
	}
	return l.readJoined(sources)
}

// readJoined reads files as one trace. Rotated logs follow one another, and are
// read end to end, which gives exactly the log that was never rotated. Logs that
// turn out to cover the same time, as from two servers, are read again and merged.
func (l *loader) readJoined(sources []source) (*packed.Trace, error) {
	j := &joiner{loader: l}
	if err := cmp.Or(j.survey(sources), j.checkParts(sources)); err != nil {
		return nil, err
	}
	order := "in the order given, as they have no times"
	if j.columns.Has(packed.Times) {
		order = "end to end in time order"
		slices.SortStableFunc(j.parts, func(a, b *part) int { return cmp.Compare(a.first, b.first) })
	}
	a := j.newAssembly()
	defer func() { a.abandon() }()
	err := j.readEndToEnd(a)
	if err == nil && j.overlap() {
		a.abandon()
		a, order = j.newAssembly(), "merged by time, as they overlap"
		a.merged = true
		err = j.readMerged(a)
	}
	if err != nil {
		return nil, err
	}
	return a.finish(j.info(order))
}

type joiner struct {
	*loader
	parts   []*part
	columns packed.Columns
	notes   []string
	skipped []packed.Skip // in the files without requests
}

// survey finds each file's columns and first time, and leaves out the files without requests.
func (j *joiner) survey(sources []source) error {
	for _, s := range sources {
		p := &part{source: s}
		out := j.loader.newAssembly().newSink(s.name)
		out.turn = newTurn(math.MinInt64, func(time int64) bool {
			p.first = time
			return false
		})
		members, err := out.read(s)
		switch {
		case members != nil:
			err = j.survey(members)
		case errors.Is(out.err, errTurnEnded):
			p.columns, err = out.columns, nil
			j.parts, j.columns = append(j.parts, p), j.columns|p.columns
		case err == nil, errors.Is(err, errEmpty):
			j.notes, j.skipped, err = append(j.notes, label(s.name)+" has no requests"), append(j.skipped, out.info.Skipped...), nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (j *joiner) checkParts(sources []source) error {
	if len(j.parts) == 0 {
		return fmt.Errorf("%s: none of the %d files has a request", label(sources[0].name), len(sources))
	}
	if err := j.checkAlike(packed.Times, "times"); err != nil || j.opts.UnitSize {
		return err
	}
	return j.checkAlike(packed.Sizes, "sizes")
}

// checkDistinct catches access.log given beside access.log*, which would double its requests.
func checkDistinct(paths []string) error {
	bySize := map[int64][]os.FileInfo{}
	for i, path := range paths {
		stat, err := os.Stat(path)
		twice := path == "-" && slices.Contains(paths[:i], path)
		if err == nil {
			twice = slices.ContainsFunc(bySize[stat.Size()], func(other os.FileInfo) bool { return os.SameFile(stat, other) })
			bySize[stat.Size()] = append(bySize[stat.Size()], stat)
		}
		if twice {
			return fmt.Errorf("%s is named twice, which would double its requests; name each file once", label(path))
		}
	}
	return nil
}

func (j *joiner) checkAlike(column packed.Columns, what string) error {
	with := slices.IndexFunc(j.parts, func(p *part) bool { return p.columns.Has(column) })
	without := slices.IndexFunc(j.parts, func(p *part) bool { return !p.columns.Has(column) })
	if with < 0 || without < 0 {
		return nil
	}
	return fmt.Errorf("%s has %s and %s has none, so they cannot be joined; replay them without --concat", label(j.parts[with].name), what, label(j.parts[without].name))
}

func (j *joiner) newAssembly() *assembly {
	a := j.loader.newAssembly()
	a.start(j.columns)
	for _, p := range j.parts {
		p.out = a.newSink(p.name)
		p.out.turn = newTurn(math.MaxInt64, nil)
	}
	return a
}

func (j *joiner) readEndToEnd(a *assembly) error {
	for _, p := range j.parts {
		if a.full {
			break
		}
		if _, err := p.out.read(p.source); err != nil {
			return err
		}
	}
	return nil
}

// overlap reports whether a file runs into the next by more than rotation
// explains. A server logs a request when it ends, under the time when it
// began, so times step back between files as far as they do within them.
func (j *joiner) overlap() bool {
	var disorder int64
	for _, p := range j.parts {
		disorder = max(disorder, p.out.turn.disorder)
	}
	for i, next := range j.parts[1:] {
		p := j.parts[i]
		if latest := p.out.turn.latest; latest > next.first && latest-next.first > min(disorder, (latest-p.first)/2) {
			return true
		}
	}
	return false
}

// A runner is a part being read as a coroutine, which pauses when another's request is due.
type runner struct {
	*part
	place  int   // among the parts; it breaks ties
	due    int64 // the time of its next request
	resume func() (int64, bool)
	err    error
}

func (r *runner) before(other *runner) int {
	return cmp.Or(cmp.Compare(r.due, other.due), cmp.Compare(r.place, other.place))
}

// readMerged opens a file only when its first request is due, so that any number can be merged.
func (j *joiner) readMerged(a *assembly) error {
	var queue []*runner
	for place, p := range j.parts {
		r := &runner{part: p, place: place, due: p.first}
		var stop func()
		r.resume, stop = iter.Pull(func(yield func(int64) bool) {
			r.out.turn.yield = yield
			_, r.err = r.out.read(r.source)
		})
		defer stop()
		queue = append(queue, r)
	}
	for len(queue) > 0 && !a.full {
		r := queue[0]
		if r.out.turn.horizon = math.MaxInt64; len(queue) > 1 {
			if r.out.turn.horizon = queue[1].due; queue[1].place < r.place {
				r.out.turn.horizon--
			}
		}
		var paused bool
		if r.due, paused = r.resume(); r.err != nil {
			return r.err
		}
		if !paused {
			queue = queue[1:]
			continue
		}
		at, _ := slices.BinarySearchFunc(queue[1:], r, (*runner).before)
		copy(queue, queue[1:at+1])
		queue[at] = r
	}
	return nil
}

func (j *joiner) info(order string) packed.Info {
	var names, compressions []string
	info := packed.Info{Name: label(j.parts[0].name), Format: j.parts[0].out.info.Format}
	if len(j.parts) > 1 {
		info.Name += fmt.Sprintf(" and %d more", len(j.parts)-1)
	}
	for _, p := range j.parts {
		from := p.out.info
		if names = append(names, label(p.name)); from.Compression != "" {
			compressions = appendNew(compressions, from.Compression)
		}
		if from.Format != "" && from.Format != info.Format {
			info.Warnings = append(info.Warnings, fmt.Sprintf("%s was read as %s, but %s as %s; check that their keys are alike", label(p.name), from.Format, names[0], info.Format))
		}
		for _, note := range from.Notes {
			info.Notes = appendNew(info.Notes, note)
		}
		info.SizesHoldKeys = info.SizesHoldKeys || from.SizesHoldKeys
		info.Warnings = append(info.Warnings, from.Warnings...)
		j.skipped = append(j.skipped, from.Skipped...)
	}
	for _, skip := range j.skipped {
		if at := slices.IndexFunc(info.Skipped, func(s packed.Skip) bool { return s.Reason == skip.Reason }); at >= 0 {
			info.Skipped[at].Count += skip.Count
		} else {
			info.Skipped = append(info.Skipped, skip)
		}
	}
	for at := range j.parts {
		if warning := j.repeatWarning(at); warning != "" {
			info.Warnings = append(info.Warnings, warning)
		}
	}
	info.Compression = strings.Join(compressions, ", ")
	info.Notes = slices.Concat([]string{fmt.Sprintf("files %s: %s", order, someOf(names))}, j.notes, info.Notes)
	return info
}
