package tally

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/results"
)

// sizeClasses has a class for each outcome and each 128th of a doubling in size.
// Within one, latencies differ by under 0.8%, and the size of its latest request stands for all.
//
// What each request writes is narrow, so that it stays in the processor's nearest cache.
type sizeClasses struct {
	narrow  [classCount]struct{ count, size uint16 } // the low bits of each
	carried [classCount]int64                        // the rest of the count
	sizes   [classCount]int64                        // only for a class of wideSize and up
}

const (
	classCount = 2 * 64 * 128
	classShift = results.BucketShift
	// sizeLift puts size 0 in the first class.
	sizeLift = 2
	// wideSize is where a class gets too wide for 16 bits to tell its sizes apart.
	wideSize = 1<<24 - sizeLift
)

// classOf takes a float's top bits, which are its doubling and the 128th within it.
func classOf(size int64, outcome Outcome) uint64 {
	return (math.Float64bits(float64(size+sizeLift))>>classShift*2 + uint64(outcome)) % classCount
}

// add takes hits and misses, and returns their bytes.
func (c *sizeClasses) add(outcomes []Outcome, sizes []int64) (bytes, hitBytes int64) {
	sizes = sizes[:len(outcomes)]
	done, sums := c.addQuickly(outcomes, sizes)
	for i := done; i < len(outcomes); i++ {
		size, class := sizes[i], classOf(sizes[i], outcomes[i])
		narrow := &c.narrow[class]
		if narrow.count, narrow.size = narrow.count+1, uint16(size); narrow.count == 0 {
			c.carried[class] += math.MaxUint16 + 1
		}
		sums = sizeSums{sums.all + size, sums.hits + size*int64(outcomes[i]), sums.bits | (size + sizeLift)}
	}
	if sums.bits >= wideSize+sizeLift {
		for i, size := range sizes {
			if size >= wideSize {
				c.sizes[classOf(size, outcomes[i])] = size
			}
		}
	}
	return sums.all, sums.hits
}

type sizeSums struct {
	all, hits int64
	bits      int64 // those of any lifted size
}

// read returns a class's requests, and the size of the latest.
func (c *sizeClasses) read(class int) (count, size int64) {
	narrow := c.narrow[class]
	if count, size = c.carried[class]+int64(narrow.count), c.sizes[class]; count == 0 || size > 0 {
		return count, size
	}
	least := int64(math.Float64frombits(math.Float64bits(sizeLift)+uint64(class/2)<<classShift)) - sizeLift
	return count, least + int64(narrow.size-uint16(least))
}
