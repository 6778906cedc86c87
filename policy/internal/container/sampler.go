package container

import (
	"math"
	"math/rand/v2"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// A Sampler is the base of policies that keep no order, and evict the worst of a
// few objects drawn at random. The state T of cached objects lies in one dense
// slice, so that the cache misses of a sample overlap.
type Sampler[T any] struct {
	Entries []T
	ids     []ID     // of each entry
	Index   []uint32 // of each cached id's entry
	drawn   []uint32
	early   []uint32 // the next EarlySample, or empty
	leaps   []leap
	awaited []ID // of the latest Prefetch
	chance  rand.PCG
}

// A leap takes a sequence some steps on at once, so that no draw waits for the one before.
type leap struct{ factor, term uint64 }

// manyEntries is where a sample's entries are no longer in the processor's near caches.
const manyEntries = 1 << 15

// NewSampler returns a Sampler that draws so many objects at a time.
func NewSampler[T any](samples int) Sampler[T] {
	const factor, term = 6364136223846793005, 1442695040888963407
	leaps := []leap{{1, 0}}
	for last := leaps[0]; len(leaps) < samples; leaps = append(leaps, last) {
		last = leap{last.factor * factor, last.term*factor + term}
	}
	return Sampler[T]{drawn: make([]uint32, samples), leaps: leaps}
}

// Reset leaves no ids, and starts the draws.
func (s *Sampler[T]) Reset(seed uint64) {
	s.Entries, s.ids, s.Index, s.awaited = s.Entries[:0], s.ids[:0], s.Index[:0], s.awaited[:0]
	s.early = s.early[:0]
	s.chance.Seed(seed, 0x73616d706c65) // "sample", apart from other uses of the seed
}

// Grow allows ids below count.
func (s *Sampler[T]) Grow(count int) { s.Index = Grown(s.Index, count) }

// Remove takes out a cached id.
func (s *Sampler[T]) Remove(id ID) { s.Take(s.Index[id]) }

// Entry returns a cached id's state.
func (s *Sampler[T]) Entry(id ID) *T { return &s.Entries[s.Index[id]] }

// Prefetch asks for the ids' indexes, and for the entries of the ids of the call
// before, whose indexes have arrived by now.
func (s *Sampler[T]) Prefetch(ids []ID) {
	for i, id := range s.awaited {
		s.awaited[i] = s.Index[id]
	}
	prefetch.Each(s.Entries, s.awaited)
	prefetch.Each(s.Index, ids)
	s.awaited = append(s.awaited[:0], ids...)
}

// Add gives an id an entry.
func (s *Sampler[T]) Add(id ID, entry T) {
	s.Index[id] = uint32(len(s.ids))
	s.Entries, s.ids = append(s.Entries, entry), append(s.ids, id)
}

// Take removes the entry at an index, and returns its id.
func (s *Sampler[T]) Take(at uint32) ID {
	id, last := s.ids[at], len(s.ids)-1
	s.Entries[at], s.ids[at] = s.Entries[last], s.ids[last]
	s.Index[s.ids[at]] = at
	s.Entries, s.ids = s.Entries[:last], s.ids[:last]
	return id
}

// Sample returns indexes of entries, drawn with replacement. A cache that holds
// no more objects than a sample is returned whole.
func (s *Sampler[T]) Sample() []uint32 {
	if len(s.Entries) > len(s.drawn) {
		return s.draw(s.drawn)
	}
	for i := range s.Entries {
		s.drawn[i] = uint32(i)
	}
	return s.drawn[:len(s.Entries)]
}

// EarlySample is Sample, but in a large cache each sample is drawn one call early, so that
// its entries have come from memory. It cannot hold the few entries that were added since.
func (s *Sampler[T]) EarlySample() []uint32 {
	if len(s.Entries) <= manyEntries {
		s.early = s.early[:0]
		return s.Sample()
	}
	if len(s.early) == 0 {
		s.early = s.draw(Grown(s.early, len(s.drawn)))
	}
	s.drawn, s.early = s.early, s.draw(s.drawn)
	for i, at := range s.drawn {
		s.drawn[i] = min(at, uint32(len(s.Entries)-1))
	}
	return s.drawn
}

// draw takes the high halves of a linear congruential sequence (Knuth's MMIX), which
// are random enough within one sample, and far cheaper than a call for each index.
func (s *Sampler[T]) draw(into []uint32) []uint32 {
	state, count := s.chance.Uint64(), uint64(len(s.Entries))
	for i, leap := range s.leaps[:len(into)] {
		into[i] = uint32((state*leap.factor + leap.term) >> 32 * count >> 32)
	}
	if count > manyEntries {
		prefetch.Each(s.Entries, into)
	}
	return into
}

// A Candidate orders entries by a priority that is not negative, then by index. It
// is an integer so that finding the lowest takes no branch.
type Candidate uint64

// NoCandidate is above every other.
const NoCandidate Candidate = math.MaxUint64

// NewCandidate returns the candidate for the entry at an index.
func NewCandidate(priority float32, index uint32) Candidate {
	return Candidate(math.Float32bits(priority))<<32 | Candidate(index)
}

// Index returns the index of the entry.
func (c Candidate) Index() uint32 { return uint32(c) }

// Priority returns the entry's priority.
func (c Candidate) Priority() float32 { return math.Float32frombits(uint32(c >> 32)) }
