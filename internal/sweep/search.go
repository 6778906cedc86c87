package sweep

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/policy"
)

// A search for a goal replays a ladder of sizes, then bisects below the first
// that reaches the goal until the byte before it is known not to. Figures are
// not monotone in size, so a smaller cache between two rungs could also do.
const (
	// ladderRungs is the number of powers of two below the footprint.
	ladderRungs = 12
	// ladderReach is how many footprints the ladder may climb to: a policy that
	// divides its cache may not admit every object until well past one.
	ladderReach = 16
)

// Search finds the plan's goals for a set that holds all its runs, as after merging shards.
func Search(ctx context.Context, plan *Plan, set *results.Set, opts Options) error {
	return newSweep(plan, opts).search(ctx, set)
}

func (s *sweep) search(ctx context.Context, set *results.Set) error {
	if len(s.plan.Goals) == 0 {
		return nil
	}
	for _, w := range set.Workloads {
		if planned := s.plan.workload(w.Name); planned != nil {
			if err := s.searchWorkload(ctx, s.newSource(planned), w); err != nil {
				return err
			}
		}
	}
	return nil
}

// searchWorkload advances all searches together, so that each round loads the traces once.
func (s *sweep) searchWorkload(ctx context.Context, src *source, w *results.Workload) error {
	if len(src.spans(src.traces())) == 1 {
		src.pinned = make([]*engine.Input, src.traces())
	}
	if len(w.Digests) == len(src.digests) {
		copy(src.digests, w.Digests) // So that a trace that has changed since is noticed.
	}
	var seekers []*seeker
	for _, goal := range s.plan.Goals {
		for _, spec := range slices.Concat(src.Policies, src.admissionFilters(w.Profile)) {
			k := &seeker{goal: goal, policy: spec}
			k.smallest, k.footprint = sizeRange(max(w.Profile.Footprint, 1), w.Profile.Objects, spec)
			k.learn(w.Cells...)
			seekers = append(seekers, k)
		}
	}
	for {
		var cells []task
		for _, k := range seekers {
			for _, bytes := range k.wanted() {
				if !slices.ContainsFunc(cells, func(t task) bool { return t.bytes == bytes && t.policy.String() == k.policy.String() }) {
					cells = append(cells, task{policy: k.policy, size: exactBytes, bytes: bytes})
				}
			}
		}
		if len(cells) == 0 {
			break
		}
		src.gathered = gathered{}
		if err := s.execute(ctx, src.batches(cells)); err != nil {
			return err
		}
		for _, cell := range src.gathered.cells {
			cell.Order()
			for _, k := range seekers {
				k.learn(cell)
			}
		}
	}
	w.Targets = nil
	for _, k := range seekers {
		w.Targets = append(w.Targets, k.target())
	}
	return nil
}

// A seeker looks for one goal with one policy.
type seeker struct {
	goal      Goal
	policy    policy.Spec
	smallest  int64 // capacity above 0 that the policy takes
	footprint int64
	tried     []results.Probe // rising
	noFigure  bool            // the policy does not give this metric
	// figures holds every metric at the smallest size that has reached the goal.
	figures map[results.Metric]float64
}

func (k *seeker) learn(cells ...*results.Cell) {
	for _, cell := range cells {
		at, known := k.find(cell.Capacity)
		if cell.Policy != k.policy.String() || known {
			continue
		}
		value := meanOf(k.goal.Metric, cell)
		if math.IsNaN(value) {
			k.noFigure = true
			return
		}
		k.tried = slices.Insert(k.tried, at, results.Probe{Capacity: cell.Capacity, Value: value})
		if k.firstReached() == at {
			k.figures = map[results.Metric]float64{}
			for _, m := range results.Metrics {
				if mean := meanOf(m, cell); !math.IsNaN(mean) && !math.IsInf(mean, 0) {
					k.figures[m] = mean
				}
			}
		}
	}
}

func meanOf(m results.Metric, cell *results.Cell) float64 {
	var sum float64
	for i := range cell.Runs {
		sum += m.Of(&cell.Runs[i])
	}
	return sum / float64(len(cell.Runs))
}

func (k *seeker) find(capacity int64) (int, bool) {
	return slices.BinarySearchFunc(k.tried, capacity, func(p results.Probe, c int64) int { return cmp.Compare(p.Capacity, c) })
}

func (k *seeker) firstReached() int {
	return slices.IndexFunc(k.tried, func(p results.Probe) bool { return k.goal.reachedBy(p.Value) })
}

// wanted returns the sizes to replay next, or none when the search is over.
func (k *seeker) wanted() []int64 {
	if k.noFigure {
		return nil
	}
	ladder := []int64{0, k.footprint}
	for rung, top := 0, int64(1)<<bits.Len64(uint64(k.footprint))>>1; rung < ladderRungs && top>>rung > 0; rung++ {
		ladder = append(ladder, top>>rung)
	}
	if ladder = k.untried(ladder); len(ladder) > 0 {
		return ladder
	}
	switch first := k.firstReached(); {
	case first < 0:
		for size := k.footprint; size <= math.MaxInt64/2 && size/k.footprint < ladderReach; size *= 2 {
			ladder = append(ladder, 2*size)
		}
	case first > 0:
		failed, reached := k.tried[first-1].Capacity, k.tried[first].Capacity
		ladder = []int64{failed + (reached-failed)/2}
	}
	return k.untried(ladder)
}

func (k *seeker) untried(sizes []int64) []int64 {
	for i, size := range sizes {
		if size > 0 {
			sizes[i] = max(size, k.smallest)
		}
	}
	return slices.DeleteFunc(sizes, func(size int64) bool {
		_, known := k.find(size)
		return known
	})
}

func (k *seeker) target() results.Target {
	t := results.Target{Metric: k.goal.Metric, Goal: k.goal.Value, Policy: k.policy.String(), Offline: k.policy.Offline()}
	if k.noFigure {
		t.Why = "it gives no such figure here"
		return t
	}
	t.Tried, t.Reversal = k.tried, k.reversal()
	if first := k.firstReached(); first >= 0 {
		t.Reached, t.Best, t.Figures = true, k.tried[first], k.figures
		return t
	}
	t.Best = k.tried[0]
	for _, probe := range k.tried {
		if k.goal.better(probe.Value, t.Best.Value) {
			t.Best = probe
		}
	}
	t.Why = "even with room for every object, first requests miss, as do those after a change, an expiry or a refused admission"
	if !k.goal.Metric.IsRate() {
		t.Why = "even with room for every object, first requests wait for the origin, and hits take the hit time and the transfer to the client"
	}
	return t
}

// reversal returns the pair of sizes in which the larger fell furthest behind.
// A fall from reaching the goal to missing it comes before any other.
func (k *seeker) reversal() *[2]results.Probe {
	var worst *[2]results.Probe
	var worstFall float64
	worstCrosses, best := false, k.tried[0]
	for _, probe := range k.tried[1:] {
		if k.goal.better(probe.Value, best.Value) {
			best = probe
		}
		fall, crosses := math.Abs(best.Value-probe.Value), k.goal.reachedBy(best.Value) && !k.goal.reachedBy(probe.Value)
		if k.goal.better(best.Value, probe.Value) && (crosses && !worstCrosses || crosses == worstCrosses && fall > worstFall) {
			worst, worstFall, worstCrosses = &[2]results.Probe{best, probe}, fall, crosses
		}
	}
	return worst
}
