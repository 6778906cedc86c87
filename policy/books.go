package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

// books is what each built-in [Bookkeeper] knows of the cache.
//
// Such a policy writes its choice of victims once, as a method evict(free), which
// evicts one object, and more for as long as the free room is negative. It returns
// the last victim and the room that is then free. Request calls it when the room
// runs out, and Evict calls it with 0 to get a single victim.
type books struct {
	largest   int64 // the largest object that may enter
	free      int64
	evictions int64
}

func (b *books) open(capacity int64) { *b = books{largest: capacity, free: capacity} }
func (b *books) Evictions() int64    { return b.evictions }

// charge takes room for a requested object if it is to enter, and returns 1 if so.
func (b *books) charge(hit uint8, size int64, stages Stages) (enters uint8) {
	enters = uint8(stages/Arrival) & container.Bit(size <= b.largest) &^ hit
	b.free -= container.If(enters, size)
	return enters
}

// refund gives back the room of a removed object. Under the plain interface nothing
// was charged, so the sum may overflow, and must not then pass for a lack of room.
func (b *books) refund(size int64) { b.free = max(b.free+size, 0) }

// oneTape is the base of policies that keep every object on one tape, and evict its oldest.
type oneTape struct {
	container.Tape
	books
}

func (t *oneTape) Reset(setup Setup) {
	t.Tape.Reset()
	t.open(setup.Capacity)
}

func (t *oneTape) Insert(id ID, size int64) { t.Append(id, size) }
func (t *oneTape) Remove(id ID)             { t.refund(t.Strike(id)) }
func (t *oneTape) Evict(int64) ID           { return victimOf(t.evict(0)) }

func (t *oneTape) evict(free int64) (ID, int64) {
	for evicted := int64(0); ; {
		id, size, mark := t.Pop()
		evicted += int64(mark) // 0 if struck, else 1
		if free += container.If(mark, size); free >= 0 && evicted > 0 {
			t.evictions += evicted
			return id, free
		}
	}
}

func victimOf(victim ID, _ int64) ID { return victim }
