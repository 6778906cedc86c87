package tracereader

import (
	"fmt"
	"math"
	"strconv"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

const (
	sectorLen = 512

	// A row may stand for many requests. These limits keep a wrong column from
	// turning a small file into more than fits in memory.
	mostInRow       = 1 << 20
	mostOnAverage   = 10_000
	beforeAveraging = 4 * mostInRow
)

// expand checks that a row may stand for n requests. What names them, such as "blocks".
func (s *sink) expand(n int64, what string) error {
	if n > mostInRow {
		return fmt.Errorf("%d %s in one row are more than the limit of %s", n, what, units.Count(mostInRow))
	}
	if s.expanded += n; s.expanded > beforeAveraging+mostOnAverage*s.at {
		s.fail(fmt.Errorf("the rows so far average more than %s %s each, which is the limit; check the columns, and any --block-size", units.Count(mostOnAverage), what))
	}
	return nil
}

// addBlocks appends a request for each block of --block-size that r.Size bytes
// at offset touch. A block's key is the volume, if any, and its number.
func (s *sink) addBlocks(volume []byte, offset int64, r packed.Request) error {
	if r.Size == 0 {
		s.skip("no bytes, so no block")
		return nil
	}
	if offset > math.MaxInt64-r.Size {
		return fmt.Errorf("%d bytes at offset %d end past 8 EiB", r.Size, offset)
	}
	first, last := offset/s.opts.BlockSize, (offset+r.Size-1)/s.opts.BlockSize
	if err := s.expand(last-first+1, "blocks"); err != nil {
		return err
	}
	r.Size = s.opts.BlockSize
	for block := first; block <= last && !s.stopped(); block++ {
		if len(volume) == 0 {
			s.addNumber(uint64(block), r)
		} else {
			s.add(strconv.AppendInt(volume, block, 10), r)
		}
	}
	return nil
}
