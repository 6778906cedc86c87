package tally

import "golang.org/x/sys/cpu"

// addQuickly does the first loop of add for all but the last few requests, four at a time.
func (c *sizeClasses) addQuickly(outcomes []Outcome, sizes []int64) (done int, sums sizeSums) {
	if len(outcomes) < 4 || !cpu.X86.HasAVX2 {
		return 0, sums
	}
	addFours(c, &outcomes[0], &sizes[0], len(outcomes)/4, &sums)
	return len(outcomes) / 4 * 4, sums
}

//go:noescape
func addFours(c *sizeClasses, outcomes *Outcome, sizes *int64, fours int, sums *sizeSums)
