package policy

// A census counts the cached objects, for policies whose papers measure time or
// memory in "the cache's size" and assume objects of one size.
type census struct{ objects, weight int64 }

func (c *census) enter(weight int64) { c.objects, c.weight = c.objects+1, c.weight+weight }
func (c *census) leave(weight int64) { c.objects, c.weight = c.objects-1, c.weight-weight }

// fitting returns how many objects of the mean cached weight fit a capacity, at
// least 1. At unit size that is the capacity, even while the cache fills.
func (c *census) fitting(capacity int64) int64 {
	return max(int64(float64(capacity)*(float64(max(c.objects, 1))/float64(max(c.weight, 1)))), 1)
}
