// Package books defines a cache as a replay sees it.
package books

// A Keeper keeps a cache's books: it knows which objects are cached and how much
// room is left, and evicts to make more. Package cache makes one of any policy.
// The most used policies are Keepers themselves, which is about twice as fast.
//
// Such a policy is driven either through Replay or through Hit, Miss, Admit, Evict
// and Insert, and decides alike both ways. It gets no MissCost and no NextHit.
type Keeper interface {
	// Replay does some stages of up to MostRows requests, one request after the
	// other. It sets hits[i] to 1 if the object was cached, and otherwise to 0. A
	// cached object comes with the size at which it is cached, because the caller
	// removes a stale copy first.
	Replay(stages Stages, ids []uint32, sizes []int64, hits []uint8)
	// Cached reports whether the object is cached.
	Cached(id uint32) bool
	// Remove drops an object that is cached.
	Remove(id uint32)
	// Evictions returns the number of evictions so far.
	Evictions() int64
}

// A SizeLimited Keeper takes every object up to a size while it has room for it.
type SizeLimited interface {
	Keeper
	// Largest returns that size, after Reset.
	Largest() int64
}

// A HashReader is a policy that asks for a hash at every request, and is quicker with all of them at hand.
type HashReader interface {
	// UseHashes comes after Reset, with a function that returns the KeyHash of each id.
	UseHashes(all func() []uint64)
}

// MostRows lets a Keeper make room in its lists once for each call of Replay.
const MostRows = 256

// Stages is a set of the parts of a request. They come apart when a fetch takes
// time, or when a filter declines the object.
type Stages uint8

const (
	// Lookup stands for a policy's Hit or Miss. It is left out only for an object that is not cached.
	Lookup Stages = 1 << iota
	// Arrival stands for Admit, Evict and Insert, if the object is not cached and
	// is no larger than the cache.
	Arrival
	// Whole is a request whose object enters at the moment of its miss.
	Whole = Lookup | Arrival
)

// One is room for a single request, which spares an allocation in a call through an interface.
type One struct {
	id   [1]uint32
	size [1]int64
	hit  [1]uint8
}

// Replay is the Keeper's Replay for one request.
func (o *One) Replay(k Keeper, stages Stages, id uint32, size int64) (hit bool) {
	o.id[0], o.size[0] = id, size
	k.Replay(stages, o.id[:], o.size[:], o.hit[:])
	return o.hit[0] != 0
}
