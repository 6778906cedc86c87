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
	deadline int64  // from when it no longer hits
	place    uint32 // in its queue or table
	// Each model gives slot, stamp, count and marks its own meaning.
	slot      uint32
	stamp     uint32
	count     uint8
	marks     uint8
	state     Outcome // Hit while a copy is held, else why none is
	keyLength uint8   // or longKey
}

const longKey = math.MaxUint8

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
	// objects has an element for each id, and then a blank one, which is never held.
	objects    []object
	keyLengths []uint32
	capacity   int64
	used, peak int64
	evictions  int64
}

func (s *store) reset(setup Setup) {
	ids := len(setup.KeyLengths)
	if cap(s.objects) <= ids {
		s.objects = make([]object, ids+1)
	}
	objects := s.objects[:ids+1]
	for id, length := range setup.KeyLengths {
		objects[id] = object{}
		objects[id].keyLength = uint8(min(length, longKey))
	}
	objects[ids] = object{deadline: never}
	*s = store{objects: objects, keyLengths: setup.KeyLengths, capacity: setup.Capacity}
}

func (s *store) blank() uint32 { return uint32(len(s.keyLengths)) }

func (s *store) keyLength(id uint32) int64 {
	if length := s.objects[id].keyLength; length != longKey {
		return int64(length)
	}
	return int64(s.keyLengths[id])
}

func (s *store) charge(bytes int64) {
	s.used += bytes
	s.peak = max(s.peak, s.used)
}

func (s *store) Prefetch(ids []uint32) { prefetch.Each(s.objects, ids) }

func (s *store) Evictions() int64 { return s.evictions }

func (s *store) Peak() int64 { return s.peak }
