package workload

import "math/rand/v2"

// A bag deals copies of objects in a uniformly random order. It keeps a count
// for each object, not each copy, so its memory does not grow with the trace.
type bag struct {
	random *rand.Rand
	piles  []pile // none is empty
	// tallest is the most copies in a pile, and atTallest the piles that have so many.
	tallest   int64
	atTallest int
}

type pile struct {
	id     uint32
	copies int64
}

func newBag(objects int, copies int64, random *rand.Rand) *bag {
	b := &bag{random, make([]pile, objects), copies, objects}
	for i := range b.piles {
		b.piles[i] = pile{uint32(i), copies}
	}
	return b
}

// take picks a pile, and keeps it with a chance in proportion to its height.
// Piles shrink at much the same pace, so few picks are wasted.
func (b *bag) take() uint32 {
	for {
		p := &b.piles[b.random.IntN(len(b.piles))]
		if b.random.Int64N(b.tallest) >= p.copies {
			continue
		}
		id := p.id
		if p.copies == b.tallest {
			b.atTallest--
		}
		if p.copies--; p.copies == 0 {
			last := len(b.piles) - 1
			*p, b.piles = b.piles[last], b.piles[:last]
		}
		if b.atTallest == 0 {
			b.lower()
		}
		return id
	}
}

// lower runs once for each height, so its scans add up to one step a copy.
func (b *bag) lower() {
	b.tallest--
	for _, p := range b.piles {
		if p.copies == b.tallest {
			b.atTallest++
		}
	}
}
