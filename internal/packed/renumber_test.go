package packed

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func drawSkewed(t *testing.T, memory int64) *Trace {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	b := NewBuilder(Sizes|Times|Ops|TTLs, memory)
	for row := range 3*BlockLen + 100 {
		n := 5000 - random.IntN(1+random.IntN(1+random.IntN(5000)))
		key := strconv.Itoa(n) + strings.Repeat("k", n%7)
		b.Add([]byte(key), Request{Size: int64(n + random.IntN(50)/49), Time: int64(row), Op: Op(random.IntN(40) / 38), TTL: int64(n % 2)})
	}
	trace, err := b.Finish()
	if err != nil {
		t.Fatal(err)
	}
	return trace
}

type keyedRow struct {
	Request
	key    string
	hash   uint64
	length uint32
	kind   Kind
}

func keyedRows(t *testing.T, trace *Trace) (rows []keyedRow, requests []uint) {
	t.Helper()
	lengths, requests := KeyLengths(trace.Keys), make([]uint, trace.Keys.Len())
	for s := trace.Scan(AllColumns); s.Next(); {
		kinds, err := s.Kinds()
		if err != nil {
			t.Fatal(err)
		}
		for i, id := range s.IDs {
			rows = append(rows, keyedRow{s.Request(i), string(trace.Keys.Append(nil, id)), trace.KeyHashes()[id], lengths[id], kinds[i]})
			requests[id]++
		}
	}
	return rows, requests
}

func TestByPopularityChangesOnlyTheIDs(t *testing.T) {
	trace := drawSkewed(t, 0)
	renumbered, err := trace.ByPopularity(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	want, _ := keyedRows(t, trace)
	got, requests := keyedRows(t, renumbered)
	if !slices.Equal(got, want) || renumbered.Summary != trace.Summary {
		t.Error("the requests changed")
	}
	if !slices.IsSortedFunc(requests, func(a, b uint) int { return bits.Len(b) - bits.Len(a) }) {
		t.Errorf("the first ids have %v requests", requests[:20])
	}
}

func TestByPopularityKeepsToTheMemoryBudget(t *testing.T) {
	for trace, memory := range map[*Trace]int64{drawSkewed(t, 0): 1000, drawSkewed(t, 1000): 0} {
		if got, err := trace.ByPopularity(t.Context(), memory); got != trace || err != nil {
			t.Errorf("with %d bytes it made a copy, or failed: %v", memory, err)
		}
	}
}
