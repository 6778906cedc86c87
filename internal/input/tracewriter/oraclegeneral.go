package tracewriter

import (
	"context"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/packed"
)

var oracleGeneral = narrowFormat{"oracleGeneral", math.MaxUint64, math.MaxUint32, 0, math.MaxUint32}

// nextUseMemory is the budget for next uses; the rest are spooled.
const nextUseMemory = 256 << 20

// writeOracleGeneral writes 24-byte records: time, key, size, and the number
// (from 1) of the next record with that key, or -1.
func writeOracleGeneral(ctx context.Context, w io.Writer, t *packed.Trace) ([]string, error) {
	numbers, warnings, err := oracleGeneral.narrow(ctx, t)
	if err != nil {
		return nil, err
	}
	uses, err := nextUses(ctx, t)
	if err != nil {
		return nil, err
	}
	var next packed.DerivedBlock
	block := 0
	var keys []uint64
	return warnings, writeBlocks(ctx, w, t, func(data []byte, b *packed.Block) ([]byte, error) {
		if err := uses.Read(block, &next); err != nil {
			return nil, err
		}
		block++
		keys = gather(keys, numbers, b.IDs)
		for i, key := range keys {
			if r := b.Request(i); r.Op.IsGet() {
				data = binary.LittleEndian.AppendUint32(data, uint32(secondOf(r.Time)))
				data = binary.LittleEndian.AppendUint64(data, key)
				data = binary.LittleEndian.AppendUint32(data, uint32(r.Size))
				data = binary.LittleEndian.AppendUint64(data, uint64(next.Values[i]))
			}
		}
		return data, nil
	})
}

// nextUses walks the trace backwards, counting only the rows that become records.
func nextUses(ctx context.Context, t *packed.Trace) (*packed.Derived, error) {
	upcoming, record := slices.Repeat([]int64{-1}, t.Keys.Len()), t.Summary.Gets
	uses, values := packed.NewDerived(nextUseMemory), make([]int64, packed.BlockLen)
	scanner := t.Scan(packed.Ops)
	for block := t.Blocks() - 1; block >= 0; block-- {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if scanner.SeekBlock(block); !scanner.Next() {
			return nil, scanner.Err()
		}
		for i, id := range slices.Backward(scanner.IDs) {
			if len(scanner.Ops) == 0 || scanner.Ops[i].IsGet() {
				values[i], upcoming[id] = upcoming[id], record
				record--
			}
		}
		if err := uses.Prepend(values[:len(scanner.IDs)]); err != nil {
			return nil, err
		}
	}
	return uses, nil
}
