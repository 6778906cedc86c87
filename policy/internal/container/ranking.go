package container

import (
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/internal/sim/books"
)

// Ranking is the base of policies that evict the lowest priority and, among
// equals, the one whose priority was set earliest. Every call takes O(log n),
// amortised. A large heap spends its time waiting for memory, so it is lazy in three ways:
//
//   - Raising a priority or removing an id touches only that id's node. Its entry
//     stays too low, and is corrected or dropped when its turn comes.
//   - Only the lowest few entries are in order. The others wait in a [calendar].
//   - New entries are filed in batches, or when one of them may be the lowest.
type Ranking[T any] struct {
	nodes []rankNode[T]
	count int    // of ranked ids, less the arrivals
	clock uint32 // the latest time given out

	arrivals     [2 * books.MostRows]heapEntry // not yet filed
	arrived      uint
	leastArrived uint64 // no arrival has a lower priority

	// An id that enters no lower than the one before it needs no sorting, and joins inOrder.
	inOrder []heapEntry // rising, from first on
	first   int
	// Other entries are in far if above limit. The rest are due, or late if they would have to be sorted into those.
	due    []heapEntry // falling
	late   heap
	limit  heapEntry
	far    calendar
	taken  struct{ inOrder, due int } // since Prefetch
	raised []heapEntry                // scratch for refill
	sorter sorter
}

type rankNode[T any] struct {
	state    T
	priority uint64
	time     uint32 // when the priority was set
	filed    uint32 // the time in the id's entry, or 0; entries with another are dead
}

// rankingFew is the number of entries that are never worth tidying.
const rankingFew = 256

// Reset leaves no ids.
func (r *Ranking[T]) Reset() {
	r.emptyAllButFar()
	r.far.reset()
	r.nodes, r.count, r.clock, r.arrived, r.leastArrived = r.nodes[:0], 0, 0, 0, math.MaxUint64
}

func (r *Ranking[T]) emptyAllButFar() {
	r.inOrder, r.first, r.due, r.limit = r.inOrder[:0], 0, r.due[:0], heapEntry{}
	r.late.reset()
}

// Grow allows ids below count.
func (r *Ranking[T]) Grow(count int) { r.nodes = Grown(r.nodes, count) }

// Prefetch asks for the ids' nodes, and for as many of the next victims' as have been taken since.
func (r *Ranking[T]) Prefetch(ids []ID) {
	prefetch.Each(r.nodes, ids)
	if r.taken.inOrder > 0 {
		end := min(r.first+len(ids), len(r.inOrder))
		r.prefetchEntries(r.inOrder[max(end-r.taken.inOrder, 0):end])
	}
	if r.taken.due > 0 {
		start := max(len(r.due)-len(ids), 0)
		r.prefetchEntries(r.due[start:min(start+r.taken.due, len(r.due))])
	}
	r.taken.inOrder, r.taken.due = 0, 0
}

// prefetchEntries asks for the nodes of the first few.
func (r *Ranking[T]) prefetchEntries(entries []heapEntry) {
	var ids [32]ID
	entries = entries[:min(len(entries), len(ids))]
	for i, entry := range entries {
		ids[i] = entry.id()
	}
	prefetch.Each(r.nodes, ids[:len(entries)])
}

// Remove takes out a ranked id.
func (r *Ranking[T]) Remove(id ID) {
	r.nodes[id].filed = 0
	if r.count--; r.entries() > 3*r.Len()+rankingFew {
		r.tidy()
	}
}

// State returns the id's state, which outlives its rank.
func (r *Ranking[T]) State(id ID) *T { return &r.nodes[id].state }

// Ranked reports whether the id has a rank.
func (r *Ranking[T]) Ranked(id ID) bool { return r.nodes[id].filed != 0 }

// Len returns the number of ranked ids.
func (r *Ranking[T]) Len() int { return r.count + int(r.arrived) }

func (r *Ranking[T]) entries() int {
	return len(r.inOrder) - r.first + len(r.due) + r.late.len() + r.far.len
}

// Enter ranks an id that is not ranked.
func (r *Ranking[T]) Enter(id ID, priority uint64) {
	r.Reserve()
	r.Set(1, id, priority)
}

// Raise gives a ranked id a priority that is no lower than its last.
func (r *Ranking[T]) Raise(id ID, priority uint64) {
	r.Reserve()
	r.clock++
	r.nodes[id].priority, r.nodes[id].time = priority, r.clock
}

// Reserve allows books.MostRows calls of Set.
func (r *Ranking[T]) Reserve() {
	if r.arrived >= books.MostRows || r.clock >= math.MaxUint32-books.MostRows {
		r.makeRoom()
	}
}

func (r *Ranking[T]) makeRoom() {
	if r.fileArrivals(); r.clock >= math.MaxUint32-books.MostRows {
		r.rewind()
	}
}

// Set is Enter if the bit is 1, and otherwise Raise, without a branch. An id that is not ranked stays so with 0.
func (r *Ranking[T]) Set(enters uint8, id ID, priority uint64) {
	node, time := &r.nodes[id], r.clock+1
	node.priority, node.time, r.clock = priority, time, time
	node.filed |= time & -uint32(enters)
	r.arrivals[r.arrived%(2*books.MostRows)] = newHeapEntry(priority, time, id)
	r.arrived += uint(enters)
	r.leastArrived = min(r.leastArrived, priority)
}

// RaiseEach adds 1 to the priority of each of some ranked ids in turn, of which there are up to books.MostRows.
func (r *Ranking[T]) RaiseEach(ids []ID) {
	r.Reserve()
	nodes, time := r.nodes, r.clock
	prefetch.Each(nodes, ids)
	for _, id := range ids {
		time++
		nodes[id].priority++
		nodes[id].time = time
	}
	r.clock = time
}

func (r *Ranking[T]) fileArrivals() {
	arrivals := r.arrivals[:r.arrived]
	r.count, r.arrived, r.leastArrived = r.count+len(arrivals), 0, math.MaxUint64
	for _, entry := range arrivals {
		switch {
		case r.first == len(r.inOrder) || entry.priority >= r.inOrder[len(r.inOrder)-1].priority:
			if len(r.inOrder) == cap(r.inOrder) {
				r.makeRoomInOrder()
			}
			r.inOrder = append(r.inOrder, entry)
		case entry.priority > r.limit.priority:
			r.far.add(entry)
		default:
			r.file(entry)
		}
	}
}

// makeRoomInOrder leaves room for at least as many more entries as it moves.
func (r *Ranking[T]) makeRoomInOrder() {
	kept := r.inOrder[r.first:]
	if room := 2*len(kept) + rankingFew; room > cap(r.inOrder) {
		r.inOrder = make([]heapEntry, 0, room)
	}
	r.inOrder, r.first = append(r.inOrder[:0], kept...), 0
}

// TakeLowest needs a ranking that is not empty.
func (r *Ranking[T]) TakeLowest() (id ID, priority uint64) {
	if last := len(r.due) - 1; last >= 0 && r.late.len() == 0 { // The commonest case of lowest.
		entry := r.due[last]
		node := &r.nodes[entry.id()]
		if node.filed == entry.time() && node.time == entry.time() && entry.priority <= r.leastArrived &&
			(r.first >= len(r.inOrder) || entry.priority < r.inOrder[r.first].priority) {
			r.due, node.filed = r.due[:last], 0
			r.taken.due++
			r.count--
			return entry.id(), entry.priority
		}
	}
	return r.lowest(true)
}

// Lowest returns what TakeLowest would, and leaves it ranked.
func (r *Ranking[T]) Lowest() (id ID, priority uint64) { return r.lowest(false) }

func (r *Ranking[T]) lowest(take bool) (id ID, priority uint64) {
	r.fileArrivals()
	for {
		entry, isLate := heapPadding, r.late.len() > 0
		if len(r.due) > 0 {
			entry = r.due[len(r.due)-1]
		} else if !isLate && (r.far.len > 0 || r.count == 0) {
			r.refill()
			continue
		}
		if isLate = isLate && r.late.least().below(entry) != 0; isLate {
			entry = r.late.least()
		}
		isInOrder := r.first < len(r.inOrder) && r.inOrder[r.first].below(entry) != 0
		if isInOrder {
			entry = r.inOrder[r.first]
		}
		node := &r.nodes[entry.id()]
		current := node.filed == entry.time() && node.time == entry.time()
		switch {
		case current && !take:
			return entry.id(), entry.priority
		case isInOrder:
			r.first++
			r.taken.inOrder++
		case isLate:
			r.late.pop()
		default:
			r.due = r.due[:len(r.due)-1]
			r.taken.due++
		}
		if current {
			node.filed = 0
			r.count--
			return entry.id(), entry.priority
		}
		if node.filed == entry.time() { // It is not dead, but was raised.
			node.filed = node.time
			r.file(newHeapEntry(node.priority, node.time, entry.id()))
		}
	}
}

// Priority returns the id's latest priority, which outlives its rank.
func (r *Ranking[T]) Priority(id ID) uint64 { return r.nodes[id].priority }

func (r *Ranking[T]) file(entry heapEntry) {
	if r.limit.below(entry) != 0 {
		r.far.add(entry)
	} else if len(r.due) == 0 || entry.below(r.due[len(r.due)-1]) != 0 {
		r.due = append(r.due, entry)
	} else if r.late.push(entry); r.late.len() > r.far.len+len(r.due)+rankingFew {
		r.tidy()
	}
}

// refill sorts the next entries, when none is left up to the limit.
func (r *Ranking[T]) refill() {
	if r.count == 0 {
		panic("policy: Evict was called on an empty cache")
	}
	due := r.corrected(r.far.takeLowest(r.due[:0]))
	if r.sorter.sort(due); len(due) > 0 {
		r.limit = due[len(due)-1]
	}
	slices.Reverse(due)
	r.due = due
	for _, entry := range r.raised {
		if r.limit.below(entry) != 0 {
			r.far.add(entry)
		} else {
			r.late.push(entry)
		}
	}
}

// corrected keeps, in place, the entries that are up to date. It drops the dead,
// and leaves in raised the new entries of the others.
func (r *Ranking[T]) corrected(entries []heapEntry) []heapEntry {
	const stride = 16
	nodes, raised, kept, moved := r.nodes, slices.Grow(r.raised[:0], len(entries))[:len(entries)], 0, 0
	for i := -2 * stride; i < len(entries); i += stride {
		r.prefetchEntries(entries[min(i+2*stride, len(entries)):min(i+3*stride, len(entries))])
		for _, entry := range entries[max(i, 0):min(max(i+stride, 0), len(entries))] {
			node := &nodes[entry.id()]
			entries[kept], raised[moved] = entry, newHeapEntry(node.priority, node.time, entry.id())
			alive, same := Bit(node.filed == entry.time()), Bit(node.time == entry.time())
			node.filed += (node.time - node.filed) & -uint32(alive)
			kept, moved = kept+int(alive&same), moved+int(alive&^same)
		}
	}
	r.raised = raised[:moved]
	return entries[:kept]
}

// tidy leaves one correct entry for each ranked id, all in the calendar.
func (r *Ranking[T]) tidy() {
	r.fileArrivals()
	for _, entries := range [...][]heapEntry{r.inOrder[r.first:], r.due, r.late.entries()} {
		for _, entry := range entries {
			r.far.add(entry)
		}
	}
	r.emptyAllButFar()
	r.far.sift(func(entries []heapEntry) []heapEntry { return append(r.corrected(entries), r.raised...) })
}

// rewind numbers the times afresh from 1, keeping the order, when they run out.
func (r *Ranking[T]) rewind() {
	r.tidy()
	var all []heapEntry
	for r.far.len > 0 {
		all = r.far.takeLowest(all)
	}
	r.sorter.sort(all)
	r.far.reset()
	r.clock = 0
	for _, entry := range all {
		r.clock++
		node := &r.nodes[entry.id()]
		node.time, node.filed = r.clock, r.clock
		r.far.add(newHeapEntry(entry.priority, r.clock, entry.id()))
	}
}
