package policy

import "math"

// A sizeModel predicts the hits of an LRU cache that admits an object with probability
// e^(-size/c), for [adaptSize]. If an unrequested object stays for a time T, one with
// request rate r and admission probability p is cached with odds p × (e^(rT) - 1).
// T is where the sizes, weighted by those chances, fill the cache.
//
// The arithmetic is that of the authors' program. That weighs every object apart, which
// takes seconds; here those within 3% in both size and rate count as alike.
type sizeModel struct {
	capacity float64
	groups   []sizeGroup
	index    map[uint32]int // of each group, by the leading bits of its size and its rate
}

type sizeGroup struct {
	objects, bytes, requests float64
	admitted                 float64 // the probability, under the c being tried
}

const (
	sizeModelRounds   = 10
	sizeModelSearches = 15
)

func (m *sizeModel) clear() {
	if m.index == nil {
		m.index = map[uint32]int{}
	}
	clear(m.index)
	m.groups = m.groups[:0]
}

func (m *sizeModel) add(size, rate float32) {
	const dropped = 23 - 5 // which leaves 32 groups to each doubling
	key := math.Float32bits(size)>>dropped<<16 | math.Float32bits(rate)>>dropped
	at, known := m.index[key]
	if !known {
		at, m.index[key] = len(m.groups), len(m.groups)
		m.groups = append(m.groups, sizeGroup{})
	}
	g := &m.groups[at]
	g.objects, g.bytes, g.requests = g.objects+1, g.bytes+float64(size), g.requests+float64(rate)
}

// bestC tries every fourth power of two up to the capacity, and goes on from the
// best of them by golden-section search.
func (m *sizeModel) bestC() float64 {
	const shorter = 2 - math.Phi
	low, high := 0.0, portableLog(m.capacity)/math.Ln2
	best, most := high, 0.0
	for power := 2.0; power < high; power += 4 {
		if hits := m.hits(power); hits > most {
			best, most = power, hits
		}
	}
	// The first probe goes into the longer side, and each later one to the side that the last left open.
	upwards := high-best > best-low
	for search := range 1 + sizeModelSearches {
		probe := best - float64(shorter*(best-low))
		switch {
		case upwards:
			probe = best + float64(shorter*(high-best))
		case search == 0:
			probe = low + float64(shorter*(best-low))
		}
		left, right, leftHits, rightHits := best, probe, most, m.hits(probe)
		if !upwards {
			left, right, leftHits, rightHits = right, left, rightHits, leftHits
		}
		if upwards = rightHits > leftHits; upwards {
			low, best, most = left, right, rightHits
		} else {
			high, best, most = right, left, leftHits
		}
	}
	return portableExp(best * math.Ln2)
}

// hits returns the hits in an interval, with c = 2^power.
func (m *sizeModel) hits(power float64) (hits float64) {
	c, inflow := portableExp(power*math.Ln2), 0.0
	for i := range m.groups {
		g := &m.groups[i]
		g.admitted = portableExp(-g.bytes / g.objects / c)
		inflow += float64(g.requests * g.admitted * g.bytes / g.objects)
	}
	if inflow <= 0 {
		return 0
	}
	stay := m.capacity / inflow
	for round := 0; round < sizeModelRounds && stay <= 1e70; round++ {
		stay *= m.capacity / m.filled(stay)
	}
	for _, g := range m.groups {
		hits += float64(g.requests * cachedChance(g.requests/g.objects*stay, g.admitted))
	}
	return hits
}

// filled returns the bytes cached, if unrequested objects stay so long.
func (m *sizeModel) filled(stay float64) (bytes float64) {
	for _, g := range m.groups {
		chance := 1.0
		if requests := g.requests / g.objects * stay; requests <= 150 {
			odds := float64(g.admitted * (portableExp(requests) - 1))
			chance = odds / (1 + odds)
		}
		bytes += float64(g.bytes * chance)
	}
	return bytes
}

// cachedChance is the chance that an object with x requests in a stay is cached, with
// e^x replaced by its Padé approximant of degree 4 over 3, which cannot overflow.
func cachedChance(x, admitted float64) float64 {
	cubic := func(a, b, c, d float64) float64 { return a + float64(x*(b+float64(x*(c+float64(x*d))))) }
	in := float64(admitted * x * cubic(840, 60, 20, 1))
	if chance := in / (in + cubic(840, -360, 60, -4)); chance > 0 {
		return min(chance, 1)
	}
	return 0
}
