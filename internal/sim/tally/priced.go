package tally

import (
	"bytes"
	"cmp"
	"slices"
)

// A Tariff gives a get's latency from its size and whether it hit, in nanoseconds.
type Tariff struct {
	// Wait and WaitPerByte are for a miss and for a hit.
	Wait, WaitPerByte [2]float64
	ToClientPerByte   float64
}

// price returns the latency of some gets of one outcome, which have so many bytes
// in all. Each product is converted so that no machine fuses it with the sum.
func (p *Tariff) price(outcome Outcome, gets, bytes int64) float64 {
	return float64(float64(gets)*p.Wait[outcome&Hit]) + float64(float64(bytes)*p.WaitPerByte[outcome&Hit]) + float64(float64(bytes)*p.ToClientPerByte)
}

// longRun is the number of gets from which a priced run counts requests by size,
// and prices each size class at the end.
const longRun = 1 << 20

// AddPriced is Add for hits and misses that a tariff prices. A run uses one or the
// other throughout. The latencies are scratch.
func (t *Tally) AddPriced(outcomes []Outcome, sizes []int64, latencies []float64, tariff *Tariff) {
	if t.timeline.gets < longRun {
		t.priceEach(outcomes, sizes, latencies, *tariff)
		return
	}
	if t.requests == 0 {
		t.startClasses(tariff)
	}
	t.requests += int64(len(outcomes))
	for len(outcomes) > 0 {
		count := min(t.timeline.leftInStretch(), len(outcomes))
		hits := int64(bytes.Count(outcomes[:count], []byte{Hit}))
		all, hit := t.classes.add(outcomes[:count], sizes)
		t.bytes, t.hitBytes = t.bytes+all, t.hitBytes+hit
		t.timeline.advance(count, hits, tariff.price(Hit, hits, hit)+tariff.price(Miss, int64(count)-hits, all-hit))
		outcomes, sizes = outcomes[count:], sizes[count:]
	}
}

func (t *Tally) priceEach(outcomes []Outcome, sizes []int64, latencies []float64, tariff Tariff) {
	var all, hit int64
	sizes, latencies = sizes[:len(outcomes)], latencies[:len(outcomes)]
	for i, outcome := range outcomes {
		latencies[i] = tariff.price(outcome, 1, sizes[i])
		all += sizes[i]
		hit += sizes[i] * int64(outcome)
	}
	t.addLatencies(outcomes, latencies, all, hit)
}

func (t *Tally) startClasses(tariff *Tariff) {
	if t.classes == nil {
		t.classes = new(sizeClasses)
	}
	*t.classes = sizeClasses{}
	t.tariff, t.byClass = *tariff, true
}

// endClasses returns percentiles as a histogram does, and adds the classes to its pool.
func (t *Tally) endClasses() (p50, p95, p99 float64) {
	t.priced = t.priced[:0]
	for class := range classCount {
		if count, size := t.classes.read(class); count > 0 {
			t.priced = append(t.priced, pricedClass{count, t.tariff.price(Outcome(class%2), 1, size)})
		}
	}
	slices.SortFunc(t.priced, func(a, b pricedClass) int { return cmp.Compare(a.nanos, b.nanos) })
	found := newPercentiles(t.requests)
	for _, class := range t.priced {
		found.add(class.count, class.nanos)
		t.latencies.pool(class.count, class.nanos)
	}
	return found.millis()
}

type pricedClass struct {
	count int64
	nanos float64
}
