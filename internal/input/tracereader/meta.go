package tracereader

import (
	"errors"
	"slices"
)

// Meta's key-value traces, which come with CacheLib, name their columns in a
// header, and the order differs between releases. A row stands for op_count
// requests, and a get that missed has size 0.
func init() {
	register(format{name: "meta", aliases: []string{"meta-kv", "cachelib"}, rank: rankResearch, recognise: recogniseMeta, read: readMeta})
}

func recogniseMeta(in *input) bool {
	l := layoutFromHeader(in.shape())
	return l.has(roleKey) && l.has(roleOp) && l.has(roleSize) && l.has(roleCount)
}

func readMeta(in *input, out *sink) error {
	shape := in.shape()
	l := layoutFromHeader(shape)
	if shape.Header == nil {
		// This is the order that CacheLib assumes without a header.
		roles := []role{roleKey, roleOp, roleSize, roleCount, roleKeySize, roleTTL}
		shape = in.fixedShape(',', min(max(shape.Width, 3), len(roles)))
		l = layoutOf(roles[:shape.Width]...)
	}
	if slices.ContainsFunc([]role{roleKey, roleOp, roleSize}, func(r role) bool { return !l.has(r) }) {
		return errors.New("a Meta trace has the columns key, op and size, which the header lacks; leave out --format")
	}
	l.stored = true
	return readRows(in, out, shape, l)
}
