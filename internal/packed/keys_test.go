package packed

import (
	"math"
	"strconv"
	"testing"
)

func TestLengthsOfNumbersAreThoseOfTheirText(t *testing.T) {
	keys := NumberKeys{0, math.MaxUint64}
	for power := range 64 {
		keys = append(keys, 1<<power-1, 1<<power)
	}
	for power, ten := 0, uint64(1); power < 20; power, ten = power+1, 10*ten {
		keys = append(keys, ten-1, ten)
	}
	for id, length := range KeyLengths(keys) {
		if text := strconv.FormatUint(keys[id], 10); int(length) != len(text) {
			t.Errorf("%s has length %d", text, length)
		}
	}
}
