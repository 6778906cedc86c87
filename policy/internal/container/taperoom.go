package container

import (
	"bytes"
	"slices"
)

// Tests lower these.
var (
	leastRing            = 2048
	placesOnATape uint32 = 1<<31 - 1
)

// MakeRoom lets a Full tape take more entries, in O(1) amortised for each. It may change any place.
func (t *Tape) MakeRoom() {
	if t.End-t.base >= placesOnATape {
		t.closeGaps()
		t.renumber()
	}
	if length := int(t.End - t.oldest()); length >= len(t.entries)/4*3 {
		if 3*t.live() < length {
			t.closeGaps()
		} else {
			t.lengthen(2 * len(t.entries))
		}
	}
	// The slot at End always stays free, for MarkIf and AppendIf to write in.
	t.stop = t.base + min(t.oldest()-t.base+t.mask, placesOnATape)
}

func (t *Tape) oldest() uint32 {
	if t.keepsGhosts {
		return t.Ghosts
	}
	return t.Head
}

// live counts the entries that are not struck.
func (t *Tape) live() int {
	length := int(t.End - t.oldest())
	upToWrap := t.marks[t.oldest()&t.mask:]
	upToWrap = upToWrap[:min(len(upToWrap), length)]
	struck := []byte{Struck}
	return length - bytes.Count(upToWrap, struck) - bytes.Count(t.marks[:length-len(upToWrap)], struck)
}

// lengthen makes the rings at least twice as long. Both halves start as copies of
// the old ring, so every entry is found under the wider mask.
func (t *Tape) lengthen(length int) {
	old := len(t.entries)
	t.entries = slices.Grow(t.entries, length-old)[:length]
	t.marks = slices.Grow(t.marks, length-old)[:length]
	copy(t.entries[old:], t.entries[:old])
	copy(t.marks[old:], t.marks[:old])
	t.mask = uint32(length - 1)
}

// closeGaps slides the live entries towards End. The start of the tape moves up,
// so objects that have left still lie before it.
func (t *Tape) closeGaps() {
	oldest := t.oldest()
	head := t.slide(t.Head, t.End, t.End)
	t.Head, t.Ghosts = head, t.slide(oldest, t.Head, head)
}

// slide moves the live entries of a stretch to end at a place, and returns where they start.
func (t *Tape) slide(from, to, end uint32) (start uint32) {
	entries, marks, places, mask := t.entries, t.marks, t.places, t.mask
	for start = end; to > from; {
		to--
		entry, mark := entries[to&mask], marks[to&mask]
		live := uint32(Bit(mark != Struck))
		entries[(start-1)&mask], marks[(start-1)&mask], places[(entry.ID+1)&-live] = entry, mark, start-1
		start -= live
	}
	return start
}

// renumber starts the places afresh when they run out, after some two billion entries.
func (t *Tape) renumber() {
	oldest, first := t.oldest(), t.base+firstPlace
	for i, place := range t.places {
		switch {
		case place < first || place > t.End: // It is on no tape, or on the other of a pair.
		case place < oldest:
			t.places[i] = Nowhere
		default:
			t.places[i] -= oldest - first
		}
	}
	rotate(t.entries, (oldest-first)&t.mask)
	rotate(t.marks, (oldest-first)&t.mask)
	t.Head, t.End, t.Ghosts = t.Head-(oldest-first), t.End-(oldest-first), first
}

// rotate moves each element of a ring back by so many indexes.
func rotate[T Entry | uint8](ring []T, by uint32) {
	slices.Reverse(ring[:by])
	slices.Reverse(ring[by:])
	slices.Reverse(ring)
}
