package container

import (
	"math/bits"
	"slices"
)

// A calendar holds entries in buckets of rising priority, and in no order within
// one. The last bucket takes all that lie beyond the others. When its turn comes,
// new buckets are laid over the lower half of it, so an entry moves O(1) times.
//
// A bucket is a stack of chunks from one pool, which keeps memory close to what is held.
type calendar struct {
	buckets []uint32 // the index in pool after each one's newest entry, or 0 if it is empty
	current int      // the buckets before it stay empty
	// A bucket spans 1<<shift priorities, from first on. The current one starts at front.
	first, front uint64
	shift        uint8
	len          int

	pool  []heapEntry // its first chunk is not used
	below []uint32    // for each chunk, its bucket or the spare stack as it would be without it
	spare uint32      // the unused chunks, in the form of a bucket

	moving []heapEntry // scratch for refile
}

const (
	chunkLen = 16
	// The newest chunks of so many buckets still fit the processor's cache.
	mostBuckets = 256
	// A last bucket of no more entries is given out whole.
	fewInCalendar = 4 * chunkLen
)

func (c *calendar) reset() {
	*c = calendar{buckets: append(c.buckets[:0], 0), pool: Grown(c.pool[:0], chunkLen), below: append(c.below[:0], 0), moving: c.moving}
}

func (c *calendar) add(entry heapEntry) {
	bucket := &c.buckets[min((max(entry.priority, c.front)-c.first)>>(c.shift&63), uint64(len(c.buckets)-1))]
	at := *bucket
	if at%chunkLen == 0 {
		at = c.newChunk(at)
	}
	c.pool[at], *bucket = entry, at+1
	c.len++
}

func (c *calendar) newChunk(below uint32) (start uint32) {
	if c.spare == 0 {
		if len(c.pool)+chunkLen > cap(c.pool) { // Append would add a quarter, and leave four times the garbage.
			c.pool = append(make([]heapEntry, 0, 2*len(c.pool)), c.pool...)
		}
		c.pool, c.below = c.pool[:len(c.pool)+chunkLen], append(c.below, 0)
		c.spare = uint32(len(c.pool))
	}
	chunk := chunkOf(c.spare)
	c.spare, c.below[chunk] = c.below[chunk], below
	return chunk * chunkLen
}

func chunkOf(bucket uint32) uint32 { return (bucket - 1) / chunkLen }

// takeChunk moves the newest chunk of a bucket to the end of a slice.
func (c *calendar) takeChunk(into []heapEntry, bucket *uint32) []heapEntry {
	chunk := chunkOf(*bucket)
	entries := c.pool[chunk*chunkLen : *bucket]
	*bucket, c.below[chunk], c.spare = c.below[chunk], c.spare, *bucket
	c.len -= len(entries)
	return append(into, entries...)
}

// takeLowest moves some entries to a slice, all below those that stay. There must be one.
func (c *calendar) takeLowest(into []heapEntry) []heapEntry {
	for {
		for ; c.buckets[c.current] == 0; c.current++ {
			c.front += 1 << (c.shift & 63)
		}
		if c.current < len(c.buckets)-1 || c.len <= fewInCalendar {
			break
		}
		c.spread()
	}
	for bucket := &c.buckets[c.current]; *bucket != 0; {
		into = c.takeChunk(into, bucket)
	}
	return into
}

// spread lays new buckets over the last, which is the only one with entries.
func (c *calendar) spread() {
	const samples = 32
	var room [2 * samples]uint64
	last, sampled, stride := c.buckets[c.current], room[:0], c.len/chunkLen/samples+1
	for n, at := 0, last; at != 0; n, at = n+1, c.below[chunkOf(at)] {
		if n%stride == 0 {
			sampled = append(sampled, c.pool[at-1].priority)
		}
	}
	slices.Sort(sampled)
	count := min(c.len/chunkLen, mostBuckets)
	c.buckets, c.current = Grown(c.buckets[:0], count+1), 0
	c.first, c.front = sampled[0], sampled[0]
	c.shift = uint8(bits.Len64((sampled[len(sampled)/2] - c.first) / uint64(count)))
	c.refile(last, func(entries []heapEntry) []heapEntry { return entries })
}

// sift passes all entries through a function, a few at a time, and leaves those
// that it returns in one bucket.
func (c *calendar) sift(keep func([]heapEntry) []heapEntry) {
	var room [mostBuckets + 1]uint32
	old := append(room[:0], c.buckets...)
	c.buckets, c.current = append(c.buckets[:0], 0), 0
	for _, bucket := range old {
		c.refile(bucket, keep)
	}
}

// refile empties a bucket that is no longer among the buckets.
func (c *calendar) refile(bucket uint32, keep func([]heapEntry) []heapEntry) {
	for bucket != 0 {
		for c.moving = c.moving[:0]; bucket != 0 && len(c.moving) < 16*chunkLen; {
			c.moving = c.takeChunk(c.moving, &bucket)
		}
		for _, entry := range keep(c.moving) {
			c.add(entry)
		}
	}
}
