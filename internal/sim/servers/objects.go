package servers

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// never is the deadline of an object without a TTL.
const never = math.MaxInt64

// after adds a span to a time without overflowing.
func after(now, span int64) int64 {
	if span >= never-now {
		return never
	}
	return now + span
}

// An object is all that a hit needs to know of a key, in half a cache line. Its
// size and deadline outlast the copy, to explain the next miss.
type object struct {
	size     int64
	deadline int64 // from when it no longer hits
	// The neighbours in a list.
	older, newer uint32
	// Each model gives stamp, count and marks its own meaning.
	stamp uint32
	count uint8
	marks uint8
	state Outcome // Hit while a copy is held, else why none is
}

func (o *object) held() bool { return o.state == Hit }

func (o *object) hits(now, size int64) bool {
	return o.state == Hit && o.size == size && now < o.deadline
}

// whyMissed explains a get that does not hit.
func (o *object) whyMissed(now, size int64) Outcome {
	switch {
	case o.state == FirstRequest || o.state == Changed:
		return o.state
	case o.size != size:
		return Changed
	case now >= o.deadline:
		return Expired
	}
	return o.state
}

func (o *object) hold(size, deadline int64) { o.state, o.size, o.deadline = Hit, size, deadline }

func (o *object) refuse(size int64, why Outcome) { o.state, o.size, o.deadline = why, size, never }

// outdate records a delete of an object that is not held.
func (o *object) outdate() {
	if o.state != FirstRequest {
		o.state = Changed
	}
}

// A store is the state that all models have.
type store struct {
	// objects has an element for each id, and then one for each list.
	objects    []object
	keyLengths []uint32
	capacity   int64
	used, peak int64
	evictions  int64
}

// A list runs from the oldest object to the newest. It is a ring, named by the
// element of store.objects that closes it.
type list = uint32

// reset returns the first of a number of consecutive, empty lists.
func (s *store) reset(setup Setup, lists int) list {
	ids := len(setup.KeyLengths)
	*s = store{objects: zeroed(s.objects, ids+lists), keyLengths: setup.KeyLengths, capacity: setup.Capacity}
	for l := ids; l < ids+lists; l++ {
		s.objects[l] = object{older: list(l), newer: list(l), deadline: never}
	}
	return list(ids)
}

// zeroed returns n zeros, in the slice's storage if it has room.
func zeroed[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n)
	}
	s = s[:n]
	clear(s)
	return s
}

// oldest returns the list itself when that is empty.
func (s *store) oldest(l list) uint32 { return s.objects[l].newer }

func (s *store) push(l list, id uint32) {
	ends, o := &s.objects[l], &s.objects[id]
	o.older, o.newer = ends.older, l
	s.objects[ends.older].newer = id
	ends.older = id
}

func (s *store) unlink(id uint32) {
	o := &s.objects[id]
	s.objects[o.older].newer, s.objects[o.newer].older = o.newer, o.older
}

func (s *store) charge(bytes int64) {
	s.used += bytes
	s.peak = max(s.peak, s.used)
}

func (s *store) Prefetch(ids []uint32) {
	prefetch.Each(s.objects, ids)
	prefetch.Each(s.keyLengths, ids)
}

func (s *store) Evictions() int64 { return s.evictions }

func (s *store) Peak() int64 { return s.peak }
