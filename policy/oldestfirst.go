package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

// oldestFirst is what fifo and lru share: one tape, whose oldest object is the victim.
//
// How many victims a miss takes is hard to predict, so evicting for each miss is
// slow. Instead, when room runs out, a stride of further victims is taken on loan,
// and the next misses use their room. If one of them is asked about, settle
// returns those whose room was not needed after all.
//
// Say that a, b and c, of 10 bytes each, are on loan, and misses use 12 bytes. A
// request for b settles: c fits in the 18 that are left and is cached again, and b
// does not, so it misses, as it would have without the loan.
type oldestFirst struct {
	container.Tape // whose ghosts are the loan
	room
	stride uint32 // grows while loans run their course, and shrinks when they are settled
}

const (
	longestStride = 64
	leastForLoans = 4 * longestStride // entries; in a smaller cache, loans are settled too often to pay
)

func (o *oldestFirst) Reset(setup Setup) {
	o.Tape.Reset(true)
	o.open(setup.Capacity)
	o.stride = 0
}

func (o *oldestFirst) Insert(id ID, size int64) { o.Append(id, size) }
func (o *oldestFirst) Evict(int64) ID           { return victimOf(o.evict(0)) }

func (o *oldestFirst) Cached(id ID) bool {
	if o.IsGhost(o.Place(id)) {
		o.settle()
	}
	return o.Tape.Cached(id)
}

func (o *oldestFirst) Remove(id ID) {
	o.settle()
	o.refund(o.Strike(id))
}

func (o *oldestFirst) Evictions() int64 {
	o.settle()
	return o.evictions
}

func (o *oldestFirst) evict(free int64) (ID, int64) {
	for evicted := int64(0); ; {
		id, size, mark := o.Pop()
		evicted += int64(mark) // 0 if struck, else 1
		if free += container.If(mark, size); free >= 0 && evicted > 0 {
			o.Ghosts = o.Head
			o.evictions += evicted
			return id, free
		}
	}
}

// makeRoom evicts what it must, and takes the next stride on loan.
func (o *oldestFirst) makeRoom() {
	if _, o.free = o.evict(o.free); o.End-o.Head >= leastForLoans {
		o.borrow()
	}
}

func (o *oldestFirst) borrow() {
	free := o.free
	o.stride = min(o.stride+1, longestStride)
	evictions, end := o.evictions, o.Head+o.stride
	for place := o.Head; place != end; place++ {
		mark := *o.Mark(place)
		free += container.If(mark, o.Size(place))
		evictions += int64(mark)
	}
	o.Head, o.free, o.evictions = end, free, evictions
}

// settle ends the loan. Its newest objects are cached again, as far as there is room.
func (o *oldestFirst) settle() {
	for ; o.Head > o.Ghosts; o.Head-- {
		mark := *o.Mark(o.Head - 1)
		size := container.If(mark, o.Size(o.Head-1))
		if size > o.free {
			break
		}
		o.free -= size
		o.evictions -= int64(mark)
	}
	o.Ghosts, o.stride = o.Head, o.stride/2
}
