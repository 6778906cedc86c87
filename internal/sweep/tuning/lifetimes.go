package tuning

import (
	"cmp"
	"math"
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

const (
	second = int64(time.Second)
	// slack allows for times in whole seconds, and for the time that a fetch takes.
	slack = 2 * second
)

func (l lifetime) allows(ttl int64) bool { return l.fresh-slack <= ttl && ttl-slack <= l.stale }

// ttls gives the whole seconds that the TTL may have been. They take in the configured one if that is near.
func (l lifetime) ttls(configured int64) ttlRange {
	r := ttlRange{l.fresh / second * second, forEver}
	if l.stale != forEver {
		r.most = max(l.stale-1, second) / second * second
	}
	if l.allows(configured) {
		return ttlRange{min(r.least, configured), max(r.most, configured)}
	}
	return ttlRange{min(r.least, r.most), r.most}
}

// findLifetimes gives their own TTLs to objects, since the origin or the VCL set others than the configured one.
// Few objects are requested often enough to show theirs, so each draws one from the mixture that its prefix shows.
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
	type kin struct {
		prefix     uint16
		configured int64
	}
	kinOf := func(id int) kin {
		return kin{s.groups.of[id], cmp.Or(ttls[id], int64(s.settings.Nginx.Valid+s.settings.Varnish.TTL), forEver)}
	}
	seen, departs := map[kin]map[ttlRange]float64{}, map[kin]bool{}
	for id, l := range lifetimes {
		if l.fresh == 0 && l.stale == forEver {
			continue
		}
		k := kinOf(id)
		if seen[k] == nil {
			seen[k] = map[ttlRange]float64{}
		}
		if seen[k][l.ttls(k.configured)]++; !l.allows(k.configured) {
			departs[k] = true
		}
	}
	if len(departs) == 0 {
		return nil, nil
	}
	mixtures := map[kin]mixture{}
	for k := range departs {
		mixtures[k] = fitMixture(seen[k], k.configured)
	}
	for id, l := range lifetimes {
		k := kinOf(id)
		if m, differs := mixtures[k]; differs {
			if ttl := m.draw(l.ttls(k.configured), evenly(id)); ttl != k.configured {
				ttls[id] = ttl
			}
		}
	}
	s.ttls = ttls
	if s.marks == nil {
		return make([]mark, s.Summary.Rows), nil
	}
	return s.marks, nil
}

// evenly spreads ids from 0 to below 1, without chance.
func evenly(id int) float64 {
	_, fraction := math.Modf(float64(id+1) * math.Phi)
	return fraction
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
