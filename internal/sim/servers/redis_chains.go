package servers

import "slices"

// chains are the buckets of the real hash table. A sample is keys from a random bucket
// on, so a key after empty buckets is drawn more often, and one in a crowded bucket
// less. Larger samples even that out, and go without chains.
type chains struct {
	newest []uint32 // of each bucket, or a hole; empty if chains are not kept
	older  []uint32 // by id
	// A key's hash comes from its number in order of first entry, since no result may depend on ids.
	numbers []uint32 // by id
	entered uint32
	salt    uint64
}

// mostUnevenSamples is the largest sample that is drawn from chains.
const mostUnevenSamples = 2

func (c *chains) kept() bool { return len(c.newest) > 0 }

func (c *chains) start(ids int, salt uint64) {
	*c = chains{newest: append(c.newest[:0], hole), older: slices.Grow(c.older[:0], ids)[:ids], numbers: make([]uint32, ids), salt: salt}
}

func (c *chains) bucket(id uint32) *uint32 {
	hash := random(c.salt + uint64(c.numbers[id]))
	hash = random(hash.next())
	return &c.newest[hash.next()&uint64(len(c.newest)-1)]
}

func (c *chains) add(id uint32) {
	if c.numbers[id] == 0 {
		c.entered++
		c.numbers[id] = c.entered
	}
	bucket := c.bucket(id)
	c.older[id], *bucket = *bucket, id
}

func (c *chains) remove(id uint32) {
	link := c.bucket(id)
	for *link != id {
		link = &c.older[*link]
	}
	*link = c.older[id]
}

// resize takes a power of two.
func (c *chains) resize(buckets int) {
	old := c.newest
	c.newest = slices.Repeat([]uint32{hole}, buckets)
	for _, id := range old {
		for id != hole {
			moved := id
			id = c.older[id]
			c.add(moved)
		}
	}
}

// sample fills a slice with keys, or a part of it. It starts afresh after five empty
// buckets, and gives up after ten for each key. Of the last bucket it takes the newest
// keys, or if fair, lets each of the rest displace one that it has taken.
func (c *chains) sample(ids []uint32, fair bool, random *random) []uint32 {
	const mostEmpty, stepsForEach = 5, 10
	at, empty, seen := random.below(len(c.newest)), 0, 0
	for steps := stepsForEach * len(ids); steps > 0 && seen < len(ids); steps, at = steps-1, (at+1)%len(c.newest) {
		id := c.newest[at]
		if empty++; id != hole {
			empty = 0
		} else if empty == mostEmpty {
			at, empty = random.below(len(c.newest)), 0
		}
		for ; id != hole && (fair || seen < len(ids)); id, seen = c.older[id], seen+1 {
			if seen < len(ids) {
				ids[seen] = id
			} else if displaced := random.below(seen + 1); displaced < len(ids) {
				ids[displaced] = id
			}
		}
	}
	return ids[:min(seen, len(ids))]
}
