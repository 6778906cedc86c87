package tracereader

import (
	"fmt"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// A bare array of keys has nothing to know it by, so it is read only when named.
// The order of a key's bytes changes no count.
func init() {
	for _, length := range []int{4, 8} {
		register(format{
			name: fmt.Sprint("int", 8*length), aliases: []string{fmt.Sprint("uint", 8*length)}, rank: rankRecords, binary: true, anyBytes: true,
			recognise: func(*input) bool { return false },
			read:      func(in *input, out *sink) error { return readIntegers(in, out, length) },
		})
	}
}

func readIntegers(in *input, out *sink, length int) error {
	out.begin(0)
	out.note("each %d bytes are a key; every object has size 1", length)
	return eachBatch(in, out, length, func(records []byte) {
		for ; len(records) > 0 && !out.stopped(); records = records[length:] {
			var key [8]byte
			copy(key[:length], records)
			out.at++
			out.addNumber(littleEndian.Uint64(key[:]), packed.Request{Size: 1})
		}
	})
}
