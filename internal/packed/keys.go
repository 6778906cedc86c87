package packed

import (
	"hash/maphash"
	"math/bits"
	"strconv"
	"unsafe"
)

// Keys gives the text of each id. Ids have distinct keys.
type Keys interface {
	Len() int
	// Append adds the id's key to dst.
	Append(dst []byte, id uint32) []byte
	// Memory returns roughly the bytes held.
	Memory() int64
}

// KeyLengths returns the bytes in each id's key.
func KeyLengths(keys Keys) []uint32 {
	if renumbered, ok := keys.(renumberedKeys); ok {
		return inNewOrder(renumbered, KeyLengths(renumbered.old))
	}
	lengths := make([]uint32, keys.Len())
	if numbers, ok := keys.(NumberKeys); ok {
		for id, number := range numbers {
			lengths[id] = digitsOf(number)
		}
		return lengths
	}
	var key []byte
	for id := range lengths {
		key = keys.Append(key[:0], uint32(id))
		lengths[id] = uint32(len(key))
	}
	return lengths
}

func hashesOf(keys Keys) []uint64 {
	if renumbered, ok := keys.(renumberedKeys); ok {
		return inNewOrder(renumbered, hashesOf(renumbered.old))
	}
	hashes := make([]uint64, keys.Len())
	var key []byte
	for id := range hashes {
		key = keys.Append(key[:0], uint32(id))
		hashes[id] = HashKey(key)
	}
	return hashes
}

func digitsOf(number uint64) uint32 {
	digits := uint32(bits.Len64(number)) * 1233 >> 12 // 1233/4096 is log10(2), so this is right or one short.
	if number >= leastWithMore[digits] {
		digits++
	}
	return digits
}

// leastWithMore holds the least number that has more than so many digits.
var leastWithMore = [...]uint64{0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19}

// NumberKeys are keys that are decimal numbers, as in binary traces.
type NumberKeys []uint64

// Len implements Keys.
func (k NumberKeys) Len() int { return len(k) }

// Append implements Keys.
func (k NumberKeys) Append(dst []byte, id uint32) []byte { return strconv.AppendUint(dst, k[id], 10) }

// Memory implements Keys.
func (k NumberKeys) Memory() int64 { return 8 * int64(cap(k)) }

// TextKeys are keys of any bytes, stored end to end. The zero value is empty.
type TextKeys struct {
	text  []byte
	ends  []int
	codes []uint32 // of the first keys; see Hash
}

// Add gives a key the next id. It does not look for duplicates.
func (k *TextKeys) Add(key []byte) {
	k.text = append(k.text, key...)
	k.ends = append(k.ends, len(k.text))
}

// A Sheet holds text in which no Span can be out of range, and with room to read a little past one.
type Sheet [1<<16 + shortKey]byte

// A Span is where some text lies in a Sheet.
type Span struct{ Start, End uint16 }

// shortKey is the length that is copied for any key up to it, since a fixed length needs no call.
const shortKey = 32

// AddEach is Add for some spans, which are in order.
func (k *TextKeys) AddEach(text *Sheet, spans []Span) {
	length, had := len(k.text), len(k.ends)
	to := withRoom(k.text, int(spans[len(spans)-1].End)+shortKey)
	k.ends = withRoom(k.ends, len(spans))[:had+len(spans)]
	to, ends := to[:cap(to)], k.ends[had:]
	for i := 0; ; i++ {
		var copied int
		copied, length = copyShort(to, length, ends[i:], text, spans[i:])
		if i += copied; i == len(spans) {
			break
		}
		length += copy(to[length:], text[spans[i].Start:spans[i].End])
		ends[i] = length
	}
	k.text = to[:length]
}

// copyShort appends the first spans, while they are short, to a text of some length that has room for them.
//
//go:noinline // On its own, the loop keeps all that it needs in registers.
func copyShort(to []byte, length int, ends []int, text *Sheet, spans []Span) (copied, newLength int) {
	base, from, ends := unsafe.Pointer(unsafe.SliceData(to)), unsafe.Pointer(text), ends[:len(spans)]
	for i := range spans {
		start, size := int(spans[i].Start), int(spans[i].End)-int(spans[i].Start)
		if uint(size) > shortKey {
			return i, length
		}
		short, room := (*[2][16]byte)(unsafe.Add(from, start)), (*[2][16]byte)(unsafe.Add(base, length))
		room[0], room[1] = short[0], short[1]
		length += size
		ends[i] = length
	}
	return len(spans), length
}

// Clear drops the keys, keeping their storage.
func (k *TextKeys) Clear() { k.text, k.ends, k.codes = k.text[:0], k.ends[:0], k.codes[:0] }

// codeSeed keeps any pattern of keys from piling up in an Interner's table.
var codeSeed = maphash.MakeSeed()

// Hash does the part of an Interner's work that any goroutine can do beforehand. It
// also leaves room past the last key, since the loops over keys read ahead without looking.
func (k *TextKeys) Hash() {
	done := len(k.codes)
	k.text, k.ends = withRoom(k.text, shortKey), withRoom(k.ends, 3*lead)
	k.codes = withRoom(k.codes, len(k.ends)-done+3*lead)[:len(k.ends)]
	if done == len(k.ends) || k.hashQuickly(done) {
		return
	}
	start, text, codes := k.start(uint32(done)), k.text, k.codes[done:]
	for i, end := range k.ends[done:] {
		codes[i], start = uint32(maphash.Bytes(codeSeed, text[start:end]))|1, end
	}
}

// At returns the id's key, which must not be changed.
func (k *TextKeys) At(id uint32) []byte { return k.text[k.start(id):k.ends[id]] }

func (k *TextKeys) start(id uint32) int {
	if id == 0 {
		return 0
	}
	return k.ends[id-1]
}

// Len implements Keys.
func (k *TextKeys) Len() int { return len(k.ends) }

// Append implements Keys.
func (k *TextKeys) Append(dst []byte, id uint32) []byte { return append(dst, k.At(id)...) }

// Memory implements Keys.
func (k *TextKeys) Memory() int64 { return int64(cap(k.text)) + 8*int64(cap(k.ends)) }
