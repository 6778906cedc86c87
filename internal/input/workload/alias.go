package workload

import (
	"math"
	"math/rand/v2"
)

// An aliasTable draws by weight in constant time (Walker's alias method): pick
// a slot uniformly, then either its own position or the one that tops it up.
type aliasTable []aliasSlot

type aliasSlot struct {
	keep  uint32 // the chance of the slot's own position, out of 2^32
	alias uint32
}

// newAliasTable calls weight once for each position, in order.
func newAliasTable(count int, weight func(position int) float64) aliasTable {
	heights, total := make([]float64, count), 0.0
	for i := range heights {
		heights[i] = weight(i)
		total += heights[i]
	}
	// Slots under the mean height stack up from the start, the others from the end.
	table, stacks := make(aliasTable, count), make([]uint32, count)
	short, tall := 0, count
	for i := range heights {
		table[i] = aliasSlot{alias: uint32(i)}
		if heights[i] *= float64(count) / total; heights[i] < 1 {
			stacks[short] = uint32(i)
			short++
		} else {
			tall--
			stacks[tall] = uint32(i)
		}
	}
	for short > 0 && tall < count {
		taker, giver := stacks[short-1], stacks[tall]
		table[taker] = aliasSlot{uint32(math.Ldexp(heights[taker], 32)), giver}
		if heights[giver] = heights[giver] + heights[taker] - 1; heights[giver] < 1 {
			stacks[short-1] = giver
			tall++
		} else {
			short--
		}
	}
	return table
}

func (t aliasTable) order(source *rand.PCG) order {
	return func(ids []uint32) {
		for i := range ids {
			position, chance := scale(source.Uint64(), len(t))
			slot := t[position]
			// Selecting by mask avoids a branch that no processor can predict.
			mask := uint32((int64(chance) - int64(slot.keep)) >> 63)
			ids[i] = position&mask | slot.alias&^mask
		}
	}
}
