package policy

import (
	"math"
	"math/rand/v2"

	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// cacheus is [leCaR] with experts that withstand scans and churn, and a learning rate
// that tunes itself. The recency expert (SR-LRU) keeps objects that were requested
// again in one list, and takes victims from another, of new and demoted objects. The
// frequency expert (CR-LFU) names, among the fewest requests, the most recently used.
//
// Rodriguez et al., "Learning Cache Replacement with CACHEUS", FAST 2021. Where they
// differ, this follows the authors' program (sylab/cacheus): the learning rate starts
// at √(2 ln 2 / N) and not at random, regret does not fade, and a ghost returns with
// the count that it left with. With unequal sizes, lists are measured in bytes, a step
// of their boundary is multiplied by the object's size, and N comes from a [census].
type cacheus struct {
	container.Segments
	room
	byCount container.Ranking[struct{}]
	experts experts
	rate    learningRate
	census  census
	clock   uint64

	reusedLimit int64
	// The weights of the cached objects that were demoted, and of the recency expert's ghosts that were new.
	demoted, newGhosts int64

	entering struct {
		to       container.Queue
		requests uint64
		isNew    bool
	}
}

// An object's note holds two flags, and above them what its weight lacks of its size.
const (
	cacheusNew      = 1
	cacheusDemoted  = 2
	cacheusFlagBits = 2
)

const (
	cacheusScanned container.Queue = iota // the paper's SR
	cacheusReused                         // its R
	cacheusByRecency
	cacheusByFrequency
	cacheusLists = iota
)

func init() {
	Register(Definition{
		Name:       "cacheus",
		Summary:    "lecar with experts that withstand scans and churn, and a learning rate that tunes itself",
		Randomised: true,
		New:        func(Args) Policy { return &cacheus{} },
	})
}

func (c *cacheus) Reset(setup Setup) {
	c.Segments.Reset(cacheusLists, setup.Capacity)
	c.open(setup.Capacity)
	c.byCount.Reset()
	c.experts.reset(setup.Seed)
	c.rate.reset(setup.Seed)
	c.census, c.clock, c.demoted, c.newGhosts = census{}, 0, 0, 0
	c.reusedLimit = c.Capacity - max((c.Capacity+50)/100, 1)
}

func (c *cacheus) Grow(count int) {
	c.Segments.Grow(count)
	c.byCount.Grow(count)
}

func (c *cacheus) Prefetch(ids []ID) {
	c.Segments.Prefetch(ids)
	c.byCount.Prefetch(ids)
}

func (c *cacheus) Remembers(id ID) bool { return c.Holds(id) }

func (c *cacheus) Cached(id ID) bool { return c.byCount.Ranked(id) }
func (c *cacheus) Remove(id ID)      { c.refund(c.leave(id)) }
func (c *cacheus) Evict(int64) ID    { return victimOf(c.evict(0)) }

func (c *cacheus) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	limit, sizes, hits := c.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		if hits[i] = container.Bit(c.Cached(id)); hits[i] != 0 {
			c.Hit(id)
		} else if sizes[i] <= limit && c.Admit(id, sizes[i]) {
			if c.free -= sizes[i]; c.free < 0 {
				_, c.free = c.evict(c.free)
			}
			c.Insert(id, sizes[i])
		}
	}
}

func (c *cacheus) tick() {
	c.clock++
	if c.rate.requests++; c.rate.requests >= c.rate.period {
		c.rate.endPeriod(c.census.fitting(c.Capacity))
	}
}

// priority puts the most recently used first, among equal counts.
func (c *cacheus) priority(requests uint64) uint64 { return requests<<countShift | ^c.clock%oneCount }

func (c *cacheus) Hit(id ID) {
	c.tick()
	c.rate.hits++
	if requests := c.byCount.Priority(id) >> countShift; requests < mostCounts {
		c.byCount.Raise(id, c.priority(requests+1))
	}
	at := c.Place(id)
	if at.Segment() == cacheusReused {
		c.Renew(cacheusReused, id)
		return
	}
	if note := c.Note(id); *note&cacheusDemoted != 0 {
		c.moveBoundary(at.Weight(), c.newGhosts, c.demoted)
		*note, c.demoted = *note&^cacheusDemoted, c.demoted-at.Weight()
	}
	c.Move(cacheusReused, id)
	c.demote(c.reusedLimit)
}

// moveBoundary widens the list of reused objects by some weight, or narrows it by a
// negative one. The step is the larger, the rarer the kind of object that gave cause.
func (c *cacheus) moveBoundary(weight, others, ofItsKind int64) {
	step := float64(float64(weight) * max(math.Floor(float64(others)/float64(max(ofItsKind, 1))+0.5), 1))
	c.reusedLimit = int64(min(max(float64(c.reusedLimit)+step, 1), float64(c.Capacity-1)))
}

func (c *cacheus) demote(limit int64) {
	for c.Total[cacheusReused] > max(limit, 0) {
		id := c.MoveOldest(cacheusReused, cacheusScanned)
		*c.Note(id) |= cacheusDemoted
		c.demoted += c.Place(id).Weight()
	}
}

func (c *cacheus) Admit(id ID, size int64) bool {
	c.tick()
	entering, ghost := &c.entering, c.Place(id)
	if !c.Holds(id) {
		weight, scanned, reused := c.Weigh(size), c.Total[cacheusScanned], c.Total[cacheusReused]
		entering.to, entering.requests = cacheusScanned, 1
		entering.isNew = scanned+weight > c.Capacity-max(reused, c.reusedLimit)
		if scanned == 0 && reused+weight <= c.reusedLimit {
			entering.to, entering.isNew = cacheusReused, false
		}
		return true
	}
	entering.to, entering.requests, entering.isNew = cacheusReused, c.byCount.Priority(id)>>countShift, false
	if c.forget(id) {
		c.moveBoundary(-ghost.Weight(), c.demoted, max(c.newGhosts, ghost.Weight()))
	}
	c.experts.blame(ghost.Segment() == cacheusByRecency, c.rate.value)
	return true
}

// forget drops a ghost, and reports whether it was a new object that the recency expert evicted.
func (c *cacheus) forget(id ID) (wasNew bool) {
	wasNew = c.Place(id).Segment() == cacheusByRecency && *c.Note(id)&cacheusNew != 0
	if weight := c.Drop(id); wasNew {
		c.newGhosts -= weight
	}
	return wasNew
}

func (c *cacheus) Insert(id ID, size int64) {
	weight, full := c.Weigh(size), c.entering.isNew || !c.Empty(cacheusScanned) && c.entering.to == cacheusReused
	c.Add(c.entering.to, id, weight)
	c.byCount.Enter(id, c.priority(c.entering.requests))
	*c.Note(id) = uint32(size-weight<<c.Shift)<<cacheusFlagBits | uint32(container.Bit(c.entering.isNew))
	c.census.enter(weight)
	if full {
		c.demote(c.reusedLimit - 1)
	}
}

func (c *cacheus) leave(id ID) (size int64) {
	weight, note := c.Drop(id), *c.Note(id)
	c.byCount.Remove(id)
	c.census.leave(weight)
	c.demoted -= container.If(container.Bit(note&cacheusDemoted != 0), weight)
	return weight<<c.Shift + int64(int32(note)>>cacheusFlagBits)
}

func (c *cacheus) evict(free int64) (ID, int64) {
	for {
		victim, size := c.evictOne()
		c.evictions++
		if free += size; free >= 0 {
			return victim, free
		}
	}
}

func (c *cacheus) evictOne() (ID, int64) {
	victim, history := c.Oldest(c.Lowest()), cacheusByRecency
	rarest, _ := c.byCount.Lowest()
	if rarest == victim {
		return victim, c.leave(victim)
	}
	if !c.experts.followRecency() {
		victim, history = rarest, cacheusByFrequency
	}
	weight := c.Place(victim).Weight()
	size := c.leave(victim)
	c.Add(history, victim, weight)
	if history == cacheusByRecency && *c.Note(victim)&cacheusNew != 0 {
		c.newGhosts += weight
	}
	for c.Total[history] > c.Capacity/2 {
		c.forget(c.Oldest(history))
	}
	return victim, size
}

// A learningRate climbs towards more hits. After each period it goes on the way it
// last moved if the hit rate rose, and turns back if that fell. Both are compared in
// thousandths. If it stood still and the hit rate fell, it takes a random step, and
// after ten bad periods it starts again.
type learningRate struct {
	value, previous, first float64
	requests, hits, period int64
	hitRate                float64 // of the last period, in thousandths
	badPeriods, falls      int
	source                 rand.PCG
}

const (
	leastLearningRate    = 0.001
	learningRatePatience = 10
)

func (r *learningRate) reset(seed uint64) {
	*r = learningRate{period: 2}
	r.source.Seed(seed, 0x72617465) // "rate", apart from other uses of the seed
}

// endPeriod is told the cache's size in objects, which is the length of a period.
func (r *learningRate) endPeriod(objects int64) {
	if r.previous == 0 {
		r.first = math.Sqrt(2 * math.Ln2 / float64(objects))
		r.value = r.first
	}
	if r.period = objects; r.requests < objects {
		return
	}
	thousandths := func(x float64) float64 { return math.RoundToEven(1000 * x) }
	hitRate := thousandths(float64(r.hits) / float64(r.requests))
	gain, moved := hitRate-r.hitRate, (thousandths(r.value)-thousandths(r.previous))/1000
	r.previous, r.hitRate, r.requests, r.hits = r.value, hitRate, 0, 0
	switch step := float64(r.value * math.Abs(moved)); {
	case gain*moved > 0:
		r.value, r.badPeriods, r.falls = min(r.value+step, 1), 0, 0
	case gain*moved < 0:
		r.value, r.badPeriods, r.falls = max(r.value-step, leastLearningRate), 0, 0
	case gain < 0 || hitRate == 0:
		r.stall(gain < 0)
	}
}

func (r *learningRate) stall(fell bool) {
	if r.badPeriods++; fell {
		r.falls++
	}
	restart := min(max(r.first, leastLearningRate), 1)
	switch {
	case r.badPeriods >= learningRatePatience:
		r.value, r.badPeriods = restart, 0
	case !fell:
	case r.falls >= learningRatePatience:
		r.value, r.falls = restart, 0
	case r.value >= 1:
		r.value = 0.9
	case r.value <= leastLearningRate:
		r.value = 0.005
	case happens(&r.source, 0.5):
		r.value = min(r.value*1.25, 1)
	default:
		r.value = max(r.value*0.75, leastLearningRate)
	}
}
