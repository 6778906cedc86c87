package servers

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// The segments grow, fill with gaps and are moved many times, and their places wrap round.
func TestSegmentsEqualThreePlainQueues(t *testing.T) {
	const ids, cold = 400, 2
	random := rand.New(rand.NewPCG(1, 2))
	objects := make([]object, ids)
	lru := segmentedLRU{cooled: 1<<32 - 100}
	lru.segments[hot].base = 1<<32 - 100
	var plain [3][]uint32
	for step := range 20_000 {
		id := random.Uint32N(ids)
		o := &objects[id]
		s := &lru.segments[o.marks&segmentMark]
		for i := range plain {
			plain[i] = slices.DeleteFunc(plain[i], func(other uint32) bool { return other == id })
		}
		switch {
		case !o.held():
			o.state, o.marks, plain[hot] = Hit, hot, append(plain[hot], id)
			lru.segments[hot].push(objects, id, 1)
		case s.items[s.index(o)].id != id:
			t.Fatalf("step %d: object %d has another's place", step, id)
		case random.IntN(2) == 0:
			plain[warm] = append(plain[warm], id)
			lru.warmUp(objects, s, s.index(o))
		default:
			o.state = Evicted
			s.remove(s.index(o))
		}
		for which, most := range []int{hot: 30, warm: 60} {
			lru.trim(objects, &lru.segments[which], 0, int64(most), 0)
			over := max(len(plain[which])-most, 0)
			plain[cold], plain[which] = append(plain[cold], plain[which][:over]...), plain[which][over:]
		}
		if s := lru.coldest(); s == nil != (len(plain[cold]) == 0) || s != nil && s.items[s.head].id != plain[cold][0] {
			t.Fatalf("step %d: the next victim is not the first of %v", step, plain[cold])
		}
	}
}
