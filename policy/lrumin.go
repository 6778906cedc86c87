package policy

import (
	"math/big"
	"math/bits"
	"strconv"

	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// lruMin tries to make room with a single victim. For an incoming object of size S
// it evicts the least recently used among objects of size ≥ start × S; when there is
// none, among those of half that, and so on.
//
// Abrams, Standridge, Abdulla, Williams and Fox, "Caching Proxies: Limitations and
// Potentials", WWW 1995, where start is 1. Here:
//
//   - Thresholds are compared without rounding, and start is the decimal as typed:
//     at start=0.1 an object of 1 byte qualifies for one of 10.
//   - S is the incoming object's whole size, however much room is already free.
//   - An object of size 0 frees no room and reaches no threshold, so it stays. The
//     cache never evicts for one, or with only such objects in it; a caller that
//     does gets the least recently used.
//
// Each use takes the next place in a row of sizes, so the victim is the first that
// is large enough, which a [container.MaxTree] finds. A full row is closed up.
type lruMin struct {
	numerator, denominator uint64 // of start

	sizes   container.MaxTree // by place, size + 1, or 0 once vacated
	ids     []ID              // by place, up to the latest use
	objects []lruMinObject
}

type lruMinObject struct {
	place int
	size  int64
}

func init() {
	Register(Definition{
		Name:    "lru-min",
		Summary: "evicts the least recently used among objects near the incoming size or larger",
		Params: []Param{
			// These limits keep the fraction, and its product with any size, within 64 bits.
			{Name: "start", Summary: "the first size threshold, as a multiple of the incoming size", Default: 0.5, Min: 0.001, Max: 2},
		},
		New: func(args Args) Policy {
			start, _ := new(big.Rat).SetString(strconv.FormatFloat(args["start"], 'f', -1, 64))
			return &lruMin{numerator: start.Num().Uint64(), denominator: start.Denom().Uint64()}
		},
	})
}

func (l *lruMin) Reset(Setup) {
	l.ids, l.objects = l.ids[:0], l.objects[:0]
	l.closeUp()
}

func (l *lruMin) Grow(count int) { l.objects = container.Grown(l.objects, count) }
func (l *lruMin) Remove(id ID)   { l.sizes.Clear(l.objects[id].place) }

func (l *lruMin) Prefetch(ids []ID) { prefetch.Each(l.objects, ids) }

func (l *lruMin) Hit(id ID) {
	l.Remove(id)
	l.Insert(id, l.objects[id].size)
}

func (l *lruMin) Insert(id ID, size int64) {
	if len(l.ids) == len(l.sizes.Row()) {
		l.closeUp()
	}
	l.objects[id] = lruMinObject{len(l.ids), size}
	l.sizes.Set(len(l.ids), uint64(size)+1)
	l.ids = append(l.ids, id)
}

func (l *lruMin) Evict(incoming int64) ID {
	// A whole size reaches a threshold just when it reaches its ceiling, and
	// the ceiling of a half is the ceiling of half the ceiling.
	high, low := bits.Mul64(uint64(incoming), l.numerator)
	threshold, remainder := bits.Div64(high, low, l.denominator)
	threshold += min(remainder, 1)
	place, found := l.sizes.FirstAbove(threshold)
	for !found && threshold > 1 {
		threshold -= threshold / 2
		place, found = l.sizes.FirstAbove(threshold)
	}
	if !found {
		place, _ = l.sizes.FirstAbove(0)
	}
	l.sizes.Clear(place)
	return l.ids[place]
}

// closeUp drops the vacated places, and leaves room for enough uses to pay for doing so.
func (l *lruMin) closeUp() {
	sizes, kept := l.sizes.Row(), 0
	for place, id := range l.ids {
		size := sizes[place]
		sizes[kept], l.ids[kept] = size, id
		kept += int(min(size, 1))
	}
	l.ids = l.ids[:kept]
	for place, id := range l.ids {
		l.objects[id].place = place
	}
	l.sizes.Resize(kept, 3*kept+64)
}
