//go:build !amd64

package packed

func readTriplesQuickly[T integer]([]T, []byte, uint64) (done int) { return 0 }
