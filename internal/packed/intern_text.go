package packed

import (
	"errors"
	"math"
	"math/bits"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// A textTable finds the ids of text keys. A key's bucket is given by the top bits of its code, or is the next with room.
type textTable struct {
	buckets []bucket // a power of two
	shift   uint8
	next    <-chan []bucket // twice as many, once they are being made
	records keyRecords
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
	if !t.numberQuickly(ids, keys, from, optional) {
		t.number(ids, keys, from, optional)
	}
	return nil
}

// Looking a key up waits on memory twice, for its bucket and then for the record that the bucket
// points to. So the record is asked for this many keys ahead, and the bucket twice as many.
const lead = 16

func (t *textTable) number(ids []uint32, keys *TextKeys, from int, optional []bool) {
	for i := range ids {
		if i%lead == 0 {
			t.askAhead(keys, from+i)
		}
		ids[i] = t.idOf(keys, from+i, optional)
	}
}

func (t *textTable) askAhead(keys *TextKeys, at int) {
	var homes [lead]uint32
	codes := keys.codes[at:][:3*lead]
	for i := range homes {
		homes[i] = t.home(codes[2*lead+i])
	}
	prefetch.Each(t.buckets, homes[:])
	var edges [2 * lead]uintptr
	ends := keys.ends[at+lead-1 : at+2*lead]
	for i, code := range codes[lead : 2*lead] {
		record := uintptr(t.records.address(t.buckets[t.home(code)].find(code)))
		edges[2*i], edges[2*i+1] = record, record+uintptr(recordHeader-1+ends[i+1]-ends[i])
	}
	prefetch.Addresses(edges[:])
}

// idOf needs room for one more key.
func (t *textTable) idOf(keys *TextKeys, index int, optional []bool) uint32 {
	key, code := keys.At(uint32(index)), keys.codes[index]
	for at := t.home(code); ; at = t.after(at) {
		b := &t.buckets[at]
		if likely := b.find(code); likely != 0 {
			if id, known := t.records.read(likely); string(known) == string(key) {
				return id
			}
			for _, ref := range b.refs[:b.used()] {
				if id, known := t.records.read(ref); string(known) == string(key) {
					return id
				}
			}
		}
		switch slot := b.used(); {
		case slot >= bucketSlots:
		case len(optional) > 0 && optional[index]:
			return NoID
		default:
			b.codes[slot], b.refs[slot] = code, t.records.add(key)
			return uint32(t.records.count - 1)
		}
	}
}

func (t *textTable) home(code uint32) uint32 { return code >> (t.shift & 31) }
func (t *textTable) after(at uint32) uint32  { return (at + 1) & uint32(len(t.buckets)-1) }

// reserve makes room for more keys, of so many bytes in all, with the table at most 3/4 full.
func (t *textTable) reserve(keys, bytes int) error {
	switch {
	case t.records.count > MaxObjects:
		return errTooManyObjects
	case !t.records.hasRoom(keys, bytes):
		return errTooMuchText
	}
	switch total := t.records.count + keys; {
	case total < 5*len(t.buckets):
	case total >= 10*len(t.buckets):
		t.grow(make([]bucket, 1<<bits.Len(uint(total/5+1))))
	case t.next == nil && total < 6*len(t.buckets):
		t.next = freshMemory[bucket](2 * len(t.buckets))
	case t.next == nil:
		t.grow(make([]bucket, 2*len(t.buckets)))
	case len(t.next) > 0 || total >= 6*len(t.buckets):
		t.grow(<-t.next)
	}
	return nil
}

// grow goes through the old table and the new one in order, and needs no key's text.
// The old one is then used for records, since fresh memory is slow to get.
func (t *textTable) grow(buckets []bucket) {
	old := t.buckets
	t.buckets, t.shift, t.next = buckets, uint8(32-bits.TrailingZeros(uint(len(buckets)))), nil
	used := make([]uint8, len(t.buckets))
	for i := range old {
		from := &old[i]
		for slot, code := range from.codes[:from.used()] {
			at := t.home(code)
			for used[at] == bucketSlots {
				at = t.after(at)
			}
			to, free := &t.buckets[at], used[at]%bucketSlots
			to.codes[free], to.refs[free], used[at] = code, from.refs[slot], free+1
		}
	}
	t.records.spare = asBytes(old)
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
