package policy

import (
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// slru stacks LRU segments of equal size. A hit lifts an object by one segment, a
// full segment passes its oldest down, and victims leave from the bottom.
//
// Karedla, Love and Wherry, "Caching Strategies to Improve Disk System Performance",
// IEEE Computer 1994; it follows libCacheSim, and [s4lru] is the stricter form with
// four segments. Nothing is evicted here until the whole
// cache is full, so:
//
//   - A new object enters the lowest segment that has room for it, and the bottom
//     one if none has. In a full cache of unit sizes that is always the bottom.
//   - The bottom segment may use whatever the others leave free.
//   - An object larger than a segment is cached, but stays in the bottom one.
type slru struct {
	ladder // whose notes hold what a weight lacks of the size
	room
}

// A ladder is the segments of [slru] and [s4lru].
type ladder struct {
	container.Segments
	top   container.Queue
	share int64 // of each segment
}

func init() {
	Register(Definition{
		Name:    "slru",
		Summary: "segmented LRU: each hit lifts an object one segment further from eviction",
		Params: []Param{
			{Name: "segments", Summary: "number of equal segments", Default: 4, Min: 1, Max: 64, Whole: true},
		},
		New: func(args Args) Policy { return &slru{ladder: ladder{top: container.Queue(args["segments"] - 1)}} },
	})
}

func (s *ladder) Reset(setup Setup) {
	count := int(s.top) + 1
	s.Segments.Reset(count, setup.Capacity)
	s.share = s.Capacity / int64(count)
}

func (s *ladder) Hit(id ID) {
	at := s.Place(id)
	to := at.Segment()
	if to == s.top || at.Weight() > s.share {
		s.Renew(to, id)
		return
	}
	to++
	s.Move(to, id)
	for ; to > 0 && s.Total[to] > s.share; to-- {
		for s.Total[to] > s.share {
			s.MoveOldest(to, to-1)
		}
	}
}

func (s *slru) Reset(setup Setup) {
	s.ladder.Reset(setup)
	s.open(setup.Capacity)
}

func (s *slru) Cached(id ID) bool { return s.Holds(id) }
func (s *slru) Evict(int64) ID    { return victimOf(s.evict(0)) }
func (s *slru) Remove(id ID)      { s.refund(s.leave(id)) }

func (s *slru) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	limit, sizes, hits := s.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		if hits[i] = container.Bit(s.Holds(id)); hits[i] != 0 {
			s.Hit(id)
		} else if sizes[i] <= limit {
			if s.free -= sizes[i]; s.free < 0 {
				_, s.free = s.evict(s.free)
			}
			s.Insert(id, sizes[i])
		}
	}
}

func (s *slru) Insert(id ID, size int64) {
	weight, to := s.Weigh(size), container.Queue(0)
	for to <= s.top && s.Total[to]+weight > s.share {
		to++
	}
	if to > s.top {
		to = 0
	}
	s.Add(to, id, weight)
	*s.Note(id) = uint32(size - weight<<s.Shift)
}

func (s *slru) leave(id ID) (size int64) { return s.Drop(id)<<s.Shift + int64(int32(*s.Note(id))) }

func (s *slru) evict(free int64) (ID, int64) {
	for {
		victim := s.Oldest(s.Lowest())
		s.evictions++
		if free += s.leave(victim); free >= 0 {
			return victim, free
		}
	}
}
