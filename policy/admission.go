package policy

import (
	"math/rand/v2"

	"github.com/hitcurve/hitcurve/internal/spec/admission"
)

// filter puts admission rules in front of a policy: by size, then by the number
// of requests, then by chance. An object that passes is offered to the policy,
// which sees every miss either way.
//
// Requests are the misses and sets of a key since it was last cached. They are
// counted for the most recently requested keys only, as a real cache must.
type filter struct {
	Policy
	rules admission.Rules

	// The policy's optional sides, or nil.
	admitter   Admitter
	observer   MissObserver
	rememberer Rememberer

	history queues[uint32] // requests for each uncached key; empty unless they matter
	counted int            // keys in the history
	cached  int
	source  rand.PCG
}

// The history holds this many keys, and so many more for each cached object.
const (
	filterHistoryBase      = 1 << 16
	filterHistoryPerObject = 4
)

func newFilter(inner Policy, rules admission.Rules) *filter {
	f := &filter{Policy: inner, rules: rules}
	f.admitter, _ = inner.(Admitter)
	f.observer, _ = inner.(MissObserver)
	f.rememberer, _ = inner.(Rememberer)
	return f
}

func (f *filter) counts() bool { return f.rules.After > 1 }

func (f *filter) Reset(setup Setup) {
	f.Policy.Reset(setup)
	f.history.reset(1)
	f.counted, f.cached = 0, 0
	f.source.Seed(setup.Seed, 0x61646d6974) // "admit", apart from the policy's own draws
}

func (f *filter) Grow(count int) {
	f.Policy.Grow(count)
	if f.counts() {
		f.history.grow(count)
	}
}

func (f *filter) Prefetch(ids []ID) {
	if inner, ok := f.Policy.(interface{ Prefetch([]ID) }); ok {
		inner.Prefetch(ids)
	}
	if f.counts() {
		f.history.Prefetch(ids)
	}
}

func (f *filter) Miss(id ID, size int64) {
	if f.observer != nil {
		f.observer.Miss(id, size)
	}
	if !f.counts() {
		return
	}
	requests := min(f.forget(id)+1, f.rules.After)
	*f.history.state(id) = requests
	f.history.push(0, id)
	f.counted++
	for f.counted > filterHistoryBase+filterHistoryPerObject*f.cached {
		f.forget(f.history.oldest(0))
	}
}

// forget drops an id from the history, if it is there, and returns its requests.
func (f *filter) forget(id ID) uint32 {
	requests := *f.history.state(id)
	if requests > 0 {
		*f.history.state(id) = 0
		f.history.unlink(id)
		f.counted--
	}
	return requests
}

func (f *filter) Admit(id ID, size int64) bool {
	switch {
	case size > f.rules.Size,
		f.counts() && *f.history.state(id) < f.rules.After,
		f.rules.Drawn && float64(f.source.Uint64()>>11) >= f.rules.Chance*(1<<53):
		return false
	}
	// The policy is asked last, because Insert must follow its yes.
	return f.admitter == nil || f.admitter.Admit(id, size)
}

func (f *filter) Insert(id ID, size int64) {
	if f.counts() {
		f.forget(id)
	}
	f.cached++
	f.Policy.Insert(id, size)
}

func (f *filter) Evict(incoming int64) ID {
	f.cached--
	return f.Policy.Evict(incoming)
}

func (f *filter) Remove(id ID) {
	f.cached--
	f.Policy.Remove(id)
}

func (f *filter) Remembers(id ID) bool {
	return f.counts() && *f.history.state(id) > 0 || f.rememberer != nil && f.rememberer.Remembers(id)
}
