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
		f.history.count(id, int64(f.rules.After), f.cached)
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

	// The requests that the policy has yet to see.
	heldIDs   [books.MostRows]ID
	heldSizes [books.MostRows]int64
	heldHits  [books.MostRows]uint8
}

func (f *keepingFilter) Reset(setup Setup) {
	f.filter.Reset(setup)
	f.capacity, f.evictions = setup.Capacity, 0
}

func (f *keepingFilter) Cached(id ID) bool { return f.keeper.Cached(id) }
func (f *keepingFilter) Evictions() int64  { return f.keeper.Evictions() }

// Replay holds requests back until one lets an object in. Until then the same
// objects stay cached, so it knows the hits without the policy having seen them.
// A policy that does not observe misses never sees those that are declined.
func (f *keepingFilter) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	looksUp, history := uint8(stages&books.Lookup), &f.history
	showsMisses := looksUp & container.Bit(f.observer != nil)
	held, added := 0, int64(0)
	history.reserve()
	for i, id := range ids {
		f.heldIDs[held], f.heldSizes[held] = id, sizes[i]
		hit := container.Bit(f.keeper.Cached(id))
		hits[i] = hit
		if f.counts() && !history.mayHold(id) { // It is a hit, or a first request, which cannot pass.
			history.AppendIf(looksUp&^hit, id, 1)
			added += int64(looksUp &^ hit)
		} else if hit == 0 {
			history.noteAdded(added, f.cached)
			if added = 0; looksUp != 0 {
				f.count(id)
			}
			if stages&books.Arrival != 0 && sizes[i] <= f.capacity && f.passes(id, sizes[i]) {
				f.letIn(stages, held)
				held = 0
				continue
			}
		}
		held += int(hit | showsMisses)
	}
	history.noteAdded(added, f.cached)
	f.show(books.Lookup, 0, held)
}

// letIn shows the policy the held requests, and then the one after them, which has passed.
func (f *keepingFilter) letIn(stages books.Stages, held int) {
	from, id := 0, f.heldIDs[held]
	if f.observer != nil { // Some are misses that must not enter.
		f.show(books.Lookup, 0, held)
		from = held
	}
	if f.show(stages, from, held+1); f.counts() && (f.admitter == nil || f.keeper.Cached(id)) {
		f.noteEntry(id)
		evictions := f.keeper.Evictions()
		f.cached, f.evictions = f.cached-(evictions-f.evictions), evictions
	}
}

func (f *keepingFilter) show(stages books.Stages, from, to int) {
	if from < to {
		f.keeper.Replay(stages, f.heldIDs[from:to], f.heldSizes[from:to], f.heldHits[from:to])
	}
}
