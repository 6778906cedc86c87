package workload

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hitcurve/hitcurve/internal/input/catalog"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// checkQuantiles sorts values into 20 bins that the distribution fills equally.
func checkQuantiles(t *testing.T, values []int64, cdf func(float64) float64) {
	t.Helper()
	counts := make([]float64, 20)
	for _, value := range values {
		counts[min(19, int(20*cdf(float64(value))))]++
	}
	checkFit(t, counts, func(int) float64 { return 1 })
}

func TestDrawnSizes(t *testing.T) {
	const mean = 1 << 20
	for text, cdf := range map[string]func(float64) float64{
		"":                                distuv.LogNormal{Mu: math.Log(18*1024) - 1.3*1.3/2, Sigma: 1.3}.CDF,
		":size-mean=1MiB:size-sigma=0.5":  distuv.LogNormal{Mu: math.Log(mean) - 0.125, Sigma: 0.5}.CDF,
		":size-mean=1MiB:size-shape=2":    distuv.Pareto{Xm: mean / 2, Alpha: 2}.CDF,
		":size-mean=1MiB:size-shape=1.25": distuv.Pareto{Xm: mean / 5., Alpha: 1.25}.CDF,
	} {
		t.Run(text, func(t *testing.T) {
			sizes := rows(t, generator(t, "sorted:passes=1:objects=50000"+text, Options{}), 0).Sizes
			if !slices.IsSorted(sizes) {
				t.Error("the sizes do not ascend")
			}
			checkQuantiles(t, sizes, cdf)
		})
	}
	if sizes := rows(t, generator(t, "uniform:size=32", Options{}), 0).Sizes; slices.Min(sizes) != 32 || slices.Max(sizes) != 32 {
		t.Errorf("fixed sizes run from %d to %d, want 32", slices.Min(sizes), slices.Max(sizes))
	}
}

func TestArrivalsArePoisson(t *testing.T) {
	times := rows(t, generator(t, "uniform", Options{Requests: 50_000, Arrival: 80 * time.Millisecond}), 0).Times
	for i := len(times) - 1; i > 0; i-- {
		times[i] -= times[i-1]
	}
	checkQuantiles(t, times, distuv.Exponential{Rate: 1 / 80e6}.CDF)

	times = rows(t, generator(t, "uniform", Options{Requests: 50_000, Arrival: 2}), 0).Times
	if end := times[len(times)-1]; end < 98_000 || end > 102_000 {
		t.Errorf("gaps of 2 ns add up to %d ns, want about 100,000", end)
	}
}

func TestFillThenOperationMix(t *testing.T) {
	const objects = 5000
	g := generator(t, "uniform:objects=5000:fill=true:sets=4%:deletes=0.01", Options{Requests: 100_000, Arrival: time.Second})
	b := rows(t, g, 0)
	if len(b.IDs) != 105_000 || g.Rows() != 105_000 {
		t.Fatalf("got %d rows, and Rows says %d; want 105,000", len(b.IDs), g.Rows())
	}
	fill := b.IDs[:objects]
	if slices.IsSorted(fill) || !slices.Equal(slices.Sorted(slices.Values(fill)), positions(objects)) {
		t.Error("the fill is not a shuffle of the objects")
	}
	if slices.ContainsFunc(b.Ops[:objects], func(op packed.Op) bool { return op != packed.Set }) || slices.Max(b.Times[:objects]) != 0 {
		t.Error("the fill is not all sets at time 0")
	}
	counts := make([]float64, 3)
	for _, op := range b.Ops[objects:] {
		counts[op]++
	}
	checkFit(t, counts, func(op int) float64 { return []float64{packed.Get: 95, packed.Set: 4, packed.Delete: 1}[op] })
}

func TestCatalogGivesSizesAndFetchTimes(t *testing.T) {
	b := rows(t, generator(t, "grouped:passes=1", Options{Catalog: pages}), 0)
	if !slices.Equal(b.Sizes, []int64{30, 20, 20, 10}) || !slices.Equal(b.Fetches, []int64{packed.NoFetch, 7e6, 3e6, 0}) {
		t.Errorf("got sizes %v and fetch times %v", b.Sizes, b.Fetches)
	}
}

func TestDefaultCatalogIsLabelledAndTimed(t *testing.T) {
	trace, err := generator(t, "sorted", Options{}).Trace(t.Context(), 0, 0)
	if err != nil {
		t.Fatal(err)
	}
	if s := trace.Summary; s.Objects != 100 || s.Footprint != 11_494_671 || s.UnknownFetches != 0 || !strings.Contains(trace.Info.Notes[0], "synthetic") {
		t.Errorf("got %+v with notes %q", s, trace.Info.Notes)
	}
}

func TestSeedAndRepetitionFixATrace(t *testing.T) {
	const text = "pareto:objects=500:sets=10%"
	options := Options{Requests: 5000, Arrival: time.Second, Seed: 1}
	g := generator(t, text, options)
	second, first := rows(t, g, 1), rows(t, g, 0)
	if !reflect.DeepEqual(second, rows(t, generator(t, text, options), 1)) {
		t.Error("a repetition came out differently the second time")
	}
	options.Seed = 2
	for _, pair := range [][2]packed.Block{{first, second}, {second, rows(t, generator(t, text, options), 0)}, {first, rows(t, generator(t, text, options), 0)}} {
		a, b := pair[0], pair[1]
		if slices.Equal(a.IDs, b.IDs) || slices.Max(a.Sizes) == slices.Max(b.Sizes) || slices.Equal(a.Times, b.Times) || slices.Equal(a.Ops, b.Ops) {
			t.Error("another seed or repetition left a column the same")
		}
	}
}

func TestSweptPointsArePaired(t *testing.T) {
	base := rows(t, generator(t, "zipf:objects=50:sets=10%", Options{Requests: 5000, Arrival: time.Second}), 2)
	resized := rows(t, generator(t, "zipf:objects=50:size-shape=3", Options{Requests: 9000}), 2)
	if !slices.Equal(base.IDs, resized.IDs[:5000]) {
		t.Error("sizes, operations, arrivals or length changed the order")
	}
	skewed := rows(t, generator(t, "zipf:objects=50:sets=10%:alpha=0.5", Options{Requests: 5000, Arrival: time.Second}), 2)
	if !slices.Equal(base.Times, skewed.Times) || !slices.Equal(base.Ops, skewed.Ops) {
		t.Error("the skew changed the times or the operations")
	}
	if a, b := base.Sizes[slices.Index(base.IDs, 7)], skewed.Sizes[slices.Index(skewed.IDs, 7)]; a != b {
		t.Errorf("the skew changed a size from %d to %d", a, b)
	}
}

func TestRecipeTellsTracesApart(t *testing.T) {
	refetched := &catalog.Catalog{Name: pages.Name, Entries: slices.Clone(pages.Entries)}
	refetched.Entries[3].Fetch++
	recipes := []string{generator(t, "zipf:size=0", Options{}).Recipe(), generator(t, "zipf:size-sigma=1.3", Options{}).Recipe(), generator(t, "zipf:alpha=0", Options{}).Recipe()}
	for _, options := range []Options{{}, {Seed: 1}, {Requests: 5}, {Arrival: 1}, {Catalog: pages}, {Catalog: refetched}} {
		recipes = append(recipes, generator(t, "zipf", options).Recipe())
	}
	if slices.Sort(recipes); len(slices.Compact(slices.Clone(recipes))) != len(recipes) {
		t.Errorf("two recipes are equal: %q", recipes)
	}
}

func TestSpoolsAndStops(t *testing.T) {
	g := generator(t, "shuffled:objects=1000", Options{Requests: 200_000})
	trace, err := g.Trace(t.Context(), 0, 1<<16)
	if err != nil {
		t.Fatal(err)
	}
	if trace.Memory() > 1<<16 || trace.Summary.Gets != 200_000 {
		t.Errorf("%d requests take %d bytes of memory", trace.Summary.Gets, trace.Memory())
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := g.Trace(ctx, 0, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled trace returned %v", err)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{"zpif", Options{}, `did you mean "zipf"`},
		{"zipf:alpa=1", Options{}, `did you mean "alpha"`},
		{"zipf:alpha=NaN", Options{}, "alpha=NaN: give a number from 0 to 100"},
		{"zipf:alpha=0.8/0.9", Options{}, "is 2 workloads"},
		{"uniform:objects=0", Options{}, "from 1 to 100,000,000"},
		{"uniform:objects=1e9", Options{}, "from 1 to 100,000,000"},
		{"uniform:size=10x", Options{}, `"10x" is not a size`},
		{"pareto:size-shape=1", Options{}, "has no mean"},
		{"uniform:size=1:size-mean=2", Options{}, "one size"},
		{"uniform:size-shape=2:size-sigma=2", Options{}, "give one"},
		{"uniform:sets=4", Options{}, "as in 4%"},
		{"uniform:sets=70%:deletes=30%", Options{}, "no gets"},
		{"uniform:size=1", Options{Catalog: pages}, "sizes come from pages.csv"},
		{"uniform:objects=5", Options{Catalog: pages}, "pages.csv has only 4 objects"},
		{"uniform:max-size=9", Options{Catalog: pages}, "no objects of up to 9 B"},
		{"uniform:max-size=9:objects=5", Options{}, "these objects are drawn"},
		{"sorted:passes=3", Options{Requests: 7}, "makes 300 requests, not 7"},
		{"sorted:passes=1e10:objects=1e8", Options{}, "ask for 1 to 10,000,000,000"},
		{"uniform", Options{Requests: 1e9, Arrival: time.Hour}, "more than 10 years"},
	} {
		s, err := Parse(c.text)
		if err == nil {
			_, err = New(s, c.options)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want an error with %q", c.text, err, c.want)
		}
	}
}

func BenchmarkTrace(b *testing.B) {
	for _, c := range []struct {
		text     string
		requests int64
	}{{"uniform", 1000}, {"exponential", 1000}, {"zipf:alpha=0.9:objects=1e6", 1e7}, {"shuffled:objects=1e5", 1e7}} {
		b.Run(c.text, func(b *testing.B) {
			g := generator(b, c.text, Options{Requests: c.requests, NoFetches: true})
			b.ReportAllocs()
			for rep := 0; b.Loop(); rep++ {
				if _, err := g.Trace(b.Context(), rep, 0); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
