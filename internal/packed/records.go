package packed

import (
	"encoding/binary"
	"slices"
	"sync"
	"unsafe"
)

// keyRecords are text keys as an Interner keeps them. Each lies in a record with its id, so
// that one wait on memory shows both. The records fill pages in order of id, and are never copied.
type keyRecords struct {
	pages [][]byte
	count int
	spare []byte        // for the next pages
	next  <-chan []byte // more of that, once it is being made
}

// A recordRef is a record's page, and then its unit within that. None is 0.
type recordRef uint32

func refTo(page, offset int) recordRef { return recordRef(page*unitsInAPage + offset/recordUnit) }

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
func newKeyRecords() keyRecords { return keyRecords{pages: [][]byte{make([]byte, recordUnit)}} }

func recordLen(key []byte) int { return (recordHeader + len(key) + recordUnit - 1) &^ (recordUnit - 1) }

// add gives a key the next id.
func (k *keyRecords) add(key []byte) recordRef {
	length := recordLen(key)
	page := &k.pages[len(k.pages)-1]
	if len(*page)+length > cap(*page) {
		page = k.pageWithRoom(length)
	}
	start := len(*page)
	*page = (*page)[:start+length]
	binary.LittleEndian.PutUint64((*page)[start:], uint64(len(key))<<32|uint64(k.count))
	copy((*page)[start+recordHeader:], key)
	k.count++
	return refTo(len(k.pages)-1, start)
}

func (k *keyRecords) pageWithRoom(length int) *[]byte {
	switch last := k.pages[len(k.pages)-1]; {
	case len(last)+length <= pageLen:
		k.pages[len(k.pages)-1] = append(make([]byte, 0, min(2*(len(last)+length), pageLen)), last...)
	case length > pageLen:
		k.pages = append(k.pages, make([]byte, 0, length))
	default:
		k.pages = append(k.pages, k.newPage())
	}
	return &k.pages[len(k.pages)-1]
}

func (k *keyRecords) newPage() (page []byte) {
	switch {
	case len(k.spare) >= pageLen:
	case k.next != nil:
		k.spare, k.next = <-k.next, nil
	default:
		k.spare = make([]byte, pageLen)
	}
	if page, k.spare = k.spare[:0:pageLen], k.spare[pageLen:]; len(k.spare) < 2*pageLen && k.next == nil && len(k.pages) > 2 {
		k.next = freshMemory[byte](2 * pageLen)
	}
	return page
}

// hasRoom reports whether some keys, of so many bytes in all, can be added.
func (k *keyRecords) hasRoom(keys, bytes int) bool {
	return len(k.pages)+2*(bytes+keys*(recordHeader+recordUnit))/pageLen+2 <= mostPages // No two pages in a row are half empty.
}

// address leaves out the checks of a slice, which would double the work of comparing a key.
func (k *keyRecords) address(ref recordRef) unsafe.Pointer {
	return unsafe.Add(unsafe.Pointer(unsafe.SliceData(k.pages[ref.page()])), ref.offset())
}

func (k *keyRecords) read(ref recordRef) (id uint32, key []byte) {
	header := (*[recordUnit]byte)(k.address(ref))
	return binary.LittleEndian.Uint32(header[:]), unsafe.Slice(&header[recordHeader], binary.LittleEndian.Uint32(header[4:]))
}

// recordedKeys finds each id's record only when a key is first asked for, as many replays ask for none.
type recordedKeys struct {
	keyRecords
	refs func() []recordRef
}

// keys returns a copy, so that the table can be collected.
func (k *keyRecords) keys() Keys {
	keys := &recordedKeys{keyRecords: *k}
	keys.pages, keys.next, keys.refs = slices.Clone(k.pages), nil, sync.OnceValue(keys.listRefs)
	return keys
}

func (k *keyRecords) listRefs() []recordRef {
	refs, offset := make([]recordRef, 0, k.count), recordUnit
	for number, page := range k.pages {
		for offset < len(page) {
			refs = append(refs, refTo(number, offset))
			_, key := k.read(refs[len(refs)-1])
			offset += recordLen(key)
		}
		offset = 0
	}
	return refs
}

func (k *recordedKeys) Len() int { return k.count }

func (k *recordedKeys) Append(dst []byte, id uint32) []byte {
	_, key := k.read(k.refs()[id])
	return append(dst, key...)
}

func (k *recordedKeys) Memory() int64 {
	bytes := int64(len(k.spare)) + 4*int64(k.count)
	for _, page := range k.pages {
		bytes += int64(cap(page))
	}
	return bytes
}
