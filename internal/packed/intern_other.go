//go:build !amd64

package packed

func (*TextKeys) hashQuickly(int) bool { return false }

func (*textTable) numberQuickly([]uint32, *TextKeys, int, []bool) bool { return false }
