package container

import (
	"math/rand/v2"
	"testing"
)

func TestSketchNeverCountsTooLowAndSeldomTooHigh(t *testing.T) {
	chance := rand.New(rand.NewPCG(1, 2))
	hashes, counts := make([]uint64, 4000), make([]uint64, 4000)
	var s Sketch
	s.Reset()
	for i := range hashes {
		s.Widen(i + 1)
		hashes[i], counts[i] = chance.Uint64(), chance.Uint64N(20)
		for range counts[i] {
			s.Count(hashes[i])
		}
	}
	for halvings := range 5 {
		high := 0
		for i, hash := range hashes {
			got, want := uint64(s.Estimate(hash)), min(counts[i], sketchMaxCount)>>halvings
			if got < want {
				t.Fatalf("after %d halvings, estimate %d for a count of %d", halvings, got, want)
			}
			if got > want {
				high++
			}
		}
		if high > len(hashes)/10 {
			t.Errorf("after %d halvings, %d of %d estimates are too high", halvings, high, len(hashes))
		}
		s.Halve()
	}
}
