package servers

import (
	"math"
	"math/bits"
	"slices"
)

// A keyTable stands for a hash table: it holds ids in random order, so that
// neighbours make a fair sample.
type keyTable struct {
	ids     []uint32
	holes   []uint32 // places that keys have left, for the next keys to take
	buckets int64
	ofTTLs  bool
}

const (
	hole      = math.MaxUint32
	mostHoles = 64 // one place in so many
)

func (t *keyTable) emptied(ofTTLs bool) keyTable {
	return keyTable{ids: t.ids[:0], holes: t.holes[:0], ofTTLs: ofTTLs}
}

func (t *keyTable) len() int { return len(t.ids) - len(t.holes) }

func (t *keyTable) place(o *object) *uint32 {
	if t.ofTTLs {
		return &o.slot
	}
	return &o.place
}

func (t *keyTable) put(objects []object, id uint32, at int) {
	t.ids[at], *t.place(&objects[id]) = id, uint32(at)
}

func (t *keyTable) add(objects []object, id uint32, random *random) {
	if last := len(t.holes) - 1; last >= 0 {
		t.put(objects, id, int(t.holes[last]))
		t.holes = t.holes[:last]
		return
	}
	t.ids = append(t.ids, id)
	at := random.below(len(t.ids))
	t.put(objects, t.ids[at], len(t.ids)-1)
	t.put(objects, id, at)
}

func (t *keyTable) remove(objects []object, id uint32) {
	at := *t.place(&objects[id])
	if t.ids[at], t.holes = hole, append(t.holes, at); len(t.holes) <= len(t.ids)/mostHoles {
		return
	}
	slices.Sort(t.holes)
	for _, at := range slices.Backward(t.holes) {
		last := len(t.ids) - 1
		if int(at) < last {
			t.put(objects, t.ids[last], int(at))
		}
		t.ids = t.ids[:last]
	}
	t.holes = t.holes[:0]
}

// An evictionPool keeps the worst keys sampled so far, from the least bad to the worst.
type evictionPool struct {
	keys [16]struct {
		badness int64
		id      uint32
	}
	len int
}

// offer ranks a key below those that are as bad.
func (p *evictionPool) offer(id uint32, badness int64) {
	at := p.len
	if at == len(p.keys) {
		if badness <= p.keys[0].badness {
			return
		}
		for at = 0; at+1 < len(p.keys) && p.keys[at+1].badness < badness; at++ {
			p.keys[at] = p.keys[at+1]
		}
	} else {
		for p.len++; at > 0 && p.keys[at-1].badness >= badness; at-- {
			p.keys[at] = p.keys[at-1]
		}
	}
	p.keys[at].id, p.keys[at].badness = id, badness
}

func (p *evictionPool) takeWorst() uint32 {
	p.len--
	return p.keys[p.len].id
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
