package policy

import (
	"math/bits"
	"math/rand/v2"

	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// random evicts a cached object drawn uniformly, whatever its size. It knows
// nothing, so it shows what another policy's knowledge is worth.
type random struct {
	room
	objects []randomObject // in no order, without gaps
	places  []uint32       // by id, its index in objects
	present []uint64       // a bit for each id, which is all that a hit reads
	source  rand.PCG
	next    uint64 // drawn early, so that an eviction does not wait for the generator
}

type randomObject struct {
	id   ID
	size int64
}

func init() {
	Register(Definition{
		Name:       "random",
		Summary:    "evicts a cached object drawn uniformly",
		Randomised: true,
		New:        func(Args) Policy { return &random{} },
	})
}

func (r *random) Reset(setup Setup) {
	r.open(setup.Capacity)
	r.objects, r.places, r.present = r.objects[:0], r.places[:0], r.present[:0]
	r.source.Seed(setup.Seed, 0x72616e646f6d) // "random", apart from other uses of the seed
	r.next = r.source.Uint64()
}

func (r *random) Grow(count int) {
	r.places, r.present = container.Grown(r.places, count), container.Grown(r.present, count/64+1)
}

func (r *random) Cached(id ID) bool { return r.present[id/64]>>(id%64)&1 != 0 }
func (r *random) Hit(ID)            {}
func (r *random) Evict(int64) ID    { return victimOf(r.evict(0)) }
func (r *random) Remove(id ID)      { r.refund(r.takeAt(r.places[id]).size) }

func (r *random) Insert(id ID, size int64) {
	r.present[id/64] |= 1 << (id % 64)
	r.places[id] = uint32(len(r.objects))
	r.objects = append(r.objects, randomObject{id, size})
}

func (r *random) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	limit, sizes, hits := r.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		hit := container.Bit(r.Cached(id))
		if hits[i] = hit; r.charge(hit, sizes[i], limit) == 0 {
			continue
		}
		if r.free < 0 {
			_, r.free = r.evict(r.free)
		}
		r.Insert(id, sizes[i])
	}
}

func (r *random) evict(free int64) (ID, int64) {
	for {
		place, _ := bits.Mul64(r.next, uint64(len(r.objects))) // uniform to within len in 2^64
		victim := r.takeAt(uint32(place))
		r.next = r.source.Uint64()
		r.evictions++
		if free += victim.size; free >= 0 {
			return victim.id, free
		}
	}
}

// takeAt fills the gap with the last object.
func (r *random) takeAt(place uint32) randomObject {
	end := len(r.objects) - 1
	taken, last := r.objects[place], r.objects[end]
	r.objects[place], r.places[last.id] = last, place
	r.objects = r.objects[:end]
	r.present[taken.id/64] &^= 1 << (taken.id % 64)
	return taken
}
