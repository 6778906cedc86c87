package packed

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func checkTriples[T integer](t *testing.T, random *rand.Rand, count int, base, scale uint64) {
	t.Helper()
	var numbers []byte
	want, got := make([]T, count+1), make([]T, count+1)
	for i := range count {
		number := random.Uint64N(1 << 24)
		numbers, want[i] = append(numbers, byte(number), byte(number>>8), byte(number>>16)), T(base+number*scale)
	}
	if readTriples(got[:count], slices.Clip(numbers), base, scale); !slices.Equal(got, want) {
		t.Fatalf("%d values on base %d at scale %d are %v, want %v", count, base, scale, got, want)
	}
}

func TestTriplesOfAnyCountDecode(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for count := range 70 {
		for _, base := range []uint64{0, 5 << 24, 1<<64 - 77} {
			for _, scale := range []uint64{1, 1000} {
				checkTriples[Op](t, random, count, base, scale)
				checkTriples[uint32](t, random, count, base, scale)
				checkTriples[int64](t, random, count, base, scale)
			}
		}
	}
}
