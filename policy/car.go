package policy

import (
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// car is [arc] with a clock in place of each LRU list, so that a hit only sets a bit.
// An object that reaches a hand with its bit set loses the bit and goes to the back of T2.
//
// Bansal and Modha, "CAR: Clock with Adaptive Replacement", FAST 2004. At unit size
// this is the paper's figure 2, with a real-valued target; unlike arc, it adapts
// after evicting. Sizes, ghosts and an empty T2 are treated as in arc.
type car struct {
	adaptiveLists
	room
}

func init() {
	Register(Definition{
		Name:    "car",
		Summary: "arc with clocks in place of LRU lists, so that a hit only sets a bit",
		New:     func(Args) Policy { return &car{} },
	})
}

func (c *car) Reset(setup Setup) {
	c.adaptiveLists.Reset(setup)
	c.open(setup.Capacity)
}

func (c *car) Hit(id ID)                { c.Replay(lookUp(id, 0)) }
func (c *car) Insert(id ID, size int64) { c.enter(id, size, c.recall(id)) }
func (c *car) Evict(int64) ID           { return victimOf(c.evict(0)) }
func (c *car) Remove(id ID)             { c.refund(c.drop(id)) }

func (c *car) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	limit, sizes, hits := c.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		place, which := c.Find(id)
		tape := &c.TapePair[which]
		hits[i] = container.Bit(place >= tape.Head)
		*tape.MarkIf(hits[i], place) = visited
		if c.charge(hits[i], sizes[i], limit) == 0 {
			continue
		}
		if c.free < 0 {
			_, c.free = c.evict(c.free)
		}
		c.Insert(id, sizes[i])
	}
}

func (c *car) evict(free int64) (ID, int64) {
	for {
		c.reserve()
		hand := uint8(arcFrequent)
		if recent := c.cached[arcRecent]; c.cached[arcFrequent] == 0 || recent > 0 && float64(recent) >= c.target {
			hand = arcRecent
		}
		tape := &c.TapePair[hand]
		switch id, size, mark := tape.Pop(); mark {
		case visited:
			*tape.Mark(tape.Head - 1) = container.Struck
			c.TapePair[arcFrequent].AppendIf(1, id, size)
			c.cached[hand] -= c.Weigh(size)
			c.cached[arcFrequent] += c.Weigh(size)
		case container.Fresh:
			c.haunt(hand, c.Weigh(size))
			c.evictions++
			if free += size; free >= 0 {
				return id, free
			}
		}
	}
}
