package sweep

import (
	"math/bits"
	"slices"

	"github.com/hitcurve/hitcurve/internal/units"
)

// defaultSizeCount is the length of the default sweep: no cache, ten powers of
// two below the footprint, and the footprint.
const defaultSizeCount = 12

// sizeCount is the same whatever the footprint.
func (w *Workload) sizeCount() int { return len(w.sizes(1, 1)) }

// sizes returns what to replay, in which a size may occur twice.
func (w *Workload) sizes(footprint, objects int64) []units.Size {
	smallest, roomy := sizeRange(footprint, objects, w.Policies...)
	switch {
	case w.Current != nil:
		return slices.Concat(w.Sizes, w.Current.sizes(footprint, smallest, roomy, len(w.Sizes) == 0))
	case len(w.Sizes) == 0:
		return defaultSizes(smallest, roomy)
	}
	return w.Sizes
}

// A capacity is one of a workload's sizes, once its footprint is known.
type capacity struct {
	bytes    int64
	share    string
	repeated bool // an earlier size came to the same bytes
}

func (w *Workload) capacities(footprint, objects int64) []capacity {
	var resolved []capacity
	for _, size := range w.sizes(footprint, objects) {
		c := capacity{bytes: size.Resolve(footprint)}
		if size.IsShare() {
			c.share = size.String()
		}
		c.repeated = slices.ContainsFunc(resolved, func(earlier capacity) bool { return earlier.bytes == c.bytes })
		resolved = append(resolved, c)
	}
	return resolved
}

func defaultSizes(smallest, footprint int64) []units.Size {
	footprint = max(footprint, 1) // Objects of size 0 still need a cache.
	// The last power of two stays clear of the footprint, so that their points do not collide.
	top := int64(1) << bits.Len64(uint64(footprint-footprint/5)) >> 1
	sizes := []units.Size{units.SizeOf(0)}
	for shift := defaultSizeCount - 3; shift >= 0; shift-- {
		size := top >> shift
		if size < smallest {
			size = 0
		}
		sizes = append(sizes, units.SizeOf(size))
	}
	return append(sizes, units.SizeOf(footprint))
}
