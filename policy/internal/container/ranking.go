package container

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// Ranking is the base of policies that evict the lowest priority and, among
// equals, the one whose priority was set earliest. Every call takes O(log n),
// amortised. A large heap spends its time waiting for memory, so it is lazy twice:
//
//   - Raising a priority or removing an id touches only that id's node. Its entry
//     stays too low, and is corrected or dropped when its turn comes.
//   - Only the lowest entries are in the heap, which thus fits the processor's
//     cache. The others wait in no order, until one pass over them refills it.
type Ranking[T any] struct {
	nodes []rankNode[T]
	count int    // of ranked ids
	clock uint32 // the latest time given out

	near    heap        // the entries up to limit
	far     []heapEntry // the entries above it
	limit   heapEntry
	sampler rand.PCG // chooses limits, which affect only speed
}

type rankNode[T any] struct {
	state    T
	priority uint64
	time     uint32 // when the priority was set
	filed    uint32 // the time in the id's entry, or 0; entries with another are dead
}

const (
	// A refill draws this many waiting entries, and takes all up to the lowest of
	// them. That is about a 24th of those that it looks at, so each costs O(1).
	rankingSamples = 24
	// With no more than this many waiting, a refill takes them all.
	rankingFew = 256
)

// Reset leaves no ids.
func (r *Ranking[T]) Reset() {
	r.near.reset()
	*r = Ranking[T]{nodes: r.nodes[:0], near: r.near, far: r.far[:0]}
}

// Grow allows ids below count.
func (r *Ranking[T]) Grow(count int) { r.nodes = Grown(r.nodes, count) }

// Prefetch asks for the ids' nodes.
func (r *Ranking[T]) Prefetch(ids []ID) { prefetch.Each(r.nodes, ids) }

// Remove takes out a ranked id.
func (r *Ranking[T]) Remove(id ID) {
	r.nodes[id].filed = 0
	r.count--
}

// State returns the id's state, which outlives its rank.
func (r *Ranking[T]) State(id ID) *T { return &r.nodes[id].state }

// Ranked reports whether the id has a rank.
func (r *Ranking[T]) Ranked(id ID) bool { return r.nodes[id].filed != 0 }

// Len returns the number of ranked ids.
func (r *Ranking[T]) Len() int { return r.count }

// Enter ranks an id that is not ranked.
func (r *Ranking[T]) Enter(id ID, priority uint64) {
	if near, far := len(r.near.entries()), len(r.far); near+far > 2*r.count+rankingFew || near > far+4*rankingFew {
		r.tidy()
	}
	r.Raise(id, priority)
	r.nodes[id].filed = r.clock
	r.file(newHeapEntry(priority, r.clock, id))
	r.count++
}

// Raise gives a ranked id a priority that is no lower than its last.
func (r *Ranking[T]) Raise(id ID, priority uint64) {
	if r.clock == math.MaxUint32 {
		r.rewind()
	}
	r.clock++
	node := &r.nodes[id]
	node.priority, node.time = priority, r.clock
}

// TakeLowest needs a ranking that is not empty.
func (r *Ranking[T]) TakeLowest() (id ID, priority uint64) {
	id, priority = r.Lowest()
	r.near.pop()
	r.Remove(id)
	return id, priority
}

// Lowest returns what TakeLowest would, and leaves it ranked.
func (r *Ranking[T]) Lowest() (id ID, priority uint64) {
	if r.count == 0 {
		panic("policy: Evict was called on an empty cache")
	}
	for {
		for len(r.near.entries()) == 0 {
			r.refill()
		}
		entry := r.near.entries()[0]
		switch node := &r.nodes[entry.id()]; {
		case node.filed != entry.time(): // dead
			r.near.pop()
		case node.filed != node.time:
			r.near.pop()
			node.filed = node.time
			r.file(newHeapEntry(node.priority, node.time, entry.id()))
		default:
			return entry.id(), entry.priority
		}
	}
}

// Priority returns the id's latest priority, which outlives its rank.
func (r *Ranking[T]) Priority(id ID) uint64 { return r.nodes[id].priority }

func (r *Ranking[T]) file(entry heapEntry) {
	if r.limit.below(entry) != 0 {
		r.far = append(r.far, entry)
	} else {
		r.near.push(entry)
	}
}

// refill raises the limit, and moves the entries under it to the empty heap.
func (r *Ranking[T]) refill() {
	far, limit := r.far, heapPadding
	for i := 0; i < rankingSamples && len(far) > rankingFew; i++ {
		if sample := far[r.sampler.Uint64()%uint64(len(far))]; sample.below(limit) != 0 {
			limit = sample
		}
	}
	kept := len(far)
	for i := kept - 1; i >= 0; i-- {
		if limit.below(far[i]) == 0 {
			kept--
			far[i], far[kept] = far[kept], far[i]
		}
	}
	r.far, r.limit = far[:kept], limit
	for _, entry := range r.corrected(far[kept:]) {
		r.file(entry) // If it goes back to far, it overwrites only entries that this loop has passed.
	}
}

// corrected drops the dead entries and brings the others up to date, in place.
func (r *Ranking[T]) corrected(entries []heapEntry) []heapEntry {
	const stride = 32
	live := 0
	for i, entry := range entries {
		if i%stride == 0 && i+2*stride <= len(entries) {
			var ahead [stride]ID
			for n := range ahead {
				ahead[n] = entries[i+stride+n].id()
			}
			r.Prefetch(ahead[:])
		}
		node := &r.nodes[entry.id()]
		entries[live] = newHeapEntry(node.priority, node.time, entry.id())
		alive := uint32(Bit(node.filed == entry.time()))
		node.filed += (node.time - node.filed) & -alive
		live += int(alive)
	}
	return entries[:live]
}

// tidy empties the heap, and leaves one correct entry in far for each ranked id.
func (r *Ranking[T]) tidy() {
	r.far, r.limit = r.corrected(append(r.far, r.near.entries()...)), heapEntry{}
	r.near.reset()
}

// rewind numbers the times afresh from 1, keeping the order, when they run out.
func (r *Ranking[T]) rewind() {
	r.tidy()
	slices.SortFunc(r.far, func(a, b heapEntry) int { return b.below(a) - a.below(b) })
	r.clock = 0
	for i, entry := range r.far {
		r.clock++
		node := &r.nodes[entry.id()]
		node.time, node.filed = r.clock, r.clock
		r.far[i] = newHeapEntry(entry.priority, r.clock, entry.id())
	}
}
