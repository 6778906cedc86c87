package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

// clock is FIFO with a second chance (Corbató, 1968): a hit sets an object's
// bit, and an oldest object with its bit set loses it and becomes the newest.
type clock struct{ oneTape }

// visited marks an object that was hit since the hand last passed it. Such an
// object stays and a fresh one leaves, so a mark's two bits say which happens.
const visited uint8 = 2

func staysOrLeaves(mark uint8) (stays, leaves uint8) { return mark / visited, mark & container.Fresh }

func init() {
	Register(Definition{
		Name:    "clock",
		Aliases: []string{"second-chance"},
		Summary: "FIFO, but an object that was hit gets a second chance",
		New:     func(Args) Policy { return &clock{} },
	})
}

func (c *clock) Hit(id ID)      { c.Request(id, 0, Lookup) }
func (c *clock) Evict(int64) ID { return victimOf(c.evict(0)) }

func (c *clock) Request(id ID, size int64, stages Stages) (hit, entered bool) {
	hit = c.Cached(id)
	*c.MarkIf(container.Bit(hit), c.Place(id)) = visited
	enters := c.charge(container.Bit(hit), size, stages)
	if c.free < 0 {
		_, c.free = c.evict(c.free)
	}
	c.Reserve()
	c.AppendIf(enters, id, size)
	return hit, enters != 0
}

func (c *clock) evict(free int64) (ID, int64) {
	for evicted := int64(0); ; {
		c.Reserve()
		id, size, mark := c.Pop()
		stays, leaves := staysOrLeaves(mark)
		c.AppendIf(stays, id, size)
		evicted += int64(leaves)
		if free += container.If(leaves, size); free >= 0 && evicted > 0 {
			c.evictions += evicted
			return id, free
		}
	}
}
