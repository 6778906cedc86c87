package tracewriter

import (
	"context"
	"io"
	"math"
	"strconv"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// webcachesim reads signed 64-bit numbers, and stops without a word at a larger one.
var webcachesim = narrowFormat{"webcachesim", math.MaxInt64, math.MaxInt64, math.MinInt64, math.MaxInt64}

// writeWebcachesim writes "time id size" lines.
func writeWebcachesim(ctx context.Context, w io.Writer, t *packed.Trace) ([]string, error) {
	numbers, warnings, err := webcachesim.narrow(ctx, t)
	if err != nil {
		return nil, err
	}
	var keys []uint64
	return warnings, writeBlocks(ctx, w, t, func(text []byte, b *packed.Block) ([]byte, error) {
		keys = gather(keys, numbers, b.IDs)
		for i, key := range keys {
			if r := b.Request(i); r.Op.IsGet() {
				text = append(strconv.AppendInt(text, secondOf(r.Time), 10), ' ')
				text = append(strconv.AppendUint(text, key, 10), ' ')
				text = append(strconv.AppendInt(text, r.Size, 10), '\n')
			}
		}
		return text, nil
	})
}
