package servers

import (
	"slices"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// A timer stands while its object is held with this deadline. It is never cancelled.
type timer struct {
	deadline int64
	id       uint32
}

func (t timer) stands(objects []object) bool {
	return objects[t.id].held() && objects[t.id].deadline == t.deadline
}

// timers give back held objects in the order of their deadlines. With one TTL
// for all, deadlines arrive in order and need only the queue.
type timers struct {
	queue []timer // from index first on
	first int
	heap  []timer
	next  int64 // no deadline comes before it
	// sweepAt is the length at which the timers that no longer stand are dropped.
	sweepAt int
}

const leastSweep = 4096

func (t *timers) reset() {
	*t = timers{queue: t.queue[:0], heap: t.heap[:0], next: never, sweepAt: leastSweep}
}

// add starts the timer of a held object.
func (t *timers) add(objects []object, id uint32) {
	added := timer{objects[id].deadline, id}
	if added.deadline == never {
		return
	}
	if len(t.queue)+len(t.heap) >= t.sweepAt {
		t.sweep(objects)
	}
	t.next = min(t.next, added.deadline)
	if len(t.queue) == t.first || t.queue[len(t.queue)-1].deadline <= added.deadline {
		t.queue = append(t.queue, added)
		return
	}
	t.heap = append(t.heap, added)
	at := len(t.heap) - 1
	for ; at > 0 && t.heap[(at-1)/2].deadline > added.deadline; at = (at - 1) / 2 {
		t.heap[at] = t.heap[(at-1)/2]
	}
	t.heap[at] = added
}

func (t *timers) sweep(objects []object) {
	if t.first > t.sweepAt/2 { // Those that have come due are room enough.
		t.queue, t.first = append(t.queue[:0], t.queue[t.first:]...), 0
		return
	}
	fallen := func(timer timer) bool { return !timer.stands(objects) }
	// An object that is stored again within a tick of the clock has the same timer twice.
	kept := slices.Compact(slices.DeleteFunc(t.queue[t.first:], fallen))
	t.queue, t.first = append(t.queue[:0], kept...), 0
	t.heap = slices.DeleteFunc(t.heap, fallen)
	for at := len(t.heap)/2 - 1; at >= 0; at-- {
		t.sink(at)
	}
	t.sweepAt = leastSweep + 4*(len(t.queue)+len(t.heap))
}

func (t *timers) sink(at int) {
	sinking := t.heap[at]
	for child := 2*at + 1; child < len(t.heap); at, child = child, 2*child+1 {
		if child+1 < len(t.heap) && t.heap[child+1].deadline < t.heap[child].deadline {
			child++
		}
		if sinking.deadline <= t.heap[child].deadline {
			break
		}
		t.heap[at] = t.heap[child]
	}
	t.heap[at] = sinking
}

// due returns a held object whose deadline is at or before a time, and which the
// caller must remove. When there is none, next is the earliest deadline of any timer.
func (t *timers) due(objects []object, by int64) (id uint32, found bool) {
	for {
		queued, heaped := timer{deadline: never}, timer{deadline: never}
		if t.first < len(t.queue) {
			queued = t.queue[t.first]
		}
		if len(t.heap) > 0 {
			heaped = t.heap[0]
		}
		if t.next = min(queued.deadline, heaped.deadline); t.next > by || t.next == never {
			return 0, false
		}
		earliest := queued
		if heaped.deadline < queued.deadline {
			earliest, t.heap[0] = heaped, t.heap[len(t.heap)-1]
			if t.heap = t.heap[:len(t.heap)-1]; len(t.heap) > 0 {
				t.sink(0)
			}
		} else {
			t.first++
			if ahead := t.first + prefetchBatch; ahead < len(t.queue) {
				prefetch.One(objects, t.queue[ahead].id)
			}
		}
		if earliest.stands(objects) {
			return earliest.id, true
		}
	}
}
