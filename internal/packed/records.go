package packed

import "encoding/binary"

// KeyRecords are text keys as an Interner keeps them. Each lies in a record with its id, so
// that one wait on memory shows both. The records fill pages, and are never copied.
type KeyRecords struct {
	pages [][]byte
	refs  []recordRef // by id
	bytes int64
}

// A recordRef is a record's page, and then its unit within that. None is 0.
type recordRef uint32

const (
	recordHeader = 8 // the id, and the key's length
	recordUnit   = 16
	unitsInAPage = 1 << 16 // A longer record has a page to itself.
	pageLen      = recordUnit * unitsInAPage
	mostPages    = 1 << 32 / unitsInAPage
)

// newKeyRecords starts with a page that grows, to spare short traces.
func newKeyRecords() KeyRecords { return KeyRecords{pages: [][]byte{make([]byte, recordUnit)}} }

// add gives a key the next id.
func (k *KeyRecords) add(key []byte) recordRef {
	length := (recordHeader + len(key) + recordUnit - 1) &^ (recordUnit - 1)
	last := len(k.pages) - 1
	if len(k.pages[last])+length > pageLen {
		k.pages, last = append(k.pages, make([]byte, 0, max(pageLen, length))), last+1
	}
	start := len(k.pages[last])
	k.pages[last] = withRoom(k.pages[last], length)[:start+length]
	record := k.pages[last][start:]
	binary.LittleEndian.PutUint64(record, uint64(len(key))<<32|uint64(len(k.refs)))
	copy(record[recordHeader:], key)
	ref := recordRef(last*unitsInAPage + start/recordUnit)
	k.refs, k.bytes = append(withRoom(k.refs, 1), ref), k.bytes+int64(length)
	return ref
}

// hasRoom reports whether some keys, of so many bytes in all, can be added.
func (k *KeyRecords) hasRoom(keys, bytes int) bool {
	return len(k.pages)+2*(bytes+keys*(recordHeader+recordUnit))/pageLen+2 <= mostPages // No two pages in a row are half empty.
}

// from returns a record, and the rest of its page.
func (k *KeyRecords) from(ref recordRef) []byte {
	return k.pages[ref/unitsInAPage][ref%unitsInAPage*recordUnit:]
}

func readRecord(record []byte) (id uint32, key []byte) {
	header := binary.LittleEndian.Uint64(record)
	return uint32(header), record[recordHeader : recordHeader+header>>32]
}

// At returns the id's key, which must not be changed.
func (k *KeyRecords) At(id uint32) []byte {
	_, key := readRecord(k.from(k.refs[id]))
	return key
}

// Len implements Keys.
func (k *KeyRecords) Len() int { return len(k.refs) }

// Append implements Keys.
func (k *KeyRecords) Append(dst []byte, id uint32) []byte { return append(dst, k.At(id)...) }

// Memory implements Keys.
func (k *KeyRecords) Memory() int64 { return k.bytes + 4*int64(cap(k.refs)) }
