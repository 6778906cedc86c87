package measure

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/live/proxy"
	"github.com/hitcurve/hitcurve/internal/live/proxy/upstream"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/sweep"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type row struct {
	key string
	packed.Request
}

func traceOf(columns packed.Columns, rows ...row) *packed.Trace {
	b := packed.NewBuilder(columns, 0)
	for _, r := range rows {
		b.Add([]byte(r.key), r.Request)
	}
	return must(b.Finish())
}

func get(key string, size int64) row { return row{key, packed.Request{Size: size}} }

// awkwardTrace has every operation, sizes that change or are 0, and keys that no URL could hold.
func awkwardTrace(length int) *packed.Trace {
	random := rand.New(rand.NewPCG(8, 8))
	keys := []string{"", "\x00\xff", "../..", "a b\r\n", "%zz?#", "http://pages.test/"}
	for len(keys) < 150 {
		keys = append(keys, fmt.Sprint("key", len(keys)))
	}
	sizes := make([]int64, len(keys))
	rows := make([]row, length)
	for i := range rows {
		k := int(float64(len(keys)) * math.Pow(random.Float64(), 2.5))
		if sizes[k] == 0 || random.IntN(40) == 0 {
			sizes[k] = 1 << random.IntN(10) // One more than the size.
		}
		r := packed.Request{Size: sizes[k] - 1, Fetch: random.Int64N(20_000)}
		if chance := random.IntN(30); chance < 3 {
			r.Op = []packed.Op{packed.Set, packed.Delete, packed.Miss}[chance]
			if r.Op == packed.Set {
				r.Fetch = packed.NoFetch
			}
		}
		rows[i] = row{keys[k], r}
	}
	return traceOf(packed.Sizes|packed.Ops|packed.Fetches, rows...)
}

// quickWorkload has an origin that answers within microseconds.
func quickWorkload(t *packed.Trace, policies, sizes string) Workload {
	latency := results.DefaultLatency()
	latency.MissTime, latency.OriginBandwidth = time.Microsecond, 1e9
	return Workload{Workload: sweep.Workload{
		Name: "test", Reps: 1, SameTrace: true, Latency: latency,
		Load:     func(context.Context, int, int64) (*packed.Trace, error) { return t, nil },
		Policies: must(policy.Parse(policies)), Sizes: must(units.ParseSizes(sizes)),
	}}
}

func measureOne(t testing.TB, w Workload, options Options) *results.Workload {
	t.Helper()
	set, err := Run(t.Context(), []Workload{w}, options)
	if err != nil {
		t.Fatal(err)
	}
	return set.Workloads[0]
}

// runningProxy starts a proxy on loopback, and returns options that use it.
func runningProxy(t *testing.T, allow string, limits proxy.Limits) Options {
	options := DefaultOptions()
	options.Token = "0123456789abcdef"
	server := must(proxy.Listen(proxy.Config{
		Address: loopback + ":0", Token: options.Token, Allow: must(upstream.ParseHosts(allow)),
		Policy: must(proxy.ParsePolicy("lru")), Limits: limits,
	}))
	var serving sync.WaitGroup
	serving.Go(func() { server.Serve(t.Context()) })
	t.Cleanup(serving.Wait)
	options.Proxy = server.Address()
	return options
}

func wantReplaysCounts(t *testing.T, w Workload, options Options) *results.Workload {
	t.Helper()
	measured := measureOne(t, w, options)
	input := must(engine.Prepare(must(w.Load(t.Context(), 0, 0)), w.Warmup, 0))
	counts := func(r results.Run) [7]int64 {
		return [...]int64{r.Requests, r.Hits, r.DelayedHits, r.Bytes, r.HitBytes, r.Evictions, r.OriginBytes}
	}
	for _, c := range measured.Cells {
		for rep, live := range c.Runs {
			config := engine.Config{Policy: must(proxy.ParsePolicy(c.Policy)), Capacity: c.Capacity, Latency: w.Latency, Seed: options.Seed, Rep: rep}
			replayed := must(new(engine.Runner).Run(t.Context(), input, config))
			// Equal running hit rates put each hit at the same request.
			if counts(live) != counts(replayed) || math.Abs(live.RunningHitRate-replayed.RunningHitRate) > 1e-12 {
				t.Errorf("%s at %d: live %v, replayed %v", c.Policy, c.Capacity, counts(live), counts(replayed))
			}
		}
	}
	return measured
}

// Randomised policies agree too, as the proxy is given the replay's seed.
func TestEveryOnlinePolicyEqualsReplay(t *testing.T) {
	w := quickWorkload(awkwardTrace(1000), "all", "2500")
	measured := wantReplaysCounts(t, w, DefaultOptions())
	var online int
	for _, def := range policy.All() {
		if !def.Offline {
			online++
		}
	}
	if len(measured.Cells) != online || !strings.Contains(measured.Warnings[0], "left out") {
		t.Errorf("%d cells for %d online policies; warnings %q", len(measured.Cells), online, measured.Warnings)
	}
}

func TestTimedWarmupCoversTheSetsAfterItsLastGet(t *testing.T) {
	at := func(key string, op packed.Op, seconds int64) row {
		return row{key, packed.Request{Size: 1, Op: op, Time: seconds * 1e9}}
	}
	w := quickWorkload(traceOf(packed.Sizes|packed.Ops|packed.Times,
		at("a", packed.Get, 0), at("b", packed.Set, 1), at("c", packed.Set, 2), at("d", packed.Get, 20), at("e", packed.Get, 30)), "lru", "1")
	w.Warmup = must(engine.ParseWarmup("10s"))
	if got := wantReplaysCounts(t, w, DefaultOptions()).Cells[0].Runs[0].Evictions; got != 2 {
		t.Errorf("%d evictions, want those of d and e", got)
	}
}

func TestRunningProxyEqualsReplay(t *testing.T) {
	options := runningProxy(t, loopback, proxy.DefaultLimits())
	for _, model := range []results.Model{results.SimpleModel, results.MeasuredModel} {
		w := quickWorkload(awkwardTrace(1000), "wtinylfu,greedy-dual,arc:admit-after=2", "2500")
		w.Latency.Model, w.Warmup = model, must(engine.ParseWarmup("20%"))
		wantReplaysCounts(t, w, options)
	}
}

func TestRepetitionsAndNoCache(t *testing.T) {
	w := quickWorkload(awkwardTrace(200), "random", "50%,0,0%")
	w.Reps = 2
	measured := wantReplaysCounts(t, w, DefaultOptions())
	if len(measured.Cells) != 2 || measured.NoCache.Capacity != 0 {
		t.Fatalf("got %d cells, and no cache is %v", len(measured.Cells), measured.NoCache)
	}
	c := measured.Cells[1]
	if curve, _ := c.Pool(); c.Share != "50%" || curve.Runs != 2 || math.IsNaN(c.Runs[1].Saving) || math.Abs(c.Modelled.HitRate-(c.Runs[0].HitRate()+c.Runs[1].HitRate())/2) > 1e-12 {
		t.Errorf("got %+v, modelled %+v", c.Runs, c.Modelled)
	}
}

func TestTTLsAreIgnoredWithAWarning(t *testing.T) {
	expiring := traceOf(packed.Times|packed.TTLs, row{"a", packed.Request{Time: 0, TTL: 1}}, row{"a", packed.Request{Time: 5, TTL: 1}})
	measured := measureOne(t, quickWorkload(expiring, "lru", "1"), DefaultOptions())
	if c := measured.Cells[0]; c.Runs[0].Hits != 1 || c.Modelled.HitRate != 0.5 || !strings.Contains(measured.Warnings[0], "TTL") {
		t.Errorf("got %+v, %+v, %q", c.Runs, c.Modelled, measured.Warnings)
	}
}

// Only lower limits on time are checked, which no slow machine can break.
func TestAStallIsNotHidden(t *testing.T) {
	const gets, missTime = 10, 20
	rows := make([]row, gets)
	for i := range rows {
		rows[i] = get(fmt.Sprint(i), 1)
	}
	w, options := quickWorkload(traceOf(packed.Sizes, rows...), "lru", "0"), DefaultOptions()
	w.Rate, w.Latency.MissTime, options.Connections = 1e6, missTime*time.Millisecond, 1
	measured := measureOne(t, w, options)
	// All are due at once, and the nth waits for n fetches.
	if mean := measured.Cells[0].Runs[0].Mean; mean < missTime*gets/2 || !measured.Fit.Backlog || !strings.Contains(measured.Warnings[0], "--connections") {
		t.Errorf("mean %v ms; warnings %q", mean, measured.Warnings)
	}
}

func TestScheduleWithEveryOperation(t *testing.T) {
	w := quickWorkload(awkwardTrace(1000), "lru", "2500")
	w.Rate, w.Latency.MissTime = 20_000, 20*time.Millisecond
	measured := measureOne(t, w, DefaultOptions())
	if run := measured.Cells[0].Runs[0]; run.Requests != measured.Profile.Requests || run.DelayedHits == 0 || measured.Fit.Latency.Model != results.QueueModel {
		t.Errorf("got %+v, fitted %s", run, measured.Fit.Flags)
	}
}

func TestRefusalsComeBeforeAnyRun(t *testing.T) {
	small := proxy.DefaultLimits()
	small.Body = 10
	own, noToken := DefaultOptions(), runningProxy(t, loopback, small)
	noToken.Token = ""
	for words, test := range map[string]struct {
		last    row
		change  func(*Workload)
		options Options
	}{
		"5,368,709,120 bytes": {last: get("b", 5<<30), options: own},
		"bodies up to 10 B":   {last: get("b", 11), options: runningProxy(t, loopback, small)},
		"takes keys up to":    {last: get(strings.Repeat("k", 70_000), 1), options: own},
		"--allow":             {options: runningProxy(t, "pages.test", small)},
		"--token-file":        {options: noToken},
		"has no times":        {change: func(w *Workload) { w.Rate = TraceTimes }, options: own},
		"needs a fetch time":  {change: func(w *Workload) { w.Latency.Model = results.MeasuredModel }, options: own},
		"has no queue":        {change: func(w *Workload) { w.Latency.Model, w.Rate = results.MeasuredModel, 1 }, options: own},
		"cannot run live":     {change: func(w *Workload) { w.Policies = must(policy.Parse("belady")) }, options: own},
	} {
		good, bad := quickWorkload(traceOf(packed.Sizes, get("a", 1)), "lru", "1"), quickWorkload(traceOf(packed.Sizes, test.last), "lru", "1")
		if test.change != nil {
			test.change(&bad)
		}
		test.options.Announce = func(int64, time.Duration) { t.Errorf("%s: the runs began", words) }
		if _, err := Run(t.Context(), []Workload{good, bad}, test.options); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want an error with %q", err, words)
		}
	}
}

// originAddress does not listen, so the address is never opened.
func TestOriginLeavesLoopbackOnlyWhenTold(t *testing.T) {
	if address, err := originAddress("", net.IPv4(192, 0, 2, 1)); err == nil || !strings.Contains(err.Error(), "--origin 192.0.2.1:0") {
		t.Errorf("got %q, %v", address, err)
	}
}

func TestInterruptedMeasurementResumes(t *testing.T) {
	dir := t.TempDir()
	options := DefaultOptions()
	options.Journal = JournalIn(dir)
	twice := traceOf(packed.Sizes, get("a", 1), get("a", 1))
	quick, endless := quickWorkload(twice, "lru", "1"), quickWorkload(twice, "lru", "1")
	endless.Name, endless.Latency.MissTime = "endless", time.Hour

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var estimate time.Duration
	options.Announce = func(_ int64, takes time.Duration) { estimate = takes }
	options.Progress = func(int64, int64) {
		if saved, _ := os.ReadDir(options.Journal.dir); len(saved) > 0 {
			interrupt()
		}
	}
	_, err := Run(ctx, []Workload{quick, endless}, options)
	if err == nil || err.Error() != "interrupted; the same command will resume after 1 finished run" || estimate.Round(time.Second) != time.Hour {
		t.Fatalf("got %v, after an estimate of %v", err, estimate)
	}

	if set := must(Run(t.Context(), []Workload{quick}, options)); len(set.Warnings) != 1 || set.Workloads[0].Cells[0].Runs[0].Hits != 1 {
		t.Errorf("resuming gave warnings %q", set.Warnings)
	}
	rebuilt := options
	rebuilt.Journal.build += " with an edited policy"
	if set := must(Run(t.Context(), []Workload{quick}, rebuilt)); len(set.Warnings) != 0 {
		t.Errorf("another build's run was resumed: %q", set.Warnings)
	}
	quick.Latency.MissTime++
	if set := must(Run(t.Context(), []Workload{quick}, options)); len(set.Warnings) != 0 {
		t.Errorf("other settings were resumed: %q", set.Warnings)
	}
	if err := errors.Join(options.Journal.Discard(), os.Remove(dir)); err != nil {
		t.Error(err)
	}
}
