//go:build !amd64

package tally

func (c *sizeClasses) addQuickly([]Outcome, []int64) (done int, sums sizeSums) { return 0, sizeSums{} }
