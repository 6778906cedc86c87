package engine

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func named(name string) policy.Spec { return must(policy.Parse(name))[0] }

func traceOf(rows []row, columns packed.Columns, memory int64) *packed.Trace {
	b := packed.NewBuilder(columns, memory)
	for _, r := range rows {
		b.AddNumber(uint64(r.key), r.Request)
	}
	return must(b.Finish())
}

func inputOf(rows []row) *Input {
	return must(Prepare(traceOf(rows, packed.AllColumns, 0), Warmup{}, 0))
}

const ms = int64(time.Millisecond)

// plainRows are gets, skewed towards low keys, of sizes that never change.
func plainRows(random *rand.Rand, count, keys int, largest int64) []row {
	sizes := make([]int64, keys)
	for key := range sizes {
		sizes[key] = random.Int64N(1 + random.Int64N(largest+1))
	}
	rows := make([]row, count)
	for i := range rows {
		key := random.IntN(1 + random.IntN(keys))
		rows[i] = row{uint32(key), packed.Request{Size: sizes[key], Time: int64(i) * ms, Fetch: random.Int64N(300) * ms}}
	}
	return rows
}

// hardRows add every operation, size changes, TTLs, and times that repeat and step back.
func hardRows(random *rand.Rand, count int, largest int64) []row {
	rows, now := plainRows(random, count, 2+random.IntN(30), largest), 1000*ms
	for i := range rows {
		r := &rows[i]
		now += (random.Int64N(30) - 5) * ms
		r.Time = now
		if random.IntN(6) == 0 && i < count-1 {
			r.Op = packed.Op(random.IntN(4))
		}
		if random.IntN(15) == 0 {
			r.Size = random.Int64N(largest + 1)
		}
		if random.IntN(4) == 0 {
			r.TTL = random.Int64N(200) * ms
		}
	}
	return rows
}

// drawCase returns rows, some of which span blocks or are spooled, and their input after a warm-up.
func drawCase(random *rand.Rand, largest int64) (rows []row, in *Input, warmRows int) {
	count := 1 + random.IntN(300)
	if random.IntN(40) == 0 {
		count = packed.BlockLen*(1+random.IntN(2)) + random.IntN(3) - 1
	}
	rows = hardRows(random, count, largest)
	if random.IntN(3) == 0 {
		rows = plainRows(random, count, 20, largest)
	}
	memory := random.Int64N(2)
	t := traceOf(rows, packed.AllColumns, memory)
	warmGets := random.Int64N(t.Summary.Gets) * random.Int64N(2)
	for left := warmGets; left > 0; warmRows++ {
		if rows[warmRows].Op.IsGet() {
			left--
		}
	}
	return rows, must(Prepare(t, Warmup{gets: warmGets}, memory)), warmRows
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*math.Abs(want)+1e-9
}

func counts(r results.Run) [7]int64 {
	return [...]int64{r.Requests, r.Hits, r.DelayedHits, r.Bytes, r.HitBytes, r.Evictions, r.OriginBytes}
}

func TestRunsEqualThePlainModel(t *testing.T) {
	var runner Runner
	var delayed int64
	for seed := range uint64(1500) {
		random := rand.New(rand.NewPCG(seed, 1))
		rows, in, warmRows := drawCase(random, 40)
		latency := results.Latency{
			Model:   []results.Model{results.SimpleModel, results.MeasuredModel, results.QueueModel}[seed%3],
			HitTime: time.Duration(random.Int64N(5) * ms), MissTime: time.Duration(random.Int64N(60) * ms),
			ClientBandwidth: 1e6, OriginBandwidth: units.Bandwidth([]float64{8000, 80_000, math.Inf(1)}[random.IntN(3)]),
		}
		name := []string{"lru", "belady"}[random.IntN(2)]
		m := model{rows: rows, belady: name == "belady", capacity: random.Int64N(1 + random.Int64N(200)), latency: latency}
		m.replay(warmRows)
		got := must(runner.Run(t.Context(), in, Config{Policy: named(name), Capacity: m.capacity, Latency: latency}))
		if counts(got) != counts(m.run) {
			t.Fatalf("seed %d, %s, %s: counts %v, want %v", seed, name, latency.Model, counts(got), counts(m.run))
		}
		if problem := compareFigures(got, &m); problem != "" {
			t.Fatalf("seed %d, %s, %s: %s", seed, name, latency.Model, problem)
		}
		delayed += got.DelayedHits
	}
	if delayed == 0 {
		t.Error("no case had a delayed hit")
	}
}

func compareFigures(got results.Run, m *model) string {
	var sum, hits, rates, squares float64
	for i, latency := range m.latencies {
		sum += latency
		if m.outcomes[i] {
			hits++
		}
		rate := hits / float64(i+1)
		rates, squares = rates+rate, squares+rate*rate
	}
	n := float64(len(m.latencies))
	if !near(got.Mean, sum/n, 1e-12) {
		return fmt.Sprint("mean ", got.Mean, ", want ", sum/n)
	}
	exact := n <= 1000 && near(got.RunningHitRate, rates/n, 1e-9) && near(got.RunningHitRateVariance, squares/n-rates/n*rates/n, 1e-6)
	if thinned := n > 1000 && math.Abs(got.RunningHitRate-rates/n) < 0.003; !exact && !thinned {
		return fmt.Sprint("running hit rate ", got.RunningHitRate, " with variance ", got.RunningHitRateVariance, ", want ", rates/n)
	}
	sorted := slices.Sorted(slices.Values(m.latencies))
	for percent, figure := range map[float64]float64{50: got.P50, 95: got.P95, 99: got.P99} {
		if want := sorted[int(math.Ceil(percent*n/100))-1]; !near(figure, want, 0.008) {
			return fmt.Sprint("percentile ", percent, " is ", figure, ", want ", want)
		}
	}
	return ""
}

func TestBoundEqualsThePlainModel(t *testing.T) {
	var runner Runner
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 2))
		largest := []int64{1, 40, 100_000, packed.MaxSize / 4}[seed%4]
		rows, in, warmRows := drawCase(random, largest)
		capacity := random.Int64N(1 + random.Int64N(5*largest))
		got := must(runner.Run(t.Context(), in, Config{Policy: named("bound"), Capacity: capacity, Latency: results.DefaultLatency()}))
		if hits, bytes := modelBound(rows, capacity, warmRows); got.Hits != hits || got.HitBytes != bytes {
			t.Fatalf("seed %d: %d hits of %d bytes, want %d of %d", seed, got.Hits, got.HitBytes, hits, bytes)
		}
		if got.Evictions != results.Absent || !math.IsNaN(got.Mean) {
			t.Fatalf("seed %d: the bound gave figures that it cannot know: %+v", seed, got)
		}
	}
}

func TestBoundIsTheSameWhenSizesShareItsFirstPass(t *testing.T) {
	const largest, warmRows = 1000, 5000
	rows := plainRows(rand.New(rand.NewPCG(1, 2)), warmRows+leastToShare, 500, largest)
	in := must(Prepare(traceOf(rows, packed.AllColumns, 0), Warmup{gets: warmRows}, 0))
	var runner Runner
	for _, capacity := range []int64{0, 20 * largest, largest / 2, 3 * largest} {
		got := must(runner.Run(t.Context(), in, Config{Policy: named("bound"), Capacity: capacity, Latency: results.DefaultLatency()}))
		if hits, bytes := modelBound(rows, capacity, warmRows); got.Hits != hits || got.HitBytes != bytes || in.shared.ceiling == nil {
			t.Errorf("at %d: %d hits of %d bytes, want %d of %d from a shared pass", capacity, got.Hits, got.HitBytes, hits, bytes)
		}
	}
}

func TestNoPolicyPassesTheBound(t *testing.T) {
	var runner Runner
	specs := must(policy.Parse("all"))
	for seed := range uint64(120) {
		random := rand.New(rand.NewPCG(seed, 3))
		_, in, _ := drawCase(random, 40)
		config := Config{Policy: named("bound"), Capacity: random.Int64N(200), Latency: results.DefaultLatency()}
		bound := must(runner.Run(t.Context(), in, config))
		for _, config.Policy = range specs {
			if got := must(runner.Run(t.Context(), in, config)); got.Hits > bound.Hits || got.HitBytes > bound.HitBytes {
				t.Fatalf("seed %d: %v has %d hits of %d bytes, above the bound's %d of %d", seed, config.Policy, got.Hits, got.HitBytes, bound.Hits, bound.HitBytes)
			}
		}
	}
}

func TestIdleQueueEqualsSimple(t *testing.T) {
	rows := plainRows(rand.New(rand.NewPCG(5, 5)), 3000, 100, 50_000)
	for i := range rows {
		rows[i].Time = 1.7e18 + int64(i)*int64(24*time.Hour)/7 // Nothing is lost to rounding on a long trace.
	}
	var runner Runner
	config := Config{Capacity: 200_000, Latency: results.DefaultLatency()}
	config.Latency.OriginBandwidth = 15e6
	for _, config.Policy = range slices.DeleteFunc(must(policy.Parse("all")), IsBound) {
		config.Latency.Model = results.SimpleModel
		simple := must(runner.Run(t.Context(), inputOf(rows), config))
		config.Latency.Model = results.QueueModel
		queued := must(runner.Run(t.Context(), inputOf(rows), config))
		// The last fetch is still under way when the trace ends.
		queued.Utilisation, queued.Evictions = simple.Utilisation, simple.Evictions
		if fmt.Sprint(simple) != fmt.Sprint(queued) {
			t.Errorf("%v:\nsimple %+v\nqueue  %+v", config.Policy, simple, queued)
		}
	}
}

func TestRunsAllocateNothingPerRequest(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for _, rows := range [][]row{plainRows(random, 50_000, 2000, 100), hardRows(random, 50_000, 100)} {
		in := inputOf(rows)
		for _, model := range []results.Model{results.SimpleModel, results.MeasuredModel, results.QueueModel} {
			var runner Runner
			config := Config{Policy: named("lru"), Capacity: 500, Latency: results.DefaultLatency()}
			config.Latency.Model = model
			if allocations := testing.AllocsPerRun(2, func() { must(runner.Run(t.Context(), in, config)) }); allocations > 5 {
				t.Errorf("%s: %v allocations in a run", model, allocations)
			}
		}
	}
}

func TestMissesAreWhatASecondTierSees(t *testing.T) {
	rows := hardRows(rand.New(rand.NewPCG(7, 7)), 6000, 40)
	m := model{rows: rows, capacity: 100, latency: results.DefaultLatency()}
	m.replay(0)
	var want, got []packed.Request
	gets := 0
	for _, r := range rows {
		if !r.Op.IsGet() || !m.outcomes[gets] {
			want = append(want, r.Request)
		}
		if r.Op.IsGet() {
			gets++
		}
	}
	missed := must(Misses(t.Context(), inputOf(rows), Config{Policy: named("lru"), Capacity: 100, Latency: m.latency}, 0))
	for s := missed.Scan(packed.AllColumns); s.Next(); {
		for i := range s.IDs {
			got = append(got, s.Request(i))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("%d rows, want %d, or they differ", len(got), len(want))
	}
}

func TestMissesKeepTheirTimesUnderQueue(t *testing.T) {
	rows := []row{{1, packed.Request{Size: 1, Time: 9 * ms}}, {2, packed.Request{Size: 1, Time: 7 * ms}}}
	config := Config{Policy: named("lru"), Capacity: 100, Latency: results.DefaultLatency()}
	config.Latency.Model = results.QueueModel
	s := must(Misses(t.Context(), must(Prepare(traceOf(rows, packed.Sizes|packed.Times, 0), Warmup{}, 0)), config, 0)).Scan(packed.Times)
	if !s.Next() || !slices.Equal(s.Times, []int64{9 * ms, 7 * ms}) {
		t.Errorf("times %v, want those of the trace", s.Times)
	}
}

func TestMissingColumnsNameTheRemedy(t *testing.T) {
	rows := []row{{1, packed.Request{Size: 1, TTL: ms}}}
	in := must(Prepare(traceOf(rows, packed.Sizes, 0), Warmup{}, 0))
	under := func(model results.Model) error {
		latency := results.DefaultLatency()
		latency.Model = model
		return in.Check(latency)
	}
	prepare := func(columns packed.Columns, warmup string) error {
		_, err := Prepare(traceOf(rows, columns, 0), must(ParseWarmup(warmup)), 0)
		return err
	}
	for _, c := range []struct {
		err    error
		remedy string
	}{
		{under(results.QueueModel), "--arrival"},
		{under(results.MeasuredModel), "fetch_ms"},
		{prepare(packed.TTLs, "0"), "--arrival"},
		{prepare(packed.Sizes, "1h"), "--arrival"},
		{prepare(packed.Sizes, "1"), "shorten --warmup"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.remedy) {
			t.Errorf("error %v does not mention %s", c.err, c.remedy)
		}
	}
}

func TestWarmupByCountShareAndTime(t *testing.T) {
	rows := plainRows(rand.New(rand.NewPCG(8, 8)), 10_000, 10, 10)
	rows[3].Op = packed.Set
	trace := traceOf(rows, packed.AllColumns, 0)
	for text, want := range map[string][2]int64{"0": {0, 0}, "3": {3, 3}, "4": {5, 4}, "50%": {5000, 4999}, "6s": {6000, 5999}} {
		if rows, gets, err := must(ParseWarmup(text)).Extent(trace); err != nil || [2]int64{rows, gets} != want {
			t.Errorf("%s covers %d rows and %d gets (%v), want %v", text, rows, gets, err, want)
		}
	}
}
