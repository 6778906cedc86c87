package policy

import (
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// clock is FIFO with a second chance (Corbató, 1968): a hit sets an object's
// bit, and an oldest object with its bit set loses it and becomes the newest.
type clock struct {
	container.Tape
	room
}

// visited marks an object that was hit since the hand last passed it.
const visited = 2 * container.Fresh

func init() {
	Register(Definition{
		Name:    "clock",
		Aliases: []string{"second-chance"},
		Summary: "FIFO, but an object that was hit gets a second chance",
		New:     func(Args) Policy { return &clock{} },
	})
}

func (c *clock) Reset(setup Setup) {
	c.Tape.Reset(false)
	c.open(setup.Capacity)
}

func (c *clock) Hit(id ID)                { c.Replay(lookUp(id, 0)) }
func (c *clock) Insert(id ID, size int64) { c.Append(id, size) }
func (c *clock) Evict(int64) ID           { return victimOf(c.evict(0)) }
func (c *clock) Remove(id ID)             { c.refund(c.Strike(id)) }

func (c *clock) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	c.Reserve()
	limit, sizes, hits := c.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		place := c.Place(id)
		hit := container.Bit(place >= c.Head)
		hits[i] = hit
		*c.MarkFrom(c.Head, place) = visited
		enters := c.charge(hit, sizes[i], limit)
		if c.free < 0 {
			_, c.free = c.evict(c.free)
		}
		c.AppendIf(enters, id, sizes[i])
	}
}

func (c *clock) evict(free int64) (ID, int64) {
	for evicted := int64(0); ; {
		c.Reserve()
		id, size, mark := c.Pop()
		stays, leaves := mark/visited, mark&container.Fresh // A struck entry does neither.
		c.AppendIf(stays, id, size)
		evicted += int64(leaves)
		if free += container.If(leaves, size); free >= 0 && evicted > 0 {
			c.evictions += evicted
			return id, free
		}
	}
}
