// Package policy holds the eviction policies, and the registry through which
// the command line finds them.
//
// A policy only keeps an order and names victims. The cache around it owns
// residency, byte accounting and counting, so every policy is scored alike. For
// each request, the cache makes these calls:
//
//	hit:   Hit
//	miss:  Remove, if a stale copy is cached; then Miss;
//	       then, once the object has arrived and if it is no larger than the
//	       cache: Admit, Evict until it fits, Insert
//	set:   as a miss
//	delete, expiry: Remove
//
// Admit, Evict and Insert follow each other directly. Between Miss and Admit
// other requests may pass, as under the queue latency model, and a Miss may
// never be followed by an Admit. Miss and Admit are optional: see [MissObserver]
// and [Admitter]. The one exception is the filter admit-tinylfu, which may call
// Evict first, to learn the victims, and then decline the object.
//
// Objects are dense integers, so state belongs in slices indexed by [ID]. A
// policy is used by one goroutine at a time, and is reused from run to run.
package policy

// An ID stands for a key. Decisions must not depend on its value, which differs
// between a replay and the live proxy; a sketch hashes [Setup.KeyHash] instead.
type ID = uint32

// A Policy decides which object leaves a full cache.
type Policy interface {
	// Reset starts a run, with an empty cache and no ids. It should keep its
	// slices' storage for reuse.
	Reset(setup Setup)
	// Grow announces that ids below count may appear. The count never falls
	// during a run. A replay calls it once; the live proxy, as keys arrive.
	Grow(count int)
	// Hit reports a request for a cached object.
	Hit(id ID)
	// Insert reports that an object entered the cache. Its size may be 0.
	Insert(id ID, size int64)
	// Evict chooses a cached object to leave, to make room for one of the
	// incoming size, and drops it from the order. The cache is never empty.
	Evict(incoming int64) ID
	// Remove reports that a cached object left for a reason other than
	// eviction. It leaves no ghost entry.
	Remove(id ID)
}

// An Admitter is a Policy that may decline an object, or that needs to know
// which object the next evictions are for.
type Admitter interface {
	// Admit reports whether to cache the object. If so, Insert follows.
	Admit(id ID, size int64) bool
}

// A MissObserver is a Policy that learns from misses and sets, whether or not
// the object is then cached.
type MissObserver interface {
	Miss(id ID, size int64)
}

// A Shedder is a Policy that may evict while the cache has room, because a part
// of it has a limit of its own.
type Shedder interface {
	// Shed is called after each Hit and Insert, until ok is false. Like Evict, it
	// names a cached object and drops it from the order, but never the one just requested.
	// Behind admit-tinylfu it is also called after Evict.
	Shed() (victim ID, ok bool)
}

// A Rememberer is a Policy that keeps state under the ids of objects that are
// not cached, such as ghost entries. The live proxy gives an id to a new key only
// when its object is not cached and not remembered, so that memory must be bounded.
type Rememberer interface {
	// Remembers reports whether the id of an uncached object still carries state.
	Remembers(id ID) bool
}

// A Prefetcher is a Policy that wants to know which objects will soon be requested,
// so that their state can be on its way from memory. Only a long replay calls it.
type Prefetcher interface {
	// Prefetch gets the ids of a few coming requests. It must change no decision.
	Prefetch(ids []ID)
}

// Setup describes one run.
type Setup struct {
	// Capacity is the cache's size in bytes, always above 0.
	Capacity int64
	// Seed is the only source of chance that a policy may use.
	Seed uint64
	// KeyHash returns a well-mixed hash of the id's key, the same in every run.
	KeyHash func(id ID) uint64
	// MissCost returns the modelled wait for the object on a miss, in milliseconds.
	MissCost func(id ID, size int64) float64
	// NextHit returns the position in the trace of the next request that could
	// hit the object, or math.MaxInt64. It is nil unless the policy is Offline.
	NextHit func(id ID) int64
}
