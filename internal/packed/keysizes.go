package packed

import "math"

// keySizes follows the latest and the largest size of each key. Most keys keep one size, and cost four bytes.
type keySizes struct {
	latest  sizeColumn
	largest sizeColumn // set when a key changes or goes
}

// A sizeColumn holds a size for each id. Few are of 4 GiB or more.
type sizeColumn struct {
	narrow []uint32 // size + sizeOffset, or one of the states below
	wide   map[uint32]int64
}

const (
	keyUnseen = iota
	keyGone   // deleted, or the origin had nothing
	keyWide
	sizeOffset
)

func (c *sizeColumn) grow(ids int) { c.narrow = extended(c.narrow, ids) }

// of returns a negative size if the id has none.
func (c *sizeColumn) of(id uint32) int64 {
	if c.narrow[id] == keyWide {
		return c.wide[id]
	}
	return int64(c.narrow[id]) - sizeOffset
}

func (c *sizeColumn) set(id uint32, size int64) {
	if size+sizeOffset <= math.MaxUint32 {
		c.narrow[id] = uint32(size + sizeOffset)
		return
	}
	if c.wide == nil {
		c.wide = map[uint32]int64{}
	}
	c.narrow[id], c.wide[id] = keyWide, size
}

func (k *keySizes) seen(id uint32) bool { return k.latest.narrow[id] != keyUnseen }

// change gives a key that was seen a new size, and returns its largest before that.
func (k *keySizes) change(id uint32, size int64) (largest int64) {
	largest = k.keepLargest(id)
	k.latest.set(id, size)
	return largest
}

func (k *keySizes) remove(id uint32) {
	if k.seen(id) {
		k.keepLargest(id)
		k.latest.narrow[id] = keyGone
	}
}

// keepLargest takes in the latest size before it is overwritten.
func (k *keySizes) keepLargest(id uint32) int64 {
	k.largest.grow(int(id) + 1)
	largest := max(k.largest.of(id), k.latest.of(id))
	k.largest.set(id, largest)
	return largest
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
