package sweep

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// loadingPlan has three long workloads, each of which calls whileLoading.
func loadingPlan(unpacking int64, whileLoading func()) *Plan {
	plan, w := new(Plan), mixedPlan().Workloads[0]
	w.Reps, w.Requests, w.UnpackingMemory = 1, 2*batchRequests, unpacking
	w.Load = func(ctx context.Context, rep int, memory int64) (*packed.Trace, error) {
		whileLoading()
		return skewed(1, 100, 10)(ctx, rep, memory)
	}
	for i := range 3 {
		w.Name = fmt.Sprint("trace", i)
		plan.Workloads = append(plan.Workloads, w)
	}
	return plan
}

func TestLargeDecodersTakeTurns(t *testing.T) {
	var loading atomic.Int64
	plan := loadingPlan(128<<20, func() {
		defer loading.Add(-1)
		if loading.Add(1) > 1 {
			t.Error("two decoders of 128 MiB are open within 256 MiB")
		}
		time.Sleep(20 * time.Millisecond)
	})
	var notes strings.Builder
	note := func(message string) { notes.WriteString(message) }
	must(Run(t.Context(), plan, Options{Jobs: 3, Memory: 256 << 20, Note: note}))
	must(Run(t.Context(), plan, Options{Jobs: 3, Memory: 64 << 20, Note: note}))
	if !strings.HasPrefix(notes.String(), "warning: the memory budget of 64 MiB is too small for the 128 MiB that unpacking trace") {
		t.Errorf("the notes are %q", &notes)
	}
}

func TestKeysThatDoNotFitAreReportedWhileReading(t *testing.T) {
	told := make(chan struct{})
	plan := loadingPlan(0, func() {
		keys := make([]byte, 32<<20)
		runtime.GC()
		select {
		case <-told:
		case <-time.After(time.Minute):
			t.Error("nothing was said before the trace was read")
		}
		runtime.KeepAlive(keys)
	})
	must(Run(t.Context(), plan, Options{Jobs: 1, Memory: 16 << 20, OwnsProcess: true, Note: func(message string) {
		if close(told); !strings.Contains(message, "16 MiB is too small for the keys of trace") {
			t.Errorf("the note is %q", message)
		}
	}}))
}

func TestResultsThatDoNotFitAreReportedFirst(t *testing.T) {
	var notes strings.Builder
	plan := loadingPlan(0, func() {
		if !strings.Contains(notes.String(), "too small for the results") {
			t.Errorf("before loading, the notes are %q", &notes)
		}
	})
	must(Run(t.Context(), plan, Options{Jobs: 1, Memory: 16 << 10, Note: func(message string) { notes.WriteString(message) }}))
}

func TestTheDefaultBudgetFollowsTheJob(t *testing.T) {
	t.Setenv("SLURM_MEM_PER_NODE", "100")
	if budget, isGuess := Budget(0); budget != 75<<20 || isGuess {
		t.Errorf("the budget is %d, and a guess: %t", budget, isGuess)
	}
	if budget, _ := Budget(90 << 20); budget != 90<<20 {
		t.Errorf("--memory 90MiB became %d", budget)
	}
}
