package container

import "math/bits"

// A Scale turns sizes into weights, in which policies measure their lists.
//
// A weight is the size in bytes, with two exceptions. It is at least 1, so that a
// list bounded by weight is bounded in length. And caches of 4 PiB or more count
// in coarser units, so that weights are exact as floats and their sums never overflow.
type Scale struct {
	Capacity int64 // as a weight
	Shift    uint8
}

const weightBits = 52

// NewScale returns the scale for a cache of so many bytes.
func NewScale(capacity int64) Scale {
	shift := uint8(max(bits.Len64(uint64(capacity))-weightBits, 0))
	return Scale{capacity >> shift, shift}
}

// Weigh returns the weight of an object.
func (s Scale) Weigh(size int64) int64 { return max(size>>(s.Shift&63), 1) }

// Share returns a fraction of the capacity, rounded down.
func (s Scale) Share(fraction float64) int64 { return int64(min(float64(s.Capacity)*fraction, 1<<62)) }

// TrialShare is a Share of at least some objects of unit size, if that leaves room for another.
func (s Scale) TrialShare(fraction float64, least int64) int64 {
	return max(s.Share(fraction), min(least, s.Capacity-1), 1)
}

// Room is a weight that may be 0.
func (s Scale) Room(size int64) int64 { return size >> (s.Shift & 63) }
