//go:build !amd64

package splitter

func cutQuickly([]uint16, []byte, byte) (done, count int) { return 0, 0 }
