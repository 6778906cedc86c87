package tuning

import (
	"cmp"
	"maps"
	"slices"
)

// A ttlRange is what a log shows of one object's TTL. Both ends belong to it.
type ttlRange struct{ least, most int64 }

// A mixture is a few TTLs, rising, and the share of objects that has each.
type mixture struct {
	ttls   []int64
	shares []float64
}

// fitMixture finds the likeliest mixture behind counted ranges, by Turnbull's method for censored data.
func fitMixture(counts map[ttlRange]float64, configured int64) mixture {
	const mostTTLs, rounds = 32, 100
	ranges := slices.SortedFunc(maps.Keys(counts), func(a, b ttlRange) int {
		return cmp.Or(cmp.Compare(a.most, b.most), cmp.Compare(b.least, a.least))
	})
	// These are the fewest TTLs that give each range one.
	var m mixture
	for reached, i := int64(-1), 0; i < len(ranges); i++ {
		if r := ranges[i]; r.least > reached {
			if reached = r.most; r.least <= configured && configured <= r.most {
				reached = configured
			} else if r.most == forEver {
				reached = r.least + second
			}
			m.ttls = append(m.ttls, reached)
		}
	}
	for len(m.ttls) > mostTTLs {
		for i := range (len(m.ttls) + 1) / 2 {
			m.ttls[i] = m.ttls[2*i]
		}
		m.ttls = m.ttls[:(len(m.ttls)+1)/2]
	}
	var spans [mostTTLs + 1][mostTTLs + 1]float64
	for _, r := range ranges {
		from, to := m.within(r)
		spans[from][to] += counts[r]
	}
	m.shares = slices.Repeat([]float64{1}, len(m.ttls))
	for range rounds {
		next := make([]float64, len(m.ttls))
		for from := range m.ttls {
			for to, total := from+1, 0.0; to <= len(m.ttls); to++ {
				total += m.shares[to-1]
				for i := from; i < to && spans[from][to] > 0; i++ {
					next[i] += float64(spans[from][to]*m.shares[i]) / total
				}
			}
		}
		m.shares = next
	}
	return m
}

// within returns the indexes of the TTLs that a range has.
func (m mixture) within(r ttlRange) (from, to int) {
	from, _ = slices.BinarySearch(m.ttls, r.least)
	to, _ = slices.BinarySearch(m.ttls, r.most+1)
	return from, to
}

// draw picks among the range's TTLs by their shares, with a lot from 0 to below 1.
func (m mixture) draw(r ttlRange, lot float64) int64 {
	from, to := m.within(r)
	if from == to {
		return min(r.least+second, r.most)
	}
	var total float64
	for _, share := range m.shares[from:to] {
		total += share
	}
	for left := float64(lot * total); from < to-1 && left >= m.shares[from]; from++ {
		left -= m.shares[from]
	}
	return m.ttls[from]
}
