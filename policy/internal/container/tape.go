package container

import (
	"unsafe"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// A Tape is a queue of objects, oldest first, from whose middle one can be struck.
//
// Entries are numbered as they are appended. An object's number is its place,
// and the object is on the tape while its place is Head or more. So the oldest
// leaves when Head moves on, and nothing need be written under its id. A struck
// entry stays, with mark 0, until Head passes it:
//
//	place    7    8    9    10
//	id       a    b    c    b     b was moved to the end, which struck its
//	mark     1    0    1    1     first entry, and a has left
//	              Head           End is 11
//
// A request therefore reads one scattered word, its object's place, and the rest
// in order. The methods that end in If take a [Bit], and do the same work either
// way, which is quicker than a branch that the processor guesses wrongly.
type Tape struct {
	Head, End uint32
	// Ghosts is where a tape that keeps ghosts starts: its entries from there up
	// to Head have left the cache, and are still remembered.
	Ghosts      uint32
	keepsGhosts bool

	base, span uint32  // places lie between base and base + span
	stop       uint32  // the End at which to make room
	mask       uint32  // a place's index in the rings is place & mask
	sizes      []int64 // three rings, side by side
	ids        []ID
	marks      []uint8
	places     []uint32 // at id + 1; a write that is not wanted goes to 0
}

type ringElement interface{ int64 | ID | uint8 }

// at returns a place's element in one of the rings. The mask keeps it in range,
// and a check of that would be a fifth of the work of a request.
func at[T ringElement](ring []T, index uint32) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(ring)), uintptr(index)*unsafe.Sizeof(ring[0])))
}

// The marks of entries. Those above Fresh are a policy's own.
const (
	Struck uint8 = iota
	Fresh
)

// Places that are on no tape. Flagged lets a policy note one thing about such an object.
const (
	Nowhere uint32 = iota
	Flagged
	firstPlace
)

// Reset leaves no entries and no ids.
func (t *Tape) Reset(keepsGhosts bool) { t.reset(0, 1, keepsGhosts) }

// reset makes it one of several tapes, which are told apart by the top bits of a place.
func (t *Tape) reset(which, bits uint32, keepsGhosts bool) {
	base := which << (32 - bits)
	first := base + firstPlace
	*t = Tape{
		Head: first, End: first, Ghosts: first, keepsGhosts: keepsGhosts, base: base, span: min(1<<(32-bits)-1, placesOnATape),
		sizes: t.sizes[:0], ids: t.ids[:0], marks: t.marks[:0], places: t.places[:0],
	}
	t.lengthen(leastRing)
	t.MakeRoom()
}

// Grow allows ids below count.
func (t *Tape) Grow(count int) { t.places = Grown(t.places, count+1) }

// Prefetch asks for the ids' places.
func (t *Tape) Prefetch(ids []ID) { prefetch.Each(t.places[1:], ids) }

// PrefetchMarks asks for the marks of a few ids whose places are at hand, if the tape is too long to stay near the processor.
func (t *Tape) PrefetchMarks(ids []ID) {
	var room [prefetch.Stride]uint32
	if len(t.marks) < 1<<17 || len(ids) != len(room) {
		return
	}
	places, oldest, mask := t.places[1:], t.Ghosts, t.mask
	for i := range room {
		room[i] = max(places[ids[i]], oldest) & mask
	}
	prefetch.Each(t.marks, room[:])
}

// Place returns the id's latest place.
func (t *Tape) Place(id ID) uint32 { return t.places[id+1] }

// SetPlace gives an id that has no entry, or a struck one, the place Nowhere or Flagged.
func (t *Tape) SetPlace(id ID, place uint32) { t.places[id+1] = place }

// Cached reports whether the id is on the tape, and no ghost.
func (t *Tape) Cached(id ID) bool { return t.places[id+1] >= t.Head }

// IsGhost reports whether a place lies among the ghosts.
func (t *Tape) IsGhost(place uint32) bool { return place-t.Ghosts < t.Head-t.Ghosts }

// Size returns the size at a place.
func (t *Tape) Size(place uint32) int64 { return *at(t.sizes, place&t.mask) }

// Mark returns the mark at a place.
func (t *Tape) Mark(place uint32) *uint8 { return at(t.marks, place&t.mask) }

// MarkIf is Mark if the bit is 1, and otherwise returns a mark that nothing uses.
func (t *Tape) MarkIf(bit uint8, place uint32) *uint8 {
	return at(t.marks, (t.End^(t.End^place)&-uint32(bit))&t.mask)
}

// MarkFrom is Mark for a place from the oldest on, and for an earlier one returns a
// mark that nothing uses. It is quicker than MarkIf, but only to write to.
func (t *Tape) MarkFrom(oldest, place uint32) *uint8 { return at(t.marks, max(place, oldest-1)&t.mask) }

// Full reports whether Reserve has work to do.
func (t *Tape) Full() bool { return t.End >= t.stop }

// Reserve makes sure that there is room for books.MostRows more entries. It may change any place.
func (t *Tape) Reserve() {
	if t.End >= t.stop {
		t.MakeRoom()
	}
}

// AppendIf makes the object the newest, marked Fresh, if the bit is 1. Any earlier
// entry of the object must have been struck or passed.
func (t *Tape) AppendIf(bit uint8, id ID, size int64) {
	t.places[(id+1)&-uint32(bit)] = t.End
	index := t.End & t.mask
	*at(t.sizes, index), *at(t.ids, index), *at(t.marks, index) = size, id, Fresh
	t.End += uint32(bit)
}

// Append is Reserve, and then AppendIf for certain.
func (t *Tape) Append(id ID, size int64) {
	t.Reserve()
	t.AppendIf(1, id, size)
}

// Pop moves Head past the oldest entry, which may be a struck one.
func (t *Tape) Pop() (id ID, size int64, mark uint8) {
	index := t.Head & t.mask
	t.Head++
	return *at(t.ids, index), *at(t.sizes, index), *at(t.marks, index)
}

// SkipStruck moves Head on to an entry that is not struck, or to End.
func (t *Tape) SkipStruck() {
	for t.Head != t.End && *t.Mark(t.Head) == Struck {
		t.Head++
	}
}

// StartsWith reports whether the id's entry is at Head.
func (t *Tape) StartsWith(id ID) bool { return t.places[id+1] == t.Head }

// Oldest returns the oldest object. There must be one.
func (t *Tape) Oldest() ID {
	t.SkipStruck()
	return *at(t.ids, t.Head&t.mask)
}

// NthOldest returns the place of the object at position n, if there is one. Calls must
// count up from 0. Each moves the n objects before it over any struck entries in
// between, so that those are not crossed again: with n = 1, "a _ _ b" becomes "a b".
func (t *Tape) NthOldest(n uint32) (place uint32, found bool) {
	if place = t.Head + n; *t.Mark(place) == Struck {
		place = t.closeGap(n)
	}
	return place, place != t.End
}

func (t *Tape) closeGap(n uint32) (next uint32) {
	oldest := t.Head
	t.Head += n
	t.SkipStruck()
	for next = t.Head; n > 0; n-- {
		t.Head--
		t.move((oldest+n-1)&t.mask, t.Head)
	}
	return next
}

// ID returns the id at a place.
func (t *Tape) ID(place uint32) ID { return *at(t.ids, place&t.mask) }

// Upcoming returns, for prefetching, the ids of about count entries that Head will soon reach. Some may be struck.
func (t *Tape) Upcoming(count int) []ID { return t.Ahead(count, count) }

// Ahead is Upcoming for entries from some way past Head.
func (t *Tape) Ahead(skip, count int) []ID {
	from := (t.Head + uint32(skip)) & t.mask
	return t.ids[from:min(from+uint32(count), t.mask+1)]
}

// Strike takes out an object that has an entry, and returns its size.
func (t *Tape) Strike(id ID) int64 {
	place := t.places[id+1]
	t.places[id+1], *t.Mark(place) = Nowhere, Struck
	return t.Size(place)
}
