package servers

import "slices"

// An item is all that memcached's LRU needs to know of an object. It lies in its
// segment, so that looking at the oldest ones does not wait for scattered memory.
type item struct {
	id      uint32 // or noOwner, in a gap
	bytes   uint32
	chunk   uint32 // for a chained item, the index of its first link
	used    uint32 // the second of its last promoting use
	expires uint32 // the second after which it counts as expired
	// order is, in COLD, how many items of the class went there before it.
	// Until then it is 1 if the item is active.
	order uint32
}

// A segment is HOT or WARM, from oldest to newest, preceded by the items that went
// from there to COLD. So an item turns cold without moving. An object's place is
// base plus its item's index.
type segment struct {
	items []item
	base  uint32
	// Cold items lie from head up to edge. Neither is at a gap.
	head, edge int
	len        int
	bytes      int64 // from edge on
}

func (s *segment) reset() { *s = segment{items: s.items[:0]} }

func (s *segment) index(o *object) int { return int(o.place - s.base) }

// push returns the newest item, for the caller to fill in.
func (s *segment) push(objects []object, id, bytes uint32) *item {
	if len(s.items) == cap(s.items) {
		s.makeRoom(objects)
	}
	at := len(s.items)
	objects[id].place = s.base + uint32(at)
	s.items, s.len, s.bytes = s.items[:at+1], s.len+1, s.bytes+int64(bytes)
	added := &s.items[at]
	added.id, added.bytes, added.order = id, bytes, 0
	return added
}

func (s *segment) remove(at int) {
	s.items[at].id = noOwner
	if s.len--; at >= s.edge {
		s.bytes -= int64(s.items[at].bytes)
		s.edge = s.pastGaps(s.edge)
	}
	s.head = s.pastGaps(s.head)
}

// cool sends the oldest item after the edge to COLD.
func (s *segment) cool(order uint32) {
	s.items[s.edge].order = order
	s.bytes -= int64(s.items[s.edge].bytes)
	s.edge = s.pastGaps(s.edge + 1)
}

func (s *segment) pastGaps(at int) int {
	for at < len(s.items) && s.items[at].id == noOwner {
		at++
	}
	return at
}

// makeRoom leaves room for as many pushes as it moves items. Closing gaps changes
// places, which is slow, so that waits until they are the greater part.
func (s *segment) makeRoom(objects []object) {
	kept, edge := s.items[:0], s.edge-s.head
	if s.base += uint32(s.head); len(s.items)-s.head <= 2*s.len {
		kept = append(kept, s.items[s.head:]...)
	} else {
		for at, it := range s.items[s.head:] {
			if it.id != noOwner {
				objects[it.id].place, kept = s.base+uint32(len(kept)), append(kept, it)
			} else if s.head+at < s.edge {
				edge--
			}
		}
	}
	s.items, s.head, s.edge = slices.Grow(kept, len(kept)+leastQueue), 0, edge
}

// The segments of a class.
const (
	hot = iota
	warm
)

// segmentedLRU is the HOT, WARM and COLD queues of one class.
type segmentedLRU struct {
	segments [2]segment
	bytes    int64
	cooled   uint32 // the next order
	changes  int    // since the maintainer last came
}

// coldest returns the segment that starts with the oldest item of COLD, or nil.
func (l *segmentedLRU) coldest() *segment {
	h, w := &l.segments[hot], &l.segments[warm]
	switch {
	case w.head < w.edge && (h.head == h.edge || int32(w.items[w.head].order-h.items[h.head].order) < 0):
		return w
	case h.head < h.edge:
		return h
	}
	return nil
}

// warmUp makes an item the newest of WARM, and no longer active.
func (l *segmentedLRU) warmUp(objects []object, from *segment, at int) {
	it := from.items[at]
	from.remove(at)
	moved := l.segments[warm].push(objects, it.id, it.bytes)
	moved.chunk, moved.used, moved.expires = it.chunk, it.used, it.expires
	objects[it.id].marks = fetched | warm
}

// coldAge returns the age in seconds of the next victim, or 0 without one.
func (l *segmentedLRU) coldAge(clock uint32) uint32 {
	if s := l.coldest(); s != nil {
		return clock - s.items[s.head].used
	}
	return 0
}

// trim moves on the oldest items of HOT or WARM, while they are active or it is over its limits.
func (l *segmentedLRU) trim(objects []object, s *segment, clock uint32, mostBytes int64, mostAge uint32) {
	for s.edge < len(s.items) {
		switch it := &s.items[s.edge]; {
		case it.order != 0:
			l.warmUp(objects, s, s.edge)
		case s.bytes > mostBytes || clock-it.used > mostAge:
			s.cool(l.cooled)
			l.cooled++
		default:
			return
		}
	}
}
