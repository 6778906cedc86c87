package policy

import (
	"math/rand/v2"

	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/internal/spec/admission"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// filter puts admission rules in front of a policy: by size, then by the number
// of requests, then by chance. An object that passes is offered to the policy,
// which sees every miss either way.
//
// Requests are the misses and sets of a key since it was last cached. They are
// counted for the most recently requested keys only, as a real cache must.
type filter struct {
	wrapped
	rules admission.Rules

	history history // empty unless requests matter
	cached  int64
	source  rand.PCG
}

func newFilter(inner Policy, rules admission.Rules) Policy {
	f := filter{wrapped: wrap(inner), rules: rules}
	if keeper, ok := inner.(books.Keeper); ok {
		return &keepingFilter{filter: f, keeper: keeper}
	}
	return &f
}

func (f *filter) counts() bool { return f.rules.After > 1 }

func (f *filter) Reset(setup Setup) {
	f.Policy.Reset(setup)
	f.history.reset()
	f.cached = 0
	f.source.Seed(setup.Seed, 0x61646d6974) // "admit", apart from the policy's own draws
}

func (f *filter) Grow(count int) {
	f.Policy.Grow(count)
	if f.counts() {
		f.history.Grow(count)
	}
}

func (f *filter) Prefetch(ids []ID) {
	f.wrapped.Prefetch(ids)
	if f.counts() {
		f.history.Prefetch(ids)
	}
}

func (f *filter) Miss(id ID, size int64) {
	f.wrapped.Miss(id, size)
	f.count(id)
}

func (f *filter) count(id ID) {
	if f.counts() {
		f.history.addIf(1, id, f.history.drop(id)+1, f.cached)
	}
}

func (f *filter) passes(id ID, size int64) bool {
	return size <= f.rules.Size &&
		(!f.counts() || f.history.requests(id) >= int64(f.rules.After)) &&
		(!f.rules.Drawn || happens(&f.source, f.rules.Chance))
}

// Admit asks the policy last, because Insert must follow its yes.
func (f *filter) Admit(id ID, size int64) bool {
	return f.passes(id, size) && f.wrapped.Admit(id, size)
}

func (f *filter) Insert(id ID, size int64) {
	f.noteEntry(id)
	f.Policy.Insert(id, size)
}

func (f *filter) noteEntry(id ID) {
	if f.cached++; f.counts() {
		f.history.drop(id)
	}
}

func (f *filter) Evict(incoming int64) ID {
	f.cached--
	return f.Policy.Evict(incoming)
}

func (f *filter) Shed() (victim ID, ok bool) {
	if victim, ok = f.wrapped.Shed(); ok {
		f.cached--
	}
	return victim, ok
}

func (f *filter) Remove(id ID) {
	f.cached--
	f.Policy.Remove(id)
}

func (f *filter) Remembers(id ID) bool {
	return f.counts() && f.history.holds(id) || f.wrapped.Remembers(id)
}

// A keepingFilter is the filter in front of a policy that is a [books.Keeper]. It
// declines an object by leaving out its Arrival.
type keepingFilter struct {
	filter
	keeper    books.Keeper
	capacity  int64
	evictions int64 // already taken off cached
}

func (f *keepingFilter) Reset(setup Setup) {
	f.filter.Reset(setup)
	f.capacity, f.evictions = setup.Capacity, 0
}

func (f *keepingFilter) Cached(id ID) bool { return f.keeper.Cached(id) }
func (f *keepingFilter) Evictions() int64  { return f.keeper.Evictions() }

// Replay holds requests back until one lets an object in. Until then the same
// objects stay cached, so it knows the hits without the policy having seen them.
func (f *keepingFilter) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	held := 0 // the first request that the policy has not seen
	for i, id := range ids {
		miss := container.Bit(!f.keeper.Cached(id))
		if f.counts() && !f.history.mayHold(id) { // It is a hit, or a first request, which cannot pass.
			f.history.addIf(miss&uint8(stages&books.Lookup), id, 1, f.cached)
			continue
		}
		if stages&books.Lookup != 0 {
			f.count(id)
		}
		if miss == 0 || stages&books.Arrival == 0 || sizes[i] > f.capacity || !f.passes(id, sizes[i]) {
			continue
		}
		if held < i {
			f.keeper.Replay(stages&books.Lookup, ids[held:i], sizes[held:i], hits[held:i])
		}
		held = i + 1
		f.keeper.Replay(stages, ids[i:held], sizes[i:held], hits[i:held])
		if f.counts() && f.keeper.Cached(id) {
			f.noteEntry(id)
			evictions := f.keeper.Evictions()
			f.cached, f.evictions = f.cached-(evictions-f.evictions), evictions
		}
	}
	f.keeper.Replay(stages&books.Lookup, ids[held:], sizes[held:], hits[held:])
}
