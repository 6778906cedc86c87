package policy

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// counted is what lfuda and gdsf share: an object's worth is its requests
// since it was inserted, and among equal priorities the least recently used goes.
type counted struct {
	aging[countedObject]
	room
	perByte bool
}

type countedObject struct {
	requests int64
	size     int64
}

func (c *counted) Reset(setup Setup) {
	c.aging.Reset(setup)
	c.open(setup.Capacity)
}

func (c *counted) Cached(id ID) bool { return c.Ranked(id) }
func (c *counted) Hit(id ID)         { c.Replay(lookUp(id, c.State(id).size)) }
func (c *counted) Evict(int64) ID    { return victimOf(c.evict(0)) }

func (c *counted) Remove(id ID) {
	c.Ranking.Remove(id)
	c.refund(c.State(id).size)
}

func (c *counted) Insert(id ID, size int64) {
	*c.State(id) = countedObject{1, size}
	c.Enter(id, c.priority(c.worth(1, size)))
}

func (c *counted) worth(requests, size int64) float64 {
	if c.perByte {
		return float64(requests) * 1e6 / float64(max(size, 1))
	}
	return float64(requests)
}

func (c *counted) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	c.Reserve()
	limit, sizes, hits := c.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		object, size, hit := c.State(id), sizes[i], container.Bit(c.Ranked(id))
		*object, hits[i] = countedObject{container.If(hit, object.requests) + 1, size}, hit
		worth, enters := c.worth(object.requests, size), c.charge(hit, size, limit)
		if c.free < 0 {
			_, c.free = c.evict(c.free)
		}
		c.Set(enters, id, c.priority(worth))
	}
}

func (c *counted) evict(free int64) (ID, int64) {
	for {
		id, priority := c.TakeLowest()
		c.evictions++
		if free += c.State(id).size; free >= 0 {
			c.age = math.Float64frombits(priority)
			return id, free
		}
	}
}
