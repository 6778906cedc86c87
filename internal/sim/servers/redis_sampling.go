package servers

import (
	"math"
	"math/bits"
	"slices"
)

// A keyTable stands for a hash table: it holds keys in random order, so that
// neighbours make a fair sample.
type keyTable struct {
	entries []tableEntry
	holes   []uint32 // places that keys have left, for the next keys to take
	buckets int64
	ofTTLs  bool
	chains  chains
}

// A tableEntry has what eviction must know of a key, so that a sample lies in one piece of memory.
type tableEntry struct {
	rank int32 // see [redis.rerank]
	id   uint32
}

const (
	hole      = math.MaxUint32
	holeRank  = math.MaxInt32 // above all others
	mostHoles = 64            // one place in so many
)

func (t *keyTable) emptied(ofTTLs bool) keyTable {
	return keyTable{entries: t.entries[:0], holes: t.holes[:0], ofTTLs: ofTTLs, chains: chains{older: t.chains.older}}
}

func (t *keyTable) len() int { return len(t.entries) - len(t.holes) }

func (t *keyTable) place(o *object) *uint32 {
	if t.ofTTLs {
		return &o.slot
	}
	return &o.place
}

func (t *keyTable) move(objects []object, from, to int) {
	t.entries[to] = t.entries[from]
	*t.place(&objects[t.entries[to].id]) = uint32(to)
}

// add returns the key's place, and leaves its rank to the caller.
func (t *keyTable) add(objects []object, id uint32, random *random) (at uint32) {
	if last := len(t.holes) - 1; last >= 0 {
		at, t.holes = t.holes[last], t.holes[:last]
	} else {
		t.entries = append(t.entries, tableEntry{id: id})
		at = uint32(random.below(len(t.entries)))
		t.move(objects, int(at), len(t.entries)-1)
	}
	if t.entries[at].id = id; t.chains.kept() {
		t.chains.add(id)
	}
	return at
}

func (t *keyTable) remove(objects []object, at uint32) {
	if t.chains.kept() {
		t.chains.remove(t.entries[at].id)
	}
	t.entries[at], t.holes = tableEntry{holeRank, hole}, append(t.holes, at)
	if len(t.holes)*mostHoles > len(t.entries) {
		t.closeHoles(objects)
	}
}

func (t *keyTable) closeHoles(objects []object) {
	slices.Sort(t.holes)
	for _, at := range slices.Backward(t.holes) {
		last := len(t.entries) - 1
		if int(at) < last {
			t.move(objects, last, int(at))
		}
		t.entries = t.entries[:last]
	}
	t.holes = t.holes[:0]
}

// random is the wyrand generator, which is small enough to be inlined.
type random uint64

func (r *random) next() uint64 {
	*r += 0xa0761d6478bd642f
	high, low := bits.Mul64(uint64(*r), uint64(*r)^0xe7037ed1a0b428db)
	return high ^ low
}

func (r *random) below(n int) int {
	high, _ := bits.Mul64(r.next(), uint64(n))
	return int(high)
}
