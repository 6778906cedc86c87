package engine

import (
	"math/rand/v2"
	"testing"
)

// A price at the edge of a class may be rounded into it.
func TestEveryPriceIsInTheRangeOfItsClass(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		gap := 1 + random.Int64N(1<<random.IntN(14))
		edge := uint64(32+random.IntN(32)) << 58 >> random.IntN(64)
		size := int64(min(edge/uint64(gap)+random.Uint64N(2), 1<<50))
		prices := pricesOf(classOf(float64(size) * float64(gap)))
		if countOutside([]int64{size}, []int64{gap}, prices, pricesOf(0)) != 0 || prices.width > max(prices.least/16, 2) {
			t.Fatalf("%d bytes over %d requests have the range %+v", size, gap, prices)
		}
	}
}
