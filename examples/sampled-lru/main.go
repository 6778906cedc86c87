// Sampled-lru is hitcurve with one more policy, as a pattern for your own:
//
//	go run ./examples/sampled-lru replay access.log -p lru,sampled-lru:samples=2/5
package main

import (
	"math/rand/v2"

	"github.com/hitcurve/hitcurve"
	"github.com/hitcurve/hitcurve/policy"
)

func init() {
	policy.Register(policy.Definition{
		Name:       "sampled-lru",
		Summary:    "evicts the least recently used of a few objects drawn at random",
		Randomised: true,
		Params: []policy.Param{
			{Name: "samples", Summary: "objects drawn for each eviction", Default: 5, Min: 1, Max: 64, Whole: true},
		},
		New: func(args policy.Args) policy.Policy { return &sampledLRU{samples: int(args["samples"])} },
	})
}

func main() { hitcurve.Main() }

type sampledLRU struct {
	samples int
	chance  *rand.Rand
	now     int64
	cached  []policy.ID // in no order
	objects []object    // by id
	warmed  int64
}

type object struct {
	lastUse int64
	place   int // in cached
}

func (s *sampledLRU) Reset(setup policy.Setup) {
	s.chance = rand.New(rand.NewPCG(setup.Seed, 0))
	s.now, s.cached, s.objects = 0, s.cached[:0], s.objects[:0]
}

func (s *sampledLRU) Grow(count int) {
	s.objects = append(s.objects, make([]object, count-len(s.objects))...)
}

func (s *sampledLRU) Hit(id policy.ID) {
	s.now++
	s.objects[id].lastUse = s.now
}

func (s *sampledLRU) Insert(id policy.ID, _ int64) {
	s.now++
	s.objects[id] = object{lastUse: s.now, place: len(s.cached)}
	s.cached = append(s.cached, id)
}

func (s *sampledLRU) Evict(int64) policy.ID {
	victim := s.cached[s.chance.IntN(len(s.cached))]
	for range s.samples - 1 {
		if id := s.cached[s.chance.IntN(len(s.cached))]; s.objects[id].lastUse < s.objects[victim].lastUse {
			victim = id
		}
	}
	s.Remove(victim)
	return victim
}

func (s *sampledLRU) Remove(id policy.ID) {
	place, last := s.objects[id].place, s.cached[len(s.cached)-1]
	s.cached[place], s.objects[last].place = last, place
	s.cached = s.cached[:len(s.cached)-1]
}

func (s *sampledLRU) Prefetch(ids []policy.ID) {
	for _, id := range ids {
		s.warmed += s.objects[id].lastUse // The sum keeps the compiler from dropping the reads.
	}
}
