package packed

import "strconv"

// Keys gives the text of each id. Ids have distinct keys.
type Keys interface {
	Len() int
	// Append adds the id's key to dst.
	Append(dst []byte, id uint32) []byte
	// Memory returns roughly the bytes held.
	Memory() int64
}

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
	text []byte
	ends []int
}

// Add gives a key the next id. It does not look for duplicates.
func (k *TextKeys) Add(key []byte) {
	k.text = append(k.text, key...)
	k.ends = append(k.ends, len(k.text))
}

// Clear drops the keys, keeping their storage.
func (k *TextKeys) Clear() { k.text, k.ends = k.text[:0], k.ends[:0] }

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
