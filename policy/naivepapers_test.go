package policy_test

import (
	"math/bits"
	"slices"

	"github.com/hitcurve/hitcurve/policy"
)

// These naive versions follow their papers' pseudocode, for objects of size 1. Each is a
// whole cache: request reports a hit, and adds the objects it evicts to evicted.
type paperCache interface {
	request(x int) (hit bool)
	victims() []int
}

type victimLog struct{ evicted []int }

func (v *victimLog) victims() []int { return v.evicted }

func (v *victimLog) evict(x int) int {
	v.evicted = append(v.evicted, x)
	return x
}

// A pages is a list from oldest to newest.
type pages []int

func (p pages) has(x int) bool { return slices.Contains(p, x) }
func (p *pages) push(x int)    { *p = append(*p, x) }

func (p *pages) pop() int {
	x := (*p)[0]
	*p = (*p)[1:]
	return x
}

func (p *pages) remove(x int) bool {
	had := p.has(x)
	*p = slices.DeleteFunc(*p, func(y int) bool { return x == y })
	return had
}

// repeats logs a request, and reports whether the one before it was the same.
func (p *pages) repeats(x int) bool {
	p.push(x)
	return len(*p) > 1 && (*p)[len(*p)-2] == x
}

type paperLists struct {
	victimLog
	c              int
	p              float64
	t1, t2, b1, b2 pages
}

func (l *paperLists) directory() int { return len(l.t1) + len(l.t2) + len(l.b1) + len(l.b2) }

func (l *paperLists) adapt(x int) {
	b1, b2 := float64(len(l.b1)), float64(len(l.b2))
	if l.b1.remove(x) {
		l.p = min(l.p+max(b2/b1, 1), float64(l.c))
	} else if l.b2.remove(x) {
		l.p = max(l.p-max(b1/b2, 1), 0)
	}
}

type paperARC struct{ paperLists }

func (a *paperARC) request(x int) bool {
	if a.t1.remove(x) || a.t2.remove(x) {
		a.t2.push(x)
		return true
	}
	if inB2 := a.b2.has(x); inB2 || a.b1.has(x) {
		a.adapt(x)
		a.replace(inB2)
		a.t2.push(x)
		return false
	}
	switch {
	case len(a.t1) == a.c:
		a.evict(a.t1.pop())
	case len(a.t1)+len(a.b1) == a.c:
		a.b1.pop()
		a.replace(false)
	case a.directory() >= a.c:
		if a.directory() == 2*a.c {
			a.b2.pop()
		}
		a.replace(false)
	}
	a.t1.push(x)
	return false
}

func (a *paperARC) replace(inB2 bool) {
	if t1 := float64(len(a.t1)); t1 > 0 && (t1 > a.p || inB2 && t1 == a.p) {
		a.b1.push(a.evict(a.t1.pop()))
	} else {
		a.b2.push(a.evict(a.t2.pop()))
	}
}

type paperCAR struct {
	paperLists
	referenced pages
}

func (c *paperCAR) request(x int) bool {
	if c.t1.has(x) || c.t2.has(x) {
		c.referenced.push(x)
		return true
	}
	known := c.b1.has(x) || c.b2.has(x)
	if len(c.t1)+len(c.t2) == c.c {
		c.replace()
		if !known && len(c.t1)+len(c.b1) == c.c {
			c.b1.pop()
		} else if !known && c.directory() == 2*c.c {
			c.b2.pop()
		}
	}
	if known {
		c.adapt(x)
		c.t2.push(x)
	} else {
		c.t1.push(x)
	}
	return false
}

func (c *paperCAR) replace() {
	for {
		clock, history := &c.t2, &c.b2
		if float64(len(c.t1)) >= max(1, c.p) {
			clock, history = &c.t1, &c.b1
		}
		head := clock.pop()
		if !c.referenced.remove(head) {
			history.push(c.evict(head))
			return
		}
		c.t2.push(head)
	}
}

type paper2Q struct {
	victimLog
	c               int
	am, a1in, a1out pages
}

func (q *paper2Q) request(x int) bool {
	if q.am.remove(x) {
		q.am.push(x)
		return true
	}
	if q.a1in.has(x) {
		return true
	}
	known := q.a1out.remove(x)
	switch {
	case len(q.am)+len(q.a1in) < q.c:
	case len(q.a1in) > q.c/4:
		if q.a1out.push(q.evict(q.a1in.pop())); len(q.a1out) > q.c/2 {
			q.a1out.pop()
		}
	default:
		q.evict(q.am.pop())
	}
	if known {
		q.am.push(x)
	} else {
		q.a1in.push(x)
	}
	return false
}

// paperLIRS keeps and prunes the stack S, and forgets nothing else.
type paperLIRS struct {
	victimLog
	c, hirs   int
	s, q, lir pages
	requests  pages
}

func (l *paperLIRS) request(x int) bool {
	if l.requests.repeats(x) {
		return true
	}
	hit := l.lir.has(x) || l.q.remove(x)
	if !hit && len(l.lir)+len(l.q) == l.c {
		l.evict(l.q.pop())
	}
	stacked := l.s.remove(x)
	l.s.push(x)
	switch {
	case l.lir.has(x):
	case len(l.lir) < l.c-l.hirs:
		l.lir.push(x)
	case stacked:
		bottom := l.s.pop()
		l.lir.remove(bottom)
		l.q.push(bottom)
		l.lir.push(x)
	default:
		l.q.push(x)
	}
	for len(l.s) > 0 && !l.lir.has(l.s[0]) {
		l.s.pop()
	}
	return hit
}

// paperWTinyLFU counts exactly, and never halves.
type paperWTinyLFU struct {
	victimLog
	c, windowSize                int
	window, probation, protected pages
	warmLosers                   int
	frequency                    map[int]int
}

func (w *paperWTinyLFU) request(x int) bool {
	mainSize := w.c - w.windowSize
	w.frequency[x] = min(w.frequency[x]+1, 15)
	if w.probation.remove(x) || w.protected.remove(x) {
		if w.protected.push(x); len(w.protected) > mainSize*8/10 {
			w.probation.push(w.protected.pop())
		}
		return true
	}
	hit := w.window.remove(x)
	if w.window.push(x); len(w.window) <= w.windowSize {
		return hit
	}
	switch candidate := w.window.pop(); {
	case len(w.probation)+len(w.protected) < mainSize:
		w.probation.push(candidate)
	case mainSize > 0 && w.wins(candidate, w.probation[0]):
		w.evict(w.probation.pop())
		w.probation.push(candidate)
	default:
		w.evict(candidate)
	}
	return false
}

func (w *paperWTinyLFU) wins(candidate, victim int) bool {
	if w.frequency[candidate] > w.frequency[victim] {
		return true
	}
	if w.frequency[candidate] < 6 {
		return false
	}
	w.warmLosers++
	return w.warmLosers%128 == 0
}

// paperLIRS2 keeps the stack as a list of the pages' last two requests.
type paperLIRS2 struct {
	victimLog
	c, hirs, longest int
	s, q, lir        pages
	requests         pages
}

func (l *paperLIRS2) request(x int) bool {
	before := 0
	for _, earlier := range slices.Compact(slices.Clone(l.requests)) {
		if earlier == x {
			before++
		}
	}
	if l.requests.repeats(x) {
		return true
	}
	hit := l.lir.has(x) || l.q.remove(x)
	if !hit && len(l.lir)+len(l.q) == l.c {
		l.evict(l.q.pop())
	}
	first := slices.Index(l.s, x)
	twice := first >= 0 && l.s[first+1:].has(x)
	if twice {
		l.s = slices.Delete(l.s, first, first+1)
	}
	if l.s.push(x); before == 0 {
		l.s.push(x)
	}
	switch {
	case l.lir.has(x):
	case len(l.lir) < l.c-l.hirs:
		l.lir.push(x)
	case twice && before > 1:
		l.q.push(l.s[0])
		l.lir.remove(l.s[0])
		l.lir.push(x)
	default:
		l.q.push(x)
	}
	for len(l.s) > 0 && !l.lir.has(l.s[0]) {
		l.s.pop()
	}
	for len(l.s) > l.longest {
		at := slices.IndexFunc(l.s, func(y int) bool { return !l.lir.has(y) })
		l.s = slices.Delete(l.s, at, at+1)
	}
	return hit
}

type paperMQ struct {
	victimLog
	c, now             int
	queues             [8]pages
	out                pages
	references, expiry [64]int // by page
}

func (m *paperMQ) request(x int) (hit bool) {
	for k := range m.queues {
		hit = m.queues[k].remove(x) || hit
	}
	if !hit && !m.out.remove(x) {
		m.references[x] = 0
	}
	if len(slices.Concat(m.queues[:]...)) == m.c {
		lowest := slices.IndexFunc(m.queues[:], func(q pages) bool { return len(q) > 0 })
		if m.out.push(m.evict(m.queues[lowest].pop())); len(m.out) > 4*m.c {
			m.out.pop()
		}
	}
	m.references[x]++
	m.queues[min(bits.Len(uint(m.references[x])), len(m.queues))-1].push(x)
	m.expiry[x] = m.now + m.c
	m.now++
	for k := 1; k < len(m.queues); k++ {
		if q := &m.queues[k]; len(*q) > 0 && m.expiry[(*q)[0]] < m.now {
			m.expiry[(*q)[0]] = m.now + m.c
			m.queues[k-1].push(q.pop())
		}
	}
	return hit
}

type paperS4LRU struct {
	victimLog
	c      int
	levels [4]pages
}

func (s *paperS4LRU) request(x int) bool {
	from := slices.IndexFunc(s.levels[:], func(level pages) bool { return level.has(x) })
	if from >= 0 {
		s.levels[from].remove(x)
	}
	s.levels[min(from+1, 3)].push(x)
	for k := 3; k > 0; k-- {
		if len(s.levels[k]) > s.c/4 {
			s.levels[k-1].push(s.levels[k].pop())
		}
	}
	if len(s.levels[0]) > s.c-s.c/4*3 {
		s.evict(s.levels[0].pop())
	}
	return from >= 0
}

type paperQDLP struct {
	victimLog
	c, smallSize        int
	small, main, ghosts pages
	hits                [64]int // by page
}

func (q *paperQDLP) request(x int) bool {
	if q.small.has(x) || q.main.has(x) {
		q.hits[x] = min(q.hits[x]+1, 3)
		return true
	}
	known := q.ghosts.remove(x)
	for len(q.small)+len(q.main) == q.c {
		if oldest := q.small.pop(); q.hits[oldest] > 0 && q.c > q.smallSize {
			q.enterMain(oldest)
		} else if q.ghosts.push(q.evict(oldest)); len(q.ghosts) > q.c*9/10 {
			q.ghosts.pop()
		}
	}
	if q.hits[x] = 0; known {
		q.enterMain(x)
	} else {
		q.small.push(x)
	}
	return false
}

func (q *paperQDLP) enterMain(x int) {
	for len(q.main) == q.c-q.smallSize {
		if oldest := q.main.pop(); q.hits[oldest] == 0 {
			q.evict(oldest)
		} else {
			q.hits[oldest]--
			q.main.push(oldest)
		}
	}
	q.hits[x] = 0
	q.main.push(x)
}

// naiveSLRU is aware of sizes, and adds them up when it needs them.
type naiveSLRU struct {
	capacity int64
	segments [4][]*object
}

func (s *naiveSLRU) Reset(setup policy.Setup) { *s = naiveSLRU{capacity: setup.Capacity} }
func (s *naiveSLRU) Grow(int)                 {}

func (s *naiveSLRU) Remove(id policy.ID) {
	for i := range s.segments {
		s.segments[i] = without(s.segments[i], id)
	}
}

func (s *naiveSLRU) Insert(id policy.ID, size int64) {
	o := &object{id: id, size: max(size, 1)}
	to := max(0, slices.IndexFunc(s.segments[:], func(segment []*object) bool { return bytesIn(segment)+o.size <= s.capacity/4 }))
	s.segments[to] = append(s.segments[to], o)
}

func (s *naiveSLRU) Hit(id policy.ID) {
	for from, segment := range s.segments {
		at := slices.IndexFunc(segment, func(o *object) bool { return o.id == id })
		if at < 0 {
			continue
		}
		o, to := segment[at], min(from+1, 3)
		if o.size > s.capacity/4 {
			to = 0
		}
		s.Remove(id)
		for s.segments[to] = append(s.segments[to], o); to > 0; to-- {
			for bytesIn(s.segments[to]) > s.capacity/4 {
				s.segments[to-1], s.segments[to] = append(s.segments[to-1], s.segments[to][0]), s.segments[to][1:]
			}
		}
		return
	}
}

func (s *naiveSLRU) Evict(int64) policy.ID {
	id := slices.Concat(s.segments[:]...)[0].id
	s.Remove(id)
	return id
}
