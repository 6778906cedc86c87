package sweep

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"sync"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/sweep/memlimit"
	"github.com/hitcurve/hitcurve/internal/units"
)

const (
	leastMemory    = 1 << 10 // keeps each share of the budget above 0, which would mean no limit
	assumedMachine = 8 << 30 // where the system does not say
	// poolShare is the part of the budget for the cells' curves and distributions: 1 in so many.
	poolShare = 16
)

// Budget returns the memory that a sweep keeps to, given what was asked for. For
// 0 that is three quarters of what the process may use. It is a guess if the system
// does not say how much that is.
func Budget(asked int64) (bytes int64, isGuess bool) {
	limits := memlimit.Read()
	if bytes = asked; bytes <= 0 {
		if bytes, isGuess = limits.Resident, limits.Resident == memlimit.None; isGuess {
			bytes = assumedMachine
		}
		bytes = bytes / 4 * 3
	}
	// Freed memory keeps its addresses, and a large array needs new ones in one piece.
	return max(min(bytes, limits.AddressRoom/2), leastMemory), isGuess
}

// tellOverBudget says, once, what the memory budget cannot hold and what to do about that.
func (s *sweep) tellOverBudget(what, remedy string) {
	s.overBudget.Do(func() {
		message := fmt.Sprintf("warning: the memory budget of %s is too small for %s; %s", units.Bytes(s.opts.Memory), what, remedy)
		if memlimit.Read().AddressRoom < 2*s.opts.Memory {
			message += ". If hitcurve then runs out of memory, raise ulimit -v or -d"
		}
		s.note(message)
	})
}

// checkResultsFit speaks up before the first run if the results alone will exceed the budget.
func (s *sweep) checkResultsFit() {
	const bytesPerCell, bytesPerRun = 1000, 200 // measured, with the report
	needed := s.plan.Runs() * bytesPerRun
	for i := range s.plan.Workloads {
		w := &s.plan.Workloads[i]
		needed += int64(len(w.Policies)*w.sizeCount()) * bytesPerCell
	}
	if needed /= int64(max(s.opts.Shard.Count, 1)); needed > s.opts.Memory {
		s.tellOverBudget("the results, about "+units.Bytes(needed), "going on above it. Fewer policies, sizes or traces would need less")
	}
}

// read loads a trace, once its decoder fits in the half of the budget that runs use.
func (s *sweep) read(ctx context.Context, w *Workload, rep int, memory int64) (*packed.Trace, error) {
	if w.UnpackingMemory > s.opts.Memory {
		s.tellOverBudget(fmt.Sprintf("the %s that unpacking %s takes", units.Bytes(w.UnpackingMemory), w.Name), "going on above it. An unpacked file needs none")
	}
	if reserved := min(w.UnpackingMemory, s.opts.Memory/2); reserved > 0 {
		if err := s.state.Acquire(ctx, reserved); err != nil {
			return nil, err
		}
		defer s.state.Release(reserved)
		if s.opts.OwnsProcess && reserved > s.opts.Memory/8 {
			defer runtime.GC() // The next decoder must get this one's memory, and not more.
		}
	}
	if s.opts.OwnsProcess && w.Requests > batchRequests { // In a library, the heap is the host's too.
		defer collectSooner()
		defer runtime.GC() // The runs can then use the memory of the table of keys, and need no more.
		defer s.watchKeys(w.Name)()
	}
	return w.Load(ctx, rep, memory)
}

// collectSooner keeps the state that runs leave behind from doubling the memory in use.
// A long trace's heap is a few large arrays without pointers, so collecting costs little.
func collectSooner() {
	const percent = 20
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}

// watchKeys speaks up as soon as what is in use exceeds the budget, which may be
// an hour before a long trace has been read. Requests go to disk when their share
// is used up, so it is the keys that grow.
func (s *sweep) watchKeys(name string) (stop func()) {
	stopped := make(chan struct{})
	var watching sync.WaitGroup
	watching.Go(func() {
		for memlimit.InUse() <= s.opts.Memory {
			select {
			case <-stopped:
				return
			case <-time.After(20 * time.Millisecond):
			}
		}
		s.tellOverBudget("the keys of "+name+", which cannot wait on disk", "going on above it. --limit would read fewer")
	})
	return func() { close(stopped); watching.Wait() }
}
