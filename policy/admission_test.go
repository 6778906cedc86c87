package policy_test

import (
	"slices"
	"testing"

	"github.com/hitcurve/hitcurve/internal/sim/cache"
	"github.com/hitcurve/hitcurve/policy"
	"github.com/hitcurve/hitcurve/policy/internal/trial"
)

func TestAdmissionInSmallCases(t *testing.T) {
	for _, c := range []struct {
		why, policy        string
		capacity           int64
		requests, inserted string
	}{
		{"the limit itself is admitted", "lru:admit-size=1KiB", 5000, "a1024 b1025 c0", "ac"},
		{"each enters on its third request", "lru:admit-after=3", 9, "a b a b c b a c", "ba"},
		{"an evicted object counts from the start", "lru:admit-after=2", 1, "a a b b a c c a", "abca"},
		{"a request that was too large still counts", "lru:admit-size=5:admit-after=2", 9, "a6 a6 b5 a5", "a"},
		{"nothing passes", "lru:admit-chance=0", 9, "a a b b", ""},
		{"the policy may still decline", "s3fifo:admit-size=50", 100, "a10 b11", "a"},
	} {
		events := eventsOf(t, trial.Player{}, specOf(t, c.policy).New(), getsOf(t, c.capacity, c.requests))
		if got := lettersOf(events, trial.Inserted); got != c.inserted {
			t.Errorf("%s on %q inserts %q, want %q: %s", c.policy, c.requests, got, c.inserted, c.why)
		}
	}
}

// A filter that lets everything in must hand on every call, and leave the policy's own draws alone.
func TestAnOpenFilterChangesNothing(t *testing.T) {
	scripts := trial.Scripts(trial.Sized | trial.Changes | trial.Delays)
	for _, def := range policy.All() {
		if def.New == nil {
			continue
		}
		bare, filtered := specOf(t, def.Name).New(), specOf(t, def.Name+":admit-chance=1").New()
		player := trial.Player{Naming: trial.Recycled, Offline: def.Offline}
		for _, script := range scripts {
			if err := trial.Compare(script, eventsOf(t, player, filtered, script), eventsOf(t, player, bare, script)); err != nil {
				t.Fatalf("%s: %v", def.Name, err)
			}
		}
	}
}

func TestAPolicyIsWrappedOnlyWhenAsked(t *testing.T) {
	for text, want := range map[string]bool{"lru": false, "lru:admit-after=1": false, "lru:admit-after=2": true} {
		if _, wrapped := specOf(t, text).New().(policy.Admitter); wrapped != want {
			t.Errorf("%s: wrapped is %v", text, wrapped)
		}
	}
}

func TestAdmitChanceFollowsTheSeed(t *testing.T) {
	const offers = 20_000
	script := trial.Script{Capacity: 10, Keys: offers}
	for key := range offers {
		script.Steps = append(script.Steps, trial.Step{Key: key, Size: 1})
	}
	admitted := func(seed uint64) []trial.Event {
		events := eventsOf(t, trial.Player{Seed: seed}, specOf(t, "fifo:admit-chance=0.1").New(), script)
		return slices.DeleteFunc(events, func(e trial.Event) bool { return e.Outcome != trial.Inserted })
	}
	first, second := admitted(1), admitted(2)
	if len(first) < 1830 || len(first) > 2170 { // four standard deviations
		t.Errorf("admitted %d of %d, want about a tenth", len(first), offers)
	}
	if slices.Equal(first, second) {
		t.Error("two seeds admitted the same objects")
	}
}

func TestAdmitAfterCountsOnlyTheLatestKeys(t *testing.T) {
	const history = 65_536 + 4 // with one object cached
	var c cache.Cache
	c.Reset(specOf(t, "lru:admit-after=2").New(), policy.Setup{Capacity: 10})
	c.Grow(history + 2)
	c.Set(0, 1)
	c.Set(0, 1)
	for id := range policy.ID(history + 1) {
		c.Set(1+id, 1)
	}
	if !c.Forgotten(1) || c.Forgotten(2) {
		t.Errorf("forgotten: the oldest key %v, the next %v; want only the oldest", c.Forgotten(1), c.Forgotten(2))
	}
	if !c.Set(2, 1) || c.Set(1, 1) {
		t.Error("want the remembered key admitted on its second request, and the forgotten one declined")
	}
}

// With no window and nothing protected, wtinylfu is the paper's TinyLFU in front of LRU.
func TestTinyLFUBeforeLRUIsThePapers(t *testing.T) {
	filtered, paper := specOf(t, "lru:admit-tinylfu=1").New(), specOf(t, "wtinylfu:window=0:protected=0").New()
	for _, script := range slices.Concat(trial.Scripts(0), trial.Scripts(trial.Changes|trial.Delays)) {
		if err := trial.Compare(script, eventsOf(t, trial.Player{}, filtered, script), eventsOf(t, trial.Player{}, paper, script)); err != nil {
			t.Fatal(err)
		}
	}
}

func TestTinyLFUHelpsSimplePoliciesOnZipf(t *testing.T) {
	for _, unit := range []bool{true, false} {
		script := zipfScript(unit)
		for _, name := range []string{"lru", "fifo", "random", "clock"} {
			if got, bare := hitRateOf(t, name+":admit-tinylfu=1", script), hitRateOf(t, name, script); got < bare+0.05 {
				t.Errorf("%s, unit size %v: hit rate %.3f, against %.3f without the filter", name, unit, got, bare)
			}
		}
	}
}
