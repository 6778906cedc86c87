package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

// mru evicts the most recently used object, which suits a loop larger than the
// cache. An insertion is a use, and the incoming object is never its own victim.
//
// Chou and DeWitt, "An Evaluation of Buffer Management Strategies for Relational
// Database Systems", VLDB 1985.
type mru struct{ container.Queues[struct{}] }

func init() {
	Register(Definition{
		Name:    "mru",
		Summary: "evicts the most recently used",
		New:     func(Args) Policy { return &mru{} },
	})
}

func (m *mru) Reset(Setup)           { m.Queues.Reset(1) }
func (m *mru) Hit(id ID)             { m.Move(0, id) }
func (m *mru) Insert(id ID, _ int64) { m.Push(0, id) }
func (m *mru) Remove(id ID)          { m.Unlink(id) }

func (m *mru) Evict(int64) ID {
	id := m.Newest(0)
	m.Unlink(id)
	return id
}
