package tracereader

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

const (
	// A row may stand for many requests. These limits keep a wrong column from
	// turning a small file into more than fits in memory.
	mostInRow       = 1 << 20
	mostOnAverage   = 10_000
	beforeAveraging = 4 * mostInRow
)

// expand checks that a row may stand for n requests. What names them, such as "blocks".
func (b *batch) expand(n int64, what string) error {
	if n > mostInRow {
		return fmt.Errorf("%d %s in one row are more than the limit of %s", n, what, units.Count(mostInRow))
	}
	b.expanded, b.expands = b.expanded+n, what
	return nil
}

func (s *sink) checkExpansion(b *batch) {
	if s.expanded += b.expanded; s.expanded > beforeAveraging+mostOnAverage*s.at {
		s.fail(fmt.Errorf("the rows so far average more than %s %s each, which is the limit; check the columns, and any --block-size", units.Count(mostOnAverage), b.expands))
	}
}

// deliverBlocks keeps the addresses of different disks apart.
func (j *judge) deliverBlocks(fields [][]byte, r *packed.Request, b *batch) error {
	offset, err := j.style.Count(fields[j.key])
	if err != nil {
		return fmt.Errorf("address %w", err)
	}
	if j.Has(vocabulary.Sector) {
		if offset > math.MaxInt64/vocabulary.SectorLen {
			return fmt.Errorf("sector %d lies past 8 EiB", offset)
		}
		offset *= vocabulary.SectorLen
	}
	// Room for the block's number, so that appending it does not allocate.
	const numberLen = 20
	j.fullKey = slices.Grow(j.appendKeyParts(fields), numberLen)
	return b.addBlocks(j.fullKey, offset, j.opts.BlockSize, *r)
}

// addBlocks appends a request for each block that r.Size bytes at offset touch.
// A block's key is the volume, if any, and its number.
func (b *batch) addBlocks(volume []byte, offset, blockSize int64, r packed.Request) error {
	if r.Size <= 0 {
		b.omit("no bytes, so no block", 0)
		return nil
	}
	if offset > math.MaxInt64-r.Size {
		return fmt.Errorf("%d bytes at offset %d end past 8 EiB", r.Size, offset)
	}
	if blockSize > packed.MaxSize {
		return errSize(blockSize)
	}
	first, last := offset/blockSize, (offset+r.Size-1)/blockSize
	if err := b.expand(last-first+1, "blocks"); err != nil {
		return err
	}
	r.Size = blockSize
	for block := first; block <= last; block++ {
		if len(volume) == 0 {
			b.addNumber(uint64(block), &r)
		} else {
			b.add(strconv.AppendInt(volume, block, 10), &r)
		}
	}
	return nil
}
