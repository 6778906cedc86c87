package container

import "math/bits"

// MaxTree finds the first of a row of values that is above a limit, in O(log n)
// amortised. Each level holds a ceiling for every group of values in the level
// below. Clearing a value leaves its ceilings too high, until a search that they
// mislead corrects them.
type MaxTree struct {
	levels [12][]uint64 // the row, then its ceilings; enough for 2³³ values
	top    int          // the level with a single group
}

// maxTreeFan values fill a cache line.
const maxTreeFan = 8

type maxTreeGroup = [maxTreeFan]uint64

// Row returns the values.
func (t *MaxTree) Row() []uint64 { return t.levels[0] }

// Resize keeps the first values of the row, and follows them with zeros up to at least a length.
func (t *MaxTree) Resize(keep, length int) {
	groups := func(values int) int { return (values + maxTreeFan - 1) / maxTreeFan }
	t.levels[0] = Grown(t.levels[0][:keep], groups(length)*maxTreeFan)
	for t.top = 0; len(t.levels[t.top]) > maxTreeFan; t.top++ {
		below := t.levels[t.top]
		ceilings := Grown(t.levels[t.top+1][:0], groups(groups(len(below)))*maxTreeFan)
		keep = groups(keep)
		for i := range keep {
			ceilings[i] = highest((*maxTreeGroup)(below[i*maxTreeFan:]))
		}
		t.levels[t.top+1] = ceilings
	}
}

func highest(g *maxTreeGroup) uint64 {
	return max(max(g[0], g[1]), max(g[2], g[3]), max(g[4], g[5]), max(g[6], g[7]))
}

// Clear makes a value 0.
func (t *MaxTree) Clear(at int) { t.levels[0][at] = 0 }

// Set gives a value to a place that holds 0.
func (t *MaxTree) Set(at int, value uint64) {
	for level := 0; level <= t.top && t.levels[level][at] < value; level++ {
		t.levels[level][at] = value
		at /= maxTreeFan
	}
}

// FirstAbove returns the first place whose value is above the limit, if there is one.
func (t *MaxTree) FirstAbove(limit uint64) (int, bool) {
	for level, at := t.top, 0; ; {
		group := (*maxTreeGroup)(t.levels[level][at*maxTreeFan:])
		switch place := firstInGroup(group, limit); {
		case place < maxTreeFan && level == 0:
			return at*maxTreeFan + place, true
		case place < maxTreeFan:
			level, at = level-1, at*maxTreeFan+place
		case level == t.top:
			return 0, false
		default:
			t.levels[level+1][at] = highest(group)
			level, at = level+1, at/maxTreeFan
		}
	}
}

// firstInGroup returns maxTreeFan if no value is above the limit. It has no
// branches, because none could be predicted.
func firstInGroup(g *maxTreeGroup, limit uint64) int {
	var above uint64
	add := func(value uint64) {
		_, borrow := bits.Sub64(limit, value, 0)
		above, _ = bits.Add64(above, above, borrow)
	}
	add(g[7])
	add(g[6])
	add(g[5])
	add(g[4])
	add(g[3])
	add(g[2])
	add(g[1])
	add(g[0])
	return bits.TrailingZeros8(uint8(above))
}
