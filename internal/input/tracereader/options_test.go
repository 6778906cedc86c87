package tracereader

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// asHCT returns the bytes of a trace in the native format.
func asHCT(t testing.TB, text string) string {
	t.Helper()
	loaded, err := Load(t.Context(), Options{}, saved(t, "trace", text))
	if err != nil {
		t.Fatal(err)
	}
	var data strings.Builder
	if err := loaded.WriteHCT(t.Context(), &data); err != nil {
		t.Fatal(err)
	}
	return data.String()
}

func TestOptionsActAlikeOnTextAndNativeTraces(t *testing.T) {
	const text = "time,key,size,op,ttl\n0,/a?1,0,delete,\n1,/a?1,10,set,5\n2,/a?2,10,get,\n3,/a?1,12,get,\n"
	objects := saved(t, "url_size.csv", "url,size,fetch_ms\n/a?1,99,7\n/a?2,99,\n")
	for _, r := range []reading{
		{name: "none", want: "delete /a?1 0 @0s | set /a?1 10 @1s ttl=5s | /a?2 10 @2s | /a?1 12 @3s ttl=5s", warning: "--resize ignore"},
		{name: "limit", opts: Options{Limit: 1}, want: "delete /a?1 0 @0s | set /a?1 10 @1s ttl=5s | /a?2 10 @2s"},
		{name: "unit size", opts: Options{UnitSize: true}, want: "delete /a?1 @0s | set /a?1 @1s ttl=5s | /a?2 @2s | /a?1 @3s ttl=5s"},
		{name: "resize", opts: Options{IgnoreResize: true, StripQuery: true}, want: "delete /a 0 @0s | set /a 10 @1s ttl=5s | /a 10 @2s ttl=5s | /a 10 @3s ttl=5s"},
		{name: "ttl", opts: Options{TTL: time.Minute, UnitSize: true, Memory: 1}, want: "delete /a?1 @0s ttl=1m0s | set /a?1 @1s ttl=5s | /a?2 @2s ttl=1m0s | /a?1 @3s ttl=5s"},
		{name: "catalog", opts: Options{Catalog: objects, IgnoreResize: true}, want: "delete /a?1 0 @0s | set /a?1 10 @1s ttl=5s | /a?2 10 @2s | /a?1 10 @3s ttl=5s fetch=7ms"},
		{name: "arrival", opts: Options{Arrival: time.Hour, Limit: 1, UnitSize: true}, want: "delete /a?1 @0s | set /a?1 @1s ttl=5s | /a?2 @2s", warning: "--arrival was not used"},
	} {
		t.Run(r.name, func(t *testing.T) {
			r.check(t, saved(t, "trace.csv", text))
			r.check(t, saved(t, "trace.hct", asHCT(t, text)))
		})
	}
}

func TestOptions(t *testing.T) {
	objects := Options{Catalog: saved(t, "url_size.csv", "https://a.example/,100,1.5\nb.example/,200,2\n")}
	resizes := func(n int) string { return "key,size\n" + strings.Repeat("a,1\n", 199-n) + numbered("b,%d\n", n+1) }
	checkReadings(t, []reading{
		{name: "catalog", text: "a.example/\nhttp://b.example/\n", opts: objects, want: "a.example/ 100 fetch=1.5ms | http://b.example/ 200 fetch=2ms"},
		{name: "catalog, own fetch time", text: "key,size,fetch_ms\nc,1,9\nb.example/,1,\n", opts: objects, want: "c 1 fetch=9ms | b.example/ 1 fetch=2ms"},
		{name: "catalog, not needed", text: "key,size,fetch_ms\nc,1,9\n", opts: objects, want: "c 1 fetch=9ms", warning: "adds nothing"},
		{name: "catalog, key missing", text: "b.example/\nc\nd\n", opts: objects, err: `the key "c" is not in the catalog`},
		{name: "catalog, unreadable", text: "a\n", opts: Options{Catalog: filepath.Join(t.TempDir(), "none.csv")}, err: "none.csv"},
		{name: "known size of a stripped key", text: "url,status,size\n/a?1,200,5\n/a?2,304,0\n?b,200,1\n", opts: Options{StripQuery: true}, want: "/a 5 | /a 5 | ?b 1"},
		{name: "limit before a bad row", text: "key,size\na,1\nb,x\n", opts: Options{Limit: 1}, want: "a 1"},
		{name: "limit inside a row", text: "1 9 0 0\n", opts: Options{Limit: 2}, want: "1 | 2"},
		{name: "ttl without times", text: "a\n", opts: Options{TTL: 1}, err: "--arrival"},
		{name: "ttl with times of zero", text: "time,key\n0,a\n0,a\n", opts: Options{TTL: 1}, err: "--arrival"},
		{name: "endless arrivals", text: strings.Repeat("a\n", 99), opts: Options{Arrival: math.MaxInt64 / 4}, err: "292 years"},
		{name: "negative", text: "a\n", opts: Options{Limit: -1}, err: "cannot be negative"},
		{name: "unknown format", text: "a\n", opts: Options{Format: "twiter"}, err: `did you mean "twitter"`},
		{name: "unknown time format", text: "a\n", opts: Options{TimeFormat: "fortnights"}, err: "unknown time format"},
	})
	for changes, warnings := range map[int]int{2: 0, 3: 1} {
		loaded, err := Load(t.Context(), Options{}, saved(t, "trace", resizes(changes)))
		if err != nil || len(loaded.Info.Warnings) != warnings {
			t.Errorf("%d changes of size in 200 requests: %v, %v; want %d warnings", changes, loaded, err, warnings)
		}
	}
}

func TestArrivalsArePoissonAndSeeded(t *testing.T) {
	const requests, mean = 20_000, 80 * time.Millisecond
	path := saved(t, "trace", strings.Repeat("a\n", requests))
	times := func(seed uint64) (all []int64) {
		loaded, err := Load(t.Context(), Options{Arrival: mean, Seed: seed}, path)
		if err != nil {
			t.Fatal(err)
		}
		for blocks := loaded.Scan(packed.Times); blocks.Next(); {
			all = append(all, blocks.Times...)
		}
		return all
	}
	first, long := times(1), 0.0
	for i := 1; i < requests; i++ {
		if first[i]-first[i-1] > int64(mean) {
			long++
		}
	}
	if got := float64(first[requests-1]) / requests / float64(mean); math.Abs(got-1) > 0.03 || math.Abs(long/requests-1/math.E) > 0.02 {
		t.Errorf("the mean gap is %.3f of that asked for, and %.3f of gaps exceed it; want 1 and 1/e", got, long/requests)
	}
	if fmt.Sprint(first) != fmt.Sprint(times(1)) || fmt.Sprint(first) == fmt.Sprint(times(2)) {
		t.Error("the seed, and nothing else, should fix the times")
	}
}
