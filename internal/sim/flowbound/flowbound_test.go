package flowbound

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"
)

func drawReuses(chance *rand.Rand, keys, requests int, largest int64) (reuses []Reuse) {
	trace, sizes := make([]int, requests), make([]int64, keys)
	for key := range sizes {
		sizes[key] = chance.Int64N(largest + 1)
	}
	for i := range trace {
		trace[i] = chance.IntN(1 + chance.IntN(keys))
	}
	for from, key := range trace {
		for to := from + 1; to < requests; to++ {
			if trace[to] == key {
				reuses = append(reuses, Reuse{int32(from), int32(to), sizes[key]})
				break
			}
		}
	}
	return reuses
}

// byteByByte sends each byte of the cache along the best path that is left to it,
// which it finds by relaxing every arc until nothing changes.
func byteByByte(reuses []Reuse, requests int, capacity int64, worth func(size int64) int64) (total int64) {
	type edge struct {
		from, to   int32
		room, gain int64
	}
	var edges []edge // each beside its reverse
	join := func(from, to int32, room, gain int64) {
		edges = append(edges, edge{from, to, room, gain}, edge{to, from, 0, -gain})
	}
	for at := range int32(requests) {
		join(at, at+1, capacity, 0)
	}
	for _, r := range reuses {
		if r.Size > 0 {
			join(r.From, r.To, r.Size, worth(r.Size))
		}
	}
	for range capacity {
		gain, by := make([]int64, requests+1), make([]int, requests+1)
		for at := range requests {
			gain[at+1] = math.MinInt64 / 2
		}
		for changed := true; changed; {
			changed = false
			for i, e := range edges {
				if e.room > 0 && gain[e.from]+e.gain > gain[e.to] {
					gain[e.to], by[e.to], changed = gain[e.from]+e.gain, i, true
				}
			}
		}
		total += gain[requests]
		for at := int32(requests); at != 0; at = edges[by[at]].from {
			edges[by[at]].room--
			edges[by[at]^1].room++
		}
	}
	return total
}

func TestCeilingsEqualThoseFoundByteByByte(t *testing.T) {
	const hit = 27720 // which every size up to 12 divides
	for seed := range uint64(500) {
		chance := rand.New(rand.NewPCG(seed, 1))
		requests, capacity := 1+chance.IntN(150), chance.Int64N(40)
		reuses := drawReuses(chance, 1+chance.IntN(30), requests, 1+chance.Int64N(12))
		wantHits := byteByByte(reuses, requests, capacity, func(size int64) int64 { return hit / size }) / hit
		wantBytes := byteByByte(reuses, requests, capacity, func(int64) int64 { return 1 })
		for _, r := range reuses {
			if r.Size == 0 {
				wantHits++
			}
		}
		// Larger units change no hit.
		for _, unit := range []int64{1, 1_000_003, 1 << 48} {
			scaled := make([]Reuse, len(reuses))
			for i, r := range reuses {
				scaled[i] = Reuse{r.From, r.To, r.Size * unit}
			}
			hits, err := Hits(t.Context(), scaled, capacity*unit)
			if bytes := Bytes(scaled, capacity*unit); err != nil || hits != wantHits || bytes != wantBytes*unit {
				t.Fatalf("seed %d in units of %d B: %d hits, %d B and error %v; want %d and %d B", seed, unit, hits, bytes, err, wantHits, wantBytes*unit)
			}
		}
	}
}

func TestHitsCanBeInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Hits(ctx, []Reuse{{0, 2, 2}, {1, 3, 3}}, 4); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}
