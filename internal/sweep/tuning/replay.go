package tuning

import (
	"cmp"
	"context"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/sim/servers"
)

type replayOptions struct {
	// firstOnly stops after the part that changes are chosen on.
	firstOnly bool
	// outcomes, if not nil, gets an element for each row.
	outcomes []Cause
}

// noLimit is more than any trace holds, and leaves the models room to add to it.
const noLimit = 1 << 62

// A replayer drives a model as the engine does, but keeps each miss's cause and heeds the marks.
type replayer struct {
	*traffic
	model servers.Model
	uses  int64 // before an object is stored
	// fresher is how much longer than today's cache this one takes an answer to be fresh.
	fresher int64
	// inherits says that what the real cache held when the log began, this one would hold too.
	inherits bool
}

func (t *traffic) replay(ctx context.Context, cache serverconfig.Cache, keys keying, o replayOptions) (Score, error) {
	settings, err := cache.Settings()
	if err != nil {
		return Score{}, err
	}
	lengths := keys.lengths
	if settings.OwnKeyLength {
		lengths = make([]uint32, len(lengths))
		for id := range lengths {
			lengths[id] = uint32(settings.KeyLength)
		}
	}
	r := replayer{traffic: t, model: servers.New(settings), uses: settings.Nginx.MinUses, fresher: int64(settings.Nginx.Valid - t.settings.Nginx.Valid), inherits: true}
	r.model.Reset(servers.Setup{
		Capacity: cmp.Or(cache.Capacity, noLimit), KeyLengths: lengths, Start: t.Summary.FirstTime, Seed: engine.PolicySeed(t.options.Seed, 0),
	})
	const span = 32
	score, firstGets := Score{Cache: cache}, max(t.Summary.Gets*2/3, 1)
	var now int64
	var ids [packed.BlockLen]uint32
	s := t.Scan(packed.Sizes | packed.Times | packed.Ops | packed.TTLs)
	for number := 0; s.Next() && ctx.Err() == nil; {
		cached := s.IDs
		if keys.ids != nil {
			cached = ids[:len(s.IDs)]
			for i, id := range s.IDs {
				cached[i] = keys.ids[id]
			}
		}
		for i, id := range cached {
			if i%span == 0 {
				r.model.Prefetch(cached[min(i+span, len(cached)):min(i+2*span, len(cached))])
			}
			if len(s.Times) > 0 {
				now = max(now, s.Times[i]-t.Summary.FirstTime)
			}
			outcome := r.serve(&s.Block, i, number, now, id)
			if o.outcomes != nil {
				o.outcomes[number] = outcome
			}
			if number++; outcome == notAGet {
				continue
			}
			if score.add(outcome, s.Sizes[i]); score.Requests == firstGets {
				score.First, score.firstPeak, score.firstEvictions = score.Count, r.model.Peak(), r.model.Evictions()
				if o.firstOnly {
					return score, nil
				}
				// A cache that keeps less may not have had those objects. It is confirmed without them.
				r.inherits = cache.Capacity >= t.config.Capacity && r.uses <= t.settings.Nginx.MinUses
			}
		}
	}
	score.Peak, score.evictions = r.model.Peak(), r.model.Evictions()
	return score, cmp.Or(s.Err(), ctx.Err())
}

func (r *replayer) serve(b *packed.Block, i, number int, now int64, id uint32) Cause {
	size, op, m := b.Sizes[i], packed.Get, unmarked
	var ttl int64
	if len(b.TTLs) > 0 {
		ttl = b.TTLs[i]
	}
	if r.ttls != nil && ttl == 0 {
		ttl = r.ttls[b.IDs[i]]
	}
	if len(b.Ops) > 0 {
		op = b.Ops[i]
	}
	if r.marks != nil {
		m = r.marks[number]
	}
	switch {
	case op == packed.Set:
		r.model.Set(now, id, size, ttl)
		return notAGet
	case op == packed.Delete:
		r.model.Delete(now, id)
		return notAGet
	case m == uncacheable:
		return NotCacheable
	case m == purged:
		r.model.Delete(now, id)
	}
	outcome := r.model.Get(now, id, size, ttl)
	switch {
	case op == packed.Miss: // The origin had nothing to store.
		if r.model.Delete(now, id); outcome != servers.FirstRequest && outcome != servers.Changed {
			return Expired
		}
		return Cause(outcome)
	case outcome == servers.Hit:
		return hit
	case outcome == servers.StaleHit:
		return staleHit
	case m == inherited && r.inherits:
		for range r.uses - 1 {
			r.model.Get(now, id, size, ttl)
		}
		if until, expires := r.inheritedUntil[b.IDs[i]]; expires {
			if ttl == 0 {
				until += r.fresher
			}
			ttl = max(until-now-int64(time.Second), 1)
		}
		r.model.Fill(now, id, size, ttl)
		return hit
	}
	if r.model.Fill(now, id, size, ttl); m == renewed && outcome == servers.Expired {
		return staleHit
	}
	return Cause(outcome)
}
