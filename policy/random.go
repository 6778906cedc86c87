package policy

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/hitcurve/hitcurve/internal/prefetch"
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
	draws   [randomBatch]uint64 // made early, and used from the last down
	left    int
}

const randomBatch = 16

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
	r.left = 0
}

func (r *random) Grow(count int) {
	r.places, r.present = container.Grown(r.places, count), container.Grown(r.present, count/64+1)
}

func (r *random) Cached(id ID) bool { return r.present[id/64]>>(id%64)&1 != 0 }
func (r *random) Hit(ID)            {}
func (r *random) Evict(int64) ID    { return victimOf(r.evict(0)) }
func (r *random) Remove(id ID)      { r.refund(r.takeAt(r.places[id]).size) }

func (r *random) Prefetch(ids []ID) { prefetch.Each(r.places, ids) }

func (r *random) Insert(id ID, size int64) {
	r.objects = slices.Grow(r.objects, 1)
	r.insertIf(1, id, size)
}

// insertIf needs room for one more object, whatever the bit.
func (r *random) insertIf(bit uint8, id ID, size int64) {
	end := len(r.objects)
	r.present[id/64] |= uint64(bit) << (id % 64)
	r.places[id] += (uint32(end) - r.places[id]) & -uint32(bit)
	r.objects = r.objects[:end+int(bit)]
	r.objects[:end+1][end] = randomObject{id, size}
}

func (r *random) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	r.objects = slices.Grow(r.objects, len(ids))
	limit, sizes, hits := r.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		hit := container.Bit(r.Cached(id))
		hits[i] = hit
		enters := r.charge(hit, sizes[i], limit)
		if r.free < 0 {
			_, r.free = r.evict(r.free)
		}
		r.insertIf(enters, id, sizes[i])
	}
}

func (r *random) evict(free int64) (ID, int64) {
	for {
		if r.left == 0 {
			r.drawBatch()
		}
		r.left--
		victim := r.takeAt(r.placeOf(r.draws[r.left]))
		r.evictions++
		if free += victim.size; free >= 0 {
			return victim.id, free
		}
	}
}

// placeOf is uniform to within the number of objects in 2^64.
func (r *random) placeOf(draw uint64) uint32 {
	place, _ := bits.Mul64(draw, uint64(len(r.objects)))
	return uint32(place)
}

// drawBatch also prefetches the victims of a large cache. The number of objects
// will change a little before their turn, so it takes their neighbours too.
func (r *random) drawBatch() {
	const manyObjects, perLine = 1 << 13, 4
	for i := range slices.Backward(r.draws[:]) {
		r.draws[i] = r.source.Uint64()
	}
	if r.left = randomBatch; len(r.objects) >= manyObjects {
		var near [2 * randomBatch]uint32
		for i, draw := range r.draws {
			near[2*i], near[2*i+1] = r.placeOf(draw)-perLine/2, r.placeOf(draw)+perLine/2
		}
		prefetch.Each(r.objects, near[:])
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
