package sweep

import (
	"sync"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/policy"
)

// sharedRuns are those of a batch in which the policy has no say, and which are
// therefore replayed once: with no cache, and with one that never fills.
type sharedRuns struct {
	ample             int64 // the least capacity that never fills
	largest           int64 // object
	uncached, endless onceReplayed
}

type onceReplayed struct {
	once sync.Once
	part *results.Cell
	err  error
}

func newSharedRuns(inputs []*engine.Input) *sharedRuns {
	s := new(sharedRuns)
	for _, in := range inputs {
		s.ample, s.largest = max(s.ample, in.AmpleCapacity()), max(s.largest, in.Largest())
	}
	return s
}

func (s *sharedRuns) get(spec policy.Spec, capacity int64, replay func(policy.Spec) (*results.Cell, error)) (*results.Cell, error) {
	var shared *onceReplayed
	switch {
	case engine.IsBound(spec):
		return replay(spec)
	case capacity == 0:
		shared = &s.uncached
	case capacity >= s.ample && s.admitsAll(spec, capacity):
		shared, spec = &s.endless, quickest()
	default:
		return replay(spec)
	}
	shared.once.Do(func() { shared.part, shared.err = replay(spec) })
	return shared.part, shared.err
}

// quickest is the policy that stands in for all in a cache that never fills.
var quickest = sync.OnceValue(func() policy.Spec {
	specs, _ := policy.Parse("fifo") // It is built in.
	return specs[0]
})

func (s *sharedRuns) admitsAll(spec policy.Spec, capacity int64) bool {
	p := spec.New()
	if _, mayShed := p.(policy.Shedder); mayShed || isServer(spec) {
		return false
	}
	if limited, ok := p.(books.SizeLimited); ok {
		p.Reset(policy.Setup{Capacity: capacity})
		return limited.Largest() >= s.largest
	}
	_, mayDecline := p.(policy.Admitter)
	return !mayDecline
}
