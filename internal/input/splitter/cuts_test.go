package splitter

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

func checkCuts(t *testing.T, text []byte, delimiter byte) {
	t.Helper()
	var want []uint16
	for at, c := range text {
		if c == delimiter || c == '\n' {
			want = append(want, uint16(at))
		}
	}
	const guard = 0xabcd
	room := slices.Repeat([]uint16{guard}, len(text)+CutsSlack+1)
	if got := Cuts(room, text, delimiter); !slices.Equal(got, want) || room[len(room)-1] != guard {
		t.Fatalf("%q cut at %q gives %v, want %v, and leaves %x past its room", text, delimiter, got, want, room[len(room)-1])
	}
}

func TestCutsAreThoseOfAPlainLoop(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for length := range 600 {
		delimiter, apart := []byte{',', '\t', 0, 0xff}[length%4], 1+random.IntN(40)
		text := make([]byte, length)
		for i := range text {
			if text[i] = byte(random.Uint32()); random.IntN(apart) == 0 {
				text[i] = []byte{delimiter, '\n'}[random.IntN(2)]
			}
		}
		checkCuts(t, text, delimiter)
	}
	checkCuts(t, bytes.Repeat([]byte{','}, 1<<16), ',')
}

func FuzzCuts(f *testing.F) {
	f.Add(bytes.Repeat([]byte("/a/b,120\n"), 20), byte(','))
	f.Fuzz(func(t *testing.T, text []byte, delimiter byte) { checkCuts(t, text[:min(len(text), 1<<16)], delimiter) })
}
