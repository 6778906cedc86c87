package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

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
	container.Segments
	top   container.Queue
	limit int64 // of each segment
}

func init() {
	Register(Definition{
		Name:    "slru",
		Summary: "segmented LRU: each hit lifts an object one segment further from eviction",
		Params: []Param{
			{Name: "segments", Summary: "number of equal segments", Default: 4, Min: 1, Max: 64, Whole: true},
		},
		New: func(args Args) Policy { return &slru{top: container.Queue(args["segments"] - 1)} },
	})
}

func (s *slru) Reset(setup Setup) {
	count := int(s.top) + 1
	s.Segments.Reset(count, setup.Capacity)
	s.limit = s.Capacity / int64(count)
}

func (s *slru) Hit(id ID) {
	at := s.Place(id)
	to := at.Segment()
	if to == s.top || at.Weight() > s.limit {
		s.Renew(to, id)
		return
	}
	to++
	s.Move(to, id)
	for ; to > 0 && s.Total[to] > s.limit; to-- {
		for s.Total[to] > s.limit {
			s.MoveOldest(to, to-1)
		}
	}
}

func (s *slru) Insert(id ID, size int64) {
	weight := s.Weigh(size)
	for to := range s.top + 1 {
		if s.Total[to]+weight <= s.limit {
			s.Add(to, id, weight)
			return
		}
	}
	s.Add(0, id, weight)
}

func (s *slru) Evict(int64) ID { return s.DropOldest(s.Lowest()) }
