package packed

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// readTriplesQuickly decodes most of the values, eight at a time. It leaves the last
// few, because it reads four bytes past those that it decodes.
func readTriplesQuickly[T integer](values []T, numbers []byte, base uint64) (done int) {
	eights := (min(len(values), len(numbers)/3) - 2) / 8
	if eights <= 0 || !cpu.X86.HasAVX2 || unsafe.Sizeof(values[0]) < 4 {
		return 0
	}
	if to := unsafe.Pointer(&values[0]); unsafe.Sizeof(values[0]) == 4 {
		triplesTo32(to, &numbers[0], eights, base)
	} else {
		triplesTo64(to, &numbers[0], eights, base)
	}
	return 8 * eights
}

//go:noescape
func triplesTo32(to unsafe.Pointer, from *byte, eights int, base uint64)

//go:noescape
func triplesTo64(to unsafe.Pointer, from *byte, eights int, base uint64)
