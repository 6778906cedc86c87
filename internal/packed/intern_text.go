package packed

import (
	"math"

	"github.com/zeebo/xxh3"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// A text key's slot has in low a tag: 23 bits of its hash, a bit that is always
// set, and its length. In high it has its offset in the text, so that comparing
// keys reads nothing else.
const (
	tagPresent = 1 << 8
	longKey    = 1<<8 - 1 // this length, or more
	farOffset  = math.MaxUint32
)

func tagOf(hash uint64, length int) uint32 {
	return uint32(hash)&^longKey | tagPresent | uint32(min(length, longKey))
}

// NoID is what TextFrom gives an optional key that has not been seen.
const NoID = math.MaxUint32

// Text sets ids[i] to the id of the i-th key.
func (in *Interner) Text(ids []uint32, keys *TextKeys) error {
	return in.TextFrom(ids[:keys.Len()], keys, 0, nil)
}

// TextFrom is Text for as many keys as there are ids, from a given one on. A key
// that optional marks, by its place among all the keys, is looked up but not added.
func (in *Interner) TextFrom(ids []uint32, keys *TextKeys, from int, optional []bool) error {
	if !in.isText {
		earlier := asText(in.numbers)
		*in = Interner{isText: true}
		if err := in.Text(make([]uint32, earlier.Len()), earlier); err != nil {
			return err
		}
	}
	if err := in.reserve(len(ids)); err != nil {
		return err
	}
	in.text.text, in.text.ends = withRoom(in.text.text, len(keys.text)), withRoom(in.text.ends, len(ids))
	var ring [4 * groupsAhead]keyGroup
	groups := (len(ids) + groupLen - 1) / groupLen
	for step := range groups + 2*groupsAhead {
		if g := step; g < groups {
			in.hashGroup(&ring[g%len(ring)], keys, from+g*groupLen, min(groupLen, len(ids)-g*groupLen))
		}
		if g := step - groupsAhead; g >= 0 && g < groups {
			in.probeGroup(&ring[g%len(ring)])
		}
		if g := step - 2*groupsAhead; g >= 0 {
			in.settleGroup(&ring[g%len(ring)], ids[g*groupLen:], keys, optional)
		}
	}
	return nil
}

// Looking a key up waits on memory twice, for its slot and then for the text that
// the slot points to. So keys go through three stages a group at a time, and what
// one stage asks for arrives while other groups are being worked on.
const (
	groupLen    = 16
	groupsAhead = 2
)

type keyGroup struct {
	first, count int // among the keys
	tags, homes  [groupLen]uint32
	// likely holds the first slot from each key's home on that has its tag, or an empty one.
	likely [groupLen]slot
}

func (in *Interner) hashGroup(g *keyGroup, keys *TextKeys, first, count int) {
	g.first, g.count = first, count
	start := keys.start(uint32(first))
	for i, end := range keys.ends[first:][:count] {
		hash := xxh3.Hash(keys.text[start:end])
		g.tags[i%groupLen], g.homes[i%groupLen], start = tagOf(hash, end-start), in.home(hash), end
	}
	prefetch.Each(in.slots, g.homes[:count])
	prefetch.Each(in.slots[2:], g.homes[:count]) // A displaced key's slot may be in the next cache line.
}

func (in *Interner) probeGroup(g *keyGroup) {
	var edges [2 * groupLen]uint32
	slots := in.slots
	for i, at := range g.homes[:g.count] {
		tag, s := g.tags[i], &slots[at]
		for s.low != tag && s.low != 0 {
			at = (at + 1) & uint32(len(slots)-1)
			s = &slots[at]
		}
		g.likely[i], edges[2*i], edges[2*i+1] = *s, s.high, s.high+s.low&longKey
	}
	prefetch.Each(in.text.text, edges[:2*g.count])
}

func (in *Interner) settleGroup(g *keyGroup, ids []uint32, keys *TextKeys, optional []bool) {
	start := keys.start(uint32(g.first))
	for i, end := range keys.ends[g.first:][:g.count] {
		key, s := keys.text[start:end], &g.likely[i%groupLen]
		if start = end; s.low != 0 && string(in.keyIn(s)) == string(key) {
			ids[i] = s.idPlusOne - 1
		} else {
			ids[i] = in.idOfText(key, g.tags[i%groupLen], g.homes[i%groupLen], len(optional) > 0 && optional[g.first+i])
		}
	}
}

func (in *Interner) keyIn(s *slot) []byte {
	if length := int(s.low & longKey); length < longKey && s.high < farOffset {
		return in.text.text[s.high:][:length]
	}
	return in.text.At(s.idPlusOne - 1)
}

// idOfText needs room for one more key.
func (in *Interner) idOfText(key []byte, tag, at uint32, optional bool) uint32 {
	for s := &in.slots[at]; s.idPlusOne != 0; s = &in.slots[at] {
		if s.low == tag && string(in.keyIn(s)) == string(key) {
			return s.idPlusOne - 1
		}
		at = in.after(at)
	}
	if optional {
		return NoID
	}
	in.text.Add(key)
	id := uint32(in.text.Len() - 1)
	in.slots[at] = in.slotOfText(id, tag)
	return id
}

func (in *Interner) slotOfText(id, tag uint32) slot {
	return slot{tag, uint32(min(uint64(in.text.start(id)), farOffset)), id + 1}
}

func (in *Interner) rehashText() {
	var ring [2 * groupsAhead]keyGroup
	groups := (in.text.Len() + groupLen - 1) / groupLen
	for step := range groups + groupsAhead {
		if step < groups {
			in.hashGroup(&ring[step%len(ring)], &in.text, step*groupLen, min(groupLen, in.text.Len()-step*groupLen))
		}
		if step < groupsAhead {
			continue
		}
		g := &ring[(step-groupsAhead)%len(ring)]
		for i, at := range g.homes[:g.count] {
			for in.slots[at].idPlusOne != 0 {
				at = in.after(at)
			}
			in.slots[at] = in.slotOfText(uint32(g.first+i), g.tags[i])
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
