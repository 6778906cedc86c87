package tuning

import (
	"cmp"
	"slices"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// narrow keeps the requests that reach an HTTP cache, and gives them its keys. A hit
// gets the size of the copy that it hit, though compression may have sent fewer bytes.
func (t *traffic) narrow(routes []serverconfig.Route) (err error) {
	makeKey, told := t.config.KeyMaker(), t.Columns.Has(packed.Statuses)
	if routes == nil && makeKey == nil && !told {
		return nil
	}
	keys, ids := t.Keys, []uint32(nil)
	if makeKey != nil {
		if keys, ids, err = rekey(t.Keys, func(dst, key []byte, _ int) []byte { return makeKey(dst, key) }); err != nil {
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
		if l := route.Location; l != nil && !t.config.SharesValid(l) {
			if t.ttls == nil {
				t.ttls = make([]int64, keys.Len())
			}
			t.ttls[r.id] = cmp.Or(int64(l.Valid), forEver)
		}
		if l := route.Location; l != nil && !t.config.SharesKey(l) {
			if t.ownKey == nil {
				t.ownKey = make([]bool, keys.Len())
			}
			t.ownKey[r.id] = true
		}
		if t.marks = append(t.marks, unmarked); !told && route.Use == serverconfig.Proxied || r.Served == packed.ServedBypass {
			t.marks[len(t.marks)-1] = uncacheable
		}
		return true
	})
	return err
}

// spreadSeconds spaces each second's requests evenly, if the log has whole seconds and a timer is short enough for that to matter.
func (t *traffic) spreadSeconds() (err error) {
	nginx, varnish := t.settings.Nginx, t.settings.Varnish
	shortest := min(nginx.Inactive, cmp.Or(nginx.Valid, day)) + varnish.TTL + varnish.Grace // The other server's are 0.
	if shortest >= time.Minute {
		return nil
	}
	counts, areWhole := map[int64]int64{}, true
	err = eachRow(t.Trace, func(r *row) {
		if areWhole = areWhole && r.Time%second == 0; areWhole {
			counts[r.Time]++
		}
	})
	if err != nil || !areWhole {
		return err
	}
	var latest, place int64
	t.Trace, err = t.rewritten(t.Keys, func(r *row) bool {
		if r.Time != latest {
			latest, place = r.Time, 0
		}
		r.Time, place = r.Time+place*second/counts[r.Time], place+1
		return true
	})
	return err
}

// routes returns each id's, or nil if one location caches them all. It has the configuration
// follow the location that matters most.
func (t *traffic) routes() ([]serverconfig.Route, error) {
	if !t.config.HasRoutes() {
		return nil, nil
	}
	routes, differ := make([]serverconfig.Route, t.Keys.Len()), false
	var key []byte
	for id := range routes {
		key = t.Keys.Append(key[:0], uint32(id))
		routes[id] = t.config.Route(key)
		differ = differ || routes[id].Location == nil || routes[id] != routes[0]
	}
	if !differ {
		return nil, t.config.Follow(routes[0].Location)
	}
	main, err := t.mainLocation(routes)
	if main == nil || err != nil {
		return routes, err
	}
	return routes, t.config.Follow(main)
}

// mainLocation is the one with the most expiries, if those are worth mending, or else with the most requests.
func (t *traffic) mainLocation(routes []serverconfig.Route) (*serverconfig.Location, error) {
	type tally struct {
		location           *serverconfig.Location
		requests, expiries int64
	}
	var tallies []tally
	expires := make([]int64, len(routes))
	err := eachRow(t.Trace, func(r *row) {
		l := routes[r.id].Location
		if l == nil {
			return
		}
		at := slices.IndexFunc(tallies, func(each tally) bool { return each.location == l })
		if at < 0 {
			at, tallies = len(tallies), append(tallies, tally{location: l})
		}
		if tallies[at].requests++; l.Valid > 0 && r.Time >= expires[r.id] {
			tallies[at].expiries += min(expires[r.id], 1)
			expires[r.id] = r.Time + int64(l.Valid)
		}
	})
	if len(tallies) == 0 {
		return nil, err
	}
	if most := slices.MaxFunc(tallies, func(a, b tally) int { return cmp.Compare(a.expiries, b.expiries) }); most.expiries > t.Summary.Gets/100 {
		return most.location, err
	}
	return slices.MaxFunc(tallies, func(a, b tally) int { return cmp.Compare(a.requests, b.requests) }).location, err
}
