package policy

import (
	"math"

	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// aging is a ranking in the manner of GreedyDual: a priority is the object's worth
// plus the latest victim's priority, so that unused objects sink in time.
type aging[T any] struct {
	container.Ranking[T]
	age float64
}

func (a *aging[T]) Reset(Setup) {
	a.Ranking.Reset()
	a.age = 0
}

// priority needs a worth that is not negative; the bits of such floats order as they do.
func (a *aging[T]) priority(worth float64) uint64 {
	// The conversion keeps a caller's product from fusing with this sum, which
	// would round differently on some processors.
	return math.Float64bits(a.age + float64(worth))
}

func (a *aging[T]) Evict(int64) ID {
	id, priority := a.TakeLowest()
	a.age = math.Float64frombits(priority)
	return id
}
