package policy

import (
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// lru evicts the least recently used object.
type lru struct{ oldestFirst }

func init() {
	Register(Definition{
		Name:    "lru",
		Summary: "evicts the least recently used",
		New:     func(Args) Policy { return &lru{} },
	})
}

func (l *lru) Hit(id ID) { l.Replay(lookUp(id, l.Size(l.Place(id)))) }

func (l *lru) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	l.Reserve()
	l.PrefetchMarks(ids)
	limit, sizes, hits := l.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		place := l.Place(id)
		if l.IsGhost(place) {
			l.settle()
		}
		size, hit := sizes[i], container.Bit(place >= l.Head)
		hits[i] = hit
		*l.MarkFrom(l.Ghosts, place) = container.Struck
		if hit|l.charge(hit, size, limit) == 0 { // This is rare, and a branch keeps the append from waiting for it.
			continue
		}
		l.AppendIf(1, id, size)
		if l.free < 0 { // The new object fits, so it is never its own victim.
			l.makeRoom()
		}
	}
}
