package packed

import "encoding/binary"

// readTriples decodes numbers of three bytes. They are the ids and sizes of most long traces, and every run reads them.
func readTriples[T integer](values []T, numbers []byte, base, scale uint64) {
	i := 0
	if scale == 1 {
		i = readTriplesQuickly(values, numbers, base)
	}
	for ; i < len(values)-1; i++ {
		values[i] = T(base + uint64(binary.LittleEndian.Uint32(numbers[3*i:3*i+4])&(1<<24-1))*scale)
	}
	if i < len(values) {
		values[i] = T(base + (uint64(binary.LittleEndian.Uint16(numbers[3*i:]))|uint64(numbers[3*i+2])<<16)*scale)
	}
}
