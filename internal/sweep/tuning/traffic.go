package tuning

import (
	"context"
	"errors"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// Traffic is the requests that reach the cache, under the server's keys, with
// what is known of them that no model can tell.
type traffic struct {
	*packed.Trace
	config   *serverconfig.Config
	settings serverspec.Settings
	options  Options
	keys     keying
	groups   grouping
	// marks has an element for each row, and ttls one for each id. Either may be nil.
	marks []mark
	ttls  []int64
	// inheritedUntil says when a copy from before the log's start was seen to have expired.
	inheritedUntil map[uint32]int64
	// lacksLargest says that the sizes of the items over memcached's limit are guesses.
	lacksLargest bool
	// ownKey is true for the ids whose location a change to the key does not reach. It may be nil.
	ownKey []bool
}

// A mark overrules the model for one request.
type mark uint8

const (
	unmarked mark = iota
	uncacheable
	// inherited is a hit on an object that was cached before the log began.
	inherited
	// renewed is an expired copy that the server sent all the same.
	renewed
	purged
)

// forEver is the TTL of an object that is not known to expire.
const forEver = int64(10 * 365 * 24 * time.Hour)

func (t *traffic) isHTTP() bool { return t.settings.Name == "nginx" || t.settings.Name == "varnish" }

// A row is a request with its place in the trace. Its time counts from the trace's start, and never steps back.
type row struct {
	packed.Request
	number int
	id     uint32
}

func eachRow(t *packed.Trace, visit func(*row)) error {
	var r row
	s := t.Scan(packed.AllColumns &^ packed.Fetches)
	for s.Next() {
		for i, id := range s.IDs {
			latest := r.Time
			r.Request, r.id = s.Request(i), id
			r.Time = max(latest, r.Time-t.Summary.FirstTime)
			visit(&r)
			r.number++
		}
	}
	return s.Err()
}

// rewritten copies the rows that revise keeps. It may change them, and their ids to those of other keys.
func (t *traffic) rewritten(keys packed.Keys, revise func(*row) (keep bool)) (*packed.Trace, error) {
	columns := t.Columns &^ packed.Fetches
	writer := packed.NewWriter(columns, t.options.Memory)
	var block packed.Block
	var failure error
	var copied row
	flush := func() {
		failure = errors.Join(failure, writer.Write(&block, keys.Len()))
		block.Clear()
	}
	err := eachRow(t.Trace, func(r *row) {
		if copied = *r; failure == nil && revise(&copied) {
			copied.Time += t.Summary.FirstTime
			if block.Append(copied.id, copied.Request, columns); len(block.IDs) == packed.BlockLen {
				flush()
			}
		}
	})
	if flush(); err != nil || failure != nil {
		return nil, errors.Join(err, failure)
	}
	return writer.Finish(keys)
}

func newTraffic(ctx context.Context, log *packed.Trace, r *Result, o Options) (_ *traffic, err error) {
	t := &traffic{Trace: log, config: r.Config, options: o}
	routes, err := t.routes()
	if err != nil {
		return nil, err
	}
	if t.settings, err = r.Config.Settings(); err != nil {
		return nil, err
	}
	if t.isHTTP() {
		if err := t.narrow(routes); err != nil {
			return nil, err
		}
		if err := t.spreadSeconds(); err != nil {
			return nil, err
		}
	}
	if r.Elsewhere = log.Summary.Gets - t.Summary.Gets; t.Summary.Gets == 0 {
		return nil, errors.New("no request of the log goes through this cache; give the log of the locations that use it, or another --zone")
	}
	t.keys, t.groups = keyingOf(t.Keys), groupKeys(t.Keys, t.isHTTP())
	if log.Info.SizesHoldKeys && t.settings.Name != "varnish" {
		clear(t.keys.lengths)
	}
	if !t.Columns.Has(packed.Ops) {
		return t, nil
	}
	if !t.isHTTP() {
		if err := t.foldRefills(ctx); err != nil {
			return nil, err
		}
	}
	if r.Oversized, err = t.guessOversized(); err != nil {
		return nil, err
	}
	t.lacksLargest = r.Oversized > 0
	if r.Guessed, err = t.guessRefused(ctx); err != nil {
		return nil, err
	}
	r.Unset, err = t.markUnset()
	return t, err
}

// mark returns a copy of the marks with more of them, or nil if choose marks no row.
func (t *traffic) mark(choose func(*row) mark) (marks []mark, err error) {
	err = eachRow(t.Trace, func(r *row) {
		if m := choose(r); m != unmarked && r.Op.IsGet() && (t.marks == nil || t.marks[r.number] == unmarked) {
			if marks == nil {
				marks = make([]mark, t.Summary.Rows)
				copy(marks, t.marks)
			}
			marks[r.number] = m
		}
	})
	return marks, err
}
