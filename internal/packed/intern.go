package packed

import (
	"fmt"
	"math/bits"
	"math/rand/v2"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// An Interner numbers keys in order of first appearance. The zero value is ready.
//
// It takes many keys at a time, so that it can ask for their slots before it needs
// them. Small numbers are first looked up in short loops without
// branches, and the few that are new are then taken one by one.
type Interner struct {
	slots   []slot   // open addressing, a power of two
	direct  []uint32 // id + 1, for each number under directKeys
	shift   uint
	seed    uint64
	numbers NumberKeys
	text    *textTable // in place of the rest, once a key is not a number
}

// A slot holds a numeric key in halves, which saves a third of its size.
type slot struct {
	low, high uint32
	idPlusOne uint32
}

func (s slot) number() uint64 { return uint64(s.high)<<32 | uint64(s.low) }

// directKeys spares the hashing of small numbers, which most research traces use as keys.
const directKeys = 1 << 23

// touchSpan is the number of slots read ahead; they must stay in the first-level cache.
const touchSpan = 256

// setAside lists some of a span's keys, by index.
type setAside struct {
	indexes [touchSpan]uint8
	count   uint
}

// addIf compiles without a branch.
func (s *setAside) addIf(condition bool, index int) {
	var one uint
	if condition {
		one = 1
	}
	s.indexes[s.count%touchSpan] = uint8(index)
	s.count += one
}

func (s *setAside) all() []uint8 { return s.indexes[:s.count] }

var errTooManyObjects = fmt.Errorf("more than %d distinct keys; replay a part with --limit", MaxObjects)

// Keys returns the keys numbered so far.
func (in *Interner) Keys() Keys {
	if in.text != nil {
		return in.text.records.keys()
	}
	return in.numbers
}

// Len returns the number of distinct keys.
func (in *Interner) Len() int {
	if in.text != nil {
		return in.text.records.count
	}
	return len(in.numbers)
}

// Numbers sets ids[i] to the id of keys[i]. A number is the same key as its decimal text.
func (in *Interner) Numbers(ids []uint32, keys []uint64) error {
	if in.text != nil {
		return in.Text(ids, asText(keys))
	}
	in.numbers = withRoom(in.numbers, len(keys))
	var keyBits uint64
	for _, key := range keys {
		keyBits |= key
	}
	if keyBits >= directKeys {
		if err := in.reserve(len(keys)); err != nil {
			return err
		}
		in.findNumbers(ids[:len(keys)], keys)
		return nil
	}
	in.direct = extended(in.direct, 1<<bits.Len64(keyBits))
	for start := 0; start < len(keys); start += touchSpan {
		span, spanIDs := keys[start:min(start+touchSpan, len(keys))], ids[start:]
		left := findDirectly(spanIDs, span, in.direct)
		for _, i := range left.all() {
			spanIDs[i] = in.idOfSmallNumber(span[i])
		}
	}
	return nil
}

func findDirectly(ids []uint32, keys []uint64, direct []uint32) (left setAside) {
	ids = ids[:len(keys)]
	for i, key := range keys {
		ids[i] = direct[key]
	}
	for i, idPlusOne := range ids {
		ids[i] = idPlusOne - 1
		left.addIf(idPlusOne == 0, i)
	}
	return left
}

// findNumbers needs room for all the keys. It first puts their home slots in ids.
func (in *Interner) findNumbers(ids []uint32, keys []uint64) {
	in.homes(ids, keys)
	for i, key := range keys {
		if i%prefetch.Stride == 0 {
			prefetch.Ahead(in.slots, ids, i)
			prefetch.Ahead(in.slots[3:], ids, i) // A probe often runs into the next cache line.
		}
		if key < directKeys {
			ids[i] = in.idOfSmallNumber(key)
			continue
		}
		s := in.probe(ids[i], key)
		if s.idPlusOne == 0 {
			in.numbers = append(in.numbers, key)
			*s = slot{uint32(key), uint32(key >> 32), uint32(len(in.numbers))}
		}
		ids[i] = s.idPlusOne - 1
	}
}

func (in *Interner) homes(homes []uint32, keys []uint64) {
	for i, key := range keys {
		homes[i] = in.home(key)
	}
}

// probe returns the key's slot, or the empty one where it belongs.
func (in *Interner) probe(at uint32, key uint64) *slot {
	for ; ; at = in.after(at) {
		if s := &in.slots[at]; s.number() == key || s.idPlusOne == 0 {
			return s
		}
	}
}

func (in *Interner) idOfSmallNumber(key uint64) uint32 {
	in.direct = extended(in.direct, 1<<bits.Len64(key))
	if in.direct[key] == 0 {
		in.numbers = append(in.numbers, key)
		in.direct[key] = uint32(len(in.numbers))
	}
	return in.direct[key] - 1
}

// home returns a code's first slot. The seed keeps any pattern of keys from piling up.
func (in *Interner) home(code uint64) uint32 {
	high, low := bits.Mul64(code^in.seed, 0x9e3779b97f4a7c15)
	return uint32((high ^ low) * 0xd6e8feb86659fd93 >> (in.shift & 63))
}

func (in *Interner) after(at uint32) uint32 { return (at + 1) & uint32(len(in.slots)-1) }

// reserve makes room for more keys, with the table at most 5/8 full. Keys enter
// a new table in order of id, so the popular ones, which come early, get their home slots.
func (in *Interner) reserve(more int) error {
	if in.Len() > MaxObjects {
		return errTooManyObjects
	}
	needed := (in.Len()+more)*8/5 + 2
	if needed <= len(in.slots) {
		return nil
	}
	power := bits.Len(uint(needed))
	in.slots, in.shift, in.seed = make([]slot, 1<<power), uint(64-power), rand.Uint64()
	in.rehashNumbers()
	return nil
}

func (in *Interner) rehashNumbers() {
	var room [BlockLen]uint32
	for first := 0; first < len(in.numbers); first += BlockLen {
		keys := in.numbers[first:min(first+BlockLen, len(in.numbers))]
		homes := room[:len(keys)]
		in.homes(homes, keys)
		for i, key := range keys {
			if i%prefetch.Stride == 0 {
				prefetch.Ahead(in.slots, homes, i)
			}
			if key >= directKeys {
				*in.probe(homes[i], key) = slot{uint32(key), uint32(key >> 32), uint32(first+i) + 1}
			}
		}
	}
}
