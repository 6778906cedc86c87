package policy_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/hitcurve/hitcurve/policy"
)

// Of n objects drawn at random, the costliest is beaten by 1/(n+1) of all objects
// on average. Sizes grow and shrink in turn, so that the bar is often wrong.
func TestBeladySizeEvictsTheCostliestOfAFairSample(t *testing.T) {
	const objects, evictions = 2000, 10_000
	for _, samples := range []int{1, 16, 128} {
		random := rand.New(rand.NewPCG(1, 2))
		var nextHits, sizes [objects]int64
		p := specOf(t, fmt.Sprint("belady-size:samples=", samples)).New()
		p.Reset(policy.Setup{Capacity: 1, Seed: 3, NextHit: func(id policy.ID) int64 { return nextHits[id] }})
		p.Grow(objects)
		now := int64(-1)
		insert := func(id policy.ID) {
			now++
			nextHits[id], sizes[id] = now+1+random.Int64N(20*objects), 1+random.Int64N(1000<<(now/1500%2*6))
			p.(policy.MissObserver).Miss(id, sizes[id])
			p.Insert(id, sizes[id])
		}
		cost := func(id int) int64 { return (nextHits[id] - now) * sizes[id] }
		for id := range policy.ID(objects) {
			insert(id)
		}
		beatenBy := 0
		for range evictions {
			victim := p.Evict(0)
			for id := range objects {
				if cost(id) > max(cost(int(victim)), 0) {
					beatenBy++
				}
			}
			insert(victim)
		}
		share, want := (float64(beatenBy)/evictions+0.5)/objects, 1/float64(samples+1)
		if math.Abs(share/want-1) > 0.04 {
			t.Errorf("of %d samples, the victim is beaten by %.5f of the objects, want %.5f", samples, share, want)
		}
	}
}
