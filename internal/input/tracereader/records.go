package tracereader

import (
	"fmt"
	"io"
	"math"

	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/units"
)

// recordsABatch keeps the buffer within the processor's second-level cache.
const recordsABatch = 4096

// eachBatch reads records of one length to the end of the file, and calls read
// with whole ones. Read counts them in out.at.
func eachBatch(in *input, out *sink, length int, read func(records []byte)) error {
	out.unit = "record"
	buffer := make([]byte, length*recordsABatch)
	for !out.stopped() {
		n, err := textfile.Fill(in, buffer)
		read(buffer[:n-n%length])
		switch {
		case err == nil:
			continue
		case err != io.EOF: //nolint:errorlint // Only a bare EOF is the end of the file.
			return err
		case n%length != 0:
			return fmt.Errorf("the file is truncated: record %d has %d of its %d bytes; copy or download it again", out.at+1, n%length, length)
		}
		break
	}
	return nil
}

// isNextUse reports whether a number can be the position of an object's next
// request. Writers say "never" with -1 or the largest number, and "unknown" with -2.
func isNextUse(next uint64) bool { return next+2 < 1<<44 || next == math.MaxInt64 }

func errNextUse(next uint64) error {
	return fmt.Errorf("next use %d is no position in a trace, so the file is damaged or in another format", int64(next))
}

// doubtEmpty warns of records of size 0 in one of libCacheSim's formats.
func (s *sink) doubtEmpty(records int64) {
	if records > 0 && !s.opts.UnitSize {
		s.warn("it has %s of size 0, which hitcurve counts and libCacheSim skips, so their hit rates will differ; to compare the two, remove those", units.Counted(records, "record"))
	}
}
