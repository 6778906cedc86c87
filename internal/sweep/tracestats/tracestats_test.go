package tracestats

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sort"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
)

type row struct {
	key string
	packed.Request
}

func build(t testing.TB, columns packed.Columns, rows []row) *packed.Trace {
	t.Helper()
	builder := packed.NewBuilder(columns, 0)
	for _, r := range rows {
		builder.Add([]byte(r.key), r.Request)
	}
	trace, err := builder.Finish()
	if err != nil {
		t.Fatal(err)
	}
	return trace
}

func shapeOf(t testing.TB, trace *packed.Trace) *results.Shape {
	t.Helper()
	profile, err := Of(trace, true)
	if err != nil {
		t.Fatal(err)
	}
	return profile.Shape
}

func TestTotalsAndNotes(t *testing.T) {
	trace := build(t, packed.Times, []row{{"a", packed.Request{Time: 1e9}}, {"a", packed.Request{Time: 35e8}}})
	trace.Info = packed.Info{Format: "csv", Notes: []string{"a note"}, Skipped: []packed.Skip{{Reason: "status 404", Count: 1200}}}
	got, err := Of(trace, false)
	want := results.Profile{
		Format: "csv", Notes: []string{"a note", "skipped 1,200 lines: status 404"},
		UnitSize: true, Requests: 2, Skipped: 1200, Bytes: 2, Objects: 1, Footprint: 1, SpanSeconds: 2.5,
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestShape(t *testing.T) {
	trace := build(t, packed.AllColumns, []row{
		{"a", packed.Request{Size: 4, TTL: 10}},
		{"a", packed.Request{Size: 4, Time: 9}},  // hit
		{"a", packed.Request{Size: 4, Time: 10}}, // expired
		{"a", packed.Request{Size: 4, Time: 99}}, // hit: the new copy has no TTL
		{"a", packed.Request{Size: 5, Time: 99}}, // resized
		{"b", packed.Request{Size: 32, Time: 99, Op: packed.Set}},
		{"b", packed.Request{Size: 32, Time: 99}}, // hit
		{"b", packed.Request{Time: 99, Op: packed.Delete}},
		{"b", packed.Request{Size: 32, Time: 99}},
		{"b", packed.Request{Size: 32, Time: 99, Op: packed.Miss}},
		{"b", packed.Request{Size: 32, Time: 99}},
		{"c", packed.Request{Size: 3, Time: 99}},
		{"only set", packed.Request{Size: 3, Time: 99, Op: packed.Set}},
		{"only deleted", packed.Request{Size: 900, Time: 99, Op: packed.Delete}},
	})
	want := &results.Shape{
		OneHitWonders: 1, BestHits: 3, BestHitBytes: 40,
		Sizes: []results.SizeClass{
			{Size: 4, Objects: 2, Requests: 5}, {Size: 8, Objects: 1, Requests: 1}, {Size: 16}, {Size: 32, Objects: 1, Requests: 4},
		},
		Popularity: []results.Rank{{Rank: 1, Requests: 5}, {Rank: 2, Requests: 4}, {Rank: 3, Requests: 1}},
		TopKeys:    []results.TopKey{{Key: "a", Requests: 5, Size: 5}, {Key: "b", Requests: 4, Size: 32}, {Key: "c", Requests: 1, Size: 3}},
	}
	if got := shapeOf(t, trace); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	objects, gets, err := sizeQuantiles(trace)
	if err != nil || objects != (Quantiles{3, 3, 3, 5, 32, 32, 32}) || gets != (Quantiles{3, 4, 4, 32, 32, 32, 32}) {
		t.Errorf("quantiles of objects %v and gets %v, %v", objects, gets, err)
	}
}

func zipfTrace(t testing.TB, alpha float64, objects, gets int) *packed.Trace {
	t.Helper()
	cumulative, total := make([]float64, objects), 0.0
	for i := range cumulative {
		total += math.Pow(float64(i+1), -alpha)
		cumulative[i] = total
	}
	random, builder := rand.New(rand.NewPCG(1, 2)), packed.NewBuilder(packed.Sizes, 0)
	for range gets {
		rank := sort.SearchFloat64s(cumulative, random.Float64()*total)
		builder.AddNumber(uint64(rank), packed.Request{Size: int64(rank % 5000)})
	}
	trace, err := builder.Finish()
	if err != nil {
		t.Fatal(err)
	}
	return trace
}

func TestZipfFitRecoversAlpha(t *testing.T) {
	for _, c := range []struct {
		alpha         float64
		objects, gets int
		within        float64
	}{
		{0, 1000, 100_000, 0.03},
		{0, 50, 1000, 0.2}, // So few gets cannot tell 0 from 0.2.
		{0.8, 50, 1000, 0.08},
		{0.3, 20_000, 100_000, 0.02},
		{0.9, 10_000, 200_000, 0.01},
		{1, 1000, 200_000, 0.01},
		{2, 100_000, 100_000, 0.03},
		// In these, most objects are seen once.
		{0.3, 500_000, 100_000, 0.05},
		{0.6, 500_000, 100_000, 0.02},
		{0.9, 500_000, 50_000, 0.02},
		{1.2, 500_000, 50_000, 0.02},
	} {
		got := shapeOf(t, zipfTrace(t, c.alpha, c.objects, c.gets)).ZipfAlpha
		if got == nil {
			t.Fatalf("%+v: no fit", c)
		}
		t.Logf("%+v: fitted %v", c, *got)
		if math.Abs(*got-c.alpha) > c.within {
			t.Errorf("%+v: fitted %v", c, *got)
		}
	}
}

func TestPopularityMatchesSorting(t *testing.T) {
	trace := zipfTrace(t, 1, 3000, 100_000)
	counts := make([]int64, trace.Keys.Len())
	for scanner := trace.Scan(0); scanner.Next(); {
		for _, id := range scanner.IDs {
			counts[id]++
		}
	}
	slices.Sort(counts)
	slices.Reverse(counts)
	shape := shapeOf(t, trace)
	for _, r := range shape.Popularity {
		if r.Requests != counts[r.Rank-1] {
			t.Errorf("%+v, want %d requests", r, counts[r.Rank-1])
		}
	}
	for i := range topKeyCount {
		if shape.TopKeys[i].Requests != counts[i] {
			t.Errorf("top key %d is %+v, want %d requests", i, shape.TopKeys[i], counts[i])
		}
	}
	if last := shape.Popularity[len(shape.Popularity)-1]; last.Rank != int64(len(counts)) || shape.BestHits != 100_000-last.Rank {
		t.Errorf("last rank %d and %d hits for %d objects", last.Rank, shape.BestHits, len(counts))
	}
}

func TestReadable(t *testing.T) {
	if got, want := readable("é\"\\ \x1b[2J\xff\n\u202e", topKeyWidth), `é"\ \x1b[2J\xff\n\u202e`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	got := readable("/"+strings.Repeat("世", 30_000)+".png", topKeyWidth)
	if utf8.RuneCountInString(got) != topKeyWidth || !utf8.ValidString(got) || !strings.HasSuffix(got, "世.png") {
		t.Errorf("got %s", got)
	}
}

func BenchmarkShape(b *testing.B) {
	for name, trace := range map[string]*packed.Trace{"tiny": zipfTrace(b, 0.9, 50, 1000), "large": zipfTrace(b, 0.9, 500_000, 4_000_000)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				shapeOf(b, trace)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(trace.Summary.Rows), "ns/request")
		})
	}
}
