package tuning

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// refillWithin is how soon after a read a write of its key is taken for the answer to a miss.
const refillWithin = int64(5 * time.Second)

// foldRefills merges a read that missed with the write by which the client then stored the value. A cache
// that had hit would not have seen that write, so it must not renew a TTL or touch the key there.
func (t *traffic) foldRefills(ctx context.Context) error {
	refills, err := t.findRefills()
	if err != nil || len(refills) == 0 {
		return err
	}
	if !t.Columns.Has(packed.Statuses) {
		if refills, err = t.withoutUpdates(ctx, refills); err != nil {
			return err
		}
	}
	// partners gives the read and the write of a refill its place in the list, counted from 1.
	partners := make([]uint32, t.Summary.Rows)
	for i, each := range refills {
		partners[each.read], partners[each.write] = uint32(i+1), uint32(i+1)
	}
	ttls := make([]int64, t.Keys.Len())
	t.Trace, err = t.rewritten(t.Keys, func(r *row) bool {
		switch place := partners[r.number]; {
		case place > 0 && r.Op == packed.Set:
			return false
		case place > 0:
			r.Op, r.Size, ttls[r.id] = packed.Get, refills[place-1].size, refills[place-1].ttl
		case r.Op == packed.Set:
			ttls[r.id] = r.TTL
		}
		if r.Op == packed.Get && ttls[r.id] > 0 { // A capture gives what is left of it, but a refill would get it whole.
			r.TTL = ttls[r.id]
		}
		return true
	})
	return err
}

// A refill is two rows of one key, and what the second stored.
type refill struct {
	read, write int
	id          uint32
	size, ttl   int64
}

func (t *traffic) findRefills() (refills []refill, _ error) {
	type read struct {
		number     int
		time, size int64
		isOpen     bool
	}
	latest := make([]read, t.Keys.Len())
	err := eachRow(t.Trace, func(r *row) {
		// A value of another size is news to any cache, so its write stays.
		if l := latest[r.id]; r.Op == packed.Set && l.isOpen && r.Time-l.time <= refillWithin && (l.size == r.Size || l.size == 0) {
			refills = append(refills, refill{l.number, r.number, r.id, r.Size, r.TTL})
		}
		latest[r.id] = read{r.number, r.Time, r.Size, r.Op.IsGet() && !r.Served.IsHit()}
	})
	return refills, err
}

// withoutUpdates is for captures that do not say which reads missed. If the keys of a prefix are written after
// far more reads than the model misses, as sessions are, those writes are updates.
func (t *traffic) withoutUpdates(ctx context.Context, refills []refill) ([]refill, error) {
	outcomes := make([]Cause, t.Summary.Rows)
	if _, err := t.replay(ctx, t.config.Cache, t.keys, replayOptions{outcomes: outcomes}); err != nil {
		return nil, err
	}
	groups := make([]struct{ hits, writtenHits int }, len(t.groups.names))
	err := eachRow(t.Trace, func(r *row) {
		if outcomes[r.number].isHit() {
			groups[t.groups.of[r.id]].hits++
		}
	})
	for _, each := range refills {
		if outcomes[each.read].isHit() {
			groups[t.groups.of[each.id]].writtenHits++
		}
	}
	return slices.DeleteFunc(refills, func(each refill) bool {
		group := groups[t.groups.of[each.id]]
		return outcomes[each.read].isHit() && 2*group.writtenHits > group.hits
	}), err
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

// guessOversized gives sizes to the items that memcached refused as too large: mostly
// a little over its limit, and never four times that.
func (t *traffic) guessOversized() (reads int64, err error) {
	if t.settings.Name != "memcached" {
		return 0, nil
	}
	refused := make([]bool, t.Keys.Len())
	err = eachRow(t.Trace, func(r *row) { refused[r.id] = refused[r.id] || r.Op == packed.Miss && r.Served == packed.ServedBypass })
	if err != nil || !slices.Contains(refused, true) {
		return 0, err
	}
	t.Trace, err = t.rewritten(t.Keys, func(r *row) bool {
		if refused[r.id] && r.Op == packed.Miss {
			r.Op, r.Size = packed.Get, int64(float64(t.settings.Memcached.MaxItem)/math.Sqrt(1-0.9*evenly(int(r.id))))
			reads++
		}
		return true
	})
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
	samples, err := t.sampleWrites()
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

// sampleWrites returns some keys' first writes for each prefix. One without any gets those of the others, if it is
// first read when most of those are over. If it was read before, there was room for it, and its keys do not exist.
func (t *traffic) sampleWrites() ([][]packed.Request, error) {
	const mostSamples = 4096
	samples, writesBefore := make([][]packed.Request, len(t.groups.names)), slices.Repeat([]int{-1}, len(t.groups.names))
	var ofAll []packed.Request
	sampled, writes := make([]bool, t.Keys.Len()), 0
	err := eachRow(t.Trace, func(r *row) {
		group := t.groups.of[r.id]
		if writesBefore[group] < 0 {
			writesBefore[group] = writes
		}
		if sampled[r.id] || r.Op != packed.Set && r.Op != packed.Get { // A refill has become a get.
			return
		}
		sampled[r.id], writes = true, writes+1
		for _, list := range [...]*[]packed.Request{&samples[group], &ofAll} {
			if len(*list) < mostSamples {
				*list = append(*list, r.Request)
			}
		}
	})
	for group := range samples {
		if samples[group] == nil && 2*writesBefore[group] > writes {
			samples[group] = ofAll
		}
	}
	return samples, err
}
