package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

// clockPro brings the idea of [lirs] to a clock, where a hit only sets a bit. A new
// object is cold and on test. If it is requested again before the hand of the hot
// objects passes it, even as a ghost, it turns hot and a hot one turns cold. A ghost
// that returns widens the share of cold objects, and one that does not narrows it.
//
// Jiang, Chen and Zhang, "CLOCK-Pro: An Effective Improvement of the CLOCK
// Replacement", USENIX ATC 2005. Where they differ, this follows Jiang's program
// (clock-pro.c, kept in ben-manes/caffeine), with its adaptive share switched on:
//
//   - The cold share stays from 1% (and 2 objects) to 99%, and starts at the least.
//     Only ghosts adapt it, and it changes as cold objects that were hit come up.
//   - A cold object whose test is over is evicted even if it was hit.
//   - To widen the share, a cold object that was hit stays cold, and its bit goes to the
//     next object in the ring. The program seems to mean it for the object itself.
//   - A request that repeats the one before it is ignored.
//
// With unequal sizes, shares are measured in bytes and each step is its object's size.
// New objects are hot only while the cache first fills, or if no other is.
type clockPro struct {
	container.Segments      // the ring, cut at its hands; a note is a [proStatus], and its reference bit
	latest             ID   // the object of the previous request
	full               bool // something has been evicted

	hot, ghosts         int64 // weights
	leastCold, mostCold int64
	owed                int64 // how much wider the cold share should be
}

// The parts of the ring, from oldest to newest.
const (
	proBehindHotHand  container.Queue = iota // cold objects whose test is over
	proBehindTestHand                        // hot objects
	proBehindColdHand                        // hot objects and ghosts
	proAhead                                 // hot and cold objects
	proLists          = iota
)

type proStatus uint32

const (
	proCold proStatus = iota
	proOnTest
	proGhost
	proHot

	proHit = 4 // the reference bit
)

func init() {
	Register(Definition{
		Name:    "clock-pro",
		Summary: "lirs as a clock, with a share for objects on trial that adapts",
		New:     func(Args) Policy { return &clockPro{} },
	})
}

func (c *clockPro) Reset(setup Setup) {
	c.Segments.Reset(proLists, setup.Capacity)
	c.full, c.hot, c.ghosts, c.owed = false, 0, 0, 0
	c.leastCold, c.mostCold = c.TrialShare(0.01, 2), c.Share(0.99)
}

func (c *clockPro) Remembers(id ID) bool        { return c.Holds(id) }
func (c *clockPro) status(id ID) proStatus      { return proStatus(*c.Note(id) &^ proHit) }
func (c *clockPro) set(id ID, status proStatus) { *c.Note(id) = uint32(status) }
func (c *clockPro) mark(id ID)                  { *c.Note(id) |= proHit }
func (c *clockPro) marked(id ID) bool           { return *c.Note(id)&proHit != 0 }
func (c *clockPro) testing(id ID) bool          { return c.Holds(id) && c.status(id) != proCold }
func (c *clockPro) mayBeHot(extra int64) bool   { return c.hot+extra <= c.Capacity-c.leastCold }

func (c *clockPro) Hit(id ID) {
	if id != c.latest {
		c.mark(id)
		c.latest = id
	}
}

func (c *clockPro) Insert(id ID, size int64) {
	weight, status := c.Weigh(size), proOnTest
	c.latest = id
	if (!c.full || c.hot == 0) && c.mayBeHot(weight) {
		status = proHot
	} else if c.Holds(id) && c.demoteBefore(id) {
		status = proHot
		c.owed += 2 * weight // once for the room that it takes, and once for its return
	}
	c.enter(id, weight, status)
}

func (c *clockPro) Remove(id ID) {
	if c.status(id) == proHot {
		c.owed -= c.Place(id).Weight()
	}
	c.leave(id)
	c.restHotHand()
}

func (c *clockPro) Evict(int64) ID {
	for c.full = true; ; {
		id := c.oldestCold()
		switch at := c.Place(id); {
		case c.status(id) == proCold:
			c.Drop(id)
		case c.marked(id):
			c.reward(id, at.Weight())
			continue
		default:
			c.Move(proBehindColdHand, id)
			c.set(id, proGhost)
			c.ghosts += at.Weight()
			c.turnTestHand()
		}
		return id
	}
}

// reward deals with a cold object that was hit on test.
func (c *clockPro) reward(id ID, weight int64) {
	if c.owed > 0 && c.Capacity-c.hot >= c.mostCold || c.owed < 0 && !c.mayBeHot(weight) {
		c.owed = 0
	}
	switch {
	case c.hot == 0 && !c.mayBeHot(weight):
		c.enter(id, weight, proOnTest)
	case c.hot > 0 && c.owed >= weight:
		if c.demoteBefore(id); c.testing(id) {
			c.Drop(id)
			if !c.Empty(proAhead) {
				c.mark(c.Oldest(proAhead))
			}
			c.enter(id, weight, proOnTest)
		}
	case c.hot == 0 || c.owed <= -weight || c.demoteBefore(id):
		c.owed += weight
		c.enter(id, weight, proHot)
	}
}

// enter makes an object the newest in the ring.
func (c *clockPro) enter(id ID, weight int64, status proStatus) {
	if c.Holds(id) {
		c.leave(id)
	}
	c.Add(proAhead, id, weight)
	if c.set(id, status); status == proHot {
		c.hot += weight
		for c.restHotHand(); !c.mayBeHot(0); {
			c.turnHotHand()
		}
	}
}

func (c *clockPro) leave(id ID) {
	switch weight := c.Drop(id); c.status(id) {
	case proHot:
		c.hot -= weight
	case proGhost:
		c.ghosts -= weight
	}
}

// demoteBefore turns the hot hand until an object turns cold, which it reports, or
// until it has passed one that is on test.
func (c *clockPro) demoteBefore(id ID) (demoted bool) {
	for !demoted && c.testing(id) && c.hot > 0 {
		demoted = c.turnHotHand()
	}
	return demoted
}

func (c *clockPro) atHotHand() ID {
	part := proBehindTestHand
	for c.Empty(part) {
		part++
	}
	return c.Oldest(part)
}

// turnHotHand spares the oldest hot object if it was hit, and reports whether it turned cold instead.
func (c *clockPro) turnHotHand() (demoted bool) {
	id := c.atHotHand()
	c.Move(proAhead, id)
	demoted = !c.marked(id)
	if c.set(id, proHot); demoted {
		weight := c.Place(id).Weight()
		c.set(id, proCold)
		c.hot, c.owed = c.hot-weight, c.owed-weight
	}
	c.restHotHand()
	return demoted
}

// restHotHand moves the hot hand on to a hot object, and ends the tests that it passes.
func (c *clockPro) restHotHand() {
	for c.hot > 0 {
		switch id := c.atHotHand(); c.status(id) {
		case proHot:
			return
		case proGhost:
			c.forget(id)
		default:
			c.Move(proBehindHotHand, id)
			c.set(id, proCold)
		}
	}
}

// turnTestHand forgets the oldest ghosts until they total at most the capacity.
func (c *clockPro) turnTestHand() {
	for c.ghosts > c.Capacity {
		if id := c.Oldest(proBehindColdHand); c.status(id) == proGhost {
			c.forget(id)
		} else {
			c.Move(proBehindTestHand, id)
		}
	}
}

func (c *clockPro) forget(ghost ID) {
	c.owed -= c.Place(ghost).Weight()
	c.leave(ghost)
}

// oldestCold moves the cold hand on to a cold object.
func (c *clockPro) oldestCold() ID {
	for c.Empty(proBehindHotHand) {
		if c.Empty(proAhead) {
			c.turnHotHand()
		} else if id := c.Oldest(proAhead); c.status(id) == proHot {
			c.Move(proBehindColdHand, id)
		} else {
			return id
		}
	}
	return c.Oldest(proBehindHotHand)
}
