package splitter

import (
	"encoding/binary"
	"math/bits"
)

// CutsSlack is the room that Cuts needs beyond a place for each byte of text.
const CutsSlack = 8

// Cuts returns, in room, the position of each delimiter and newline in a text of up to 64 KiB.
func Cuts(room []uint16, text []byte, delimiter byte) []uint16 {
	const each = 0x0101010101010101
	room = room[:len(text)+CutsSlack]
	at, count := cutQuickly(room, text, delimiter)
	for ; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64(text[at:])
		for found := zeroBytes(word^'\n'*each) | zeroBytes(word^uint64(delimiter)*each); found != 0; found &= found - 1 {
			room[count] = uint16(at + bits.TrailingZeros64(found)/8)
			count++
		}
	}
	for ; at < len(text); at++ {
		if text[at] == delimiter || text[at] == '\n' {
			room[count] = uint16(at)
			count++
		}
	}
	return room[:count]
}

// zeroBytes has the top bit set in each byte that is 0 in the word.
func zeroBytes(word uint64) uint64 {
	const low = 0x7f7f7f7f7f7f7f7f
	return ^(word&low + low | word | low)
}
