package tuning

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// A search replays other settings. Its first error stops it, and all replays after that score nothing.
type search struct {
	*traffic
	ctx  context.Context
	fail context.CancelCauseFunc
	span time.Duration
	// dropped holds the parameters that split objects, and merged the keys without them.
	dropped serverconfig.Dropped
	merged  keying

	slots    chan struct{}
	scores   sync.Map // of a func() Score, by what is replayed
	progress func(done, total int64)
	done     atomic.Int64
}

func newSearch(ctx context.Context, t *traffic, jobs int, progress func(done, total int64)) *search {
	s := &search{traffic: t, slots: make(chan struct{}, jobs), progress: progress, span: time.Duration(t.Summary.LatestTime - t.Summary.FirstTime)}
	s.ctx, s.fail = context.WithCancelCause(ctx)
	s.advance()
	return s
}

// advance counts a replay. How many there will be is not known, so the end moves away if need be.
func (s *search) advance() {
	const usual = 36
	if done := s.done.Add(1); s.progress != nil {
		s.progress(done, max(usual, done+4))
	}
}

func (s *search) score(c cache, firstOnly bool) Score {
	name := fmt.Sprint(c, c.Capacity, c.Dropped.Names)
	if _, hasWhole := s.scores.Load(name); firstOnly && !hasWhole {
		name += " in part"
	}
	replay, _ := s.scores.LoadOrStore(name, sync.OnceValue(func() Score {
		s.slots <- struct{}{}
		defer func() { <-s.slots }()
		defer s.advance()
		keys := s.keys
		if len(c.Dropped.Names) > 0 {
			keys = s.merged
		}
		score, err := s.replay(s.ctx, c, keys, replayOptions{firstOnly: firstOnly})
		if err != nil {
			s.fail(err)
		}
		return score
	}))
	return replay.(func() Score)()
}

// each works on all at once, as far as there are slots.
func each[T, R any](items []T, work func(T) R) []R {
	results := make([]R, len(items))
	var all sync.WaitGroup
	for i, item := range items {
		all.Go(func() { results[i] = work(item) })
	}
	all.Wait()
	return results
}

// fewestRequests leaves the part that confirms a hundred.
const fewestRequests = 300

func (s *search) run(r *Result) error {
	defer s.fail(nil)
	if r.TooFew = r.Now.Requests < fewestRequests; r.TooFew {
		return nil
	}
	var side sync.WaitGroup
	defer side.Wait()
	var smaller *Score
	side.Go(func() { r.Sizes = s.sizes(r.Now) })
	side.Go(func() { smaller = s.shrink(r.Now) })
	if err := s.findDropped(r); err != nil {
		s.fail(err)
		return err
	}
	knobs := s.knobs()
	changes := each(knobs, func(k knob) *Score { return s.change(k, r.Now) })
	for _, k := range s.lastResorts(r.Now) {
		if slices.ContainsFunc(changes, func(c *Score) bool { return c != nil && (c.Param == k.param || IsTime(c.Param) && IsTime(k.param)) }) {
			continue
		}
		if c := s.change(k, r.Now); c != nil {
			at := slices.IndexFunc(knobs, func(usual knob) bool { return usual.param == k.param })
			knobs[at], changes[at] = k, c
		}
	}
	for _, c := range changes {
		if c != nil && confirms(r.Now, *c) {
			r.Changes = append(r.Changes, *c)
		} else if c != nil {
			r.Unconfirmed = append(r.Unconfirmed, *c)
		}
	}
	slices.SortStableFunc(r.Changes, func(a, b Score) int { return cmp.Compare(b.Hits, a.Hits) })
	var combined []string
	if r.Combined = s.combine(knobs, r.Now, r.Changes); r.Combined != nil {
		combined = s.config.Changed(r.Combined.Cache)
		r.Unconfirmed = slices.DeleteFunc(r.Unconfirmed, func(c Score) bool { return slices.Contains(combined, c.Param) })
		if len(r.Changes) == 0 { // They gain only together, so they are one change.
			r.Changes, r.Combined = []Score{*r.Combined}, nil
		}
	}
	// Room that is idle today is not spare if a change would use it.
	if side.Wait(); smaller != nil {
		outgrows := func(c Score) bool { return c.Peak > smaller.Cache.Capacity }
		if !slices.ContainsFunc(r.Changes, outgrows) && (r.Combined == nil || !outgrows(*r.Combined)) {
			r.Changes = append(r.Changes, *smaller)
		}
	}
	r.Unjudged = slices.DeleteFunc(s.unjudged(r.Now, smaller != nil), func(param string) bool { return slices.Contains(combined, param) })
	return context.Cause(s.ctx)
}

func (s *search) findDropped(r *Result) (err error) {
	if !s.config.CanDrop() {
		return nil
	}
	if r.Parameters, err = s.parameters(); err != nil {
		return err
	}
	for _, p := range r.Parameters {
		if p.Verdict == Splits && p.URLs >= r.Now.Requests/1000 { // A rare one adds only risk.
			s.dropped.Names = append(s.dropped.Names, p.Name)
		}
	}
	if len(s.dropped.Names) > 0 {
		s.merged, err = s.without(&s.dropped)
	}
	return err
}

func confirms(before, after Score) bool {
	return after.rest().Hits-before.rest().Hits >= before.rest().notable()/2
}

// change returns the whole log's score for the knob's best value, or nil if none gains.
func (s *search) change(k knob, from Score) *Score {
	chosen, found := s.choose(k, from)
	if !found {
		return nil
	}
	whole := s.score(chosen.Cache, false)
	whole.Param = k.param
	return &whole
}

// choose looks only at the first part of the log.
func (s *search) choose(k knob, from Score) (chosen Score, found bool) {
	var curable int64
	for _, cause := range k.cures {
		curable += from.First.Misses[cause]
	}
	settings, _ := from.Cache.Settings() // It has been replayed.
	values, notable := k.values(from.Cache, settings), from.First.notable()
	if curable < notable || len(values) == 0 {
		return from, false
	}
	try := func(c cache) Score { return s.score(c, true) }
	gain := func(c Score) int64 { return c.First.Hits - from.First.Hits }
	switch chosen = from; k.pick {
	case theBest: // A later value must do clearly better than an earlier one.
		for _, c := range each(values, try) {
			if gain(c) >= notable && gain(c) > gain(chosen)+notable/2 {
				chosen = c
			}
		}
	case theLeast, theHalf:
		most := gain(try(values[len(values)-1]))
		if most < notable {
			break
		}
		enough := max(most-most/20, notable)
		if k.pick == theHalf {
			enough = max(most/2, notable)
		}
		at := sort.Search(len(values)-1, func(i int) bool { return gain(try(values[i])) >= enough })
		if chosen = try(values[at]); k.pick == theHalf {
			notable *= int64(min(at+1, 4))
		}
	}
	return chosen, gain(chosen) >= notable
}

// combine finds the settings that do best together. One that is too low hides what another
// would gain, so it starts with all of them generous, and takes each back as far as it can.
func (s *search) combine(knobs []knob, now Score, changes []Score) *Score {
	size, others := knobs[len(knobs)-1], knobs[:len(knobs)-1]
	alone := func(k knob) int { return slices.IndexFunc(changes, func(c Score) bool { return c.Param == k.param }) }
	generous, rival := now.Cache, slices.Concat(changes, []Score{now})[0]
	for _, k := range others {
		settings, _ := generous.Settings() // It has only values that the knobs give.
		switch values := k.values(generous, settings); {
		case len(values) == 0, k.param == "grace": // It would stand in for the TTL, which also spares the origin.
		case k.pick != theBest || k.param == serverconfig.Key:
			generous = values[len(values)-1]
		case alone(k) >= 0:
			generous = generous.With(k.param, changes[alone(k)].Cache.Value(k.param))
		}
	}
	best := s.score(generous, true)
	if grown, found := s.choose(size, best); found {
		best = grown
	}
	if best.First.Hits < rival.First.Hits+now.First.notable() {
		return nil
	}
	for _, k := range slices.Backward(others) {
		without := s.score(takenBack(best.Cache, now.Cache, k.param), true)
		chosen, found := s.choose(k, without)
		// What is not worth changing by itself must add more, or the combination gathers risks for crumbs.
		if best = without; found && (alone(k) >= 0 || chosen.First.Hits-without.First.Hits >= 2*now.First.notable()) {
			best = chosen
		}
	}
	if len(now.Cache.Changed(best.Cache)) < 2 {
		return nil
	}
	if best = s.score(best.Cache, false); best.Hits <= rival.Hits || !confirms(rival, best) {
		return nil
	}
	return &best
}

// takenBack gives one setting of a cache today's value.
func takenBack(c, today cache, param string) cache {
	if param == serverconfig.Key {
		c.Dropped = today.Dropped
	} else if c.Value(param) != today.Value(param) {
		c = c.With(param, today.Value(param))
	}
	return c
}

// shrink finds a smaller size that loses nothing, with one step to spare.
func (s *search) shrink(now Score) *Score {
	if redis := s.settings.Redis; s.settings.IsRedis() && (redis.Order == serverspec.NoEviction || redis.Volatile) {
		return nil // A server that runs out would refuse writes.
	}
	values := s.smaller(now)
	keepsUp := func(i int) bool { return s.score(values[i], true).First.Hits >= now.First.Hits-now.First.negligible() }
	if len(values) == 0 || !keepsUp(len(values)-1) {
		return nil
	}
	small := s.score(values[min(sort.Search(len(values)-1, keepsUp)+1, len(values)-1)], false)
	if !small.settled() || small.Peak > now.Cache.Capacity/10*9 ||
		small.rest().Hits < now.rest().Hits-now.rest().negligible() || small.Hits < now.Hits-now.negligible() || small.HitBytes < now.HitBytes-now.Bytes/200 {
		return nil
	}
	small.Param = serverconfig.Size
	return &small
}

func (s *search) sizes(now Score) []Score {
	capacity := now.Cache.Capacity
	if capacity == 0 || capacity > noLimit/16 {
		return nil
	}
	smallest, _ := s.settings.Smallest()
	sizes := []int64{capacity / 4, capacity / 2, capacity, capacity * 2, capacity * 4, capacity * 8}
	return each(slices.DeleteFunc(sizes, func(size int64) bool { return size < smallest }), func(size int64) Score {
		if size == capacity {
			return now
		}
		return s.score(resized(now.Cache, size), false)
	})
}

// unjudged lists the times that the log does not hold twice over, and a size that it never fills.
func (s *search) unjudged(now Score, shrinks bool) (params []string) {
	for _, timer := range []struct {
		param string
		value time.Duration
	}{{"inactive", s.settings.Nginx.Inactive}, {"valid", s.settings.Nginx.Valid}, {"ttl", s.settings.Varnish.TTL}} {
		if 2*timer.value > s.span {
			params = append(params, timer.param)
		}
	}
	if now.Cache.Capacity > 0 && now.evictions == 0 && now.Peak < now.Cache.Capacity/10*9 && !now.settled() && !shrinks {
		params = append(params, serverconfig.Size)
	}
	return params
}
