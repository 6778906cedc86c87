package packed

import (
	"errors"
	"math"
	"math/bits"
	"unsafe"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// A textTable finds the ids of text keys. A key's bucket is given by the top bits of its code, or is the next with room.
type textTable struct {
	buckets []bucket // a power of two
	shift   uint8
	records KeyRecords
}

// A bucket fills a cache line. Its slots are used in order.
type bucket struct {
	codes [bucketSlots]uint32 // never 0
	refs  [bucketSlots]recordRef
}

const bucketSlots = 8

// find returns the record of a slot with the code, or 0. It has no branch, since none could be predicted.
func (b *bucket) find(code uint32) recordRef {
	ref := b.choose(0, code, 0)
	ref = b.choose(1, code, ref)
	ref = b.choose(2, code, ref)
	ref = b.choose(3, code, ref)
	ref = b.choose(4, code, ref)
	ref = b.choose(5, code, ref)
	ref = b.choose(6, code, ref)
	return b.choose(7, code, ref)
}

func (b *bucket) choose(slot int, code uint32, other recordRef) recordRef {
	ref := b.refs[slot]
	if b.codes[slot] != code {
		ref = other
	}
	return ref
}

// used counts the slots in use by the bit that all codes have.
func (b *bucket) used() uint32 {
	c := &b.codes
	return c[0]&1 + c[1]&1 + c[2]&1 + c[3]&1 + c[4]&1 + c[5]&1 + c[6]&1 + c[7]&1
}

// NoID is what TextFrom gives an optional key that has not been seen.
const NoID = math.MaxUint32

var errTooMuchText = errors.New("the distinct keys take more than 64 GiB; replay a part with --limit")

// Text sets ids[i] to the id of the i-th key.
func (in *Interner) Text(ids []uint32, keys *TextKeys) error {
	return in.TextFrom(ids[:keys.Len()], keys, 0, nil)
}

// TextFrom is Text for as many keys as there are ids, from a given one on. A key
// that optional marks, by its place among all the keys, is looked up but not added.
func (in *Interner) TextFrom(ids []uint32, keys *TextKeys, from int, optional []bool) error {
	if in.text == nil {
		earlier := asText(in.numbers)
		*in = Interner{text: &textTable{records: newKeyRecords()}}
		if err := in.Text(make([]uint32, earlier.Len()), earlier); err != nil {
			return err
		}
	}
	t := in.text
	if err := t.reserve(len(ids), len(keys.text)); err != nil {
		return err
	}
	keys.Hash()
	var ring [3]keyGroup
	for g := -2; g*groupLen < len(ids); g++ {
		if start := (g + 2) * groupLen; start < len(ids) {
			t.askForBuckets(&ring[(g+2)%len(ring)], keys, from+start, min(groupLen, len(ids)-start))
		}
		if g >= -1 && (g+1)*groupLen < len(ids) {
			t.askForRecords(&ring[(g+1)%len(ring)], keys)
		}
		if g >= 0 {
			t.settle(&ring[g%len(ring)], ids[g*groupLen:], keys, optional)
		}
	}
	return nil
}

// Looking a key up waits on memory twice, for its bucket and then for the record that
// the bucket points to. So keys go through three stages a group at a time, and what
// one stage asks for arrives while other groups are being worked on.
const groupLen = 32

type keyGroup struct {
	first, count int // among the keys
	homes        [groupLen]uint32
	likely       [groupLen]recordRef
	found        uint32 // a bit for each key that has a likely record
}

func (t *textTable) askForBuckets(g *keyGroup, keys *TextKeys, first, count int) {
	g.first, g.count = first, count
	shift := t.shift & 31
	for i, code := range keys.codes[first:][:count] {
		g.homes[uint(i)%groupLen] = code >> shift
	}
	prefetch.Each(t.buckets, g.homes[:count])
}

func (t *textTable) askForRecords(g *keyGroup, keys *TextKeys) {
	buckets, found := t.buckets, uint32(0)
	for i, code := range keys.codes[g.first:][:g.count] {
		ref := buckets[g.homes[uint(i)%groupLen]].find(code)
		g.likely[uint(i)%groupLen] = ref
		found = found>>1 | (uint32(ref)|-uint32(ref))&(1<<31)
	}
	g.found = found >> (groupLen - g.count)
	var edges [2 * groupLen]uintptr
	start, pages := keys.start(uint32(g.first)), t.records.pages
	for i, end := range keys.ends[g.first:][:g.count] {
		at := uint(i) % groupLen
		record := uintptr(unsafe.Pointer(unsafe.SliceData(pages[g.likely[at].page()]))) + uintptr(g.likely[at].offset())
		edges[2*at], edges[2*at+1], start = record, record+uintptr(recordHeader-1+end-start), end
	}
	prefetch.Addresses(edges[:2*g.count])
}

// settle first compares the keys with their likely records, and then takes the others in order.
func (t *textTable) settle(g *keyGroup, ids []uint32, keys *TextKeys, optional []bool) {
	others := ^g.found & (math.MaxUint32 >> (groupLen - g.count))
	var bounds [groupLen + 1]int
	bounds[0] = keys.start(uint32(g.first))
	copy(bounds[1:], keys.ends[g.first:])
	for rest := g.found; rest != 0; rest &= rest - 1 {
		i := uint(bits.TrailingZeros32(rest)) % groupLen
		id, known := t.records.read(g.likely[i])
		if ids[i] = id; string(known) != string(keys.text[bounds[i]:bounds[i+1]]) {
			others |= 1 << i
		}
	}
	for ; others != 0; others &= others - 1 {
		i := bits.TrailingZeros32(others)
		ids[i] = t.idOf(keys.text[bounds[i]:bounds[i+1]], keys.codes[g.first+i], len(optional) > 0 && optional[g.first+i])
	}
}

// idOf needs room for one more key.
func (t *textTable) idOf(key []byte, code uint32, optional bool) uint32 {
	for at := code >> (t.shift & 31); ; at = t.after(at) {
		b := &t.buckets[at]
		if b.find(code) != 0 {
			for slot, ref := range &b.refs {
				if b.codes[slot] != code {
					continue
				}
				if id, known := t.records.read(ref); string(known) == string(key) {
					return id
				}
			}
		}
		switch slot := b.used(); {
		case slot >= bucketSlots:
		case optional:
			return NoID
		default:
			b.codes[slot], b.refs[slot] = code, t.records.add(key)
			return uint32(t.records.Len() - 1)
		}
	}
}

func (t *textTable) after(at uint32) uint32 { return (at + 1) & uint32(len(t.buckets)-1) }

// reserve makes room for more keys, of so many bytes in all, with the table at most 5/8 full.
func (t *textTable) reserve(keys, bytes int) error {
	switch {
	case t.records.Len() > MaxObjects:
		return errTooManyObjects
	case !t.records.hasRoom(keys, bytes):
		return errTooMuchText
	}
	if needed := (t.records.Len()+keys)/5 + 2; needed > len(t.buckets) {
		t.grow(bits.Len(uint(needed - 1)))
	}
	return nil
}

// grow goes through the old table and the new one in order, and needs no key's text.
func (t *textTable) grow(power int) {
	old := t.buckets
	t.buckets, t.shift = make([]bucket, 1<<power), uint8(32-power)
	used := make([]uint8, len(t.buckets))
	for i := range old {
		from := &old[i]
		for slot, code := range from.codes[:from.used()] {
			at := code >> (t.shift & 31)
			for used[at] == bucketSlots {
				at = t.after(at)
			}
			to, free := &t.buckets[at], used[at]%bucketSlots
			to.codes[free], to.refs[free], used[at] = code, from.refs[slot], free+1
		}
	}
}

func asText(numbers NumberKeys) *TextKeys {
	text := new(TextKeys)
	var digits []byte
	for i := range numbers {
		digits = numbers.Append(digits[:0], uint32(i))
		text.Add(digits)
	}
	return text
}
