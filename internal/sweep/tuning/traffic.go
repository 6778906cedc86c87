package tuning

import (
	"context"
	"errors"
	"slices"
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
	if t.settings, err = r.Config.Settings(); err != nil {
		return nil, err
	}
	if t.isHTTP() {
		if err := t.narrow(); err != nil {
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
	if r.Guessed, err = t.guessRefused(ctx); err != nil {
		return nil, err
	}
	r.Unset, err = t.markUnset()
	return t, err
}

// narrow keeps the requests that reach an HTTP cache, and gives them its keys. A hit
// gets the size of the copy that it hit, though compression may have sent fewer bytes.
func (t *traffic) narrow() (err error) {
	routes, makeKey, told := t.routes(), t.config.KeyMaker(), t.Columns.Has(packed.Statuses)
	if routes == nil && makeKey == nil && !told {
		return nil
	}
	keys, ids := t.Keys, []uint32(nil)
	if makeKey != nil {
		if keys, ids, err = rekey(t.Keys, makeKey); err != nil {
			return err
		}
	}
	sizes := slices.Repeat([]int64{-1}, keys.Len())
	t.Trace, err = t.rewritten(keys, func(r *row) bool {
		var route serverconfig.Route
		if routes != nil {
			route = routes[r.id]
		}
		if route.Use == serverconfig.OtherCache || told && r.Op.IsGet() && r.Served == packed.ServedUnknown || !told && route.Use == serverconfig.Local {
			return false
		}
		if ids != nil {
			r.id = ids[r.id]
		}
		if r.Served.IsHit() && sizes[r.id] >= 0 {
			r.Size = sizes[r.id]
		} else if r.Served != packed.ServedBypass {
			sizes[r.id] = r.Size
		}
		if route.OwnValid {
			if t.ttls == nil {
				t.ttls = make([]int64, keys.Len())
			}
			if t.ttls[r.id] = int64(route.Valid); route.Valid == 0 {
				t.ttls[r.id] = forEver
			}
		}
		if t.marks = append(t.marks, unmarked); !told && route.Use == serverconfig.Proxied || r.Served == packed.ServedBypass {
			t.marks[len(t.marks)-1] = uncacheable
		}
		return true
	})
	return err
}

// routes returns nil if every URL is cached alike.
func (t *traffic) routes() []serverconfig.Route {
	if !t.config.HasRoutes() {
		return nil
	}
	routes, differ := make([]serverconfig.Route, t.Keys.Len()), false
	var key []byte
	for id := range routes {
		key = t.Keys.Append(key[:0], uint32(id))
		routes[id] = t.config.Route(key)
		differ = differ || routes[id].Use != serverconfig.Cached || routes[id].OwnValid
	}
	if !differ {
		return nil
	}
	return routes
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

// stored reports for each id whether the trace ever shows its value.
func (t *traffic) stored() ([]bool, error) {
	stored := make([]bool, t.Keys.Len())
	return stored, eachRow(t.Trace, func(r *row) { stored[r.id] = stored[r.id] || r.Op == packed.Get || r.Op == packed.Set })
}

// markUnset marks the reads of keys that are never stored, which no setting would make hits.
func (t *traffic) markUnset() (reads int64, _ error) {
	stored, err := t.stored()
	if err != nil {
		return 0, err
	}
	marks, err := t.mark(func(r *row) mark {
		if r.Op != packed.Miss || stored[r.id] {
			return unmarked
		}
		reads++
		return uncacheable
	})
	if marks != nil {
		t.marks = marks
	}
	return reads, err
}

// guessRefused mends the capture of a full Redis that does not evict. MONITOR leaves out the
// writes that it refused, so their keys seem never to be set. Each gets the size of
// some stored key with its prefix.
func (t *traffic) guessRefused(ctx context.Context) (reads int64, _ error) {
	redis := t.settings.Redis
	if !t.settings.IsRedis() || t.config.Capacity == 0 || redis.Order != serverspec.NoEviction && !redis.Volatile {
		return 0, nil
	}
	now, err := t.replay(ctx, t.config.Cache, t.keys, replayOptions{})
	if nearlyFull := t.config.Capacity / 10 * 8; err != nil || now.Peak < nearlyFull {
		return 0, err
	}
	stored, err := t.stored()
	if err != nil {
		return 0, err
	}
	const mostSamples = 4096
	samples := make([][]packed.Request, len(t.groups.names))
	err = eachRow(t.Trace, func(r *row) {
		if group := &samples[t.groups.of[r.id]]; r.Op == packed.Set && len(*group) < mostSamples {
			*group = append(*group, r.Request)
		}
	})
	if err != nil {
		return 0, err
	}
	t.Trace, err = t.rewritten(t.Keys, func(r *row) bool {
		if group := samples[t.groups.of[r.id]]; r.Op == packed.Miss && !stored[r.id] && len(group) > 0 {
			like := group[int(r.id)%len(group)]
			r.Op, r.Size, r.TTL = packed.Get, like.Size, like.TTL
			reads++
		}
		return true
	})
	return reads, err
}
