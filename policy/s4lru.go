package policy

// s4lru is [slru] with four segments, in which the bottom one has walls: every new
// object enters it, and what overflows it is evicted, even if the others have room.
// So objects that are requested once never take more than a quarter of the cache.
//
// Huang et al., "An Analysis of Facebook Photo Caching", SOSP 2013. As in webcachesim,
// the bottom segment gets the bytes that do not divide by four, and an object larger
// than it is declined.
type s4lru struct {
	ladder
	bottomLimit int64
}

func init() {
	Register(Definition{
		Name:    "s4lru",
		Summary: "slru with four segments, where new objects may use only the lowest",
		New:     func(Args) Policy { return &s4lru{ladder: ladder{top: 3}} },
	})
}

func (s *s4lru) Reset(setup Setup) {
	s.ladder.Reset(setup)
	s.bottomLimit = s.Capacity - int64(s.top)*s.share
}

func (s *s4lru) Admit(_ ID, size int64) bool { return s.Room(size) <= s.bottomLimit }
func (s *s4lru) Insert(id ID, size int64)    { s.Add(0, id, s.Room(size)) }

func (s *s4lru) Evict(int64) ID { return s.DropOldest(s.Lowest()) }

func (s *s4lru) Shed() (ID, bool) {
	if s.Total[0] <= s.bottomLimit {
		return 0, false
	}
	return s.DropOldest(0), true
}
