package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

// fifo evicts the earliest inserted object. Hits change nothing.
type fifo struct{ oneTape }

func init() {
	Register(Definition{
		Name:    "fifo",
		Summary: "evicts the earliest inserted",
		New:     func(Args) Policy { return &fifo{} },
	})
}

func (f *fifo) Hit(ID) {}

func (f *fifo) Request(id ID, size int64, stages Stages) (hit, entered bool) {
	f.Reserve()
	hit = f.Cached(id)
	enters := f.charge(container.Bit(hit), size, stages)
	if f.free < 0 {
		_, f.free = f.evict(f.free)
	}
	f.AppendIf(enters, id, size)
	return hit, enters != 0
}
