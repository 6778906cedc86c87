package tracereader

import (
	"errors"

	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// Meta's key-value traces, which come with CacheLib, name their columns in a
// header, and the order differs between releases. A row stands for op_count
// requests, and a get that missed has size 0.
func init() {
	register(format{name: "meta", aliases: []string{"meta-kv", "cachelib"}, rank: rankResearch, recognise: recogniseMeta, read: readMeta})
}

func recogniseMeta(in *input) bool {
	l := vocabulary.Choose(sampleOf(in.shape()))
	return isStoreLayout(&l) && l.Has(vocabulary.Count)
}

func isStoreLayout(l *vocabulary.Layout) bool {
	return l.Has(vocabulary.Key) && l.Has(vocabulary.Op) && l.Has(vocabulary.Size)
}

func readMeta(in *input, out *sink) error {
	shape := in.shape()
	l := vocabulary.Choose(sampleOf(shape))
	if shape.Header == nil {
		// This is the order that CacheLib assumes without a header.
		roles := []vocabulary.Role{vocabulary.Key, vocabulary.Op, vocabulary.Size, vocabulary.Count, vocabulary.KeySize, vocabulary.TTL}
		shape = in.fixedShape(',', min(max(shape.Width, 3), len(roles)))
		l = vocabulary.Of(roles[:shape.Width]...)
	}
	if !isStoreLayout(&l) {
		return errors.New("a Meta trace has the columns key, op and size, which the header lacks; leave out --format")
	}
	return readRows(in, out, shape, l, func(p *plan) { p.stored, p.columns = true, p.columns|packed.Ops })
}
