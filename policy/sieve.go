package policy

import (
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// sieve keeps objects in insertion order (Zhang, Yang, Yue, Vigfusson and
// Rashmi, "SIEVE is Simpler than LRU", NSDI 2024). A hand walks from oldest to
// newest, clears the bits that hits have set, and evicts the first object
// without one. Removing the object under the hand moves the hand on, as an
// eviction does.
//
// The order is cut in two at the hand. An object that the hand spares moves from
// the tape ahead of it to the tape behind, and the two swap when it starts again.
type sieve struct {
	container.TapePair
	room
	ahead, behind *container.Tape
}

func init() {
	Register(Definition{
		Name:    "sieve",
		Summary: "a hand sweeps from oldest to newest and evicts the first object not hit since its last pass",
		New:     func(Args) Policy { return &sieve{} },
	})
}

func (s *sieve) Reset(setup Setup) {
	s.TapePair.Reset(false, false)
	s.open(setup.Capacity)
	s.ahead, s.behind = &s.TapePair[0], &s.TapePair[1]
}

func (s *sieve) Hit(id ID)                { s.Replay(lookUp(id, 0)) }
func (s *sieve) Insert(id ID, size int64) { s.ahead.Append(id, size) }
func (s *sieve) Evict(int64) ID           { return victimOf(s.evict(0)) }

func (s *sieve) Remove(id ID) {
	_, which := s.Find(id)
	s.refund(s.TapePair[which].Strike(id))
	s.findNext()
}

func (s *sieve) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	s.ahead.Reserve()
	s.behind.Reserve()
	limit, sizes, hits := s.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		place, which := s.Find(id)
		if tape := &s.TapePair[which]; place >= tape.Head {
			hits[i], *tape.Mark(place) = 1, visited
			continue
		}
		size := sizes[i]
		if hits[i] = 0; size > limit {
			continue
		}
		if s.free -= size; s.free < 0 {
			_, s.free = s.evict(s.free)
		}
		s.ahead.AppendIf(1, id, size)
	}
}

func (s *sieve) evict(free int64) (ID, int64) {
	for {
		id, size, mark := s.ahead.Pop()
		if mark == visited {
			s.behind.Append(id, size)
		}
		if ahead := s.ahead; ahead.Head == ahead.End || *ahead.Mark(ahead.Head) == container.Struck {
			s.findNext()
		}
		if mark == visited {
			continue
		}
		s.evictions++
		if free += size; free >= 0 {
			return id, free
		}
	}
}

// findNext leaves the hand on an object, if there is one. Past the newest, that is the oldest.
func (s *sieve) findNext() {
	if s.ahead.SkipStruck(); s.ahead.Head == s.ahead.End {
		s.ahead, s.behind = s.behind, s.ahead
		s.ahead.SkipStruck()
	}
}
