package tally

import (
	"iter"
	"math"
	"math/bits"

	"github.com/hitcurve/hitcurve/internal/results"
)

const (
	bucketCount = 1 << 14 // 128 doublings from 1 ns; anything slower shares the last
	pageBits    = 8       // buckets come in 64 pages, and a run visits only those that it used
)

// A histogram gives percentiles within 0.8%. It reports the slowest request in
// the percentile's bucket, which is never too low, and is exact when latencies
// take few values.
type histogram struct {
	buckets     *[bucketCount]bucket
	pooled      *[bucketCount]int64
	pages       uint64 // a bit for each page in use
	pooledPages uint64
}

type bucket struct {
	count   int64
	slowest uint64 // the bits of a float64, which order as it does
}

func (h *histogram) begin() {
	if h.buckets == nil {
		h.buckets, h.pooled = new([bucketCount]bucket), new([bucketCount]int64)
	}
	for first := range firstOfEach(h.pages) { // Left by a run that failed.
		clear(h.buckets[first : first+1<<pageBits])
	}
	h.pages = 0
}

func (h *histogram) add(latencies []float64) {
	buckets, pages := h.buckets, h.pages
	for _, nanos := range latencies {
		index := math.Float64bits(nanos)>>results.BucketShift - results.BucketOrigin
		if index >= bucketCount { // Rare, so a branch costs less than the arithmetic.
			index = uint64(min(results.BucketOf(nanos), bucketCount-1))
		}
		pages |= 1 << (index >> pageBits & 63)
		b := &buckets[index%bucketCount]
		b.count++
		b.slowest = max(b.slowest, math.Float64bits(nanos))
	}
	h.pages = pages
}

// end returns nearest-rank percentiles in milliseconds, and moves the counts to the pool.
func (h *histogram) end(requests int64) (p50, p95, p99 float64) {
	found := newPercentiles(requests)
	for first := range firstOfEach(h.pages) {
		page, pooled := h.buckets[first:][:1<<pageBits], h.pooled[first:][:1<<pageBits]
		for i := range page {
			if b := &page[i]; b.count > 0 {
				pooled[i] += b.count
				found.add(b.count, math.Float64frombits(b.slowest))
				*b = bucket{}
			}
		}
	}
	h.pooledPages |= h.pages
	h.pages = 0
	return found.millis()
}

// pool adds requests of one latency straight to the pool.
func (h *histogram) pool(count int64, nanos float64) {
	index := min(results.BucketOf(nanos), bucketCount-1)
	h.pooled[index] += count
	h.pooledPages |= 1 << (index >> pageBits)
}

// percentiles finds the nearest-rank p50, p95 and p99 of latencies that are added in rising order.
type percentiles struct {
	ranks      [4]int64
	nanos      [3]float64
	seen, next int64
}

func newPercentiles(requests int64) percentiles {
	return percentiles{ranks: [4]int64{(requests*50 + 99) / 100, (requests*95 + 99) / 100, (requests*99 + 99) / 100, math.MaxInt64}}
}

func (p *percentiles) add(count int64, nanos float64) {
	for p.seen += count; p.seen >= p.ranks[p.next]; p.next++ {
		p.nanos[p.next] = nanos
	}
}

func (p *percentiles) millis() (p50, p95, p99 float64) {
	return p.nanos[0] / 1e6, p.nanos[1] / 1e6, p.nanos[2] / 1e6
}

func (h *histogram) takePool() results.Distribution {
	var pool results.Distribution
	for first := range firstOfEach(h.pooledPages) {
		page := h.pooled[first:][:1<<pageBits]
		for i, count := range page {
			if count > 0 {
				pool = append(pool, results.Bucket{Index: int32(first + i), Count: count})
			}
		}
		clear(page)
	}
	h.pooledPages = 0
	return pool
}

// firstOfEach yields the first bucket of each page in a set, rising.
func firstOfEach(pages uint64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := pages; rest != 0; rest &= rest - 1 {
			if !yield(bits.TrailingZeros64(rest) << pageBits) {
				return
			}
		}
	}
}
