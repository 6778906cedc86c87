package sweep

import (
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/policy"
)

// batchRequests is about how many requests a task replays, unless one trace has
// more. It spreads the cost of scheduling and saving over many short runs.
const batchRequests = 1 << 20

// A span is the repetitions from first up to, but not including, end.
type span struct{ first, end int }

func (s span) len() int { return s.end - s.first }

// A batch is some traces of one workload, loaded together, and what to replay them through.
type batch struct {
	source *source
	traces span
	tasks  []task
}

// A task is one policy at one size, over some repetitions. Tasks depend on the
// plan alone, so threads, shards and restarts all see the same ones.
type task struct {
	policy policy.Spec
	reps   span
	// filter, from 1, is a position among the admission filters to try on the
	// policy. They are known only once the trace is loaded.
	filter int
	// size is a position among the workload's sizes, or one of the constants below.
	size  int
	bytes int64
	// borrowed marks a no-cache task whose runs another shard stores.
	borrowed bool
}

const (
	noCache    = -1 // the baseline
	exactBytes = -2 // a capacity of task.bytes
)

func (w *Workload) spans(reps int) []span {
	step := int(max(1, batchRequests/max(w.Requests, 256)))
	var spans []span
	for first := 0; first < reps; first += step {
		spans = append(spans, span{first, min(first+step, reps)})
	}
	return spans
}

// batches lays the cells, which are tasks without repetitions, over all the source's traces.
func (s *source) batches(cells []task) []*batch {
	var batches []*batch
	for _, traces := range s.spans(s.traces()) {
		b := &batch{source: s, traces: traces}
		for _, cell := range cells {
			repSpans := []span{traces}
			if s.SameTrace {
				repSpans = s.spans(s.repsOf(cell.policy))
			}
			for _, cell.reps = range repSpans {
				b.tasks = append(b.tasks, cell)
			}
		}
		batches = append(batches, b)
	}
	return batches
}

// cells lists sizes before policies, so that each shard gets a mix of cheap and costly policies.
func (w *Workload) cells() []task {
	var cells []task
	for size := range w.sizeCount() {
		for _, t := range w.policyTasks() {
			t.size = size
			cells = append(cells, t)
		}
	}
	return cells
}

// sortTasks puts each policy's tasks together, since a runner reuses its memory while the policy stays the
// same. The quick baseline, which has none, comes last. One ceiling comes first, since the others would wait for it.
func sortTasks(tasks []task) {
	slices.SortStableFunc(tasks, func(x, y task) int { return strings.Compare(y.policy.String(), x.policy.String()) })
	for i, t := range slices.Backward(tasks) {
		if engine.IsBound(t.policy) {
			copy(tasks[1:], tasks[:i])
			tasks[0] = t
			return
		}
	}
}

func (b *batch) cost(t task) float64 {
	return float64(t.reps.len()) * float64(max(b.source.Requests, 1))
}

// shardOf keeps one shard's tasks, and adds the baselines that they need. Shards
// are consecutive stretches of equal cost, so each loads few of the traces.
func shardOf(batches []*batch, shard results.Shard) []*batch {
	var total, before float64
	for _, b := range batches {
		for _, t := range b.tasks {
			total += b.cost(t)
		}
	}
	var kept []*batch
	for _, b := range batches {
		baseline := task{reps: b.traces, size: noCache, borrowed: true}
		var own []task
		for i, t := range b.tasks {
			middle := (before + b.cost(t)/2) / total
			before += b.cost(t)
			if min(int(middle*float64(shard.Count)), max(shard.Count-1, 0)) == shard.Index {
				own = append(own, t)
				baseline.borrowed = baseline.borrowed && i > 0
			}
		}
		if len(own) > 0 {
			b.tasks = slices.Concat(own, []task{baseline})
			kept = append(kept, b)
		}
	}
	return kept
}
