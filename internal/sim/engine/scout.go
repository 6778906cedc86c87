package engine

import (
	"context"
	"encoding/binary"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
)

// A Foresight holds the outcomes of the later blocks of a run, worked out on another core.
//
// That is possible because lru forgets. Start a second cache, empty, in the middle of
// a trace. The true one holds the same objects in the same order, behind some older
// ones, which it evicts first. So from the second cache's first eviction on, they are equal.
type Foresight struct {
	firstBlock int
	blocks     []foreseenBlock
}

type foreseenBlock struct {
	hits      [packed.BlockLen / 8]uint8 // a bit for each row
	evictions int64
}

// CanScout reports whether Scout may be called. A TTL, a filter or a fetch under way would remember more than lru does.
func CanScout(in *Input, config Config) bool {
	return config.Capacity > 0 && config.Policy.String() == "lru" && config.Latency.Model != results.QueueModel &&
		!in.trace.Columns.Has(packed.TTLs) && in.sample == nil
}

// ForesightMemory returns the most bytes that a Foresight takes.
func (in *Input) ForesightMemory() int64 { return in.trace.Summary.Rows / 8 }

// Scout replays the later part of a run. It returns nil if it meets an error, which the run will then meet too.
func (r *Runner) Scout(ctx context.Context, in *Input, config Config) *Foresight {
	r.in, r.config = in, config
	defer r.release()
	// It starts past the middle, since it may get its core late, and the run still has to count its outcomes.
	f := &Foresight{firstBlock: in.trace.Blocks() * 4 / 7}
	f.blocks = make([]foreseenBlock, 0, in.trace.Blocks()-f.firstBlock)
	r.scanner.Reset(in.trace, r.start())
	r.scanner.SeekBlock(f.firstBlock)
	for before := int64(0); r.scanner.Next(); before = r.keeper.Evictions() {
		if ctx.Err() != nil || r.loadDerived() != nil {
			return nil
		}
		if r.decide(0, len(r.scanner.IDs)); before == 0 {
			f.firstBlock++
			continue
		}
		block := foreseenBlock{evictions: r.keeper.Evictions() - before}
		for i := range block.hits {
			block.hits[i] = lowBits(binary.LittleEndian.Uint64(r.outcomes[8*i:]))
		}
		f.blocks = append(f.blocks, block)
	}
	if r.scanner.Err() != nil {
		return nil
	}
	return f
}

// lowBits gathers the lowest bit of each byte.
func lowBits(eight uint64) uint8 { return uint8(eight & 0x0101010101010101 * 0x0102040810204080 >> 56) }

// follow sets the outcomes of the block in hand, if a scout has told them by now. It then does for all later blocks.
func (r *Runner) follow() (evictions int64, known bool) {
	if len(r.config.Foresight) > 0 {
		r.foresight = <-r.config.Foresight
	}
	f, at := r.foresight, int(r.firstRow/packed.BlockLen)
	if f == nil || at < f.firstBlock || r.firstRow < r.in.warmRows {
		return 0, false
	}
	block := &f.blocks[at-f.firstBlock]
	for i, hits := range &block.hits {
		binary.LittleEndian.PutUint64(r.outcomes[8*i:], packed.Spread(hits))
	}
	return block.evictions, true
}
