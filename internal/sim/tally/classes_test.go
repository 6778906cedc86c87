package tally

import (
	"math/rand/v2"
	"testing"
)

// Parts of under four requests take the plain loop, and longer ones mostly the vectors.
func TestClassesHoldTheirCountAndLatestSize(t *testing.T) {
	type total struct{ count, latest int64 }
	for seed, mostPart := range []int{3, 4, 9, 500} {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		classes, want := new(sizeClasses), map[uint64]total{}
		for requests := 0; requests < 600_000; {
			outcomes, mostBits := make([]Outcome, random.IntN(mostPart+1)), 1+random.IntN(50)
			sizes := make([]int64, len(outcomes))
			var all, hit int64
			for i := range sizes {
				// One size is common enough to overflow a narrow count, and some lie at the edge of the wide ones.
				sizes[i] = []int64{1000, random.Int64N(1<<mostBits + 1), wideSize - 2 + random.Int64N(5)}[random.IntN(21)/10]
				outcomes[i] = Outcome(random.IntN(2))
				class := classOf(sizes[i], outcomes[i])
				want[class] = total{want[class].count + 1, sizes[i]}
				all, hit = all+sizes[i], hit+sizes[i]*int64(outcomes[i])
			}
			if gotAll, gotHit := classes.add(outcomes, sizes); gotAll != all || gotHit != hit {
				t.Fatalf("sizes %v with outcomes %v add up to %d and %d", sizes, outcomes, gotAll, gotHit)
			}
			requests += len(sizes)
		}
		for class := range classCount {
			if count, size := classes.read(class); (total{count, size}) != want[uint64(class)] {
				t.Fatalf("parts of up to %d: class %d has %d of size %d, want %+v", mostPart, class, count, size, want[uint64(class)])
			}
		}
	}
}
