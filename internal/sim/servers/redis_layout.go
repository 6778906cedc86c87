package servers

import (
	"math/bits"

	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// A redisLayout says what keys cost in one release, as used_memory counts them.
type redisLayout struct {
	// fineClasses says that allocations up to 64 bytes go in steps of 8, as with the
	// bundled jemalloc. Debian's goes in steps of 16.
	fineClasses bool
	// entry is what a key costs in a table, beside the buckets. Where only
	// colliding keys cost anything, it is the mean over the usual loads.
	entry int64
	// keyInObject says that the key and its deadline share the object's allocation.
	keyInObject bool
	// A value shares it too if the whole takes at most embedLimit bytes. That saves embedSaving.
	embedLimit, embedSaving int64
	// A table has a power of two of buckets. It must grow at mostLoad times the keys that they hold.
	bucketBytes, bucketKeys int64
	mostLoad                float64
}

var redisLayouts = [...]redisLayout{
	serverspec.Redis7:  {entry: 32, embedLimit: 64, bucketBytes: 8, bucketKeys: 1, mostLoad: 1.618},
	serverspec.Redis8:  {fineClasses: true, entry: 5, keyInObject: true, embedLimit: 64, bucketBytes: 8, bucketKeys: 1, mostLoad: 1.618},
	serverspec.Valkey9: {fineClasses: true, entry: 2, keyInObject: true, embedLimit: 128, embedSaving: 8, bucketBytes: 64, bucketKeys: 7, mostLoad: 5},
}

// allocation rounds up to one of jemalloc's classes. From 64 on there are four to each doubling.
func (l *redisLayout) allocation(bytes int64) int64 {
	below := int64(1)<<(bits.Len64(uint64(bytes-1)>>3|7)&63) - 1 // the bits within a step
	if !l.fineClasses && bytes > 8 {
		below |= 15
	}
	return ((bytes - 1) | below) + 1
}

// stringBytes adds the header and the terminator of a Redis string.
func stringBytes(length int64) int64 {
	return length + int64(stringExtras[min(bits.Len64(uint64(length)|1), 17)])
}

// stringExtras goes by the bits in the length.
var stringExtras = [18]uint8{2, 2, 2, 2, 2, 2, 4, 4, 4, 6, 6, 6, 6, 6, 6, 6, 6, 10}

func (l *redisLayout) stringCost(length int64) int64 { return l.allocation(stringBytes(length)) }

func (l *redisLayout) cost(key, value int64, hasTTL bool) int64 {
	const embeddedHeader = 4
	apart, object := l.parts(key, hasTTL)
	if whole := object - l.embedSaving + embeddedHeader + value; whole <= l.embedLimit {
		return apart + l.allocation(whole)
	}
	return l.keyCost(key, hasTTL) + l.stringCost(value)
}

// keyCost leaves out a value that has an allocation of its own.
func (l *redisLayout) keyCost(key int64, hasTTL bool) int64 {
	apart, object := l.parts(key, hasTTL)
	return apart + l.allocation(object)
}

// parts returns what a key costs outside its object, and the object's bytes without a value.
func (l *redisLayout) parts(key int64, hasTTL bool) (apart, object int64) {
	const objectHeader, deadline = 16, 8
	apart, object = l.entry, objectHeader
	if hasTTL {
		apart += l.entry
	}
	switch {
	case !l.keyInObject:
		apart += l.stringCost(key)
	case hasTTL:
		object += 1 + stringBytes(key) + deadline
	default:
		object += 1 + stringBytes(key)
	}
	return apart, object
}

func (l *redisLayout) bucketsFor(keys int64) int64 {
	return 1 << bits.Len64(uint64(max(keys-1, 0)/l.bucketKeys))
}
