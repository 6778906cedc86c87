package splitter

import "golang.org/x/sys/cpu"

// cutQuickly does all but the last few bytes, 64 at a time.
func cutQuickly(room []uint16, text []byte, delimiter byte) (done, count int) {
	if done = len(text) &^ 63; done == 0 || !cpu.X86.HasAVX2 || !cpu.X86.HasBMI1 {
		return 0, 0
	}
	return done, cutAVX2(&room[0], &text[0], done, delimiter)
}

//go:noescape
func cutAVX2(room *uint16, text *byte, length int, delimiter byte) (count int)
