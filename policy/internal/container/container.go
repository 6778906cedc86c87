// Package container holds the lists, heaps, samples, sketches and trees on which
// the policies are built. Each keeps its state in slices indexed by id, and
// reuses their storage from run to run.
package container

import "slices"

// An ID is a policy.ID.
type ID = uint32

// Grown extends s to count elements. The new ones are zero even in reused storage.
func Grown[T any](s []T, count int) []T {
	old := len(s)
	if count <= old {
		return s
	}
	if old == 0 && count > cap(s) {
		return make([]T, count) // Unlike Grow, it leaves fresh memory untouched.
	}
	if count > cap(s) {
		return slices.Grow(slices.Clip(s), count-old)[:count] // Unclipped, Grow would copy stale elements.
	}
	s = s[:count]
	clear(s[old:])
	return s
}

// Bit returns 1 for true and 0 for false. It compiles without a branch, so it
// suits conditions that the processor could not predict, such as hit or miss.
func Bit(condition bool) uint8 {
	if condition {
		return 1
	}
	return 0
}

// If returns the value if the bit is 1, and 0 if it is 0, without a branch.
func If(bit uint8, value int64) int64 { return value & -int64(bit) }
