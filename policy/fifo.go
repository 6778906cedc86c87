package policy

import (
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// fifo evicts the earliest inserted object. Hits change nothing.
type fifo struct{ oldestFirst }

func init() {
	Register(Definition{
		Name:    "fifo",
		Summary: "evicts the earliest inserted",
		New:     func(Args) Policy { return &fifo{} },
	})
}

func (f *fifo) Hit(ID) {}

func (f *fifo) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	f.Reserve()
	limit, sizes, hits := f.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		place := f.Place(id)
		if f.IsGhost(place) {
			f.settle()
		}
		hit := container.Bit(place >= f.Head)
		hits[i] = hit
		f.AppendIf(f.charge(hit, sizes[i], limit), id, sizes[i])
		if f.free < 0 { // The new object fits, so it is never its own victim.
			f.makeRoom()
		}
	}
}
