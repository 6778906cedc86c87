package container

import (
	"encoding/binary"
	"math/bits"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// A Sketch estimates how often each hash was counted, up to 15, and never too low.
// It is a count-min sketch of four rows. The four counters of a hash lie in one
// block, so that a request touches one cache line.
type Sketch struct {
	blocks []sketchBlock // a power of two
}

// A sketchBlock has sixteen bytes for each row, and two counters in each byte.
type sketchBlock [64]uint8

const (
	sketchMaxCount  = 15
	sketchMinBlocks = 8
)

// Reset forgets all counts.
func (s *Sketch) Reset() { s.blocks = Grown(s.blocks[:0], sketchMinBlocks) }

// Widen makes room for a cache of so many objects, at eight bytes each. Both halves of
// a doubled sketch start as copies of the old one, which keeps every estimate.
func (s *Sketch) Widen(objects int) {
	for objects > len(s.blocks)*len(sketchBlock{})/8 {
		s.blocks = append(s.blocks, s.blocks...)
	}
}

// block is chosen by the low bits of the hash, and a counter in it by the high ones.
func (s *Sketch) block(hash uint64) *sketchBlock { return &s.blocks[hash&uint64(len(s.blocks)-1)] }

// Prefetch asks for the counters of the first few ids, given the hashes of all.
func (s *Sketch) Prefetch(hashes []uint64, ids []ID) {
	var wanted [32]uint32
	ids, mask := ids[:min(len(ids), len(wanted))], uint32(len(s.blocks)-1)
	for i, id := range ids {
		wanted[i] = uint32(hashes[id]) & mask
	}
	prefetch.Each(s.blocks, wanted[:len(ids)])
}

// A choice of five bits picks a row's byte with its upper four, and the counter in it with its lowest.
const firstChoice = 44

// counterIn and raised go by a byte times two, plus the bit that picks its counter.
var counterIn, raised = func() (counterIn, raised [512]uint8) {
	for at := range counterIn {
		pair, shift := uint8(at>>1), 4*(at&1)
		counterIn[at] = pair >> shift & sketchMaxCount
		raised[at] = pair + Bit(counterIn[at] < sketchMaxCount)<<shift
	}
	return counterIn, raised
}()

// Estimate returns how often the hash was counted, or more.
func (s *Sketch) Estimate(hash uint64) int {
	block := s.block(hash)
	return min(block.count(hash, 0), block.count(hash, 1), block.count(hash, 2), block.count(hash, 3))
}

// Count raises each of the hash's counters that is not full, and reports whether there was one.
func (s *Sketch) Count(hash uint64) bool {
	block := s.block(hash)
	return block.raise(hash, 0)+block.raise(hash, 1)+block.raise(hash, 2)+block.raise(hash, 3) != 0
}

// Halve divides every count by two, rounding down. It returns about how many
// counts were odd, and so lost more than half.
func (s *Sketch) Halve() (odd int64) {
	for i := range s.blocks {
		for rest := s.blocks[i][:]; len(rest) >= 8; rest = rest[8:] {
			word := binary.LittleEndian.Uint64(rest)
			odd += int64(bits.OnesCount64(word & 0x1111_1111_1111_1111))
			binary.LittleEndian.PutUint64(rest, word>>1&0x7777_7777_7777_7777)
		}
	}
	return odd / 4
}

func (b *sketchBlock) count(hash, row uint64) int {
	choice := hash >> (firstChoice + 5*row)
	return int(counterIn[2*uint64(b[16*row+choice>>1&15])+choice&1])
}

func (b *sketchBlock) raise(hash, row uint64) (step uint8) {
	choice := hash >> (firstChoice + 5*row)
	pair := &b[16*row+choice>>1&15]
	was := *pair
	*pair = raised[2*uint64(was)+choice&1]
	return *pair - was
}
