// Package flowbound finds the most that any cache could hit if it might keep a part
// of an object, for that part of a hit. No real cache can pass that ceiling.
//
// This is FOO: Berger, Beckmann and Harchol-Balter, "Practical Bounds on Optimal
// Caching with Variable Object Sizes", 2018. The cache's bytes flow along the trace,
// each either idle or keeping a byte of some object from one request to the next.
package flowbound

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"math/bits"
	"slices"
)

// A Reuse is a hit for a cache that keeps Size bytes from request From until request To.
type Reuse struct {
	From, To int32
	Size     int64
}

// Hits returns the most hits, rounded down. The reuses must be in the order of
// From, and their sizes must total less than 1<<63.
func Hits(ctx context.Context, reuses []Reuse, capacity int64) (int64, error) {
	if len(reuses) > 0 && reuses[0].Size > 0 && !slices.ContainsFunc(reuses, func(r Reuse) bool { return r.Size != reuses[0].Size }) {
		return Bytes(reuses, capacity) / reuses[0].Size, nil
	}
	p := newProblem(reuses, capacity)
	for p.addCheckpoints() {
		if err := p.solve(ctx); err != nil {
			return 0, err
		}
	}
	return p.hits(), nil
}

// A problem holds the cache to its capacity at only some requests, the checkpoints.
// It starts with none, and adds those at which its solution overfills the cache, until
// there are none. Few are needed, which keeps the network small.
type problem struct {
	reuses   []Reuse
	capacity int64
	kept     []int64 // the bytes of each reuse, in the latest solution
	checked  []bool  // by request
	// worth is what a byte of each reuse earns: 1/size, in units of 2^-precision
	// hits. It is rounded up, so that the ceiling stays one.
	worth     []int64
	precision int
	// rent is what the latest solution would pay for one more byte of cache, from
	// the first request to each.
	rent []int64
}

func newProblem(reuses []Reuse, capacity int64) *problem {
	p := &problem{reuses: reuses, capacity: capacity, kept: make([]int64, len(reuses)), worth: make([]int64, len(reuses))}
	requests, inverses := int32(0), 0x1p-62
	for i, r := range reuses {
		p.kept[i], requests = r.Size, max(requests, r.To+1)
		if r.Size > 0 {
			inverses += 1 / float64(r.Size)
		}
	}
	p.checked, p.rent = make([]bool, requests), make([]int64, requests)
	_, exponent := math.Frexp(inverses)
	p.precision = 60 - exponent // No path's worth then overflows.
	unit := new(big.Int).Lsh(big.NewInt(1), uint(p.precision))
	high, low := new(big.Int).Rsh(unit, 64).Uint64(), uint64(1)<<p.precision
	for i, r := range reuses {
		if r.Size > 0 {
			quotient, rest := bits.Div64(high, low, uint64(r.Size))
			p.worth[i] = int64(quotient + min(rest, 1))
		}
	}
	return p
}

// addCheckpoints adds the fullest request between each two checkpoints, if the
// solution overfills the cache there. It reports whether it added any.
func (p *problem) addCheckpoints() (added bool) {
	change := make([]int64, len(p.checked))
	for i, r := range p.reuses {
		change[r.From] += p.kept[i]
		change[r.To] -= p.kept[i]
	}
	used, most, fullest := int64(0), p.capacity, none
	for at := range change {
		if used += change[at]; used > most {
			most, fullest = used, at
		}
		if (p.checked[at] || used <= p.capacity) && fullest != none {
			p.checked[fullest], added = true, true
			most, fullest = p.capacity, none
		}
	}
	return added
}

// solve finds the best solution for the present checkpoints. A node stands for the
// requests between two of them, and the arc from one node to the next for idle bytes.
func (p *problem) solve(ctx context.Context) error {
	nodeOf, last := make([]int32, len(p.checked)), int32(0)
	for at, checked := range p.checked {
		if nodeOf[at] = last; checked {
			last++
		}
	}
	var crossing []int // the reuses that pass a checkpoint
	for i, r := range p.reuses {
		if nodeOf[r.From] != nodeOf[r.To] && r.Size > 0 {
			crossing = append(crossing, i)
		}
	}
	n := network{arcs: make([]arc, last, int(last)+len(crossing))}
	for _, i := range crossing {
		r := p.reuses[i]
		n.arcs = append(n.arcs, arc{from: nodeOf[r.From], to: nodeOf[r.To], cost: -p.worth[i], slope: 1, capacity: r.Size})
	}
	idle := p.fillGreedily(n.arcs[last:], crossing, int(last))
	for node := range last {
		n.arcs[node] = arc{from: node, to: node + 1, flow: idle.least(node, node+1), capacity: math.MaxInt64}
	}
	n.plant(int(last) + 1)
	if err := n.solve(ctx); err != nil {
		return err
	}
	for at, i := range crossing {
		p.kept[i] = n.arcs[int(last)+at].flow
	}
	for at, node := range nodeOf {
		p.rent[at] = n.potential[0] - n.potential[node]
	}
	return nil
}

// fillGreedily makes a first solution, and returns the bytes left idle at each
// checkpoint. It keeps whole reuses while they fit, first those that the latest
// solution found the best bargains.
func (p *problem) fillGreedily(arcs []arc, reuses []int, checkpoints int) *rangeMinimum {
	type offer struct {
		arc   *arc
		price float64
	}
	offers := make([]offer, len(arcs))
	for at, i := range reuses {
		r := p.reuses[i]
		offers[at] = offer{&arcs[at], float64(p.rent[r.To]-p.rent[r.From]+1) * float64(r.Size)}
	}
	slices.SortFunc(offers, func(a, b offer) int { return cmp.Compare(a.price, b.price) })
	idle := newRangeMinimum(checkpoints, p.capacity)
	for _, o := range offers {
		if a := o.arc; idle.least(a.from, a.to) >= a.capacity {
			idle.add(a.from, a.to, -a.capacity)
			a.flow, a.slope = a.capacity, -1
		}
	}
	return idle
}

func (p *problem) hits() int64 {
	var free int64
	var total, term big.Int
	for i, r := range p.reuses {
		if r.Size == 0 {
			free++
		}
		total.Add(&total, term.Mul(big.NewInt(p.kept[i]), big.NewInt(p.worth[i])))
	}
	return min(free+total.Rsh(&total, uint(p.precision)).Int64(), int64(len(p.reuses)))
}
