package policy_test

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/hitcurve/hitcurve/policy"
)

// A naivePolicy is a policy written as plainly as it can be: its objects lie in a
// slice in insertion order, and it finds each victim by scanning them.
type naivePolicy struct {
	victim func(p *naivePolicy, incoming int64) *object
	// worth, if set, gives each object a priority of age + worth when it is used.
	worth func(o *object) float64

	setup   policy.Setup
	objects []*object
	now     int64
	age     float64
	hand    int
}

type object struct {
	id                      policy.ID
	size, used, count, next int64
	cost, priority          float64
	bit                     bool
}

func (p *naivePolicy) Reset(setup policy.Setup) {
	*p = naivePolicy{victim: p.victim, worth: p.worth, setup: setup}
}
func (p *naivePolicy) Grow(int) {}

func (p *naivePolicy) index(id policy.ID) int {
	return slices.IndexFunc(p.objects, func(o *object) bool { return o.id == id })
}

func (p *naivePolicy) Insert(id policy.ID, size int64) {
	o := &object{id: id, size: size, cost: p.setup.MissCost(id, size)}
	p.objects = append(p.objects, o)
	p.use(o)
}

func (p *naivePolicy) Hit(id policy.ID) {
	o := p.objects[p.index(id)]
	o.bit = true
	p.use(o)
}

func (p *naivePolicy) use(o *object) {
	p.now++
	o.used = p.now
	o.count++
	if p.worth != nil {
		o.priority = p.age + p.worth(o)
	}
	if p.setup.NextHit != nil {
		o.next = p.setup.NextHit(o.id)
	}
}

func (p *naivePolicy) Evict(incoming int64) policy.ID {
	victim := p.victim(p, incoming)
	p.age = victim.priority
	p.Remove(victim.id)
	return victim.id
}

func (p *naivePolicy) Remove(id policy.ID) {
	at := p.index(id)
	p.objects = slices.Delete(p.objects, at, at+1)
	if p.hand > at {
		p.hand--
	}
	if p.hand == len(p.objects) {
		p.hand = 0
	}
}

// lowest evicts by a key; among equals, the least recently used.
func lowest[K cmp.Ordered](key func(*object) K) *naivePolicy {
	return &naivePolicy{victim: func(p *naivePolicy, _ int64) *object {
		return slices.MinFunc(p.objects, func(a, b *object) int {
			return cmp.Or(cmp.Compare(key(a), key(b)), cmp.Compare(a.used, b.used))
		})
	}}
}

func naiveAging(worth func(*object) float64) *naivePolicy {
	p := lowest(func(o *object) float64 { return o.priority })
	p.worth = worth
	return p
}

func fifoVictim(p *naivePolicy, _ int64) *object { return p.objects[0] }

func largestVictim(p *naivePolicy, _ int64) *object {
	return slices.MaxFunc(p.objects, func(a, b *object) int { return cmp.Compare(a.size, b.size) })
}

func clockVictim(p *naivePolicy, _ int64) *object {
	for p.objects[0].bit {
		p.objects[0].bit = false
		p.objects = append(p.objects[1:], p.objects[0])
	}
	return p.objects[0]
}

func sieveVictim(p *naivePolicy, _ int64) *object {
	for p.objects[p.hand].bit {
		p.objects[p.hand].bit = false
		p.hand = (p.hand + 1) % len(p.objects)
	}
	return p.objects[p.hand]
}

func naiveLRUMin(start *big.Rat) *naivePolicy {
	return &naivePolicy{victim: func(p *naivePolicy, incoming int64) *object {
		byUse := slices.SortedFunc(slices.Values(p.objects), func(a, b *object) int { return cmp.Compare(a.used, b.used) })
		threshold := new(big.Rat).Mul(start, big.NewRat(incoming, 1))
		for size := new(big.Rat); ; threshold.Quo(threshold, big.NewRat(2, 1)) {
			for _, o := range byUse {
				if size.SetInt64(o.size).Cmp(threshold) >= 0 {
					return o
				}
			}
		}
	}}
}

// naiveS3FIFO keeps its queues as slices, and adds up their sizes when it needs them.
type naiveS3FIFO struct {
	smallPercent, ghostPercent, promote int64

	capacity           int64
	small, main, ghost []*object
	returning          map[policy.ID]bool
}

func bytesIn(queue []*object) (total int64) {
	for _, o := range queue {
		total += o.size
	}
	return total
}

func without(queue []*object, id policy.ID) []*object {
	return slices.DeleteFunc(queue, func(o *object) bool { return o.id == id })
}

func (s *naiveS3FIFO) Reset(setup policy.Setup) {
	s.capacity, s.small, s.main, s.ghost, s.returning = setup.Capacity, nil, nil, nil, map[policy.ID]bool{}
}

func (s *naiveS3FIFO) Grow(int)                           {}
func (s *naiveS3FIFO) smallShare() int64                  { return s.capacity * s.smallPercent / 100 }
func (s *naiveS3FIFO) Admit(_ policy.ID, size int64) bool { return size <= s.smallShare() }
func (s *naiveS3FIFO) Remove(id policy.ID) {
	s.small, s.main = without(s.small, id), without(s.main, id)
}

func (s *naiveS3FIFO) Hit(id policy.ID) {
	for _, o := range slices.Concat(s.small, s.main) {
		if o.id == id {
			o.count = min(o.count+1, 3)
		}
	}
}

func (s *naiveS3FIFO) Miss(id policy.ID, _ int64) {
	ghosts := len(s.ghost)
	s.ghost = without(s.ghost, id)
	s.returning[id] = len(s.ghost) < ghosts
}

func (s *naiveS3FIFO) Insert(id policy.ID, size int64) {
	if s.returning[id] {
		s.main = append(s.main, &object{id: id, size: size})
	} else {
		s.small = append(s.small, &object{id: id, size: size})
	}
}

func (s *naiveS3FIFO) Evict(int64) policy.ID {
	for over := bytesIn(s.main) > s.capacity-s.smallShare(); !over && len(s.small) > 0; {
		o := s.small[0]
		s.small = s.small[1:]
		if o.count < s.promote {
			s.ghost = append(s.ghost, o)
			for bytesIn(s.ghost) > s.capacity*s.ghostPercent/100 {
				s.ghost = s.ghost[1:]
			}
			return o.id
		}
		o.count = 0
		s.main = append(s.main, o)
	}
	for ; s.main[0].count > 0; s.main = append(s.main[1:], s.main[0]) {
		s.main[0].count--
	}
	id := s.main[0].id
	s.main = s.main[1:]
	return id
}

// naiveLRUK follows the outline in the paper, with its names and its scan for a victim.
type naiveLRUK struct {
	k       int
	period  int64
	history float64

	t                int64
	buffer, retained []policy.ID
	hist             map[policy.ID][]int64 // HIST(p, i) is hist[p][i-1]
	last             map[policy.ID]int64
}

func (l *naiveLRUK) Reset(policy.Setup) {
	l.t, l.buffer, l.retained, l.hist, l.last = 0, nil, nil, map[policy.ID][]int64{}, map[policy.ID]int64{}
}

func (l *naiveLRUK) Grow(int) {}

func (l *naiveLRUK) Hit(p policy.ID) {
	if l.t++; l.t-l.last[p] > l.period {
		hist := []int64{l.t}
		for _, time := range l.hist[p] {
			hist = append(hist, time+l.last[p]-l.hist[p][0])
		}
		l.hist[p] = hist[:min(len(hist), l.k)]
	}
	l.last[p] = l.t
}

func (l *naiveLRUK) Insert(p policy.ID, _ int64) {
	l.t++
	hist := append([]int64{l.t}, l.hist[p]...)
	l.hist[p], l.last[p] = hist[:min(len(hist), l.k)], l.t
	l.buffer, l.retained = append(l.buffer, p), except(l.retained, p)
	for ; float64(len(l.retained)) > l.history*float64(len(l.buffer)); l.retained = l.retained[1:] {
		delete(l.hist, l.retained[0])
	}
}

func (l *naiveLRUK) Evict(int64) policy.ID {
	victim, least := policy.ID(0), []int64{2}
	for _, q := range l.buffer {
		rank := []int64{0, 0, l.last[q]}
		if l.t+1-l.last[q] <= l.period {
			rank[0] = 1
		} else if hist := l.hist[q]; len(hist) == l.k {
			rank[1] = hist[l.k-1]
		}
		if slices.Compare(rank, least) < 0 {
			victim, least = q, rank
		}
	}
	l.buffer, l.retained = except(l.buffer, victim), append(l.retained, victim)
	return victim
}

func (l *naiveLRUK) Remove(p policy.ID) {
	l.buffer = except(l.buffer, p)
	delete(l.hist, p)
}

func except(ids []policy.ID, id policy.ID) []policy.ID {
	return slices.DeleteFunc(ids, func(other policy.ID) bool { return other == id })
}
