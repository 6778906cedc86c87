package container

import (
	"bytes"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/sim/books"
)

const (
	// headroom is what a tape that is not Full can still take, with a slot over at
	// each end for writes that are not wanted.
	headroom  = books.MostRows + 2
	leastRing = 8 * books.MostRows
)

// placesOnATape is lowered by tests.
var placesOnATape uint32 = math.MaxUint32

// MakeRoom lets a Full tape take more entries, in O(1) amortised for each. It may change any place.
func (t *Tape) MakeRoom() {
	if t.End-t.base >= t.span-headroom {
		t.closeGaps()
		if t.renumber(); t.End-t.base >= t.span-headroom {
			panic("policy: one list holds too many objects; replay a --sample")
		}
	}
	if length := int(t.End - t.oldest()); length >= len(t.marks)/4*3 {
		if 3*t.live() < length {
			t.closeGaps()
		} else {
			t.lengthen(2 * len(t.marks))
		}
	}
	t.stop = t.base + min(t.oldest()-t.base+t.mask, t.span) - headroom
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
	t.sizes, t.ids, t.marks = doubled(t.sizes, length), doubled(t.ids, length), doubled(t.marks, length)
	t.mask = uint32(length - 1)
}

func doubled[T ringElement](ring []T, length int) []T {
	old := len(ring)
	ring = slices.Grow(ring, length-old)[:length]
	copy(ring[old:], ring[:old])
	return ring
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
	var live [256]uint32 // Most entries are struck, so the others are first picked out in a short loop.
	for start = end; to > from; {
		count := uint8(0)
		for stop := to - min(to-from, uint32(len(live)-1)); to > stop; to-- {
			live[count] = (to - 1) & t.mask
			count += Bit(*at(t.marks, live[count]) != Struck)
		}
		for _, was := range live[:count] {
			start--
			t.move(was, start)
		}
	}
	return start
}

// move puts the entry at an index of the rings in another place.
func (t *Tape) move(index, place uint32) {
	id, to := *at(t.ids, index), place&t.mask
	*at(t.sizes, to), *at(t.ids, to), *at(t.marks, to) = *at(t.sizes, index), id, *at(t.marks, index)
	t.places[id+1] = place
}

// renumber starts the places afresh when they run out, after a billion or two entries.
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
	rotate(t.sizes, (oldest-first)&t.mask)
	rotate(t.ids, (oldest-first)&t.mask)
	rotate(t.marks, (oldest-first)&t.mask)
	t.Head, t.End, t.Ghosts = t.Head-(oldest-first), t.End-(oldest-first), first
}

// rotate moves each element of a ring back by so many indexes.
func rotate[T ringElement](ring []T, by uint32) {
	slices.Reverse(ring[:by])
	slices.Reverse(ring[by:])
	slices.Reverse(ring)
}
