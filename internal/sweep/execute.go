package sweep

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
)

const (
	// largeTracesAtOnce is how many long traces are in memory together. Batches of
	// short ones are limited only by the number of jobs.
	largeTracesAtOnce = 3
	// stateBytesPerID is a generous estimate of what a run keeps for each object.
	stateBytesPerID = 100
)

// execute replays batches, loading each a little before its turn and dropping it after.
func (s *sweep) execute(ctx context.Context, batches []*batch) error {
	s.traceMemory = s.opts.Memory / int64(3*min(max(len(batches), 1), largeTracesAtOnce))
	for _, b := range batches {
		b.source.holdsFirst = b.source.holdsFirst || b.traces.first == 0
		for _, t := range b.tasks {
			s.expect(t)
		}
	}
	s.mayScout = s.hasCoresToSpare(batches)
	smallAtOnce := int64(max(s.opts.Jobs+1, largeTracesAtOnce))
	loaded := semaphore.NewWeighted(smallAtOnce * largeTracesAtOnce)
	group, groupCtx := errgroup.WithContext(ctx)
	for _, b := range batches {
		weight := int64(largeTracesAtOnce)
		if b.source.Requests > batchRequests {
			weight = smallAtOnce
		}
		if b.source.UnpackingMemory > s.opts.Memory/4 { // Other traces would wait in memory while it is read.
			weight = smallAtOnce * largeTracesAtOnce
		}
		if loaded.Acquire(groupCtx, weight) != nil {
			break
		}
		group.Go(func() error {
			defer loaded.Release(weight)
			return s.executeBatch(groupCtx, b)
		})
	}
	err := group.Wait()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

// inParallel does jobs 0 to count-1, each on a runner of its own. Runners stand
// for cores, so loading takes one too.
func (s *sweep) inParallel(ctx context.Context, count int, do func(ctx context.Context, runner *engine.Runner, i int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	for range min(count, s.opts.Jobs) {
		group.Go(func() error {
			var runner *engine.Runner
			select {
			case runner = <-s.runners:
			case <-ctx.Done():
				return ctx.Err()
			}
			if runner == nil {
				runner = new(engine.Runner)
			}
			defer func() { s.runners <- runner }()
			for i := int(next.Add(1)) - 1; i < count; i = int(next.Add(1)) - 1 {
				if err := do(ctx, runner, i); err != nil {
					return err
				}
				if ctx.Err() != nil {
					return ctx.Err()
				}
			}
			return nil
		})
	}
	return group.Wait()
}

func (s *sweep) loadBatch(ctx context.Context, b *batch) ([]*engine.Input, error) {
	inputs := make([]*engine.Input, b.traces.len())
	return inputs, s.inParallel(ctx, len(inputs), func(ctx context.Context, _ *engine.Runner, i int) (err error) {
		if err = b.source.describe(ctx); err == nil {
			inputs[i], err = b.source.input(ctx, b.traces.first+i)
		}
		return err
	})
}

func (s *sweep) executeBatch(ctx context.Context, b *batch) error {
	inputs, err := s.loadBatch(ctx, b)
	if err != nil {
		return err
	}
	src := b.source
	b.tasks = src.withFilters(b.tasks)
	identity := fmt.Sprintln(src.identity(b.traces), s.plan.Seed, s.plan.Sample, src.Latency, src.Warmup, src.stretches)
	sortTasks(b.tasks)
	shared := newSharedRuns(inputs)
	return s.inParallel(ctx, len(b.tasks), func(ctx context.Context, runner *engine.Runner, i int) error {
		t := b.tasks[i]
		size := capacity{bytes: t.bytes}
		if t.size >= 0 {
			size = src.sizes[t.size]
		}
		if !size.repeated {
			config := engine.Config{Capacity: size.bytes, Latency: src.Latency, Seed: s.plan.Seed, Stretches: src.stretches}
			part, err := s.journal.remember(fmt.Sprintln(identity, t.policy, size.bytes, t.reps), func() (*results.Cell, error) {
				replay := func(spec policy.Spec) (*results.Cell, error) {
					config.Policy = spec
					return s.replay(ctx, runner, inputs, config, t.reps)
				}
				if t.reps != b.traces {
					return replay(t.policy)
				}
				return shared.get(t.policy, size.bytes, replay)
			})
			if err != nil {
				return err
			}
			src.gather(t, size, part)
		}
		s.finished(t)
		return nil
	})
}

// replay does one task. Inputs holds a trace for each repetition, or one for all.
func (s *sweep) replay(ctx context.Context, runner *engine.Runner, inputs []*engine.Input, config engine.Config, reps span) (*results.Cell, error) {
	if config.Capacity > 0 {
		release, err := s.reserveState(ctx, inputs[0].IDs())
		if err != nil {
			return nil, err
		}
		defer release(runner)
	}
	if s.mayScout && reps.len() == 1 {
		var stop func()
		config.Foresight, stop = s.scout(ctx, inputs[0], config)
		defer stop()
	}
	part := &results.Cell{Runs: make([]results.Run, reps.len())}
	for i := range part.Runs {
		var err error
		config.Rep = reps.first + i
		if part.Runs[i], err = runner.Run(ctx, inputs[i%len(inputs)], config); err != nil {
			return nil, err
		}
	}
	part.SetPool(runner.TakePool())
	part.Peak = runner.TakePeak()
	return part, nil
}

// reserveState waits until a run's state fits in its half of the memory budget.
func (s *sweep) reserveState(ctx context.Context, ids int) (release func(*engine.Runner), err error) {
	budget, needed := s.opts.Memory/2, int64(ids)*stateBytesPerID
	if needed > budget {
		s.tellOverBudget(fmt.Sprintf("one run over %s, which may need %s and gets half of it", units.Counted(int64(ids), "object"), units.Bytes(needed)),
			"runs go one at a time, and --sample would shrink them")
	}
	reserved := min(needed, budget)
	return func(runner *engine.Runner) {
		if needed*int64(s.opts.Jobs) > budget { // Idle runners could not all keep theirs.
			*runner = engine.Runner{}
		}
		s.state.Release(reserved)
	}, s.state.Acquire(ctx, reserved)
}

// progress counts runs for Options.Progress.
type progress struct {
	progressLock sync.Mutex
	done, total  int64
}

func (s *sweep) expect(t task) {
	if t.size != noCache {
		s.total += int64(t.reps.len())
	}
}

func (s *sweep) finished(t task) {
	if t.size == noCache || s.opts.Progress == nil {
		return
	}
	s.progressLock.Lock()
	defer s.progressLock.Unlock()
	s.done += int64(t.reps.len())
	s.opts.Progress(s.done, s.total)
}
