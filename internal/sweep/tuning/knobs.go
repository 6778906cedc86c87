package tuning

import (
	"fmt"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
	"github.com/hitcurve/hitcurve/internal/units"
)

type cache = serverconfig.Cache

// A knob is a setting, and the values to try for it.
type knob struct {
	param string
	// cures lists the causes that it can do something about. Without them it is not tried.
	cures []Cause
	pick  picker
	// values returns the caches to try in place of one.
	values func(from cache, settings serverspec.Settings) []cache
}

// A picker says how a value is chosen.
type picker uint8

const (
	// theBest tries all.
	theBest picker = iota
	// theLeast takes values of rising cost, and finds the first with nearly the gain of the last.
	theLeast
	// theHalf is theLeast for what is dear: half of that gain will do, if each step up brings its share.
	theHalf
)

const (
	day      = 24 * time.Hour
	mebibyte = 1 << 20
)

var roundTimes = []time.Duration{
	2 * time.Second, 5 * time.Second, 10 * time.Second, 15 * time.Second, 20 * time.Second, 30 * time.Second, 40 * time.Second,
	time.Minute, 2 * time.Minute, 5 * time.Minute, 10 * time.Minute, 15 * time.Minute, 30 * time.Minute,
	time.Hour, 2 * time.Hour, 4 * time.Hour, 8 * time.Hour, 12 * time.Hour, day, 2 * day, 4 * day, 7 * day, 14 * day, 30 * day,
}

// IsTime reports whether a parameter says for how long objects are kept.
func IsTime(param string) bool {
	return param == "inactive" || param == "valid" || param == "ttl" || param == "grace"
}

// staler is the longest that content may be kept fresh, given how long it is today.
// Somebody chose that time for a reason, which no log shows.
func staler(today time.Duration) time.Duration { return max(12*today, time.Minute) }

// longer returns round times above one, up to a limit and never past the log's length.
func (s *search) longer(from cache, param string, now, limit time.Duration) (caches []cache) {
	for _, d := range roundTimes {
		if d > now && d <= min(limit, s.span) {
			caches = append(caches, from.With(param, serverconfig.SpellTime(d)))
		}
	}
	return caches
}

func oneOf(param string, cures []Cause, values ...string) knob {
	return knob{param, cures, theBest, func(from cache, _ serverspec.Settings) (caches []cache) {
		for _, value := range values {
			if value != from.Value(param) {
				caches = append(caches, from.With(param, value))
			}
		}
		return caches
	}}
}

func (k knob) onlyIf(holds func(serverspec.Settings) bool) knob {
	values := k.values
	k.values = func(from cache, settings serverspec.Settings) []cache {
		if !holds(settings) {
			return nil
		}
		return values(from, settings)
	}
	return k
}

var (
	forRoom   = []Cause{Evicted, NotAdmitted, TooLarge}
	forExpiry = []Cause{Expired}
)

// knobs lists the server's settings. The size is last. A combination settles them from last to first.
func (s *search) knobs() (knobs []knob) {
	if len(s.dropped.Names) > 0 {
		knobs = append(knobs, knob{serverconfig.Key, []Cause{FirstRequest, Evicted, Idle, Expired, NotAdmitted}, theBest, func(from cache, _ serverspec.Settings) []cache {
			from.Dropped = s.dropped
			return []cache{from}
		}})
	}
	switch s.settings.Name {
	case "nginx":
		knobs = append(knobs, s.nginxKnobs()...)
	case "varnish":
		knobs = append(knobs, s.varnishKnobs()...)
	case "memcached":
		knobs = append(knobs, s.memcachedKnobs()...)
	default:
		knobs = append(knobs, s.redisKnobs()...)
	}
	return append(knobs, sizesUpTo(func(today int64) int64 { return 16 * today }))
}

// sizesUpTo doubles the size as far as a limit.
func sizesUpTo(limit func(today int64) int64) knob {
	return knob{serverconfig.Size, forRoom, theHalf, func(from cache, _ serverspec.Settings) (caches []cache) {
		for size := 2 * from.Capacity; from.Capacity > 0 && from.Capacity < noLimit/32 && size <= limit(from.Capacity); size *= 2 {
			caches = append(caches, resized(from, size))
		}
		return caches
	}}
}

func resized(c cache, capacity int64) cache {
	c.Capacity = capacity
	return c
}

func (s *search) nginxKnobs() []knob {
	return []knob{
		{"keys-zone", []Cause{Evicted, NotAdmitted}, theLeast, func(from cache, now serverspec.Settings) (caches []cache) {
			const bytesForKey = 160 // with the eighth that the manager keeps free
			for size := int64(mebibyte); now.Nginx.KeysZone > 0 && (size == mebibyte || size/2 < bytesForKey*s.Summary.Objects); size *= 2 {
				if size > now.Nginx.KeysZone {
					caches = append(caches, from.With("keys-zone", units.ExactBytes(size)))
				}
			}
			return caches
		}},
		{"valid", forExpiry, theLeast, func(from cache, now serverspec.Settings) []cache {
			if now.Nginx.Valid == 0 {
				return nil
			}
			return s.longer(from, "valid", now.Nginx.Valid, staler(s.settings.Nginx.Valid))
		}},
		{"inactive", []Cause{Idle, NotAdmitted}, theLeast, func(from cache, now serverspec.Settings) []cache {
			return s.longer(from, "inactive", now.Nginx.Inactive, s.span)
		}},
		oneOf("min-uses", forRoom, "1", "2", "3"),
	}
}

// lastResorts are tried in turn where the usual values gain nothing: a far larger size, nginx's
// two times together, since each may be undone by the other, and times that are staler still.
func (s *search) lastResorts(today Score) (knobs []knob) {
	if today.First.Misses[Evicted] > today.First.Requests/10 {
		knobs = append(knobs, sizesUpTo(func(int64) int64 { return 4 * min(s.Summary.Footprint, noLimit/16) }))
	}
	validUpTo := func(limit time.Duration, pick picker) knob {
		return knob{"valid", forExpiry, pick, func(from cache, now serverspec.Settings) []cache {
			caches := s.longer(from, "valid", now.Nginx.Valid, limit)
			for i, c := range caches {
				if valid, _ := units.ParseDuration(c.Value("valid")); valid > now.Nginx.Inactive {
					caches[i] = c.With("inactive", c.Value("valid"))
				}
			}
			return caches
		}}
	}
	switch {
	case s.settings.Name == "varnish":
		return append(knobs, knob{"ttl", forExpiry, theHalf, func(from cache, now serverspec.Settings) []cache {
			return s.longer(from, "ttl", staler(now.Varnish.TTL), day)
		}})
	case s.settings.Nginx.Valid > 0:
		return append(knobs, validUpTo(staler(s.settings.Nginx.Valid), theLeast), validUpTo(day, theHalf))
	}
	return knobs
}

func (s *search) varnishKnobs() []knob {
	today := s.settings.Varnish
	return []knob{
		{"grace", forExpiry, theLeast, func(from cache, now serverspec.Settings) []cache {
			return s.longer(from, "grace", now.Varnish.Grace, staler(max(today.Grace, today.TTL/2)))
		}},
		{"ttl", []Cause{Expired, NotAdmitted}, theLeast, func(from cache, now serverspec.Settings) []cache {
			return s.longer(from, "ttl", now.Varnish.TTL, staler(today.TTL))
		}},
		oneOf("keep", forRoom, "0s"),
		oneOf("lru-interval", forRoom, "2s", "1s", "0s"),
		{"nuke-limit", []Cause{TooLarge}, theLeast, func(from cache, now serverspec.Settings) (caches []cache) {
			for _, limit := range []int64{50, 500, 5000, 50_000} {
				if limit > now.Varnish.NukeLimit {
					caches = append(caches, from.With("nuke-limit", fmt.Sprint(limit)))
				}
			}
			return caches
		}},
	}
}

func (s *search) redisKnobs() []knob {
	policies := []string{"allkeys-lru", "allkeys-lfu"}
	if s.Columns.Has(packed.TTLs) && s.settings.Redis.Volatile { // These keep today's promise to keys without a TTL.
		policies = append([]string{"volatile-lru", "volatile-lfu"}, policies...)
	}
	if !s.Columns.Has(packed.Times) {
		policies = []string{"allkeys-random"}
	}
	counts := func(now serverspec.Settings) bool { return now.Redis.Order == serverspec.ByLFU }
	return []knob{
		oneOf("policy", forRoom, policies...),
		oneOf("samples", []Cause{Evicted}, "5", "10").onlyIf(func(now serverspec.Settings) bool {
			return now.Redis.Samples < 10 && now.Redis.Order != serverspec.ByChance
		}),
		oneOf("lfu-log-factor", []Cause{Evicted}, "10", "1").onlyIf(counts),
		oneOf("lfu-decay-time", []Cause{Evicted}, "1", "10").onlyIf(func(now serverspec.Settings) bool { return counts(now) && s.span > 20*time.Minute }),
	}
}

func (s *search) memcachedKnobs() []knob {
	return []knob{
		{"max-item", []Cause{TooLarge}, theLeast, func(from cache, now serverspec.Settings) (caches []cache) {
			if ample := min(16*now.Memcached.MaxItem, from.Capacity/2/mebibyte*mebibyte, 1<<30); s.lacksLargest && ample > now.Memcached.MaxItem {
				return []cache{from.With("max-item", units.ExactBytes(ample))} // A limit that is too high costs nothing.
			}
			for size := int64(mebibyte); size <= min(from.Capacity/2, 1<<30) && size/2 <= s.Summary.Largest+1024; size *= 2 {
				if size > now.Memcached.MaxItem {
					caches = append(caches, from.With("max-item", units.ExactBytes(size)))
				}
			}
			return caches
		}},
		oneOf("factor", forRoom, "1.25", "1.15", "1.08", "1.5", "2"),
		oneOf("min-size", forRoom, "48"),
		oneOf("automove", forRoom, "1"),
	}
}

// smaller returns round sizes, rising, that are well below today's and not far from what the cache holds.
func (s *search) smaller(now Score) (caches []cache) {
	smallest, _ := s.settings.Smallest()
	for power := int64(mebibyte); power < min(now.Cache.Capacity, noLimit); power *= 2 {
		for _, size := range []int64{power, power + power/2} {
			if size%mebibyte == 0 && size >= max(smallest, now.Peak/32) && size <= now.Cache.Capacity/4*3 && size <= max(2*now.Peak, smallest, mebibyte) {
				caches = append(caches, resized(now.Cache, size))
			}
		}
	}
	return caches
}
