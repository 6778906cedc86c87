package workload

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/packed"
)

const (
	churnObjects  = 50
	churnRequests = 100_000
	churnBase     = "uniform:objects=50:"
)

var churnOptions = Options{Requests: churnRequests}

// checkShare allows four standard deviations.
func checkShare(t *testing.T, what string, count int, share float64) {
	t.Helper()
	if want := share * churnRequests; math.Abs(float64(count)-want) > 4*math.Sqrt(want) {
		t.Errorf("%d %s, want about %v", count, what, want)
	}
}

func TestOneOffsNeverComeAgain(t *testing.T) {
	seen := map[uint32]bool{}
	for _, id := range rows(t, generator(t, churnBase+"one-offs=12%", churnOptions), 0).IDs {
		if id >= churnObjects && seen[id] {
			t.Fatalf("one-off %d came again", id)
		}
		seen[id] = true
	}
	checkShare(t, "one-offs", len(seen)-churnObjects, 0.12)
}

func TestReplacementsTakeOverAPosition(t *testing.T) {
	steady := rows(t, generator(t, churnBase+"replacements=0%", churnOptions), 0)
	holder, replaced := positions(churnObjects), 0
	for i, id := range rows(t, generator(t, churnBase+"replacements=1%", churnOptions), 0).IDs {
		switch position := steady.IDs[i]; id {
		case holder[position]:
		case uint32(churnObjects + replaced):
			holder[position] = id
			replaced++
		default:
			t.Fatalf("request %d is for object %d, which neither holds position %d nor is new", i, id, position)
		}
	}
	checkShare(t, "replacements", replaced, 0.01)
}

func TestResizedObjectsKeepTheirNewSize(t *testing.T) {
	// With no spread, every size drawn equals the first, and must still change.
	for _, sizes := range []string{"", ":size-sigma=0"} {
		b := rows(t, generator(t, churnBase+"resizes=2%"+sizes, churnOptions), 0)
		latest, changes := map[uint32]int64{}, 0
		for i, id := range b.IDs {
			if size, known := latest[id]; known && size != b.Sizes[i] {
				changes++
			}
			latest[id] = b.Sizes[i]
		}
		checkShare(t, "size changes", changes, 0.02)
	}
}

func TestRandomKeysAreDistinctAndUseAllBits(t *testing.T) {
	trace, err := generator(t, churnBase+"one-offs=50%:random-keys=true", churnOptions).Trace(t.Context(), 0, 0)
	if err != nil {
		t.Fatal(err)
	}
	keys := slices.Sorted(slices.Values(trace.Keys.(packed.NumberKeys)))
	if distinct := len(slices.Compact(slices.Clone(keys))); distinct != len(keys) {
		t.Errorf("%d of %d keys are distinct", distinct, len(keys))
	}
	counts := make([]float64, 256)
	for _, key := range keys {
		counts[key>>60<<4|key&15]++
	}
	checkFit(t, counts, func(int) float64 { return 1 })
}

func TestChurnIsRefusedWhereItCannotApply(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{"zipf:one-offs=10%", Options{Catalog: pages}, "pages.csv"},
		{"zipf:one-offs=60%:resizes=50%", Options{}, "within 100%"},
		{"zipf:one-offs=50%", Options{Requests: 1e9}, "fewer requests"},
	} {
		s, err := Parse(c.text)
		if err == nil {
			_, err = New(s, c.options)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: error %v, want one with %q", c.text, err, c.want)
		}
	}
}
