package servers

import "math/bits"

// automoveWindow is the number of seconds that automove remembers.
const automoveWindow = 30

// A history is what automove remembers of a class.
type history struct {
	seconds [automoveWindow]struct {
		age   uint32
		share uint32 // of the evictions, in parts of wholeShare
	}
	// The sums of those.
	age, share int64
	// A bit for each second, the latest lowest: the class evicted; it evicted or grew.
	evicted, busy uint32
}

const wholeShare = 1 << 20

func (h *history) record(slot int, age, share uint32, evicted, grew bool) {
	oldest := &h.seconds[slot]
	h.age += int64(age) - int64(oldest.age)
	h.share += int64(share) - int64(oldest.share)
	oldest.age, oldest.share = age, share
	h.evicted, h.busy = shiftIn(h.evicted, evicted), shiftIn(h.busy, evicted || grew)
}

func shiftIn(seconds uint32, latest bool) uint32 {
	if seconds = seconds << 1 & (1<<automoveWindow - 1); latest {
		seconds |= 1
	}
	return seconds
}

func (h *history) meanAge() int64 { return h.age / automoveWindow }

// pressed reports whether the class evicted in over half the seconds, or made over a quarter of the evictions.
func (h *history) pressed() bool {
	return bits.OnesCount32(h.evicted) > automoveWindow/2 || h.share > automoveWindow*wholeShare/4
}

// automove ends a second. It moves at most one page, from the class whose victims
// are oldest to the pressed class whose victims are youngest. Quiet classes with
// over two and a half pages free give pages back first.
func (m *memcached) automove() {
	evictions := 0
	for i := range m.classes {
		evictions += m.classes[i].evictedNow
	}
	m.watched++
	var oldest, youngest *slabClass
	for i := range m.classes {
		c := &m.classes[i]
		if c.pages == 0 {
			continue
		}
		share := int64(float64(c.evictedNow) * wholeShare / float64(max(evictions, 1)))
		c.history.record(m.watched%automoveWindow, c.coldAge(m.clock), uint32(share), c.evictedNow > 0, c.grewNow)
		c.evictedNow, c.grewNow = 0, false
		for c.history.busy == 0 && 2*len(c.free) > 5*c.perPage {
			m.takePage(c)
			m.sparePages++
		}
		age := c.history.meanAge()
		if c.pages > 2 && age > 0 && (oldest == nil || age > oldest.history.meanAge()) {
			oldest = c
		}
		if c.history.pressed() && (youngest == nil || age < youngest.history.meanAge()) {
			youngest = c
		}
	}
	if oldest != nil && youngest != nil && m.watched > automoveWindow &&
		youngest.history.evicted&1 != 0 && 5*youngest.history.meanAge() < 4*oldest.history.meanAge() {
		m.takePage(oldest)
		youngest.addPage()
	}
}
