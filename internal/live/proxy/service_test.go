package proxy

import (
	"context"
	"math"
	"net/http"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/live/proxy/rpc"
	"github.com/hitcurve/hitcurve/policy"
)

func TestCalls(t *testing.T) {
	f, ctx := start(t, testConfig(), echoPath), t.Context()
	c := f.dial()
	if err := c.Reset(ctx, "fifo", 8, nil); err != nil {
		t.Fatal(err)
	}
	f.wantPage(c, "/one", "/one", false)
	f.wantPage(c, "/two", "/two", false)
	f.wantPage(c, "/one", "/one", true)
	f.wantPage(c, "/too-large", "/too-large", false)
	f.wantPage(c, "/six", "/six", false) // Evicts /one.
	f.wantPage(c, "/two", "/two", true)
	two := []byte(f.origin + "/two")
	if !must(c.SetPage(ctx, two, []byte("2"), nil)) || must(c.SetPage(ctx, []byte("big"), make([]byte, 9), nil)) {
		t.Error("a set is cached if and only if it fits")
	}
	f.wantPage(c, "/two", "2", true)
	if !must(c.DeletePage(ctx, two)) || must(c.DeletePage(ctx, two)) {
		t.Error("only the first delete finds the page")
	}

	got := must(c.GetStatistics(ctx))
	want := rpc.Statistics{
		Policy: "fifo", Capacity: 8, Used: 4, Objects: 1, Keys: 1, Gets: 7, Hits: 3, HitBytes: 9,
		Fetches: 4, OriginBytes: 22, Sets: 2, Deletes: 2, Evictions: 1, Limits: got.Limits, Program: got.Program,
	}
	if *got != want {
		t.Errorf("got  %v\nwant %v", got, &want)
	}
	if err := c.Reset(ctx, "lru", 100, nil); err != nil {
		t.Fatal(err)
	}
	f.wantPage(c, "/six", "/six", false)
}

func TestBadArguments(t *testing.T) {
	config := testConfig()
	config.Limits.Body = 100
	f, ctx := start(t, config, echoPath), t.Context()
	c := f.dial()
	f.wantPage(c, "/kept", "/kept", false)

	for policy, words := range map[string]string{"lur": "lru", "bound": "future", "lru,fifo": "2 policies", "": "", strings.Repeat("lru,", 99): "name one"} {
		wantFailure(t, c.Reset(ctx, policy, 1, nil), rpc.Reason_BAD_REQUEST, words)
	}
	wantFailure(t, c.Reset(ctx, "lru", -1, nil), rpc.Reason_BAD_REQUEST, "capacity of -1")
	for _, hints := range []*rpc.Hints{{Size: new(int64(-1))}, {Size: new(int64(101))}, {MissCostMs: new(math.NaN())}, {Key: make([]byte, maxKeyBytes+1)}} {
		_, err := c.GetPage(ctx, f.origin, hints)
		wantFailure(t, err, rpc.Reason_BAD_REQUEST, "")
	}
	_, err := c.SetPage(ctx, []byte("key"), make([]byte, 101), nil)
	wantFailure(t, err, rpc.Reason_TOO_LARGE, "--max-body")
	f.wantPage(c, "/kept", "/kept", true)
}

// broken is a policy whose Evict panics or names an object that is not cached.
type broken struct {
	policy.Policy
	evict func() policy.ID
}

func (b broken) Evict(int64) policy.ID { return b.evict() }

func TestBrokenPolicyIsAnError(t *testing.T) {
	for words, evict := range map[string]func() policy.ID{
		"not cached": func() policy.ID { return 99 },
		"oops":       func() policy.ID { panic("oops") },
	} {
		f := start(t, testConfig(), echoPath)
		f.server.store.era.table = newTable(broken{testConfig().Policy.New(), evict}, 2, 0, false)
		c := f.dial()
		f.wantPage(c, "/a", "/a", false)
		_, err := c.GetPage(t.Context(), f.origin+"/b", nil)
		wantError(t, err, words)
		if err := c.Reset(t.Context(), "lru", 2, nil); err != nil {
			t.Fatal(err)
		}
		f.wantPage(c, "/b", "/b", false)
	}
}

func TestShutdownFinishesCallsUnderWay(t *testing.T) {
	arrived, release := make(chan struct{}), make(chan struct{})
	f := start(t, testConfig(), func(w http.ResponseWriter, r *http.Request) {
		close(arrived)
		<-release
		echoPath(w, r)
	})
	busy, idle := f.dial(), f.dial()
	go func() {
		<-arrived
		go f.stop()
		_, _ = idle.socket.Read(make([]byte, 1)) // Returns when the proxy hangs up.
		close(release)
	}()
	f.wantPage(busy, "/slow", "/slow", false)
	f.stop()
	if _, err := busy.GetStatistics(t.Context()); err == nil {
		t.Error("a call was answered after the shutdown")
	}
}

func TestShutdownGivesUpOnAStalledOrigin(t *testing.T) {
	arrived := make(chan struct{})
	f := start(t, testConfig(), func(_ http.ResponseWriter, r *http.Request) {
		close(arrived)
		<-r.Context().Done()
	})
	f.server.grace = 0
	c := f.dial()
	go func() { <-arrived; f.stop() }()
	_, err := c.GetPage(context.Background(), f.origin, nil)
	wantFailure(t, err, rpc.Reason_ORIGIN_FAILED, "shut down")
}

func TestAClientSaysThatItsProxyHasGone(t *testing.T) {
	f := start(t, testConfig(), echoPath)
	c := f.dial()
	f.stop()
	for range 2 { // The first call fails in reading, and the second in writing.
		_, err := c.GetStatistics(t.Context())
		wantError(t, err, "the proxy stopped answering")
	}
}
