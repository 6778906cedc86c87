package splitter

// CutsSlack is the room that Cuts needs beyond a place for each byte of text.
const CutsSlack = 8

// Cuts returns, in room, the position of each delimiter and newline in a text of up to 64 KiB.
func Cuts(room []uint16, text []byte, delimiter byte) []uint16 {
	room = room[:len(text)+CutsSlack]
	done, count := cutQuickly(room, text, delimiter)
	for at := done; at < len(text); at++ {
		if c := text[at]; c == delimiter || c == '\n' {
			room[count] = uint16(at)
			count++
		}
	}
	return room[:count]
}
