package container

import (
	"encoding/binary"
	"math/bits"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// A Sketch estimates how often each hash was counted, up to 15, and never too low.
// It is a count-min sketch of four rows. The four counters of a hash lie in one
// block, so that a request touches two cache lines side by side.
type Sketch struct {
	blocks [][128]uint8 // a power of two
}

// A sketchBlock has 32 counters for each row. Half a byte would hold one, but takes twice as long to count in.
type sketchBlock [128]uint8

const (
	sketchMaxCount  = 15
	sketchMinBlocks = 8
	objectsPerBlock = 8
)

// Reset forgets all counts.
func (s *Sketch) Reset() { s.blocks = Grown(s.blocks[:0], sketchMinBlocks) }

// Widen makes room for a cache of so many objects. Both halves of
// a doubled sketch start as copies of the old one, which keeps every estimate.
func (s *Sketch) Widen(objects int) {
	for objects > len(s.blocks)*objectsPerBlock {
		s.blocks = append(s.blocks, s.blocks...)
	}
}

// block is chosen by the low bits of the hash, and a counter in it by the high ones.
func (s *Sketch) block(hash uint64) *sketchBlock {
	return (*sketchBlock)(&s.blocks[hash&uint64(len(s.blocks)-1)])
}

// Prefetch asks for the counters of the first few ids, given the hashes of all.
func (s *Sketch) Prefetch(hashes []uint64, ids []ID) {
	var wanted [32]uint32
	ids, mask := ids[:min(len(ids), len(wanted))], uint32(len(s.blocks)-1)
	for i, id := range ids {
		wanted[i] = uint32(hashes[id]) & mask
	}
	prefetch.Pairs(s.blocks, wanted[:len(ids)])
}

// Estimate returns how often the hash was counted, or more.
func (s *Sketch) Estimate(hash uint64) int {
	block := s.block(hash)
	return min(int(*block.counter(hash, 0)), int(*block.counter(hash, 1)), int(*block.counter(hash, 2)), int(*block.counter(hash, 3)))
}

// Count raises each of the hash's counters that is not full, and reports whether there was one.
func (s *Sketch) Count(hash uint64) bool {
	block := s.block(hash)
	return raise(block.counter(hash, 0))|raise(block.counter(hash, 1))|raise(block.counter(hash, 2))|raise(block.counter(hash, 3)) != 0
}

// Halve divides every count by two, rounding down. It returns about how many
// counts were odd, and so lost more than half.
func (s *Sketch) Halve() (odd int64) {
	for i := range s.blocks {
		for rest := s.blocks[i][:]; len(rest) >= 8; rest = rest[8:] {
			word := binary.LittleEndian.Uint64(rest)
			odd += int64(bits.OnesCount64(word & 0x0101_0101_0101_0101))
			binary.LittleEndian.PutUint64(rest, word>>1&0x0707_0707_0707_0707)
		}
	}
	return odd / 4
}

func (b *sketchBlock) counter(hash, row uint64) *uint8 { return &b[32*row+hash>>(44+5*row)%32] }

func raise(counter *uint8) (step uint8) {
	step = Bit(*counter < sketchMaxCount)
	*counter += step
	return step
}
