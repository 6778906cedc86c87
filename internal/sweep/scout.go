package sweep

import (
	"context"

	"github.com/hitcurve/hitcurve/internal/sim/engine"
)

// hasCoresToSpare reports whether each run of the batches could have a second core to itself.
func (s *sweep) hasCoresToSpare(batches []*batch) bool {
	return len(batches) == 1 && batches[0].source.Requests > batchRequests && 2*batches[0].cachedTasks() <= s.opts.Jobs
}

func (b *batch) cachedTasks() (count int) {
	for _, t := range b.tasks {
		if t.size != noCache {
			count++
		}
	}
	return count
}

// scout has the later part of a run replayed on the next free core, if the memory for that is free.
// The run never waits for it. Stop ends it.
func (s *sweep) scout(ctx context.Context, in *engine.Input, config engine.Config) (_ <-chan *engine.Foresight, stop func()) {
	needed := int64(in.IDs())*stateBytesPerID + in.ForesightMemory()
	if !engine.CanScout(in, config) || !s.state.TryAcquire(needed) {
		return nil, func() {}
	}
	ctx, cancel := context.WithCancel(ctx)
	foresight, ended := make(chan *engine.Foresight, 1), make(chan struct{})
	go func() {
		defer close(ended)
		select {
		case core := <-s.runners:
			foresight <- new(engine.Runner).Scout(ctx, in, config)
			s.runners <- core
		case <-ctx.Done():
		}
	}()
	return foresight, func() {
		cancel()
		<-ended
		s.state.Release(needed)
	}
}
