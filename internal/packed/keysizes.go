package packed

import "math"

// keySizes follows the latest and the largest size of each key. Most keys keep
// one size under 4 GiB, and cost four bytes.
type keySizes struct {
	latest  []uint32         // size + sizeOffset, or one of the states below
	wide    map[uint32]int64 // latest sizes that do not fit
	largest []int64          // size + 1; set when a key changes or goes, and until then 0
}

const (
	keyUnseen = iota
	keyGone   // deleted, or the origin had nothing
	keyWide
	sizeOffset
)

func (k *keySizes) grow(ids int)        { k.latest = extended(k.latest, ids) }
func (k *keySizes) seen(id uint32) bool { return k.latest[id] != keyUnseen }

func (k *keySizes) latestOf(id uint32) (size int64, present bool) {
	if k.latest[id] == keyWide {
		return k.wide[id], true
	}
	return int64(k.latest[id]) - sizeOffset, k.latest[id] >= sizeOffset
}

func (k *keySizes) setLatest(id uint32, size int64) {
	if size+sizeOffset <= math.MaxUint32 {
		k.latest[id] = uint32(size + sizeOffset)
		return
	}
	if k.wide == nil {
		k.wide = map[uint32]int64{}
	}
	k.latest[id], k.wide[id] = keyWide, size
}

// change gives a key that was seen a new size, and returns its largest before that.
func (k *keySizes) change(id uint32, size int64) (largest int64) {
	largest = k.keepLargest(id)
	k.setLatest(id, size)
	return largest
}

func (k *keySizes) remove(id uint32) {
	if k.seen(id) {
		k.keepLargest(id)
		k.latest[id] = keyGone
	}
}

// keepLargest takes in the latest size before it is overwritten.
func (k *keySizes) keepLargest(id uint32) int64 {
	k.largest = extended(k.largest, int(id)+1)
	if size, present := k.latestOf(id); present {
		k.largest[id] = max(k.largest[id], size+1)
	}
	return k.largest[id] - 1
}

// extended adds zeros to reach a length.
func extended[T uint32 | int64 | uint64](s []T, length int) []T {
	return withRoom(s, length-len(s))[:max(length, len(s))]
}

// withRoom doubles where append would add a quarter, which leaves a fifth of the garbage.
func withRoom[T byte | int | ~uint32 | int64 | uint64](s []T, more int) []T {
	if len(s)+more <= cap(s) {
		return s
	}
	return append(make([]T, 0, max(len(s)+more, 2*cap(s))), s...)
}
