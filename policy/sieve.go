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
	ahead   uint32   // which of the tapes
	objects [2]int64 // on each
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
	s.ahead, s.objects = 0, [2]int64{}
}

func (s *sieve) Hit(id ID)      { s.Replay(lookUp(id, 0)) }
func (s *sieve) Evict(int64) ID { return victimOf(s.evict(0)) }

func (s *sieve) Insert(id ID, size int64) {
	s.TapePair[s.ahead].Append(id, size)
	s.objects[s.ahead]++
}

func (s *sieve) Remove(id ID) {
	_, which := s.Find(id)
	s.refund(s.TapePair[which].Strike(id))
	s.objects[which]--
	s.wrapAtNewest()
}

func (s *sieve) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	s.TapePair[0].Reserve()
	s.TapePair[1].Reserve()
	limit, sizes, hits := s.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		place, which := s.Find(id)
		tape := &s.TapePair[which]
		hit := container.Bit(place >= tape.Head)
		hits[i] = hit
		*tape.MarkIf(hit, place) = visited
		enters := s.charge(hit, sizes[i], limit)
		if s.free < 0 {
			_, s.free = s.evict(s.free)
		}
		s.objects[s.ahead&1] += int64(enters)
		s.TapePair[s.ahead&1].AppendIf(enters, id, sizes[i])
	}
}

func (s *sieve) evict(free int64) (ID, int64) {
	for evicted := int64(0); ; {
		ahead, behind := s.ahead&1, s.ahead&1^1
		id, size, mark := s.TapePair[ahead].Pop()
		stays, leaves := staysOrLeaves(mark)
		if stays != 0 {
			s.TapePair[behind].Append(id, size)
			s.objects[behind]++
		}
		s.objects[ahead] -= int64(stays | leaves)
		s.wrapAtNewest()
		evicted += int64(leaves)
		if free += container.If(leaves, size); free >= 0 && evicted > 0 {
			s.evictions += evicted
			return id, free
		}
	}
}

// wrapAtNewest sends the hand back to the oldest once no object is ahead of it.
func (s *sieve) wrapAtNewest() {
	if ahead := s.ahead & 1; s.objects[ahead] == 0 {
		s.TapePair[ahead].Head = s.TapePair[ahead].End
		s.ahead ^= 1
	}
}
