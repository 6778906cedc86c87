package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

// lru evicts the least recently used object.
type lru struct{ oneTape }

func init() {
	Register(Definition{
		Name:    "lru",
		Summary: "evicts the least recently used",
		New:     func(Args) Policy { return &lru{} },
	})
}

func (l *lru) Hit(id ID) { l.Request(id, l.At(l.Place(id)).Size(), Lookup) }

func (l *lru) Request(id ID, size int64, stages Stages) (hit, entered bool) {
	l.Reserve()
	hit = l.Cached(id)
	*l.MarkIf(container.Bit(hit), l.Place(id)) = container.Struck
	enters := l.charge(container.Bit(hit), size, stages)
	if l.free < 0 {
		_, l.free = l.evict(l.free)
	}
	l.AppendIf(container.Bit(hit)|enters, id, size)
	return hit, enters != 0
}
