package packed

import (
	"math"

	"github.com/zeebo/xxh3"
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
	for first := 0; first < len(ids); first += touchSpan {
		in.textSpan(ids[first:min(first+touchSpan, len(ids))], keys, from+first, optional)
	}
	return nil
}

// hashSpan gives the tag and the home slot of each key from the first on.
func (in *Interner) hashSpan(keys *TextKeys, first int, tags *[touchSpan]uint32, homes []uint32) {
	start := keys.start(uint32(first))
	for i, end := range keys.ends[first:][:len(homes)] {
		hash := xxh3.Hash(keys.text[start:end])
		tags[i%touchSpan], homes[i], start = tagOf(hash, end-start), in.home(hash), end
	}
}

func (in *Interner) textSpan(ids []uint32, keys *TextKeys, first int, optional []bool) {
	var tags, homes [touchSpan]uint32
	var found [touchSpan]slot
	in.hashSpan(keys, first, &tags, homes[:len(ids)])
	in.gather(&found, homes[:len(ids)])
	var likely, left setAside
	for i := range ids {
		s := &found[i%touchSpan]
		ids[i] = s.idPlusOne - 1
		likely.addIf(s.low == tags[i%touchSpan], i)
		left.addIf(s.low != tags[i%touchSpan], i)
	}
	sum, text := uint32(0), in.text.text
	for _, i := range likely.all() {
		if start, length := uint(found[i].high), uint(found[i].low&longKey); start+length < uint(len(text)) {
			sum += uint32(text[start]) + uint32(text[start+length])
		}
	}
	in.touched += sum
	for _, i := range likely.all() {
		if string(in.keyIn(found[i])) != string(keys.At(uint32(first+int(i)))) {
			left.insert(i)
		}
	}
	for _, i := range left.all() {
		ids[i] = in.idOfText(keys.At(uint32(first+int(i))), tags[i], homes[i], len(optional) > 0 && optional[first+int(i)])
	}
}

func (in *Interner) keyIn(s slot) []byte {
	if length := int(s.low & longKey); length < longKey && s.high < farOffset {
		return in.text.text[s.high:][:length]
	}
	return in.text.At(s.idPlusOne - 1)
}

// idOfText needs room for one more key.
func (in *Interner) idOfText(key []byte, tag, at uint32, optional bool) uint32 {
	for s := in.slots[at]; s.idPlusOne != 0; s = in.slots[at] {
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
	var tags, homes [touchSpan]uint32
	var found [touchSpan]slot
	for first := 0; first < in.text.Len(); first += touchSpan {
		span := homes[:min(touchSpan, in.text.Len()-first)]
		in.hashSpan(&in.text, first, &tags, span)
		in.gather(&found, span) // Only to read the slots ahead.
		for i, at := range span {
			for in.slots[at].idPlusOne != 0 {
				at = in.after(at)
			}
			in.slots[at] = in.slotOfText(uint32(first+i), tags[i])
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
