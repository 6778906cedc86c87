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
	rates    []rateBand
	rateAt   [1 << 13]uint16  // 1 + the index in rates, by band
	growths  [1 << 13]float64 // e^(rT) - 1 for each of rates, under the T being tried
}

// A rateBand is the objects of about one rate.
type rateBand struct {
	objects, requests float64
	groupAt           [1 << 11]uint32 // 1 + the index in groups, by band of size
}

// A sizeGroup is the objects of about one size in a rateBand.
type sizeGroup struct {
	objects, bytes, requests float64
	admitted                 float64 // the probability, under the c being tried
	rate                     uint16
}

const (
	sizeModelRounds   = 10
	sizeModelSearches = 15
)

func (m *sizeModel) clear() {
	m.groups, m.rates = m.groups[:0], m.rates[:0]
	clear(m.rateAt[:])
}

// bandOf is a number's exponent and first five bits, which gives 32 bands to each doubling.
func bandOf(x float32) uint32 { return math.Float32bits(x) >> (23 - 5) }

// add needs a size of at least 1.
func (m *sizeModel) add(size, rate float32) {
	rateAt := &m.rateAt[bandOf(rate)]
	if *rateAt == 0 {
		m.rates = append(m.rates, rateBand{})
		*rateAt = uint16(len(m.rates))
	}
	band := &m.rates[*rateAt-1]
	band.objects, band.requests = band.objects+1, band.requests+float64(rate)
	groupAt := &band.groupAt[bandOf(min(size, 1<<62))-bandOf(1)]
	if *groupAt == 0 {
		m.groups = append(m.groups, sizeGroup{rate: *rateAt - 1})
		*groupAt = uint32(len(m.groups))
	}
	g := &m.groups[*groupAt-1]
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

// filled returns the bytes cached, if unrequested objects stay so long. One with over
// 150 requests in a stay counts as cached, however seldom it is admitted.
func (m *sizeModel) filled(stay float64) (bytes float64) {
	growths := m.growths[:len(m.rates)]
	for i := range m.rates {
		growths[i] = math.Inf(1)
		if requests := m.rates[i].requests / m.rates[i].objects * stay; requests <= 150 {
			growths[i] = portableExp(requests) - 1
		}
	}
	for i := range m.groups {
		g, chance := &m.groups[i], 1.0
		if growth := growths[g.rate]; growth < math.MaxFloat64 {
			odds := float64(g.admitted * growth)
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
