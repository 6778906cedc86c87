package analysis

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
)

// The least cache that someone would run, where the user gave no sizes.
const (
	leastBytes   = 1 << 20
	leastObjects = 20 // of average size
	leastSlots   = 100
)

// fewObjects is how many objects of average size a cache must hold for its figures to say much.
const fewObjects = 10

// judged returns the standings that decide which policy is best, and the sizes
// that were left out for being too small. Among several traces, a share of a
// small one can come to a few objects.
func (w *Workload) judged(amongOthers bool) (judged []Standing, small []int64) {
	if w.Current != nil {
		return kept(w.Standings, func(s Standing) bool { return s.Size == w.Current.Capacity }), nil
	}
	swept, least := w.sweptByDefault(), int64(0)
	switch {
	case swept && w.Profile.UnitSize:
		least = leastSlots
	case swept:
		least = max(leastBytes, w.roomFor(leastObjects))
	case amongOthers && w.SameTrace:
		least = w.roomFor(fewObjects)
	}
	telling := kept(w.Standings, func(s Standing) bool { return !w.fits(s.Size) || !swept && !s.AllTie() })
	if len(telling) == 0 {
		telling = w.Standings
	}
	first := max(0, slices.IndexFunc(telling, func(s Standing) bool { return s.Size >= least }))
	if swept && len(telling) > 0 && telling[len(telling)-1].Size < least {
		const largestFew = 4 // The whole trace is small, and these come nearest to a real cache.
		first = max(0, len(telling)-largestFew)
	}
	return telling[first:], sizesIn(telling[:first])
}

func sizesIn(standings []Standing) []int64 {
	return mapped(standings, func(s Standing) int64 { return s.Size })
}

// sweptByDefault reports whether the user gave no sizes. Older results do not
// say, but show it by their sizes: 0, powers of two, and the footprint.
func (w *Workload) sweptByDefault() bool {
	if w.DefaultSizes {
		return true
	}
	const fewest = 6
	n := len(w.Useful)
	if n < fewest || n == len(w.Sizes) || w.Useful[n-1] != w.Profile.Footprint {
		return false
	}
	for i, size := range w.Useful[:n-1] {
		if bits.OnesCount64(uint64(size)) != 1 || size != w.Useful[0]<<i {
			return false
		}
	}
	return true
}

// roomFor returns the capacity that holds some objects of average size.
func (w *Workload) roomFor(objects int64) int64 {
	return objects * (w.Profile.Footprint / max(1, w.Profile.Objects))
}

// fits reports whether a size has room for every object. Behind a server's
// overheads that can take more than the footprint, so no cache may have filled.
func (w *Workload) fits(size int64) bool {
	return size > 0 && size >= w.Profile.Footprint && !slices.ContainsFunc(w.Online, func(policy string) bool {
		cell := w.Cell(policy, size)
		return cell != nil && (policy == w.Baseline || cell.isServer()) && cell.filled()
	})
}

// isServer reports whether the cell is of a server's model, whose size includes its overheads.
func (c *Cell) isServer() bool { return c != nil && c.Peak > 0 }

// held returns the room that the cache takes, which for a server may be more than its size.
func (c *Cell) held() int64 { return max(c.Capacity, c.Peak) }

// filled reports whether the cache ran out of room. A server may then refuse objects, and evict none.
func (c *Cell) filled() bool {
	const nearlyAll = 0.95
	return Evictions.In(c).Mean > 0 || float64(c.Peak) > nearlyAll*float64(c.Capacity)
}

// judgedSizes returns the judged sizes at which all the policies have a figure.
func (w *Workload) judgedSizes(policies ...string) []int64 {
	return kept(sizesIn(w.Judged), func(size int64) bool {
		return !slices.ContainsFunc(policies, func(policy string) bool { return !w.Fact(w.Judge, policy, size).Known() })
	})
}

// typicalSize returns the judged size at which a's gain over b is the median,
// or the lesser of the middle two. It is 0 if they share no size.
func (w *Workload) typicalSize(a, b string) int64 {
	sizes := w.judgedSizes(a, b)
	if len(sizes) == 0 {
		return 0
	}
	gain := func(size int64) float64 {
		return w.Judge.cost(w.mean(w.Judge, b, size)) - w.Judge.cost(w.mean(w.Judge, a, size))
	}
	slices.SortStableFunc(sizes, func(x, y int64) int { return cmp.Compare(gain(x), gain(y)) })
	return sizes[(len(sizes)-1)/2]
}

// focus returns the size of the best policy's typical gain, or if it has none,
// the middle of the judged sizes at which it hits.
func (w *Workload) focus() int64 {
	if len(w.Judged) == 0 {
		return slices.Max(append([]int64{0}, w.Sizes...))
	}
	top := w.Online[0]
	if size := w.typicalSize(top, w.rival()); w.Compare(w.Judge, top, w.rival(), size).Verdict == Better {
		return size
	}
	sizes := w.judgedSizes(top)
	if hitting := kept(sizes, func(size int64) bool { return w.mean(HitRate, top, size) > 0 }); len(hitting) > 0 {
		sizes = hitting
	}
	return sizes[len(sizes)/2]
}

// smallSizes says which sizes have no say in the answer.
type smallSizes struct {
	Small stretch
	// Default says that the sizes were hitcurve's choice.
	Default bool
}

func (w *Workload) smallSizes() finding.Claim {
	if len(w.small) == 0 || len(w.Online) < 2 {
		return nil
	}
	return smallSizes{w.stretch(w.small...), w.sweptByDefault()}
}

func (smallSizes) Kind() finding.Kind { return "small-sizes" }

func (c smallSizes) Words() finding.Words {
	if c.Default {
		return sentence("A cache of %s is smaller than anyone would run for this trace, so it has no say in which policy is best. Name your own with --current.", c.Small.ends())
	}
	return sentence("A cache of %s holds fewer than %d objects of average size, so it has no say in which policy is best.", c.Small.ends(), fewObjects)
}
