package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

// largest evicts the largest object, which frees the most room for one lost hit.
// It favours hit rate over byte hit rate, and never lets go of small objects.
//
// SIZE in Williams, Abrams, Standridge, Abdulla and Fox, "Removal Policies in
// Network Caches for World-Wide Web Documents", SIGCOMM 1996. Among equals it
// evicts the earliest inserted, so hits change nothing and at unit size it is FIFO.
type largest struct{ container.Ranking[struct{}] }

func init() {
	Register(Definition{
		Name:    "largest",
		Aliases: []string{"size"},
		Summary: "evicts the largest; among equals, the earliest inserted",
		New:     func(Args) Policy { return &largest{} },
	})
}

func (l *largest) Reset(Setup)              { l.Ranking.Reset() }
func (l *largest) Hit(ID)                   {}
func (l *largest) Insert(id ID, size int64) { l.Enter(id, ^uint64(size)) }

func (l *largest) Evict(int64) ID {
	id, _ := l.TakeLowest()
	return id
}
