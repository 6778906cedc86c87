package packed

import (
	"encoding/binary"
	"unsafe"
)

// KeyRecords are text keys as an Interner keeps them. Each lies in a record with its id, so
// that one wait on memory shows both. The records fill pages, and are never copied.
type KeyRecords struct {
	pages [][]byte
	refs  []recordRef // by id
	bytes int64
}

// A recordRef is a record's page, and then its unit within that. None is 0.
type recordRef uint32

func (r recordRef) page() uint32   { return uint32(r) / unitsInAPage }
func (r recordRef) offset() uint32 { return uint32(r) % unitsInAPage * recordUnit }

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
	page := &k.pages[len(k.pages)-1]
	if len(*page)+length > cap(*page) {
		page = k.pageWithRoom(length)
	}
	start := len(*page)
	*page = (*page)[:start+length]
	binary.LittleEndian.PutUint64((*page)[start:], uint64(len(key))<<32|uint64(len(k.refs)))
	copy((*page)[start+recordHeader:], key)
	ref := recordRef((len(k.pages)-1)*unitsInAPage + start/recordUnit)
	if len(k.refs) == cap(k.refs) {
		k.refs = withRoom(k.refs, 1)
	}
	k.refs, k.bytes = append(k.refs, ref), k.bytes+int64(length)
	return ref
}

func (k *KeyRecords) pageWithRoom(length int) *[]byte {
	if last := k.pages[len(k.pages)-1]; len(last)+length > pageLen {
		k.pages = append(k.pages, make([]byte, 0, max(pageLen, length)))
	} else {
		k.pages[len(k.pages)-1] = append(make([]byte, 0, min(2*(len(last)+length), pageLen)), last...)
	}
	return &k.pages[len(k.pages)-1]
}

// hasRoom reports whether some keys, of so many bytes in all, can be added.
func (k *KeyRecords) hasRoom(keys, bytes int) bool {
	return len(k.pages)+2*(bytes+keys*(recordHeader+recordUnit))/pageLen+2 <= mostPages // No two pages in a row are half empty.
}

// read leaves out the checks of its slices, which would double the work of comparing a key.
func (k *KeyRecords) read(ref recordRef) (id uint32, key []byte) {
	header := (*[recordUnit]byte)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(k.pages[ref.page()])), ref.offset()))
	return binary.LittleEndian.Uint32(header[:]), unsafe.Slice(&header[recordHeader], binary.LittleEndian.Uint32(header[4:]))
}

// At returns the id's key, which must not be changed.
func (k *KeyRecords) At(id uint32) []byte {
	_, key := k.read(k.refs[id])
	return key
}

// Len implements Keys.
func (k *KeyRecords) Len() int { return len(k.refs) }

// Append implements Keys.
func (k *KeyRecords) Append(dst []byte, id uint32) []byte { return append(dst, k.At(id)...) }

// Memory implements Keys.
func (k *KeyRecords) Memory() int64 { return k.bytes + 4*int64(cap(k.refs)) }
