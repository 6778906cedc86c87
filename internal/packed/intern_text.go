package packed

import (
	"errors"
	"math"
	"math/bits"
	"unsafe"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// A textTable finds the ids of text keys.
//
// A key's home is given by the top bits of its code. If that slot is taken, the next
// to try are home^1, home^2 and so on, of which the first seven are in the same cache line.
type textTable struct {
	slots   []textSlot // a power of two
	shift   uint
	records KeyRecords
}

type textSlot struct {
	code uint32
	ref  recordRef // 0 if the slot is empty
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
	codes := keys.codes[from:][:len(ids)]
	var ring [groupsAhead + 1][groupLen]recordRef
	group := func(g int) (start, end int) {
		return min(max(g, 0)*groupLen, len(ids)), min(max(g+1, 0)*groupLen, len(ids))
	}
	for g := -2 * groupsAhead; g*groupLen < len(ids); g++ {
		start, end := group(g + 2*groupsAhead)
		t.askForSlots(codes[start:end])
		if start, end = group(g + groupsAhead); start < end {
			t.askForRecords(&ring[(g+groupsAhead)%len(ring)], keys, from+start, end-start)
		}
		if start, end = group(g); start < end {
			t.settle(ids[start:end], &ring[g%len(ring)], keys, from+start, optional)
		}
	}
	return nil
}

// Looking a key up waits on memory twice, for its slot and then for the record that
// the slot points to. So keys go through three stages a group at a time, and what
// one stage asks for arrives while other groups are being worked on.
const (
	groupLen    = 16
	groupsAhead = 2
)

func (t *textTable) askForSlots(codes []uint32) {
	var homes [groupLen]uint32
	for i, code := range codes {
		homes[i%groupLen] = code >> (t.shift & 31)
	}
	prefetch.Each(t.slots, homes[:len(codes)])
}

// askForRecords finds the first slot that has each key's code, or is empty.
func (t *textTable) askForRecords(likely *[groupLen]recordRef, keys *TextKeys, first, count int) {
	var edges [2 * groupLen]uintptr
	start, ends, slots := keys.start(uint32(first)), keys.ends[first:][:count], t.slots
	for i, code := range keys.codes[first:][:count] {
		home := code >> (t.shift & 31)
		s := slots[home]
		for step := uint32(1); min(s.code^code, uint32(s.ref)) != 0; step++ {
			s = slots[home^step]
		}
		record := uintptr(unsafe.Pointer(unsafe.SliceData(t.records.pages[s.ref/unitsInAPage]))) + uintptr(s.ref%unitsInAPage*recordUnit)
		likely[i%groupLen], edges[2*(i%groupLen)], edges[2*(i%groupLen)+1] = s.ref, record, record+uintptr(recordHeader-1+ends[i]-start)
		start = ends[i]
	}
	prefetch.Addresses(edges[:2*count])
}

func (t *textTable) settle(ids []uint32, likely *[groupLen]recordRef, keys *TextKeys, first int, optional []bool) {
	start := keys.start(uint32(first))
	for i, end := range keys.ends[first:][:len(ids)] {
		key := keys.text[start:end]
		start = end
		if ref := likely[i%groupLen]; ref != 0 {
			if id, known := readRecord(t.records.from(ref)); string(known) == string(key) {
				ids[i] = id
				continue
			}
		}
		ids[i] = t.idOf(key, keys.codes[first+i], len(optional) > 0 && optional[first+i])
	}
}

// idOf needs room for one more key.
func (t *textTable) idOf(key []byte, code uint32, optional bool) uint32 {
	for home, step := code>>(t.shift&31), uint32(0); ; step++ {
		switch s := &t.slots[home^step]; {
		case s.ref == 0 && optional:
			return NoID
		case s.ref == 0:
			*s = textSlot{code, t.records.add(key)}
			return uint32(t.records.Len() - 1)
		case s.code == code:
			if id, known := readRecord(t.records.from(s.ref)); string(known) == string(key) {
				return id
			}
		}
	}
}

// reserve makes room for more keys, of so many bytes in all, with the table at most 5/8 full.
func (t *textTable) reserve(keys, bytes int) error {
	switch {
	case t.records.Len() > MaxObjects:
		return errTooManyObjects
	case !t.records.hasRoom(keys, bytes):
		return errTooMuchText
	}
	needed := (t.records.Len()+keys)*8/5 + 2
	if needed <= len(t.slots) {
		return nil
	}
	power := bits.Len(uint(needed))
	slots, shift := make([]textSlot, 1<<power), uint(32-power)
	clear(slots) // A page that is first read and then written is set up twice.
	for _, s := range t.slots {
		if s.ref != 0 {
			home, step := s.code>>(shift&31), uint32(0)
			for slots[home^step].ref != 0 {
				step++
			}
			slots[home^step] = s
		}
	}
	t.slots, t.shift = slots, shift
	return nil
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
