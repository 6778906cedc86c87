package policytest

import (
	"fmt"

	"github.com/hitcurve/hitcurve/internal/sim/cache"
	"github.com/hitcurve/hitcurve/policy"
	"github.com/hitcurve/hitcurve/policy/internal/trial"
)

const (
	floodCapacity = 40
	firstFlood    = 1 << 11
	lastFlood     = 1 << 21
)

// floods are ways of using a key that is never seen again.
var floods = []struct {
	name string
	use  func(c *cache.Cache, id policy.ID)
}{
	{"of size 1", func(c *cache.Cache, id policy.ID) { request(c, id, 1) }},
	{"of size 0", func(c *cache.Cache, id policy.ID) { request(c, id, 0) }},
	{"of mixed sizes", func(c *cache.Cache, id policy.ID) { request(c, id, int64(id%4)) }},
	{"larger than the cache", func(c *cache.Cache, id policy.ID) { request(c, id, floodCapacity+1) }},
	{"that never arrive", func(c *cache.Cache, id policy.ID) { c.Get(id, int64(id%2)) }},
	{"requested up to four times", func(c *cache.Cache, id policy.ID) {
		for range 1 + id%4 {
			request(c, id, int64(id%3))
		}
	}},
	{"that are then deleted", func(c *cache.Cache, id policy.ID) {
		request(c, id, int64(id%2))
		c.Remove(id)
	}},
}

func request(c *cache.Cache, id policy.ID, size int64) {
	if !c.Get(id, size) {
		c.Put(id, size)
	}
}

func (s *subject) boundsMemory() error {
	if _, remembers := s.build().(policy.Rememberer); !remembers || s.offline || s.unlimited {
		return nil // The live proxy, which needs the bound, refuses an offline or unlimited policy.
	}
	for _, flood := range floods {
		if err := s.levelsOff(flood.use); err != nil {
			return fmt.Errorf("with ever new keys %s, %w", flood.name, err)
		}
	}
	return nil
}

// levelsOff doubles the number of keys until the number remembered stops
// following it. That assumes no particular limit, only that there is one.
func (s *subject) levelsOff(use func(*cache.Cache, policy.ID)) error {
	var c cache.Cache
	c.Reset(s.build(), trial.Setup(floodCapacity, seed, func(id policy.ID) int { return int(id) }))
	var next policy.ID
	var cached, remembered int
	for keys := firstFlood; keys <= lastFlood; keys *= 2 {
		for c.Grow(keys); int(next) < keys; next++ {
			s.pulse.Add(1)
			use(&c, next)
		}
		if err := c.Err(); err != nil {
			return err
		}
		cachedBefore, before := cached, remembered
		cached, remembered = 0, 0
		for id := range next {
			if _, ok := c.Size(id); ok {
				cached++
			} else if !c.Forgotten(id) {
				remembered++
			}
		}
		// Objects of size 0 may pile up in the cache, and a history may keep pace with them.
		keepsPace := cached > cachedBefore*3/2 && remembered <= 16*cached
		if keys > firstFlood && (remembered <= before*5/4+4 || keepsPace) {
			return nil
		}
	}
	return fmt.Errorf("the policy remembers %d of %d while %d are cached, and the number keeps growing; limit its history in entries as well as bytes",
		remembered, lastFlood, cached)
}
