package results

import (
	"cmp"
	"math"
	"math/bits"
)

// A Curve follows runs through time. Each slice has an element for each stretch
// of requests, summed over the runs. On short traces a stretch is one request.
// The sums are whole numbers, so the order of pooling cannot change them.
type Curve struct {
	Runs     int64
	Requests []int64
	Hits     []int64
	Latency  []Total
}

// A Total is an exact sum of nanoseconds. An overloaded link takes it past 64 bits.
type Total struct{ High, Low uint64 }

// Millis returns the sum in milliseconds.
func (t Total) Millis() float64 { return (math.Ldexp(float64(t.High), 64) + float64(t.Low)) / 1e6 }

// A Point is the state of the average run after some requests. Times are in milliseconds.
type Point struct {
	Request                       float64 // requests so far
	RunningHitRate, WindowHitRate float64
	RunningLatency, WindowLatency float64
}

// Points returns a point for each stretch. Running figures count from the
// start, and windowed ones over the last window stretches.
func (c *Curve) Points(window int) []Point {
	type sums struct{ requests, hits, latency float64 }
	running := make([]sums, 1, len(c.Requests)+1)
	var points []Point
	for i, requests := range c.Requests {
		if requests == 0 {
			continue
		}
		before := running[len(running)-1]
		now := sums{before.requests + float64(requests), before.hits + float64(c.Hits[i]), before.latency + c.Latency[i].Millis()}
		start := running[max(0, len(running)-max(1, window))]
		running = append(running, now)
		points = append(points, Point{
			Request:        now.requests / float64(c.Runs),
			RunningHitRate: now.hits / now.requests,
			WindowHitRate:  (now.hits - start.hits) / (now.requests - start.requests),
			RunningLatency: now.latency / now.requests,
			WindowLatency:  (now.latency - start.latency) / (now.requests - start.requests),
		})
	}
	return points
}

// A Distribution counts requests by latency, over all runs, in rising buckets
// that are each under 1% wide. Empty buckets are left out.
type Distribution []Bucket

// A Bucket counts the requests that took about one time.
type Bucket struct {
	Index int32
	Count int64
}

// BucketShift leaves a float64 its exponent and 7 bits, so 128 buckets to each doubling.
const BucketShift = 45

// BucketOf returns the bucket of a time in nanoseconds. Those under 1 ns share bucket 0.
func BucketOf(nanos float64) int32 {
	return int32(max(0, int64(math.Float64bits(nanos)>>BucketShift)-BucketOrigin))
}

// BucketOrigin is what the shifted bits of a time exceed its bucket by. It puts 1 ns in bucket 1.
const BucketOrigin = 1023<<(52-BucketShift) - 1

// Millis returns the middle of the bucket.
func (b Bucket) Millis() float64 {
	if b.Index == 0 {
		return 0
	}
	return math.Float64frombits(uint64(b.Index+BucketOrigin)<<BucketShift|1<<(BucketShift-1)) / 1e6
}

// TotalOf rounds a time in nanoseconds to a Total.
func TotalOf(nanos float64) Total {
	if nanos < 1<<62 {
		return Total{Low: uint64(int64(nanos + 0.5))}
	}
	nanos = min(nanos, 0x1p100) // Leaves room to pool every run of a plan.
	return Total{uint64(nanos / 0x1p64), uint64(math.Mod(nanos, 0x1p64))}
}

// Plus returns the sum of two totals.
func (t Total) Plus(other Total) Total {
	low, carry := bits.Add64(t.Low, other.Low, 0)
	return Total{t.High + other.High + carry, low}
}

// Extend lengthens the curve to at least the given number of stretches.
func (c *Curve) Extend(stretches int) {
	more := max(0, stretches-len(c.Requests))
	c.Requests = append(c.Requests, make([]int64, more)...)
	c.Hits = append(c.Hits, make([]int64, more)...)
	c.Latency = append(c.Latency, make([]Total, more)...)
}

// Absorb adds the runs, curve and distribution of another part of the same cell.
// The runs may then be out of order.
func (c *Cell) Absorb(part *Cell) {
	c.Runs, c.Peak = append(c.Runs, part.Runs...), max(c.Peak, part.Peak)
	sum, more := c.pool.inMemory(), part.pool.inMemory()
	curve := &sum.curve
	curve.Runs += more.curve.Runs
	curve.Extend(len(more.curve.Requests))
	for i, requests := range more.curve.Requests {
		curve.Requests[i] += requests
		curve.Hits[i] += more.curve.Hits[i]
		curve.Latency[i] = curve.Latency[i].Plus(more.curve.Latency[i])
	}
	sum.distribution, sum.lost = sum.distribution.plus(more.distribution), cmp.Or(sum.lost, more.lost)
	c.pool = sum
}

func (d Distribution) plus(other Distribution) Distribution {
	var sum Distribution
	for len(d) > 0 && len(other) > 0 {
		switch a, b := d[0], other[0]; {
		case a.Index < b.Index:
			sum, d = append(sum, a), d[1:]
		case a.Index > b.Index:
			sum, other = append(sum, b), other[1:]
		default:
			sum, d, other = append(sum, Bucket{a.Index, a.Count + b.Count}), d[1:], other[1:]
		}
	}
	return append(append(sum, d...), other...)
}
