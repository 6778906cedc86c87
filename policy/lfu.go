package policy

import (
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// lfu evicts the object with the fewest requests since its insertion and, among
// equals, the least recently used. Counts never age, and leave with the object.
//
// Nearly all victims were requested once, and those need only a queue. The others are
// ranked by their requests, and their hits wait until the ranking is looked at.
type lfu struct {
	container.Tape // of the objects requested once; the others have the place lfuOften
	room
	often   container.Ranking[int64] // with their sizes
	hits    [books.MostRows]ID
	waiting uint // of those hits
}

const lfuOften = container.Flagged

func init() {
	Register(Definition{
		Name:    "lfu",
		Summary: "evicts the fewest requests since insertion; among equals, the least recently used",
		New:     func(Args) Policy { return &lfu{} },
	})
}

func (l *lfu) Reset(setup Setup) {
	l.Tape.Reset(false)
	l.often.Reset()
	l.open(setup.Capacity)
	l.waiting = 0
}

func (l *lfu) Grow(count int) {
	l.Tape.Grow(count)
	l.often.Grow(count)
}

func (l *lfu) Cached(id ID) bool        { return l.Tape.Cached(id) || l.Place(id) == lfuOften }
func (l *lfu) Hit(id ID)                { l.Replay(lookUp(id, l.Size(l.Place(id)))) }
func (l *lfu) Insert(id ID, size int64) { l.Append(id, size) }
func (l *lfu) Evict(int64) ID           { return victimOf(l.evict(0)) }

func (l *lfu) Remove(id ID) {
	if l.Place(id) != lfuOften {
		l.refund(l.Strike(id))
		return
	}
	l.countHits()
	l.often.Remove(id)
	l.refund(l.leaveOften(id))
}

func (l *lfu) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	if l.Reserve(); int(l.waiting)+len(ids) > len(l.hits) {
		l.countHits()
	}
	limit, sizes, hits := l.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		place := l.Place(id)
		if place == lfuOften {
			hits[i], l.hits[l.waiting%books.MostRows] = 1, id
			l.waiting++
			continue
		}
		if place >= l.Head {
			l.enterOften(id, sizes[i])
			hits[i] = 1
			continue
		}
		size := sizes[i]
		if hits[i] = 0; size > limit {
			continue
		}
		if l.free -= size; l.free < 0 {
			_, l.free = l.evict(l.free)
		}
		l.AppendIf(1, id, size)
	}
}

// enterOften may come before hits that wait, since those give counts above 2, and so cannot tie with it.
func (l *lfu) enterOften(id ID, size int64) {
	*l.Mark(l.Place(id)), *l.often.State(id) = container.Struck, size
	l.SetPlace(id, lfuOften)
	l.often.Enter(id, 2)
}

func (l *lfu) leaveOften(id ID) (size int64) {
	l.SetPlace(id, container.Nowhere)
	return *l.often.State(id)
}

func (l *lfu) countHits() {
	l.often.RaiseEach(l.hits[:l.waiting])
	l.waiting = 0
}

func (l *lfu) evict(free int64) (ID, int64) {
	for {
		var id ID
		size, mark := int64(0), container.Fresh
		if l.Head != l.End {
			id, size, mark = l.Pop()
		} else {
			l.countHits()
			id, _ = l.often.TakeLowest()
			size = l.leaveOften(id)
		}
		l.evictions += int64(mark) // 0 if struck, else 1
		if free += container.If(mark, size); free >= 0 && mark != container.Struck {
			return id, free
		}
	}
}
