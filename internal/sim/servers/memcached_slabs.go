package servers

import (
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

const pageSize = 1 << 20

// chunkSizes returns the size of each class.
func chunkSizes(s serverspec.Memcached) []int64 {
	const itemHeader, mostClasses = 48, 63
	var sizes []int64
	for size := itemHeader + s.MinSize; len(sizes) < mostClasses-1 && float64(size) < serverspec.LargestChunk/s.Factor; {
		size = roundUp(size, 8)
		sizes = append(sizes, size)
		size = int64(float64(size) * s.Factor)
	}
	return append(sizes, serverspec.LargestChunk)
}

// A slabClass owns pages that are cut into chunks of one size. Chunks are
// numbered in the order in which the class got them, and it gives up its oldest
// page first. That matters, since the first page tends to hold the most popular items.
type slabClass struct {
	chunkSize int64
	perPage   int
	pages     int
	first     uint32   // the number of owners[0]
	owners    []uint32 // the id in each chunk that is not free
	free      []uint32 // chunk numbers

	segmentedLRU

	timers            timers
	crawls, crawlWait int64 // when the crawler next comes, and its last wait

	evictedNow int  // in this second
	grewNow    bool // or ran out of memory
	history    history
}

const noOwner = math.MaxUint32

func (c *slabClass) reset(chunkSize int64) {
	*c = slabClass{
		chunkSize: chunkSize, perPage: int(pageSize / chunkSize), segmentedLRU: segmentedLRU{segments: c.segments},
		owners: c.owners[:0], free: c.free[:0], timers: c.timers,
		crawls: minute + 5*second, crawlWait: minute, // The first crawl, at the start, finds nothing.
	}
	c.timers.reset()
	c.segments[hot].reset()
	c.segments[warm].reset()
}

func (c *slabClass) addPage() {
	c.pages++
	c.grewNow = true
	for range c.perPage {
		c.free = append(c.free, c.first+uint32(len(c.owners)))
		c.owners = append(c.owners, noOwner)
	}
}

func (c *slabClass) take(id uint32) uint32 {
	chunk := c.free[len(c.free)-1]
	c.free, c.owners[chunk-c.first] = c.free[:len(c.free)-1], id
	return chunk
}

func (c *slabClass) release(chunk uint32) { c.free = append(c.free, chunk) }

// takeChunk finds room in a class. A class always gets its first page, even past the limit.
func (m *memcached) takeChunk(c *slabClass, id uint32) (chunk uint32, found bool) {
	for len(c.free) == 0 {
		switch {
		case m.sparePages > 0:
			m.sparePages--
			c.addPage()
		case m.used < m.capacity || c.pages == 0:
			m.charge(pageSize)
			c.addPage()
		case !m.evict(c):
			c.grewNow = true
			return 0, false
		}
	}
	return c.take(id), true
}

// takePage empties the oldest page of a class. Its items move to free chunks on
// other pages while there are any, and the rest are lost.
func (m *memcached) takePage(c *slabClass) {
	c.takeFreeOfFirstPage()
	for _, id := range c.owners[:c.perPage] {
		if id != noOwner && m.objects[id].held() && m.itemBytes(id, m.objects[id].size) > serverspec.LargestChunk {
			m.drop(id, Evicted)
		}
	}
	c.takeFreeOfFirstPage()
	room := len(c.free)
	for _, id := range c.owners[:c.perPage] {
		switch {
		case id == noOwner:
		case room > 0 && m.objects[id].deadline >= m.ticks:
			room--
			_, s, at := m.locate(&m.objects[id])
			s.items[at].chunk = c.take(id)
		default:
			m.drop(id, Evicted)
			c.free = c.free[:room]
		}
	}
	c.pages--
	c.owners, c.first = c.owners[c.perPage:], c.first+uint32(c.perPage)
}

func (c *slabClass) takeFreeOfFirstPage() {
	c.free = slices.DeleteFunc(c.free, func(chunk uint32) bool {
		onPage := chunk-c.first < uint32(c.perPage)
		if onPage {
			c.owners[chunk-c.first] = noOwner
		}
		return onPage
	})
}

// A link is one chunk of an item that is larger than the last class.
type link struct {
	class       uint8
	chunk, next uint32
}

const endOfChain = math.MaxUint32

type links struct {
	all  []link
	free []uint32
}

func (l *links) add(added link) uint32 {
	if len(l.free) == 0 {
		l.all = append(l.all, added)
		return uint32(len(l.all) - 1)
	}
	at := l.free[len(l.free)-1]
	l.free, l.all[at] = l.free[:len(l.free)-1], added
	return at
}

// takeChain finds a small chunk for the header and the key, full chunks for the
// value, and one that just fits for what is left of it.
func (m *memcached) takeChain(id uint32, size int64) (first uint32, found bool) {
	const linkHeader, valueEnd = 48, 2
	first = endOfChain
	add := func(class uint8) bool {
		chunk, found := m.takeChunk(&m.classes[class], id)
		if found {
			first = m.links.add(link{class, chunk, first})
		}
		return found
	}
	found = add(m.classFor(m.itemBytes(id, 0) - valueEnd + linkHeader))
	for left := size + valueEnd; found && left > 0; left -= serverspec.LargestChunk - linkHeader {
		found = add(m.classFor(left+linkHeader)) || add(m.classFor(serverspec.LargestChunk))
	}
	if !found {
		m.releaseChain(first)
	}
	return first, found
}

func (m *memcached) releaseChain(at uint32) {
	for ; at != endOfChain; at = m.links.all[at].next {
		m.classes[m.links.all[at].class].release(m.links.all[at].chunk)
		m.links.free = append(m.links.free, at)
	}
}
