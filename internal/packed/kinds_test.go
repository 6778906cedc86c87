package packed

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestKindsFollowEachKeysPast(t *testing.T) {
	sizes := []int64{0, 1, 7, math.MaxUint32 - 3, math.MaxUint32 - 2, math.MaxUint32, 1 << 32, 1<<32 + 7}
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 9))
		b := NewBuilder(AllColumns, []int64{0, 1, 20_000}[seed%3])
		var want []Kind
		latest, largest, timed := map[uint64]int64{}, map[uint64]int64{}, map[uint64]bool{}
		for row := range 1 + random.IntN(3*BlockLen) {
			key := random.Uint64N(300)
			size, present := latest[key]
			r := Request{Size: size}
			// Some blocks are left without marks.
			if lively := row/BlockLen != int(seed%4); lively && random.IntN(10) == 0 {
				r.Op, r.Size, r.TTL = Op(random.IntN(4)), sizes[random.IntN(len(sizes))], int64(random.IntN(30)/29)*int64(seed%2)
			}
			b.AddNumber(key, r)

			kind := Kind(r.Op)
			if r.Op == Get && present && size != r.Size {
				kind |= Resized
			}
			if timed[key] = timed[key] || r.TTL > 0; timed[key] {
				kind |= Timed
			}
			if latest[key] = r.Size; r.Op == Delete || r.Op == Miss {
				delete(latest, key)
			}
			if r.Op != Delete {
				largest[key] = max(largest[key], r.Size)
			}
			want = append(want, kind)
		}
		built, err := b.Finish()
		if err != nil {
			t.Fatal(err)
		}
		footprint := int64(0)
		for _, size := range largest {
			footprint += size
		}
		if built.Summary.Footprint != footprint {
			t.Errorf("seed %d: footprint %d, want %d", seed, built.Summary.Footprint, footprint)
		}
		row := 0
		for s := built.Scan(Ops); s.Next(); {
			kinds, err := s.Kinds()
			if err != nil {
				t.Fatal(err)
			}
			for _, kind := range kinds[:len(s.IDs)] {
				if kind != want[row] {
					t.Fatalf("seed %d, row %d: kind %04b, want %04b", seed, row, kind, want[row])
				}
				row++
			}
		}
		if row != len(want) {
			t.Errorf("seed %d: %d rows, want %d", seed, row, len(want))
		}
	}
}
