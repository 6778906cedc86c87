//go:build !amd64

package splitter

import (
	"encoding/binary"
	"math/bits"
)

// cutQuickly does all but the last few bytes, eight at a time.
func cutQuickly(room []uint16, text []byte, delimiter byte) (done, count int) {
	const each = 0x0101010101010101
	nonzero := func(word uint64) uint64 { return word&(0x7f*each) + 0x7f*each | word } // in the top bit of each byte
	for ; done+8 <= len(text); done += 8 {
		word := binary.LittleEndian.Uint64(text[done:])
		for found := 0x80 * each &^ (nonzero(word^'\n'*each) & nonzero(word^uint64(delimiter)*each)); found != 0; found &= found - 1 {
			room[count] = uint16(done + bits.TrailingZeros64(found)/8)
			count++
		}
	}
	return done, count
}
