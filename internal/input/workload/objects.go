package workload

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/hitcurve/hitcurve/internal/input/catalog"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

// objects are what a workload requests: those of a catalog, or drawn ones. An
// object's id is its position.
type objects struct {
	count   int
	keys    packed.Keys
	sizes   []int64 // nil when drawn
	fetches []int64 // nil when none is known
	// drawSize is nil for a catalog.
	drawSize func(*rand.Rand) float64
	// note describes the objects to a reader, and digest tells them from any others.
	note, digest string
}

// A selection is all that picks objects from a catalog.
type selection struct {
	catalog        *catalog.Catalog
	first, maxSize float64
	limited        bool
}

func (f Family) choose(s Spec, c *catalog.Catalog) (o *objects, err error) {
	drawn := c == nil && (s.Has("objects") || s.Has(SizeParams...) || s.needsDrawnObjects())
	switch {
	case !drawn && s.needsDrawnObjects():
		return nil, fmt.Errorf("%v: one-offs, replacements, resizes and random-keys need drawn objects, and these come from %s; drop the catalog or those parameters", s, c.Name)
	case drawn && s.Has("max-size"):
		return nil, fmt.Errorf("%v: max-size picks from a catalog, and these objects are drawn; drop it, or give a catalog", s)
	case drawn:
		return drawnObjects(s), nil
	case s.Has(SizeParams...):
		return nil, fmt.Errorf("%v: the sizes come from %s; drop the catalog or the size parameters", s, c.Name)
	}
	chosen := selection{cmp.Or(c, builtin()), s.Value("objects"), s.Value("max-size"), s.Has("max-size")}
	if f[chosen] == nil {
		f[chosen], err = listedObjects(s, chosen.catalog)
	}
	return f[chosen], err
}

func (s Spec) needsDrawnObjects() bool { return s.churnShare() > 0 || s.Value("random-keys") == 1 }

// Available returns the catalog's entries that the workload may request.
func (s Spec) Available(c *catalog.Catalog) []catalog.Entry {
	if !s.Has("max-size") {
		return c.Entries
	}
	largest := int64(s.Value("max-size"))
	return slices.DeleteFunc(slices.Clone(c.Entries), func(e catalog.Entry) bool { return e.Size > largest })
}

func listedObjects(s Spec, c *catalog.Catalog) (*objects, error) {
	entries, limit := s.Available(c), ""
	if s.Has("max-size") {
		limit = " of up to " + units.Bytes(int64(s.Value("max-size")))
	}
	switch wanted := int(s.Value("objects")); {
	case len(entries) == 0:
		return nil, fmt.Errorf("%v: %s has no objects%s; raise max-size, or give another catalog", s, c.Name, limit)
	case wanted > len(entries):
		return nil, fmt.Errorf("%v: %s has only %s%s; lower objects, or give a longer catalog", s, c.Name, units.Counted(int64(len(entries)), "object"), limit)
	case wanted > 0:
		entries = entries[:wanted]
	}
	keys, digest := new(packed.TextKeys), xxh3.New()
	o := &objects{count: len(entries), keys: keys}
	for _, entry := range entries {
		fetch := max(int64(entry.Fetch), packed.NoFetch)
		keys.Add([]byte(entry.URL))
		o.sizes, o.fetches = append(o.sizes, entry.Size), append(o.fetches, fetch)
		fmt.Fprintf(digest, "%q %d %d\n", entry.URL, entry.Size, fetch)
	}
	if slices.Max(o.fetches) == packed.NoFetch {
		o.fetches = nil
	}
	o.note = fmt.Sprintf("%s%s from %s", units.Counted(int64(o.count), "object"), limit, c.Name)
	o.digest = fmt.Sprintf("xxh3:%x", digest.Sum128().Bytes())
	return o, nil
}

func drawnObjects(s Spec) *objects {
	o := &objects{count: int(s.Value("objects"))}
	if o.count == 0 {
		o.count = len(builtin().Entries)
	}
	mean, sigma, shape := s.Value("size-mean"), s.Value("size-sigma"), s.Value("size-shape")
	var sizes string
	switch {
	case s.Has("size"):
		size := s.Value("size")
		o.drawSize = func(*rand.Rand) float64 { return size }
		sizes = "of " + units.Bytes(int64(size)) + " each"
	case s.Has("size-shape"):
		least := mean * (shape - 1) / shape
		o.drawSize = func(random *rand.Rand) float64 { return max(1, least*drawPareto(random, shape)) }
		sizes = fmt.Sprintf("with Pareto sizes (mean %s, shape %v)", units.Bytes(int64(mean)), shape)
	default:
		median := mean / math.Exp(sigma*sigma/2)
		o.drawSize = func(random *rand.Rand) float64 { return max(1, median*math.Exp(sigma*random.NormFloat64())) }
		sizes = fmt.Sprintf("with log-normal sizes (mean %s, sigma %v)", units.Bytes(int64(mean)), sigma)
	}
	o.keys, o.digest = drawnKeys(o.count), "drawn"
	o.note = units.Counted(int64(o.count), "synthetic object") + " " + sizes
	return o
}

// sizesFor returns each object's size in one repetition.
func (o *objects) sizesFor(r *repetition) []int64 {
	if o.drawSize == nil {
		return o.sizes
	}
	random, sizes := rand.New(r.source(forSizes)), make([]int64, o.count)
	for i := range sizes {
		sizes[i] = o.drawBytes(random)
	}
	return sizes
}

func (o *objects) drawBytes(random *rand.Rand) int64 {
	return int64(math.Round(min(o.drawSize(random), packed.MaxSize)))
}

// byKey returns the ids in the order of their keys.
func (o *objects) byKey() []uint32 {
	ids := positions(o.count)
	if keys, listed := o.keys.(*packed.TextKeys); listed {
		slices.SortFunc(ids, func(a, b uint32) int { return bytes.Compare(keys.At(a), keys.At(b)) })
	}
	return ids
}

// drawnKeys names so many objects by their positions, from 1. The numbers have
// one width, so the keys sort by position.
type drawnKeys int

func (k drawnKeys) Len() int      { return int(k) }
func (k drawnKeys) Memory() int64 { return 0 }

func (k drawnKeys) Append(dst []byte, id uint32) []byte {
	dst = append(dst, "cache.example/000000000"...)
	for i, rest := len(dst)-1, id+1; rest > 0; i, rest = i-1, rest/10 {
		dst[i] = '0' + byte(rest%10)
	}
	return dst
}
