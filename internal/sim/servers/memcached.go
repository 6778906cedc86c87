package servers

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// memcached models the slab allocator and the segmented LRU. Memory goes out in
// pages, first come first served, to classes of one chunk size each, and a class
// evicts only its own items. Pages change hands only through automove.
//
// An object's stamp is the second in which it was stored, its count is the index
// of its class, and its marks hold its segment and two flags.
type memcached struct {
	store
	settings serverspec.Memcached
	classes  []slabClass
	// firstFit gives, for each 64th of a doubling, the first class that might fit such a size.
	firstFit   [64 * 20]uint8
	links      links
	sparePages int64  // given back by classes, and still counted as used
	watched    int    // the seconds that automove has seen
	clock      uint32 // in whole seconds since the start
	ticks      int64  // when the clock next does
}

const (
	// itemOverhead is the header, the CAS value, and the ends of the key and the value.
	itemOverhead = 48 + 8 + 1 + 2
	longestKey   = 250
)

// The marks of an object in memcached.
const (
	segmentMark = 1 // hot or warm
	fetched     = 2 // it was hit once
	active      = 4 // it was hit again, and not yet moved for that
)

func (m *memcached) Reset(setup Setup) {
	sizes := chunkSizes(m.settings)
	m.reset(setup)
	m.capacity -= m.capacity % pageSize
	if len(m.classes) != len(sizes) {
		m.classes = make([]slabClass, len(sizes))
	}
	for i, size := range sizes {
		m.classes[i].reset(size)
	}
	for size, class := int64(serverspec.LargestChunk), len(sizes)-1; size >= itemOverhead; size -= max(size/256, 1) {
		for class > 0 && sizeBand(sizes[class-1]) >= sizeBand(size) {
			class--
		}
		m.firstFit[sizeBand(size)] = uint8(class)
	}
	m.links = links{all: m.links.all[:0], free: m.links.free[:0]}
	m.sparePages, m.watched, m.clock, m.ticks = 0, 0, 0, second
}

// sizeBand takes a float's exponent and first six bits.
func sizeBand(size int64) int { return int(math.Float64bits(float64(size))>>46) - 1023<<6 }

// classFor returns the index of the first class with chunks of this size, or else the last.
func (m *memcached) classFor(bytes int64) uint8 {
	bytes = min(max(bytes, itemOverhead), serverspec.LargestChunk)
	class := m.firstFit[sizeBand(bytes)]
	for m.classes[class].chunkSize < bytes {
		class++
	}
	return class
}

func (m *memcached) itemBytes(id uint32, size int64) int64 {
	return itemOverhead + m.keyLength(id) + size
}

func (m *memcached) Get(now int64, id uint32, size, _ int64) Outcome {
	if now >= m.ticks {
		m.tickUntil(now)
	}
	o := &m.objects[id]
	if !o.hits(now, size) {
		why := o.whyMissed(now, size)
		if o.held() {
			m.drop(id, why)
		}
		return why
	}
	switch o.marks & (fetched | active) {
	case 0:
		o.marks |= fetched
	case fetched:
		c, s, at := m.locate(o)
		if s.items[at].used = m.clock; at >= s.edge {
			o.marks, s.items[at].order = o.marks|active, 1
			break
		}
		c.warmUp(m.objects, s, at)
		m.changed(c)
	}
	return Hit
}

// locate finds the item of a held object.
func (m *memcached) locate(o *object) (c *slabClass, s *segment, at int) {
	c = &m.classes[o.count]
	s = &c.segments[o.marks&segmentMark]
	return c, s, s.index(o)
}

func (m *memcached) Fill(now int64, id uint32, size, ttl int64) { m.Set(now, id, size, ttl) }

func (m *memcached) Set(now int64, id uint32, size, ttl int64) {
	if now >= m.ticks {
		m.tickUntil(now)
	}
	o, bytes := &m.objects[id], m.itemBytes(id, size)
	if bytes > m.settings.MaxItem || m.keyLength(id) > longestKey {
		m.Delete(now, id)
		o.refuse(size, TooLarge)
		return
	}
	// A capture holds the set with which the client answered its miss. That is the fill over again.
	if o.held() && o.marks == hot && o.size == size && m.clock-o.stamp <= 1 {
		if c, s, at := m.locate(o); at >= s.edge {
			m.dropItem(c, s, at, Changed)
		}
	}
	class := m.classFor(bytes)
	c := &m.classes[class]
	var chunk uint32
	var found bool
	if bytes > serverspec.LargestChunk {
		chunk, found = m.takeChain(id, size)
	} else {
		chunk, found = m.takeChunk(c, id)
	}
	if o.held() { // The old item keeps its chunk until the new one has its own.
		m.drop(id, Changed)
	}
	if !found {
		o.refuse(size, TooLarge)
		return
	}
	deadline := int64(never)
	if ttl > 0 {
		deadline = after(int64(m.clock)*second, roundUp(min(ttl, never/2), second))
	}
	o.hold(size, deadline)
	o.stamp, o.count, o.marks = m.clock, class, hot
	it := c.segments[hot].push(m.objects, id, uint32(bytes))
	it.chunk, it.used, it.expires = chunk, m.clock, uint32(min(deadline/second, math.MaxUint32))
	c.bytes += bytes
	c.timers.add(m.objects, id)
	m.changed(c)
}

func (m *memcached) Delete(now int64, id uint32) {
	m.tickUntil(now)
	if m.objects[id].held() {
		m.drop(id, Changed)
	}
	m.objects[id].outdate()
}

func (m *memcached) drop(id uint32, why Outcome) {
	c, s, at := m.locate(&m.objects[id])
	m.dropItem(c, s, at, why)
}

func (m *memcached) dropItem(c *slabClass, s *segment, at int, why Outcome) {
	it := &s.items[at]
	if c.bytes -= int64(it.bytes); it.bytes > serverspec.LargestChunk {
		m.releaseChain(it.chunk)
	} else {
		c.release(it.chunk)
	}
	if m.objects[it.id].state = why; why == Evicted {
		m.evictions++
	}
	s.remove(at)
}

// changed notes a new or moved item. The maintainer thread works in batches, and is
// taken never to fall behind by more than a second, or a 64th of a class's items.
func (m *memcached) changed(c *slabClass) {
	if c.changes++; c.changes > (c.segments[hot].len+c.segments[warm].len)/64 {
		m.balance(c)
	}
}

// balance does the maintainer's work. HOT may hold 20% of a class's bytes and WARM
// 40%, and their oldest items may be 0.2 and 2 times as old as COLD's.
func (m *memcached) balance(c *slabClass) {
	if c.changes = 0; c.timers.next < int64(m.clock)*second {
		m.dropExpiredTails(c)
	}
	age := c.coldAge(m.clock)
	c.trim(m.objects, &c.segments[hot], m.clock, c.bytes/5, age/5)
	c.trim(m.objects, &c.segments[warm], m.clock, 2*c.bytes/5, 2*age)
}

func (m *memcached) dropExpiredTails(c *slabClass) {
	for i := range c.segments {
		for s := &c.segments[i]; s.edge < len(s.items) && s.items[s.edge].expires < m.clock; {
			m.dropItem(c, s, s.edge, Expired)
		}
	}
	for s := c.coldest(); s != nil && s.items[s.head].expires < m.clock; s = c.coldest() {
		m.dropItem(c, s, s.head, Expired)
	}
}

// evict frees a chunk of the class, and reports whether it had an item to give up.
func (m *memcached) evict(c *slabClass) bool {
	s := c.coldest()
	if s == nil {
		if s = &c.segments[hot]; s.len == 0 {
			s = &c.segments[warm]
		}
	}
	switch {
	case s.len == 0:
		return false
	case s.items[s.head].expires < m.clock:
		m.dropItem(c, s, s.head, Expired)
	default:
		c.evictedNow++
		m.dropItem(c, s, s.head, Evicted)
	}
	if s.len > 0 {
		prefetch.One(m.objects, s.items[s.head].id)
	}
	return true
}

// tickUntil does what memcached does once a second.
func (m *memcached) tickUntil(now int64) {
	for quiet := 0; m.ticks <= now; m.ticks += second {
		// Of a long pause, only the seconds that automove remembers matter.
		if quiet++; quiet == 2*automoveWindow {
			m.ticks = max(m.ticks, (now/second-2*automoveWindow)*second)
		}
		m.clock = uint32(m.ticks / second)
		for i := range m.classes {
			if c := &m.classes[i]; c.pages > 0 {
				m.crawl(c)
				m.balance(c)
			}
		}
		if m.settings.Automove {
			m.automove()
		}
	}
}

// crawl frees the class's expired items when the crawler is due. Its pause moves
// a minute at a time towards the wait for the next expiry, up to an hour.
func (m *memcached) crawl(c *slabClass) {
	const shortestPause, step, longestWait = 5 * second, minute, 60 * minute
	for c.crawls < m.ticks {
		for id, found := c.timers.due(m.objects, c.crawls-1); found; id, found = c.timers.due(m.objects, c.crawls-1) {
			m.drop(id, Expired)
		}
		if c.crawlWait+step <= c.timers.next-c.crawls {
			c.crawlWait = min(c.crawlWait+step, longestWait)
		} else {
			c.crawlWait = max(c.crawlWait-step, 0)
		}
		c.crawls += c.crawlWait + shortestPause
	}
}
