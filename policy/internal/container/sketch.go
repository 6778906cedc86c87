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

// Each half of a sketchBlock has two rows: one in the low four bits of its bytes, and one in the high.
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

// raisedLow and raisedHigh give a byte after one of its counters has counted.
var raisedLow, raisedHigh = func() (low, high [256]uint8) {
	for pair := range low {
		low[pair] = uint8(pair) + Bit(pair%16 < sketchMaxCount)
		high[pair] = uint8(pair) + Bit(pair/16 < sketchMaxCount)*16
	}
	return low, high
}()

// Estimate returns how often the hash was counted, or more.
func (s *Sketch) Estimate(hash uint64) int {
	b := s.block(hash)
	return int(min(uint(*b.pair(hash, 0))%16, uint(*b.pair(hash, 2))%16, min(uint(*b.pair(hash, 1)), uint(*b.pair(hash, 3)))/16))
}

// Count raises each of the hash's counters that is not full, and reports whether there was one.
func (s *Sketch) Count(hash uint64) bool {
	b := s.block(hash)
	return raise(b.pair(hash, 0), &raisedLow)|raise(b.pair(hash, 1), &raisedHigh)|raise(b.pair(hash, 2), &raisedLow)|raise(b.pair(hash, 3), &raisedHigh) != 0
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

// pair returns the byte that holds the hash's counter in a row.
func (b *sketchBlock) pair(hash, row uint64) *uint8 { return &b[row/2*32+hash>>(44+5*row)%32] }

func raise(pair *uint8, raised *[256]uint8) (change uint8) {
	was, now := *pair, raised[*pair]
	*pair = now
	return was ^ now
}
