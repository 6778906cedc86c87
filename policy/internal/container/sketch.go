package container

import (
	"math/bits"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// A Sketch estimates how often each hash was counted, up to 15, and never too low.
// It is a count-min sketch of four rows. The four counters of a hash lie in one
// block, so that a request touches one cache line.
type Sketch struct {
	blocks []sketchBlock // a power of two
	wanted []uint32      // scratch for Prefetch
}

// A sketchBlock has two words for each row, and sixteen counters in each word.
type sketchBlock [8]uint64

const (
	sketchMaxCount  = 15
	sketchMinBlocks = 8
)

// Reset forgets all counts.
func (s *Sketch) Reset() { s.blocks = Grown(s.blocks[:0], sketchMinBlocks) }

// Widen makes room for a cache of so many objects, at one word each. Both halves of
// a doubled sketch start as copies of the old one, which keeps every estimate.
func (s *Sketch) Widen(objects int) {
	for objects > len(s.blocks)*len(sketchBlock{}) {
		s.blocks = append(s.blocks, s.blocks...)
	}
}

// block is chosen by the low bits of the hash, and a counter in it by the high ones.
func (s *Sketch) block(hash uint64) *sketchBlock { return &s.blocks[hash&uint64(len(s.blocks)-1)] }

func sketchCounter(hash, row uint64) (word, shift uint64) {
	choice := hash >> (44 + 5*row)
	return 2*row + choice&1, choice << 1 & 60
}

// Prefetch asks for the counters of the hashes.
func (s *Sketch) Prefetch(hashes []uint64) {
	s.wanted = s.wanted[:0]
	for _, hash := range hashes {
		s.wanted = append(s.wanted, uint32(hash&uint64(len(s.blocks)-1)))
	}
	prefetch.Each(s.blocks, s.wanted)
}

// Estimate returns how often the hash was counted, or more.
func (s *Sketch) Estimate(hash uint64) uint64 {
	block := s.block(hash)
	return min(block.count(hash, 0), block.count(hash, 1), block.count(hash, 2), block.count(hash, 3))
}

// Count raises each of the hash's counters that is not full, and reports whether there was one.
func (s *Sketch) Count(hash uint64) bool {
	block := s.block(hash)
	return block.raise(hash, 0)|block.raise(hash, 1)|block.raise(hash, 2)|block.raise(hash, 3) != 0
}

// Halve divides every count by two, rounding down. It returns about how many
// counts were odd, and so lost more than half.
func (s *Sketch) Halve() (odd int64) {
	for i := range s.blocks {
		for at, word := range s.blocks[i] {
			odd += int64(bits.OnesCount64(word & 0x1111_1111_1111_1111))
			s.blocks[i][at] = word >> 1 & 0x7777_7777_7777_7777
		}
	}
	return odd / 4
}

func (b *sketchBlock) count(hash, row uint64) uint64 {
	word, shift := sketchCounter(hash, row)
	return b[word] >> shift & sketchMaxCount
}

func (b *sketchBlock) raise(hash, row uint64) (step uint64) {
	word, shift := sketchCounter(hash, row)
	step = uint64(Bit(b[word]>>shift&sketchMaxCount != sketchMaxCount))
	b[word] += step << shift
	return step
}
