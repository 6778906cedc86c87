package trial

import (
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"sync/atomic"

	"github.com/hitcurve/hitcurve/internal/sim/cache"
	"github.com/hitcurve/hitcurve/policy"
)

// An Outcome is something that happened to an object.
type Outcome uint8

// An object larger than the cache is never offered, so it is not Declined.
const (
	Hit Outcome = iota
	Inserted
	Declined
	Evicted
)

func (o Outcome) String() string { return [...]string{"hit", "inserted", "declined", "evicted"}[o] }

// An Event is an Outcome for a key, during a step.
type Event struct {
	Step    int
	Outcome Outcome
	Key     int
}

func (e Event) String() string { return fmt.Sprintf("k%d %s at step %d", e.Key, e.Outcome, e.Step) }

// A Player plays scripts. Its zero value plays as a replay does, with the key
// as the id and one call of Grow.
type Player struct {
	Naming  Naming
	Seed    uint64
	Offline bool          // provide Setup.NextHit
	Pulse   *atomic.Int64 // if set, raised at each step
}

// noFetch marks a key that is not being fetched, and notCached one with no copy.
const noFetch, notCached = -1, -1

// play is the state of one script being played.
type play struct {
	Script
	cache    cache.Cache
	names    names
	step     int
	events   []Event
	fetching []int64 // by key, the size on its way
	held     []int64 // by key, the size cached, kept apart from the cache's books
	used     int64
}

// Play resets the policy, runs the script through it and returns what happened.
// A panic, an overfull cache or a victim that is not cached is an error.
func (p Player) Play(subject policy.Policy, script Script) (events []Event, err error) {
	run := &play{Script: script, fetching: make([]int64, script.Keys), held: make([]int64, script.Keys)}
	run.events = make([]Event, 0, 2*len(script.Steps))
	for key := range script.Keys {
		run.fetching[key], run.held[key] = noFetch, notCached
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s\n%s", cause, script.At(run.step), debug.Stack())
		}
	}()
	setup := Setup(script.Capacity, p.Seed, run.names.key)
	var nextHits, nextOfKey []int64
	if p.Offline {
		nextHits, nextOfKey = script.NextHits(), make([]int64, script.Keys)
		setup.NextHit = func(id policy.ID) int64 { return nextOfKey[run.names.key(id)] }
	}
	run.cache.OnEvict = func(id policy.ID) {
		run.note(Evicted, run.names.key(id))
		run.drop(run.names.key(id))
	}
	run.cache.Reset(subject, setup)
	run.names.start(p.Naming, script.Keys, &run.cache)
	for i, step := range script.Steps {
		if run.step = i; p.Offline && step.Op <= Lookup {
			nextOfKey[step.Key] = nextHits[i]
		}
		if p.Pulse != nil {
			p.Pulse.Add(1)
		}
		if early, ok := subject.(policy.Prefetcher); ok && p.Naming == Permuted {
			// A replay of many ids makes this call, which must change no decision.
			early.Prefetch([]policy.ID{run.names.id(script.Steps[(i+5)%len(script.Steps)].Key)})
		}
		run.apply(step)
		if victim := run.cache.Err(); victim != nil {
			return nil, fmt.Errorf("the victim that Evict named is not cached\n%s", script.At(i))
		}
		if run.used > script.Capacity || run.used != run.cache.Used() {
			return nil, fmt.Errorf("the cache holds %d B and reports %d B\n%s", run.used, run.cache.Used(), script.At(i))
		}
		run.names.recycle(func(key int) bool { return run.fetching[key] == noFetch })
	}
	return run.events, nil
}

// Setup returns a run's settings, with hashes and miss costs that follow the key and not the id.
func Setup(capacity int64, seed uint64, keyOf func(policy.ID) int) policy.Setup {
	hash := func(id policy.ID) uint64 { return rand.NewPCG(uint64(keyOf(id)), 0).Uint64() }
	return policy.Setup{
		Capacity: capacity,
		Seed:     seed,
		KeyHash:  hash,
		MissCost: func(id policy.ID, _ int64) float64 { return 12.5 * float64(hash(id)%9) },
	}
}

func (p *play) apply(step Step) {
	key, id := step.Key, p.names.id(step.Key)
	fetched := p.fetching[key]
	if step.Op == Lookup && fetched == step.Size {
		return // A delayed hit does not touch the policy.
	}
	p.fetching[key] = noFetch
	switch step.Op {
	case Get, Lookup:
		if p.cache.Get(id, step.Size) {
			p.note(Hit, key)
			return
		}
		p.drop(key)
		if step.Op == Lookup {
			p.fetching[key] = step.Size
			return
		}
		p.offered(key, step.Size, p.cache.Put(id, step.Size))
	case Set:
		p.drop(key)
		p.offered(key, step.Size, p.cache.Set(id, step.Size))
	case Delete:
		p.drop(key)
		p.cache.Remove(id)
	case Arrive:
		if fetched != noFetch {
			p.offered(key, fetched, p.cache.Put(id, fetched))
		}
	case Abandon:
	}
}

func (p *play) offered(key int, size int64, taken bool) {
	if taken {
		p.held[key] = size
		p.used += size
		p.note(Inserted, key)
	} else if size <= p.Capacity {
		p.note(Declined, key)
	}
}

func (p *play) drop(key int) {
	p.used -= max(p.held[key], 0)
	p.held[key] = notCached
}

func (p *play) note(outcome Outcome, key int) {
	p.events = append(p.events, Event{p.step, outcome, key})
}

// Compare returns an error that describes where two plays of a script first differ, if they do.
func Compare(script Script, got, want []Event) error {
	same := 0
	for same < len(got) && same < len(want) && got[same] == want[same] {
		same++
	}
	if same == len(got) && same == len(want) {
		return nil
	}
	step := len(script.Steps) - 1
	describe := func(events []Event) string {
		if same == len(events) {
			return "nothing more"
		}
		step = min(step, events[same].Step)
		return events[same].String()
	}
	difference := describe(got) + " instead of " + describe(want)
	return fmt.Errorf("%s\n%s", difference, script.At(step))
}
