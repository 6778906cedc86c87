package packed

import (
	"context"
	"math"
	"math/bits"
	"slices"
)

// ByPopularity returns the same requests with the lowest ids on the most requested
// keys. State that is indexed by id then has its busy part close together, where
// the processor's caches hold it. A trace that is not all in memory, or whose copy would
// exceed memory bytes, is returned as it is.
func (t *Trace) ByPopularity(ctx context.Context, memory int64) (*Trace, error) {
	if t.blocks.file != nil || memory > 0 && t.blocks.inMemory > memory {
		return t, nil
	}
	newIDs, err := t.idsByPopularity(ctx)
	if err != nil {
		return nil, err
	}
	blocks := new(store)
	var encoded []byte
	for s := t.Scan(0); s.Next() && ctx.Err() == nil; {
		for i, id := range s.IDs {
			s.IDs[i] = newIDs[id]
		}
		encoded = append(s.encode(encoded[:0], 0), afterIDs(t.blocks.blocks[blocks.len()].data)...)
		if err := blocks.add(encoded); err != nil {
			return nil, err
		}
	}
	keys := renumberedKeys{t.Keys, make([]uint32, len(newIDs))}
	for old, id := range newIDs {
		keys.oldIDs[id] = uint32(old)
	}
	return &Trace{Info: t.Info, Summary: t.Summary, Columns: t.Columns, Keys: keys, stored: t.stored, blocks: blocks, marks: t.marks}, ctx.Err()
}

// idsByPopularity orders keys only by the doublings of their requests, and otherwise keeps
// their order. So the many that are seen once still come one after the other.
func (t *Trace) idsByPopularity(ctx context.Context) ([]uint32, error) {
	requests := make([]uint8, t.Keys.Len()) // Narrow counts stay in the processor's cache.
	s := t.Scan(0)
	for s.Next() && ctx.Err() == nil {
		for _, id := range s.IDs {
			requests[id] = uint8(min(uint(requests[id])+1, math.MaxUint8))
		}
	}
	var next [9]uint32 // the next id for keys with so many doublings
	for _, count := range requests {
		next[bits.Len8(count)]++
	}
	first := uint32(0)
	for doublings, keys := range slices.Backward(next[:]) {
		next[doublings], first = first, first+keys
	}
	ids := make([]uint32, len(requests))
	for old, count := range requests {
		ids[old] = next[bits.Len8(count)]
		next[bits.Len8(count)]++
	}
	return ids, s.Err()
}

// renumberedKeys are other keys under new ids.
type renumberedKeys struct {
	old    Keys
	oldIDs []uint32
}

func (k renumberedKeys) Len() int      { return len(k.oldIDs) }
func (k renumberedKeys) Memory() int64 { return k.old.Memory() + 4*int64(len(k.oldIDs)) }

func (k renumberedKeys) Append(dst []byte, id uint32) []byte { return k.old.Append(dst, k.oldIDs[id]) }

// inNewOrder rearranges a value for each old id. Working those out is quicker in the old order, which is that of the text.
func inNewOrder[T uint32 | uint64](k renumberedKeys, values []T) []T {
	moved := make([]T, len(values))
	for id, old := range k.oldIDs {
		moved[id] = values[old]
	}
	return moved
}
