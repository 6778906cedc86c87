// Package cache wraps a policy in residency and byte accounting. The live proxy
// goes through it, and so does a replay unless the policy keeps its own books.
package cache

import (
	"fmt"

	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy"
)

// A Cache tracks which objects are cached, and drives a policy. It holds no
// content and is not safe for concurrent use. Call Reset first.
type Cache struct {
	// OnEvict, if set, is called for each evicted object.
	OnEvict func(id policy.ID)
	// Row is the index of the request in hand during Replay, and otherwise 0.
	Row int

	policy     policy.Policy
	admitter   policy.Admitter
	shedder    policy.Shedder
	observer   policy.MissObserver
	prefetcher policy.Prefetcher
	foreseer   foreseer
	sizes      sizes
	capacity   int64
	used       int64
	evictions  int64
	err        error
}

// A foreseer is a policy whose Prefetch has found objects that may soon be evicted.
type foreseer interface{ LikelyVictims() []policy.ID }

// Reset empties the cache and forgets all ids, keeping storage for reuse.
// At capacity 0 the policy is never called.
func (c *Cache) Reset(p policy.Policy, setup policy.Setup) {
	*c = Cache{OnEvict: c.OnEvict, sizes: c.sizes.emptied(), capacity: setup.Capacity}
	if c.capacity > 0 {
		c.policy = p
		c.admitter, _ = p.(policy.Admitter)
		c.shedder, _ = p.(policy.Shedder)
		c.observer, _ = p.(policy.MissObserver)
		c.prefetcher, _ = p.(policy.Prefetcher)
		c.foreseer, _ = p.(foreseer)
		p.Reset(setup)
	}
}

// Grow allows ids below count.
func (c *Cache) Grow(count int) {
	if count <= c.IDs() {
		return
	}
	c.sizes.grow(count)
	if c.policy != nil {
		c.policy.Grow(count)
	}
}

// Get reports whether the object is cached at this size. A copy of another size
// is removed. After a miss, Put caches the object.
func (c *Cache) Get(id policy.ID, size int64) bool {
	if held, cached := c.Size(id); cached && held == size {
		c.policy.Hit(id)
		c.shed()
		return true
	}
	c.miss(id, size)
	return false
}

func (c *Cache) miss(id policy.ID, size int64) {
	c.Remove(id)
	if c.observer != nil {
		c.observer.Miss(id, size)
	}
}

// Put offers an object that missed and is not cached, and reports whether it was taken.
func (c *Cache) Put(id policy.ID, size int64) bool {
	if size > c.capacity || c.policy == nil || c.admitter != nil && !c.admitter.Admit(id, size) {
		return false
	}
	for size > c.capacity-c.used {
		if !c.evict(c.policy.Evict(size)) {
			return false
		}
	}
	c.sizes.set(id, size)
	c.used += size
	c.policy.Insert(id, size)
	c.shed()
	return true
}

// evict reports whether the victim was cached.
func (c *Cache) evict(victim policy.ID) bool {
	if int(victim) >= c.IDs() || !c.Cached(victim) {
		c.fail(victim)
		return false
	}
	c.used -= c.sizes.take(victim)
	c.evictions++
	if c.OnEvict != nil {
		c.OnEvict(victim)
	}
	return true
}

// shed is kept small enough to inline, so that other policies pay for no call.
func (c *Cache) shed() {
	if c.shedder != nil {
		c.shedAll()
	}
}

func (c *Cache) shedAll() {
	for victim, ok := c.shedder.Shed(); ok && c.evict(victim); {
		victim, ok = c.shedder.Shed()
	}
}

func (c *Cache) fail(victim policy.ID) {
	if c.err == nil {
		c.err = fmt.Errorf("the policy's Evict named object %d, which is not cached; test it with package policytest", victim)
	}
}

// Set replaces any cached copy, and reports whether the new one was taken.
func (c *Cache) Set(id policy.ID, size int64) bool {
	c.miss(id, size)
	return c.Put(id, size)
}

// Remove drops the cached copy, if there is one.
func (c *Cache) Remove(id policy.ID) {
	if c.Cached(id) {
		c.used -= c.sizes.take(id)
		c.policy.Remove(id)
	}
}

// Replay makes a Cache a [books.Keeper].
func (c *Cache) Replay(stages books.Stages, ids []policy.ID, sizes []int64, hits []uint8) {
	sizes, hits = sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		if c.Row = i; c.Cached(id) {
			hits[i] = 1
			c.policy.Hit(id)
			c.shed()
			continue
		}
		if hits[i] = 0; c.observer != nil && stages&books.Lookup != 0 {
			c.observer.Miss(id, sizes[i])
		}
		if stages&books.Arrival != 0 {
			c.Put(id, sizes[i])
		}
	}
	c.Row = 0
}

// Cached reports whether the object is cached at any size, without telling the policy.
func (c *Cache) Cached(id policy.ID) bool { return c.sizes.narrow[id] != absent }

// Size returns the size of the cached copy, without telling the policy.
func (c *Cache) Size(id policy.ID) (size int64, cached bool) {
	return c.sizes.of(id), c.Cached(id)
}

// Forgotten reports whether nothing is kept under the id, so that it may stand for a new key.
func (c *Cache) Forgotten(id policy.ID) bool {
	rememberer, ok := c.policy.(policy.Rememberer)
	return !c.Cached(id) && (!ok || !rememberer.Remembers(id))
}

// Prefetch asks for the state of coming requests, the policy's included.
func (c *Cache) Prefetch(ids []policy.ID) {
	prefetch.Each(c.sizes.narrow, ids)
	if c.prefetcher != nil {
		c.prefetcher.Prefetch(ids)
	}
	if c.foreseer != nil {
		prefetch.Each(c.sizes.narrow, c.foreseer.LikelyVictims())
	}
}

// IDs returns the count given to Grow.
func (c *Cache) IDs() int { return len(c.sizes.narrow) }

// Used returns the bytes cached.
func (c *Cache) Used() int64 { return c.used }

// Evictions returns the number of evictions since Reset.
func (c *Cache) Evictions() int64 { return c.evictions }

// Err returns the first breach of the policy's contract. Counts after one mean nothing.
func (c *Cache) Err() error { return c.err }
