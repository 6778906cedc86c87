package container

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The policies' tests cover small rankings. This one grows past the heap, is by turns
// evicted from and left to gather dead entries, and has its clock run out.
func TestRankingKeepsItsOrder(t *testing.T) {
	const ids = 12 * rankingFew
	var r Ranking[uint64]
	r.Reset()
	r.Grow(ids)
	var order []ID // by the time their priorities were set
	chance := rand.New(rand.NewPCG(1, 1))
	for step := range 60_000 {
		if step > 40_000 && step%1000 == 0 {
			r.clock = math.MaxUint32 - chance.Uint32N(500)
		}
		id := chance.Uint32N(ids)
		switch evicts := step < 3000 || step > 25_000; {
		case evicts && len(order) > 0 && chance.IntN(5) == 0:
			id = slices.MinFunc(order, func(a, b ID) int { return cmp.Compare(*r.State(a), *r.State(b)) })
			if got, priority := r.TakeLowest(); got != id || priority != *r.State(id) {
				t.Fatalf("step %d: took %d at priority %d, want %d at %d", step, got, priority, id, *r.State(id))
			}
		case !r.Ranked(id):
			*r.State(id) = chance.Uint64N(4)
			r.Enter(id, *r.State(id))
		case chance.IntN(3) == 0:
			r.Remove(id)
		default:
			*r.State(id) += chance.Uint64N(2)
			r.Raise(id, *r.State(id))
		}
		if order = slices.DeleteFunc(order, func(other ID) bool { return other == id }); r.Ranked(id) {
			order = append(order, id)
		}
		if entries := r.entries(); r.Len() != len(order) || entries > 3*ids+rankingFew+1 {
			t.Fatalf("step %d: %d ranked in %d entries, want %d", step, r.Len(), entries, len(order))
		}
	}
}

// Each way of drawing priorities takes another path through the calendar and the sorter.
func TestRankingSortsAnySpreadOfPriorities(t *testing.T) {
	const ids = 5000
	chance := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func(lowest uint64, step int) uint64{
		"even":       func(uint64, int) uint64 { return chance.Uint64() },
		"clustered":  func(uint64, int) uint64 { return chance.Uint64N(3)<<60 | chance.Uint64N(3)<<30 | chance.Uint64N(3) },
		"at the top": func(uint64, int) uint64 { return ^(chance.Uint64() >> chance.IntN(65)) },
		"aging":      func(lowest uint64, _ int) uint64 { return lowest + chance.Uint64N(1<<chance.IntN(30)) },
		"falling":    func(_ uint64, step int) uint64 { return ^uint64(step / 3) },
	} {
		var r Ranking[int] // the step at which the priority was set
		r.Reset()
		r.Grow(ids)
		var lowest uint64
		for round, step := 0, 0; round < 12; round++ {
			for range ids {
				id, priority := chance.Uint32N(ids), draw(lowest, step)
				if step++; r.Ranked(id) && priority < r.Priority(id) {
					r.Remove(id)
				}
				if *r.State(id) = step; r.Ranked(id) {
					r.Raise(id, priority)
				} else {
					r.Enter(id, priority)
				}
			}
			var want []ID
			for id := range ID(ids) {
				if r.Ranked(id) {
					want = append(want, id)
				}
			}
			slices.SortFunc(want, func(a, b ID) int {
				return cmp.Or(cmp.Compare(r.Priority(a), r.Priority(b)), cmp.Compare(*r.State(a), *r.State(b)))
			})
			for n, id := range want[:len(want)>>(round%4*2)] {
				r.Prefetch(want[:min(len(want), n%40)])
				var got ID
				if got, lowest = r.TakeLowest(); got != id {
					t.Fatalf("%s, round %d: took %d at %d, want %d at %d", name, round, got, lowest, id, r.Priority(id))
				}
			}
		}
	}
}

func TestRankingSurvivesRewindWhenEmpty(t *testing.T) {
	var r Ranking[struct{}]
	r.Reset()
	r.Grow(2)
	r.clock = math.MaxUint32
	r.Enter(1, 7)
	if id, priority := r.TakeLowest(); id != 1 || priority != 7 {
		t.Errorf("took %d at priority %d, want 1 at 7", id, priority)
	}
}
