package engine

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
)

// The bound is PFOO-L (Berger, Beckmann and Harchol-Balter, "Practical Bounds
// on Optimal Caching with Variable Object Sizes", 2018). To hit an object, a cache
// must have held it since its last request. Holding 10 bytes over 5 requests costs
// 50, and a cache of 100 bytes has 100 to spend for each request of the trace. The
// hit ceiling spends that on the cheapest hits; the byte ceiling, on the shortest gaps.
//
// Nothing the size of the trace is sorted. One pass totals the candidates in
// narrow classes, which shows the class in which the budget runs out, and a
// second pass orders only that class. Caches that can hold every object share the first.

// A volume is bytes × requests, which outgrows 64 bits.
type volume struct{ high, low uint64 }

func volumeOf(bytes, requests int64) volume {
	high, low := bits.Mul64(uint64(bytes), uint64(requests))
	return volume{high, low}
}

func (v volume) plus(w volume) volume {
	low, carry := bits.Add64(v.low, w.low, 0)
	return volume{v.high + w.high + carry, low}
}

func (v volume) minus(w volume) volume {
	low, borrow := bits.Sub64(v.low, w.low, 0)
	return volume{v.high - w.high - borrow, low}
}

func (v volume) compare(w volume) int {
	return cmp.Or(cmp.Compare(v.high, w.high), cmp.Compare(v.low, w.low))
}

// times multiplies by a count; the product is a part of some total that fits.
func (v volume) times(count int64) volume {
	high, low := bits.Mul64(v.low, uint64(count))
	return volume{high + v.high*uint64(count), low}
}

// A market sells hits, or hit bytes, in classes of rising price.
type market struct {
	classes [priceClasses]struct {
		amount int64
		cost   volume
	}
	bought   int64
	budget   volume
	marginal int              // the class in which the budget runs out
	offers   map[volume]int64 // the amount at each price in that class
}

const priceClasses = 32 * 104 // 32 to each doubling, for any size × any gap

// classOf takes a price's exponent and first five bits. Rounding a price to a float64
// cannot put it in a lower class than a cheaper one, which is all that matters.
func classOf(price float64) int {
	return int(max(0, int64(math.Float64bits(price)>>47)-1023<<5+1))
}

func (m *market) offer(class int, amount int64, cost volume) {
	c := &m.classes[class]
	c.amount, c.cost = c.amount+amount, c.cost.plus(cost)
}

// buyClasses buys every class that the budget covers whole, and reports whether any is left.
func (m *market) buyClasses(budget volume) bool {
	m.budget, m.offers = budget, map[volume]int64{}
	for m.marginal = 0; m.marginal < priceClasses; m.marginal++ {
		c := &m.classes[m.marginal]
		if c.amount == 0 {
			continue
		}
		if c.cost.compare(m.budget) > 0 {
			return true
		}
		m.bought, m.budget = m.bought+c.amount, m.budget.minus(c.cost)
	}
	return false
}

// buyOffers spends what is left in the marginal class, and returns all that was bought.
func (m *market) buyOffers() int64 {
	for _, price := range slices.SortedFunc(maps.Keys(m.offers), volume.compare) {
		// Bisection stands in for a 128-bit division.
		affordable, tooMany := int64(0), m.offers[price]+1
		for tooMany-affordable > 1 {
			if middle := affordable + (tooMany-affordable)/2; price.times(middle).compare(m.budget) <= 0 {
				affordable = middle
			} else {
				tooMany = middle
			}
		}
		m.bought, m.budget = m.bought+affordable, m.budget.minus(price.times(affordable))
		if affordable < m.offers[price] {
			break
		}
	}
	return m.bought
}

// A ceiling is the markets after the first pass.
type ceiling struct {
	hits, bytes market
	requested   int64 // bytes, after the warm-up
}

// leastToShare keeps the many short traces of a study from each holding a ceiling.
const leastToShare = 1 << 14

// A sharedCeiling is that of every cache that can hold the largest object.
type sharedCeiling struct {
	once    sync.Once
	ceiling *ceiling
	err     error
}

func (r *Runner) bound(ctx context.Context) (results.Run, error) {
	run, capacity := results.NewRun(r.config.Rep), r.config.Capacity
	err := r.openMarkets(ctx)
	run.Requests, run.Bytes = r.in.gets, r.ceiling.requested
	if err != nil || r.config.Latency.Model == results.QueueModel {
		return run, err
	}
	if capacity == 0 {
		run.Hits, run.HitBytes = 0, 0
		return run, nil
	}
	hits, bytes, budget := &r.ceiling.hits, &r.ceiling.bytes, volumeOf(capacity, r.in.trace.Summary.Rows)
	if hitsLeft, bytesLeft := hits.buyClasses(budget), bytes.buyClasses(budget); hitsLeft || bytesLeft {
		hitPrices, bytePrices := pricesOf(hits.marginal), pricesOf(bytes.marginal)
		if volumeOf(r.in.trace.Summary.Largest, r.in.trace.Summary.Rows).high > 0 {
			hitPrices = priceRange{0, math.MaxUint64} // Some may not fit in 64 bits.
		}
		err = r.reuses(ctx, func(sizes, gaps []int64) {
			for i := 0; ; i++ {
				if i += countOutside(sizes[i:], gaps[i:], hitPrices, bytePrices); i == len(gaps) {
					return
				}
				size, gap := sizes[i], gaps[i]
				if classOf(float64(size)*float64(gap)) == hits.marginal && gap > 0 && size <= capacity {
					hits.offers[volumeOf(size, gap)]++
				}
				if classOf(float64(gap)) == bytes.marginal && gap > 0 && size <= capacity {
					bytes.offers[volumeOf(1, gap)] += size
				}
			}
		})
	}
	run.Hits, run.HitBytes = hits.buyOffers(), bytes.buyOffers()
	return run, err
}

// A priceRange runs from least to least + width.
type priceRange struct{ least, width uint64 }

// pricesOf returns a little more than the prices of a class, to allow for rounding.
func pricesOf(class int) priceRange {
	edge := func(class int, slack float64) uint64 {
		if price := math.Float64frombits(uint64(class-1+1023<<5)<<47) * slack; price < math.MaxUint64 {
			return uint64(price)
		}
		return math.MaxUint64
	}
	least := edge(class, 1-1e-9)
	return priceRange{least, edge(class+1, 1+1e-9) - least}
}

// countOutside returns how many of the first rows have a price in neither range. Nearly all do.
func countOutside(sizes, gaps []int64, hits, bytes priceRange) int {
	sizes = sizes[:len(gaps)]
	for i, gap := range gaps {
		if uint64(sizes[i]*gap)-hits.least <= hits.width || uint64(gap)-bytes.least <= bytes.width {
			return i
		}
	}
	return len(gaps)
}

func (r *Runner) openMarkets(ctx context.Context) error {
	if capacity := r.config.Capacity; capacity > 0 && capacity < r.in.trace.Summary.Largest || r.in.gets < leastToShare {
		return r.offerHits(ctx, capacity)
	}
	shared := &r.in.shared
	shared.once.Do(func() {
		shared.err = r.offerHits(ctx, packed.MaxSize)
		shared.ceiling = new(r.ceiling)
	})
	r.ceiling = *shared.ceiling
	return shared.err
}

// offerHits is the first pass, for a cache that takes objects up to a size.
func (r *Runner) offerHits(ctx context.Context, largest int64) error {
	r.ceiling = ceiling{}
	c := &r.ceiling
	return r.reuses(ctx, func(sizes, gaps []int64) {
		for i, gap := range gaps {
			size := sizes[i]
			if r.firstRow+int64(i) >= r.in.warmRows && opAt(&r.scanner.Block, i).IsGet() {
				c.requested += size
			}
			if gap > 0 && size <= largest {
				cost := volumeOf(size, gap)
				c.hits.offer(classOf(float64(size)*float64(gap)), 1, cost)
				c.bytes.offer(classOf(float64(gap)), size, cost)
			}
		}
	})
}

// reuses visits each block, from r.firstRow on. A row's gap leads to the next hit
// that any cache could get on its object. It is 0 if there is none, or that lies in the warm-up.
func (r *Runner) reuses(ctx context.Context, visit func(sizes, gaps []int64)) error {
	r.scanner.Reset(r.in.trace, packed.Sizes|packed.Ops)
	for r.firstRow = 0; r.scanner.Next(); r.firstRow += packed.BlockLen {
		if err := cmp.Or(ctx.Err(), r.loadNextHits()); err != nil {
			return err
		}
		gaps, warm := r.nextHits.Values, r.in.warmRows-r.firstRow
		for i := range min(warm, int64(len(gaps))) {
			if i+gaps[i] < warm {
				gaps[i] = 0
			}
		}
		visit(r.scanner.Sizes, gaps)
	}
	return r.scanner.Err()
}
