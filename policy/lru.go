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
	limit, sizes, hits := l.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		place := l.Place(id)
		if l.IsGhost(place) {
			l.settle()
		}
		hit := container.Bit(place >= l.Head)
		hits[i] = hit
		*l.MarkFrom(l.Ghosts, place) = container.Struck
		l.AppendIf(hit|l.charge(hit, sizes[i], limit), id, sizes[i])
		if l.free < 0 { // The new object fits, so it is never its own victim.
			l.makeRoom()
		}
	}
}
