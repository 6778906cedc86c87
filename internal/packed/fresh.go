package packed

import "unsafe"

// freshMemory makes a slice on another goroutine, and writes to each of its pages there. The
// first write to a page is slow, and numbering keys, which has only one core, should not wait for it.
func freshMemory[T byte | bucket](length int) <-chan []T {
	const systemPage = 4 << 10
	made := make(chan []T, 1)
	go func() {
		fresh := make([]T, length)
		for i, bytes := 0, asBytes(fresh); i < len(bytes); i += systemPage {
			bytes[i] = 0
		}
		made <- fresh
	}()
	return made
}

func asBytes[T byte | bucket](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(s[0])))
}
