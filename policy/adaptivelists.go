package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

// adaptiveLists is what arc and car share: the four lists and the target. T1 follows
// its ghosts B1 on one tape, and T2 follows B2 on the other, so an eviction only
// moves a tape's Head.
type adaptiveLists struct {
	container.TapePair
	container.Scale
	cached, ghosts [2]int64 // the weights of T1 and T2, and of B1 and B2
	// forgotten is weight that the ghosts have lost, but that is still on their
	// tape. Taking it off can wait until a ghost is looked at.
	forgotten [2]int64
	target    float64 // the papers' p
}

// The tapes.
const (
	arcRecent   = 0
	arcFrequent = 1
)

// An arcOrigin says whether an incoming object was a ghost, and where.
type arcOrigin uint8

const (
	arcFromB1 arcOrigin = iota
	arcFromB2
	arcNew
)

func (a *adaptiveLists) Reset(setup Setup) {
	a.TapePair.Reset(true, true)
	*a = adaptiveLists{TapePair: a.TapePair, Scale: container.NewScale(setup.Capacity)}
}

func (a *adaptiveLists) Remembers(id ID) bool {
	place, which := a.Find(id)
	a.forget(which)
	return a.TapePair[which].IsGhost(place)
}

func (a *adaptiveLists) sizeOf(id ID) int64 {
	place, which := a.Find(id)
	return a.TapePair[which].Size(place)
}

// drop takes out a cached object, and returns its size.
func (a *adaptiveLists) drop(id ID) int64 {
	_, which := a.Find(id)
	size := a.TapePair[which].Strike(id)
	a.cached[which] -= a.Weigh(size)
	return size
}

// haunt accounts for a victim that Head has passed.
func (a *adaptiveLists) haunt(which uint8, weight int64) {
	a.cached[which&1] -= weight
	a.ghosts[which&1] += weight
}

// recall drops an uncached object's ghost, if it has one, and adapts the target.
func (a *adaptiveLists) recall(id ID) arcOrigin {
	if !a.Remembers(id) {
		return arcNew
	}
	place, which := a.Find(id)
	tape := &a.TapePair[which]
	weight := a.Weigh(tape.Strike(id))
	if place == tape.Ghosts {
		weight, a.forgotten[which] = weight-a.forgotten[which], 0
	}
	b1, b2 := float64(a.ghosts[arcRecent]), float64(a.ghosts[arcFrequent])
	// The conversions keep a fused multiply-add from rounding differently on some processors.
	if which == arcRecent {
		a.target = min(a.target+float64(float64(weight)*max(b2/b1, 1)), float64(a.Capacity))
	} else {
		a.target = max(a.target-float64(float64(weight)*max(b1/b2, 1)), 0)
	}
	a.ghosts[which] -= weight
	return arcOrigin(which)
}

// enter adds an object, given what recall returned for it.
func (a *adaptiveLists) enter(id ID, size int64, origin arcOrigin) {
	to := container.Bit(origin != arcNew)
	a.reserve()
	a.TapePair[to].AppendIf(1, id, size)
	a.cached[to] += a.Weigh(size)
	a.trim()
}

// trim cuts B1 until T1 and B1 fit the capacity, then B2 until all four lists fit twice that.
func (a *adaptiveLists) trim() {
	room := a.Capacity - a.cached[arcRecent]
	room -= a.keepGhosts(arcRecent, room)
	a.keepGhosts(arcFrequent, room+a.Capacity-a.cached[arcFrequent])
}

func (a *adaptiveLists) keepGhosts(which int, room int64) (kept int64) {
	kept = min(a.ghosts[which], max(room, 0))
	a.forgotten[which] += a.ghosts[which] - kept
	a.ghosts[which] = kept
	return kept
}

// forget takes whole forgotten ghosts off a tape. What is left over is the part that the oldest has lost.
func (a *adaptiveLists) forget(which uint32) {
	tape, left := &a.TapePair[which&1], a.forgotten[which&1]
	place := tape.Ghosts
	for ; place != tape.Head; place++ {
		weight := container.If(container.Bit(*tape.Mark(place) != container.Struck), a.Weigh(tape.Size(place)))
		if weight > left {
			break
		}
		left -= weight
	}
	tape.Ghosts, a.forgotten[which&1] = place, left
}

// reserve is Reserve for both tapes.
func (a *adaptiveLists) reserve() {
	if a.TapePair[0].Full() || a.TapePair[1].Full() {
		a.makeRoom()
	}
}

func (a *adaptiveLists) makeRoom() {
	for which := range uint32(2) {
		a.forget(which)
		a.TapePair[which].MakeRoom()
	}
}
