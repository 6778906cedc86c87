package cache

import (
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/policy"
)

// sizes holds the size of each cached object, in four bytes unless it is 4 GiB or more.
type sizes struct {
	narrow []uint32 // size + 1, or one of the constants below
	wide   []int64  // empty until an object needs it
}

const (
	absent = 0
	isWide = math.MaxUint32
)

func (s *sizes) emptied() sizes { return sizes{s.narrow[:0], s.wide[:0]} }

func (s *sizes) grow(count int) {
	old := len(s.narrow)
	s.narrow = slices.Grow(s.narrow, count-old)[:count]
	clear(s.narrow[old:])
}

func (s *sizes) of(id policy.ID) int64 {
	if s.narrow[id] == isWide {
		return s.wide[id]
	}
	return int64(s.narrow[id]) - 1
}

func (s *sizes) take(id policy.ID) int64 {
	size := s.of(id)
	s.narrow[id] = absent
	return size
}

func (s *sizes) set(id policy.ID, size int64) {
	if s.narrow[id] = uint32(min(size, isWide-1) + 1); size >= isWide-1 {
		s.wide = slices.Grow(s.wide, len(s.narrow)-len(s.wide))[:len(s.narrow)]
		s.wide[id] = size
	}
}
