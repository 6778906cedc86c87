package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

// trialTapes is the base of policies that keep objects on trial in one queue, and
// those that passed in a main one. Ghosts are in the order in which they were evicted
// from trial, so they are simply the stretch of its tape that Head has passed.
type trialTapes struct {
	container.TapePair
	container.Scale
	room
	// ghostFree is the weight that ghosts leave of their limit. Those over it stay until forget is called.
	ghostFree int64
}

func (t *trialTapes) reset(capacity int64, ghostShare float64) {
	t.Reset(true, false)
	t.open(capacity)
	t.Scale = container.NewScale(capacity)
	t.ghostFree = t.Share(ghostShare)
}

func (t *trialTapes) trial() *container.Tape { return &t.TapePair[0] }
func (t *trialTapes) main() *container.Tape  { return &t.TapePair[1] }

func (t *trialTapes) Remembers(id ID) bool { return t.trial().IsGhost(t.trial().Place(id)) }

func (t *trialTapes) sizeOf(id ID) int64 {
	place, which := t.Find(id)
	return t.TapePair[which].Size(place)
}

// reserve prepares both tapes for a call of Replay.
func (t *trialTapes) reserve() {
	t.forget()
	t.trial().Reserve()
	t.main().Reserve()
}

// remove takes out a cached object. The bit is 1 if it was in main.
func (t *trialTapes) remove(id ID) (size int64, inMain uint8) {
	_, which := t.Find(id)
	size = t.TapePair[which].Strike(id)
	t.refund(size)
	return size, uint8(which)
}

// takeGhost drops the id's ghost, and reports whether it had one.
func (t *trialTapes) takeGhost(id ID) bool {
	if t.forget(); !t.Remembers(id) {
		return false
	}
	t.ghostFree += t.Weigh(t.trial().Strike(id))
	return true
}

// forget drops the oldest ghosts until the rest fit their limit.
func (t *trialTapes) forget() {
	trial, free := t.trial(), t.ghostFree
	place := trial.Ghosts
	for ; free < 0; place++ {
		free += container.If(*trial.Mark(place), t.Weigh(trial.Size(place))) // A mark is 0 if struck, else 1.
	}
	trial.Ghosts, t.ghostFree = place, free
}
