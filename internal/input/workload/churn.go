package workload

import (
	"math/rand/v2"
	"slices"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// churn gives drawn objects the changes that real traffic has: keys that come
// only once, objects that give way to new ones, and objects that change size.
type churn struct {
	// A request takes the first of these whose limit is above its draw.
	oneOffsBelow, replacementsBelow, resizesBelow float64

	chance, sizeChance *rand.Rand
	drawSize           func(*rand.Rand) int64
	ids                []uint32 // by position, the object that is there now
	sizes              []int64  // by position
	keys               int      // the number of ids given out
}

// churnShare returns the share of requests that bring a change.
func (s Spec) churnShare() float64 {
	return s.Value("one-offs") + s.Value("replacements") + s.Value("resizes")
}

func (r *repetition) newChurn() *churn {
	oneOffs := r.spec.Value("one-offs")
	return &churn{
		oneOffsBelow: oneOffs, replacementsBelow: oneOffs + r.spec.Value("replacements"), resizesBelow: r.spec.churnShare(),
		chance: rand.New(r.source(forChurn)), sizeChance: rand.New(r.source(forChurnSizes)), drawSize: r.objects.drawBytes,
		ids: positions(r.objects.count), sizes: slices.Clone(r.sizes), keys: r.objects.count,
	}
}

// apply turns a block's positions into ids and sizes.
func (c *churn) apply(b *packed.Block) {
	for i, position := range b.IDs {
		switch draw := c.chance.Float64(); {
		case draw < c.oneOffsBelow:
			b.IDs[i], b.Sizes[i] = c.newObject()
			continue
		case draw < c.replacementsBelow:
			c.ids[position], c.sizes[position] = c.newObject()
		case draw < c.resizesBelow:
			c.sizes[position] = c.resized(c.sizes[position])
		}
		b.IDs[i], b.Sizes[i] = c.ids[position], c.sizes[position]
	}
}

func (c *churn) newObject() (id uint32, size int64) {
	c.keys++
	return uint32(c.keys - 1), c.drawSize(c.sizeChance)
}

// resized draws a new size, and makes sure that it is another.
func (c *churn) resized(old int64) int64 {
	if size := c.drawSize(c.sizeChance); size != old {
		return size
	}
	return old%packed.MaxSize + 1
}

// randomKeys returns distinct 64-bit keys that look random. Each step of the
// mixing can be undone, so no two ids get the same key.
func randomKeys(count int, source *rand.PCG) packed.NumberKeys {
	keys, start := make(packed.NumberKeys, count), source.Uint64()
	first, second := source.Uint64()|1, source.Uint64()|1
	for id := range keys {
		key := (start + uint64(id)) * first
		key = (key ^ key>>32) * second
		keys[id] = key ^ key>>29
	}
	return keys
}
