package proxy

import (
	"context"
	"errors"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/hitcurve/hitcurve/internal/live/proxy/rpc"
	"github.com/hitcurve/hitcurve/policy"
)

// A race is a store whose fetches end when the test says so.
type race struct {
	*testing.T
	store
	fetches []chan string // each takes its body, or "" to fail
}

func runRace(t *testing.T, name string, capacity int64, script func(r *race)) {
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			r := &race{T: t}
			r.fetch = func(context.Context, string) ([]byte, error) {
				end := make(chan string)
				r.fetches = append(r.fetches, end)
				if body := <-end; body != "" {
					return []byte(body), nil
				}
				return nil, errors.New("failed")
			}
			r.reset(testConfig().Policy, capacity, 0, false)
			script(r)
		})
	})
}

// ask starts a get of the one key. The result reads as "body", "body hit", "body delayed" or the error.
func (r *race) ask(size int64) *string {
	result := new("waiting")
	go func() {
		page, err := r.get(r.Context(), request{"key", "url", size, unknown})
		switch {
		case err != nil:
			*result = err.Error()
		case page.Hit:
			*result = string(page.Body) + " hit"
		case page.Delayed:
			*result = string(page.Body) + " delayed"
		default:
			*result = string(page.Body)
		}
	}()
	synctest.Wait()
	return result
}

func (r *race) finish(fetch int, body string) {
	r.fetches[fetch] <- body
	synctest.Wait()
}

func (r *race) want(got *string, want string) {
	r.Helper()
	if *got != want {
		r.Errorf("got %q, want %q", *got, want)
	}
}

func TestFlights(t *testing.T) {
	runRace(t, "simultaneous misses share a fetch", 100, func(r *race) {
		first, second := r.ask(unknown), r.ask(unknown)
		r.finish(0, "page")
		r.want(first, "page")
		r.want(second, "page delayed")
		r.want(r.ask(unknown), "page hit")
		want := rpc.Statistics{Policy: "lru", Capacity: 100, Used: 4, Objects: 1, Keys: 1, Gets: 3, Hits: 1, DelayedHits: 1, HitBytes: 4, Fetches: 1, OriginBytes: 4}
		if got := r.statistics(); *got != want {
			r.Errorf("got %v", got)
		}
	})
	runRace(t, "nothing is shared at capacity 0", 0, func(r *race) {
		first, second := r.ask(unknown), r.ask(unknown)
		r.finish(0, "one")
		r.finish(1, "two")
		r.want(first, "one")
		r.want(second, "two")
	})
	runRace(t, "a failure reaches all and is not kept", 100, func(r *race) {
		first, second := r.ask(unknown), r.ask(unknown)
		r.finish(0, "")
		r.want(first, "failed")
		r.want(second, "failed")
		if got := r.statistics(); got.Keys != 0 || got.FailedFetches != 1 {
			r.Errorf("got %v", got)
		}
		third := r.ask(unknown)
		r.finish(1, "page")
		r.want(third, "page")
	})
	runRace(t, "a set wins", 100, func(r *race) {
		first := r.ask(unknown)
		must(r.set(request{key: "key"}, []byte("new")))
		r.want(r.ask(unknown), "new hit")
		r.finish(0, "old")
		r.want(first, "old")
		r.want(r.ask(unknown), "new hit")
	})
	for name, interrupt := range map[string]func(r *race){
		"a delete wins": func(r *race) { r.delete("key") },
		"a reset wins":  func(r *race) { r.reset(testConfig().Policy, 100, 0, false) },
	} {
		runRace(t, name, 100, func(r *race) {
			first := r.ask(unknown)
			interrupt(r)
			second := r.ask(unknown) // It has the first one's id.
			r.finish(0, "old")
			r.want(first, "old")
			third := r.ask(unknown)
			r.finish(1, "new")
			r.want(second, "new")
			r.want(third, "new delayed")
			r.want(r.ask(unknown), "new hit")
		})
	}
	runRace(t, "a get of another size wins", 100, func(r *race) {
		first, second := r.ask(3), r.ask(5)
		r.finish(1, "newer")
		r.finish(0, "old")
		r.want(first, "old")
		r.want(second, "newer")
		r.want(r.ask(5), "newer hit")
		stale := r.ask(4)
		r.finish(2, "last")
		r.want(stale, "last")
	})
}

func liveHeap() int64 {
	runtime.GC()
	runtime.GC() // A sync.Pool outlives one collection.
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// longMemories are the policies whose defaults remember about a million keys, whatever the capacity.
var longMemories = map[string]string{"adaptsize": "adaptsize:interval=1000", "lecar": "lecar:keys=1000", "lirs2": "lirs2:keys=1000"}

// Ghosts, keys that are never admitted and bodies that take no room must all give their ids back.
func TestMemoryLevelsOffWhenEveryKeyIsNew(t *testing.T) {
	if testing.Short() {
		t.Skip("-short goes with the race detector, which pads small allocations")
	}
	const capacity = 1 << 20
	for _, spec := range must(policy.Parse("all,lru:admit-after=2,s3fifo:admit-chance=0.5")) {
		if spec.Offline() {
			continue
		}
		if shorter, found := longMemories[spec.String()]; found {
			spec = must(policy.Parse(shorter))[0]
		}
		mostIDs := (freeOverhead + 3*capacity) / entryOverhead * 3 / 2
		if strings.Contains(spec.String(), "admit-after") {
			mostIDs += 1 << 16 // The keys whose requests it counts.
		}
		t.Run(spec.String(), func(t *testing.T) {
			before, body := liveHeap(), make([]byte, 900)
			var s store
			s.reset(spec, capacity, 1, false)
			for phase, sizes := range [][]int{{0}, {0, 1, 40, 900, 0, 3}} {
				for i := range mostIDs + 1 {
					must(s.set(request{key: strconv.Itoa(2*i + phase), cost: 1}, body[:sizes[i%len(sizes)]]))
				}
			}
			// The bodies are shared, so the heap holds overhead alone.
			if grown, ids := liveHeap()-before, len(s.era.entries); ids > mostIDs || grown > int64(mostIDs)*entryOverhead {
				t.Errorf("%d ids and %d bytes", ids, grown)
			}
		})
	}
}

func TestBodiesOnlyChargesNothingForKeys(t *testing.T) {
	const keys = 2 * freeOverhead / entryOverhead
	var s store
	s.reset(testConfig().Policy, keys, 0, true)
	for i := range keys {
		must(s.set(request{key: strconv.Itoa(i)}, []byte{0}))
	}
	if got := s.statistics(); got.Objects != keys || got.Used != keys {
		t.Errorf("got %v", got)
	}
}
