package tuning

import (
	"cmp"
	"slices"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// A lifetime bounds how long the server took an object to be fresh.
type lifetime struct {
	// fresh is the greatest age at a hit, and stale the least at an expiry, or forEver.
	fresh, stale int64
	fetched      int64 // or -1
}

// slack allows for times in whole seconds, and for the time that a fetch takes.
const slack = int64(2 * time.Second)

func (l lifetime) allows(ttl int64) bool { return l.fresh-slack <= ttl && ttl-slack <= l.stale }

// findLifetimes gives their own TTLs to the objects that did not keep the configured one, since
// their origin or the VCL set another. The objects of a prefix are taken to share one where they can.
// It returns the marks as they are, or nil if it changed nothing.
func (s *squaring) findLifetimes() ([]mark, error) {
	if !s.isHTTP() || s.Columns.Has(packed.TTLs) {
		return nil, nil
	}
	lifetimes, err := s.boundLifetimes()
	if err != nil {
		return nil, err
	}
	ttls := make([]int64, len(lifetimes))
	copy(ttls, s.ttls)
	configured := cmp.Or(int64(s.settings.Nginx.Valid+s.settings.Varnish.TTL), forEver)
	departs := func(id int) bool {
		l := lifetimes[id]
		return !l.allows(cmp.Or(ttls[id], configured)) && l.fresh-slack <= l.stale
	}
	departures := make([][]lifetime, len(s.groups.names))
	for id, l := range lifetimes {
		if departs(id) {
			departures[s.groups.of[id]] = append(departures[s.groups.of[id]], l)
		}
	}
	shared := make([]int64, len(departures))
	for group, each := range departures {
		shared[group] = commonTTL(each)
	}
	if slices.Max(shared) == 0 {
		return nil, nil
	}
	for id, l := range lifetimes {
		const enoughForPrefix = 3
		switch group := s.groups.of[id]; {
		case shared[group] > 0 && l.allows(shared[group]) && (departs(id) || len(departures[group]) >= enoughForPrefix):
			ttls[id] = shared[group]
		case departs(id):
			ttls[id] = commonTTL([]lifetime{l})
		}
	}
	s.ttls = ttls
	if s.marks == nil {
		return make([]mark, s.Summary.Rows), nil
	}
	return s.marks, nil
}

// commonTTL takes nearly the earliest expiry, since most are seen late, or without any the latest hit.
func commonTTL(lifetimes []lifetime) (ttl int64) {
	const second = int64(time.Second)
	var expiries []int64
	for _, l := range lifetimes {
		if ttl = max(ttl, l.fresh+second); l.stale != forEver {
			expiries = append(expiries, l.stale)
		}
	}
	if slices.Sort(expiries); len(expiries) > 0 {
		return max(expiries[len(expiries)/20]-second, second)
	}
	return ttl
}

func (s *squaring) boundLifetimes() ([]lifetime, error) {
	lifetimes := slices.Repeat([]lifetime{{stale: forEver, fetched: -1}}, s.Keys.Len())
	// Varnish does not log a fetch behind the client, so any request may have been one.
	hidesFetches, grace := s.settings.Name == "varnish", int64(s.settings.Varnish.Grace)
	return lifetimes, eachRow(s.Trace, func(r *row) {
		l := &lifetimes[r.id]
		switch age := r.Time - l.fetched; {
		case r.Served == packed.ServedBypass:
			return
		case l.fetched < 0 || r.Served == packed.ServedMiss:
		case r.Served == packed.ServedHit:
			l.fresh = max(l.fresh, age-grace)
		case r.Served == packed.ServedExpired || r.Served == packed.ServedRevalidated:
			l.stale = min(l.stale, age)
		}
		if r.Served != packed.ServedHit || hidesFetches {
			l.fetched = r.Time
		}
	})
}
