package container

import (
	"math"
	"math/bits"
)

// A heapEntry orders an id by priority, then by time. It fills a quarter of a
// cache line, and compares as one 128-bit number.
type heapEntry struct {
	priority  uint64
	timeAndID uint64
}

func newHeapEntry(priority uint64, time uint32, id ID) heapEntry {
	return heapEntry{priority, uint64(time)<<32 | uint64(id)}
}

func (e heapEntry) time() uint32 { return uint32(e.timeAndID >> 32) }
func (e heapEntry) id() ID       { return ID(e.timeAndID) }

// below returns 1 if e comes before other, else 0. Which child is least is a coin
// toss, so a heap that branches on it spends its time on mispredictions.
func (e heapEntry) below(other heapEntry) int {
	_, borrow := bits.Sub64(e.timeAndID, other.timeAndID, 0)
	_, borrow = bits.Sub64(e.priority, other.priority, borrow)
	return int(borrow)
}

// heap is a four-way min-heap. Its root is at index 3, which puts each set of
// siblings in one cache line, and the last set is filled up with heapPadding.
type heap struct {
	slots []heapEntry
	end   int // past the last entry
}

const heapRoot = 3

var heapPadding = heapEntry{math.MaxUint64, math.MaxUint64}

func heapParent(at int) int     { return at>>2 + 2 }
func heapFirstChild(at int) int { return (at - 2) << 2 }

func (h *heap) reset() {
	h.slots, h.end = append(h.slots[:0], heapPadding, heapPadding, heapPadding, heapPadding), heapRoot
}

func (h *heap) entries() []heapEntry { return h.slots[heapRoot:h.end] }

func (h *heap) len() int { return h.end - heapRoot }

func (h *heap) least() heapEntry { return h.slots[heapRoot] }

func (h *heap) push(entry heapEntry) {
	if h.end == len(h.slots) {
		h.slots = append(h.slots, heapPadding, heapPadding, heapPadding, heapPadding)
	}
	h.end++
	h.rise(h.end-1, entry)
}

// pop drops the least entry from a heap that is not empty. The last entry, which
// must fill the hole, belongs near the bottom, so the hole goes all the way down first.
func (h *heap) pop() {
	h.end--
	slots, end, at := h.slots, h.end, heapRoot
	last := slots[end]
	slots[end] = heapPadding
	if end == heapRoot {
		return
	}
	for first := heapFirstChild(at); first < end; first = heapFirstChild(at) {
		children := (*[4]heapEntry)(slots[first:])
		left, right := children[1].below(children[0]), 2+children[3].below(children[2])
		least := left + (right-left)*children[right&3].below(children[left&3])
		slots[at], at = children[least&3], first+least
	}
	h.rise(at, last)
}

func (h *heap) rise(at int, entry heapEntry) {
	slots := h.slots
	for at > heapRoot && entry.below(slots[heapParent(at)]) != 0 {
		slots[at], at = slots[heapParent(at)], heapParent(at)
	}
	slots[at] = entry
}
