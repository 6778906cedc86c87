package policy

import (
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// room is what a policy that is a [books.Keeper] knows of the cache.
//
// Such a policy states its rules once, for both of its interfaces. What a hit does
// is in Replay, and Hit is Replay for one request. Its choice of victims is in a
// method evict(free), which evicts one object, and more while the free room is
// negative. Replay calls that when room runs out, and Evict calls it with 0.
type room struct {
	largest   int64 // the largest object that may enter
	free      int64
	evictions int64
}

func (r *room) open(capacity int64) { *r = room{largest: capacity, free: capacity} }
func (r *room) Largest() int64      { return r.largest }
func (r *room) Evictions() int64    { return r.evictions }

// limit returns the largest object that may enter during these stages.
func (r *room) limit(stages books.Stages) int64 {
	if stages&books.Arrival == 0 {
		return -1
	}
	return r.largest
}

// charge takes room for a requested object if it is to enter, and returns 1 if so.
func (r *room) charge(hit uint8, size, limit int64) (enters uint8) {
	enters = container.Bit(size <= limit) &^ hit
	r.free -= container.If(enters, size)
	return enters
}

// refund gives back the room of a removed object. Under the plain interface nothing
// was charged, so the sum may overflow, and must not then pass for a lack of room.
func (r *room) refund(size int64) { r.free = max(r.free+size, 0) }

// victimOf takes what evict returns: its last victim, and the room that is then free.
func victimOf(victim ID, _ int64) ID { return victim }

// lookUp returns the arguments of Replay that make it a Hit.
func lookUp(id ID, size int64) (books.Stages, []ID, []int64, []uint8) {
	return books.Lookup, []ID{id}, []int64{size}, []uint8{0}
}
