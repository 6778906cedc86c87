package sweep

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/internal/version"
	"github.com/hitcurve/hitcurve/policy"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// counted is a FIFO that counts its runs, to show which were replayed and which were not.
type counted struct{ policy.Policy }

var countedRuns atomic.Int64

func (c counted) Reset(setup policy.Setup) {
	countedRuns.Add(1)
	c.Policy.Reset(setup)
}

func init() {
	policy.Register(policy.Definition{Name: "counted", Summary: "fifo", New: func(policy.Args) policy.Policy {
		return counted{must(policy.Parse("fifo"))[0].New()}
	}})
}

// skewed loads traces that differ by seed and repetition, as files would.
func skewed(seed uint64, requests, keys int) func(context.Context, int, int64) (*packed.Trace, error) {
	return func(_ context.Context, rep int, memory int64) (*packed.Trace, error) {
		random := rand.New(rand.NewPCG(seed, uint64(rep)))
		b := packed.NewBuilder(packed.Sizes|packed.Times, memory)
		for i := range requests + rep {
			key := random.Uint64N(1 + random.Uint64N(1+random.Uint64N(uint64(keys))))
			b.AddNumber(key, packed.Request{Size: int64(key*7919%1000 + 1), Time: int64(i) * 1e6})
		}
		return b.Finish()
	}
}

// mixedPlan has a workload of many batches, one of a single trace, and one under queue.
func mixedPlan() *Plan {
	w := Workload{
		Name: "many", Reps: 7, Load: skewed(1, 400, 100), Requests: batchRequests / 2,
		Policies: must(policy.Parse("lru,random,counted,belady,bound")), Sizes: must(units.ParseSizes("10%,0,4KiB,4096")),
		Latency: results.DefaultLatency(),
	}
	single, queued := w, w
	single.Name, single.SameTrace, single.Load, single.Sizes = "=single, \"quoted\"", true, skewed(2, 5000, 300), nil
	queued.Name, queued.Reps, queued.Latency.Model, queued.Latency.OriginBandwidth = "queued", 2, results.QueueModel, 1e5
	return &Plan{Seed: 3, Workloads: []Workload{w, single, queued}}
}

func runInto(ctx context.Context, dir string, plan *Plan, opts Options) (*results.Set, error) {
	opts.Folder = must(results.OpenFolder(dir))
	defer opts.Folder.Close()
	return Run(ctx, plan, opts)
}

// contents returns all that a set holds but its exact floats, which a folder rounds.
func contents(set *results.Set) string {
	var text strings.Builder
	if err := set.WriteCSV(&text); err != nil {
		panic(err)
	}
	for _, w := range set.Workloads {
		fmt.Fprintln(&text, w.Digests, w.Warnings, len(w.NoCache.Runs))
		for _, cell := range append(slices.Clip(w.Cells), w.NoCache) {
			curve, distribution := cell.Pool()
			fmt.Fprintln(&text, cell.Share, curve, distribution)
		}
	}
	return text.String()
}

func whole(t *testing.T, plan *Plan) string {
	t.Helper()
	return contents(must(Run(t.Context(), plan, Options{Jobs: 1, Describe: true})))
}

func TestSharedRunsEqualThoseOfEachPolicy(t *testing.T) {
	plan := mixedPlan()
	plan.Workloads = plan.Workloads[2:]
	w := &plan.Workloads[0]
	w.Policies, w.Sizes = must(policy.Parse("all,lru:admit-after=2")), must(units.ParseSizes("0,97%,100%,300%"))
	var runner engine.Runner
	for _, cell := range must(Run(t.Context(), plan, Options{})).Workloads[0].Cells {
		for rep, got := range cell.Runs {
			in := must(engine.Prepare(must(w.Load(t.Context(), rep, 0)), engine.Warmup{}, 0))
			want := must(runner.Run(t.Context(), in, engine.Config{Policy: must(policy.Parse(cell.Policy))[0], Capacity: cell.Capacity, Latency: w.Latency, Seed: plan.Seed, Rep: rep}))
			if got.Hits != want.Hits || got.Evictions != want.Evictions || got.OriginBytes != want.OriginBytes {
				t.Errorf("%s at %d:\n got %+v\nwant %+v", cell.Policy, cell.Capacity, got, want)
			}
		}
	}
}

func TestRowsOfAPlan(t *testing.T) {
	set := must(Run(t.Context(), mixedPlan(), Options{}))
	many, single, queued := set.Workloads[0], set.Workloads[1], set.Workloads[2]
	var got []string
	for _, cell := range many.Cells[:4] {
		curve, _ := cell.Pool()
		got = append(got, fmt.Sprint(cell.Policy, " ", cell.Capacity, " ", cell.Share, " ", len(cell.Runs), " ", curve.Runs))
	}
	want := []string{"lru 0  7 7", fmt.Sprint("lru ", many.Profile.Footprint/10, " 10% 7 7"), "lru 4096  7 7", "random 0  7 7"}
	if !slices.Equal(got, want) {
		t.Errorf("cells %q, want %q", got, want)
	}
	if exact, random := single.Cell("lru", 4096), single.Cell("random", 4096); len(exact.Runs) != 1 || len(random.Runs) != 7 || random.Runs[0].Hits == random.Runs[1].Hits {
		t.Errorf("on one trace only the randomised policy should repeat, and differently: %d and %d runs", len(exact.Runs), len(random.Runs))
	}
	if run, none := many.Cells[2].Runs[5], many.Cells[0].Runs[5]; run.Saving != 1-run.Mean/none.Mean || none.Saving != 0 {
		t.Errorf("savings %v and %v are not against the same repetition with no cache", run.Saving, none.Saving)
	}
	if warnings := strings.Join(queued.Warnings, "\n"); !strings.Contains(warnings, "overloaded") || !strings.Contains(warnings, "no bound") || len(many.Warnings) > 0 {
		t.Errorf("warnings %q and %q", warnings, many.Warnings)
	}
}

func TestThreadsAndMemoryChangeNothing(t *testing.T) {
	want := whole(t, mixedPlan())
	for _, opts := range []Options{{Jobs: 8}, {Jobs: 3, Memory: 1}} {
		opts.Describe = true
		if contents(must(Run(t.Context(), mixedPlan(), opts))) != want {
			t.Errorf("results differ with %d jobs and a budget of %d", opts.Jobs, opts.Memory)
		}
	}
}

func runShards(t *testing.T, plan *Plan, count int) (dirs []string, runs []int64) {
	t.Helper()
	for index := range count {
		dirs = append(dirs, t.TempDir())
		runs = append(runs, must(runInto(t.Context(), dirs[index], plan, Options{Shard: results.Shard{Index: index, Count: count}})).Runs())
	}
	return dirs, runs
}

func TestShardsMergeToTheWhole(t *testing.T) {
	few := mixedPlan()
	few.Workloads = few.Workloads[2:]
	for count, plan := range map[int]*Plan{2: mixedPlan(), 7: mixedPlan(), 25: few} { // The last has empty shards.
		dirs, _ := runShards(t, plan, count)
		slices.Reverse(dirs)
		if contents(must(results.Read(dirs...))) != whole(t, plan) {
			t.Errorf("%d shards do not merge to the whole", count)
		}
	}
}

func TestShardsAreBalanced(t *testing.T) {
	plan := mixedPlan()
	plan.Workloads = plan.Workloads[:1]
	plan.Workloads[0].Sizes = must(units.ParseSizes("1K,2K,3K"))
	if _, runs := runShards(t, plan, 4); slices.Max(runs)-slices.Min(runs) > 2 {
		t.Errorf("shards have %v runs", runs)
	}
}

func TestWrongShardsAreRefusedByName(t *testing.T) {
	plan := mixedPlan()
	plan.Workloads = plan.Workloads[:1]
	dirs, _ := runShards(t, plan, 3)
	ofTwo, _ := runShards(t, plan, 2)
	plan.Workloads[0].Load = skewed(9, 400, 100)
	otherTraces, _ := runShards(t, plan, 3)
	plan.Seed++
	otherSeed, _ := runShards(t, plan, 3)
	for want, given := range map[string][]string{
		"missing shard 1/3":                  {dirs[0], dirs[2]},
		"shard 2/3 is repeated":              append(dirs, dirs[2]),
		"number of shards":                   {dirs[0], ofTwo[1]},
		"they read different traces":         {dirs[0], otherTraces[1], dirs[2]},
		otherSeed[2] + " does not match sha": {dirs[0], dirs[1], otherSeed[2]},
	} {
		if _, err := results.Read(given...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v does not say %q", err, want)
		}
	}
	_, err := runInto(t.Context(), otherSeed[0], plan, Options{Shard: results.Shard{Index: 1, Count: 3}})
	if err == nil || !strings.Contains(err.Error(), "folder of its own") {
		t.Errorf("one shard replaced another: %v", err)
	}
}

func TestShardsOfTwoExecutablesMergeWithAWarning(t *testing.T) {
	plan := mixedPlan()
	plan.Workloads = plan.Workloads[:1]
	dirs, _ := runShards(t, plan, 2)
	defer func(build func() string) { version.Build = build }(version.Build)
	version.Build = func() string { return "edited" }
	rebuilt, _ := runShards(t, plan, 2)
	if same, mixed := must(results.Read(dirs...)).Warnings, must(results.Read(dirs[0], rebuilt[1])).Warnings; len(same) != 0 || len(mixed) != 1 {
		t.Errorf("warnings %q for one executable, and %q for two", same, mixed)
	}
}

// interrupt runs about half of a plan into a folder.
func interrupt(t *testing.T, dir string, plan *Plan) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := runInto(ctx, dir, plan, Options{Progress: func(done, total int64) {
		if 2*done > total {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("the run was not interrupted: %v", err)
	}
}

func replayedBy(run func()) int64 {
	before := countedRuns.Load()
	run()
	return countedRuns.Load() - before
}

func TestResuming(t *testing.T) {
	var want string
	all := replayedBy(func() { want = whole(t, mixedPlan()) })
	dir := t.TempDir()
	interrupt(t, dir, mixedPlan())
	if _, err := results.Read(dir); err == nil || !strings.Contains(err.Error(), "partial") {
		t.Errorf("reading an unfinished folder: %v", err)
	}
	// As after kill -9 or a full disk.
	journal := filepath.Join(dir, results.JournalFile)
	if err := os.Truncate(journal, must(os.Stat(journal)).Size()-5); err != nil {
		t.Fatal(err)
	}
	resume := func() { must(runInto(t.Context(), dir, mixedPlan(), Options{})) }
	if again := replayedBy(resume); again == 0 || again >= all {
		t.Errorf("resuming replayed %d runs of %d", again, all)
	}
	if contents(must(results.Read(dir))) != want || results.Unfinished(dir) {
		t.Error("the resumed results differ, or their journal remains")
	}
	if again := replayedBy(resume); again != 0 || contents(must(results.Read(dir))) != want {
		t.Errorf("a finished folder replayed %d runs, or changed", again)
	}
}

func TestChangesAreNeverMixedIn(t *testing.T) {
	for name, change := range map[string]func(*Plan){
		"trace":   func(p *Plan) { p.Workloads[0].Load = skewed(9, 400, 100) },
		"seed":    func(p *Plan) { p.Seed++ },
		"latency": func(p *Plan) { p.Workloads[0].Latency.HitTime++ },
		"sample":  func(p *Plan) { p.Sample = 0.5 },
	} {
		old, changed := mixedPlan(), mixedPlan()
		old.Workloads, changed.Workloads = old.Workloads[:1], changed.Workloads[:1]
		change(changed)
		unfinished, finished := t.TempDir(), t.TempDir()
		interrupt(t, unfinished, old)
		must(runInto(t.Context(), finished, old, Options{}))
		for _, dir := range []string{unfinished, finished} {
			if contents(must(runInto(t.Context(), dir, changed, Options{}))) != whole(t, changed) {
				t.Errorf("a changed %s was not noticed", name)
			}
		}
	}
}

func TestFailuresLeaveEarlierResultsWhole(t *testing.T) {
	dir, plan := t.TempDir(), mixedPlan()
	must(runInto(t.Context(), dir, plan, Options{}))
	want := whole(t, plan)
	plan.Seed++
	interrupt(t, dir, plan)
	_, err := runInto(t.Context(), dir, plan, Options{Render: func(io.Writer, *results.Set) error { return io.ErrShortWrite }})
	if !errors.Is(err, io.ErrShortWrite) || contents(must(results.Read(dir))) != want {
		t.Errorf("after error %v the earlier results are not as they were", err)
	}
}

func TestDefaultSizes(t *testing.T) {
	for footprint, want := range map[int64]string{
		0: "0 1", 5: "0 1 2 4 5", 1 << 20: "0 1KiB 2KiB 4KiB 8KiB 16KiB 32KiB 64KiB 128KiB 256KiB 512KiB 1MiB",
	} {
		var got []string
		for _, size := range new(Workload).capacities(footprint, 1) {
			if !size.repeated {
				got = append(got, units.ExactBytes(size.bytes))
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("footprint %d: %v, want %s", footprint, got, want)
		}
	}
}
