package policytest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/policy/internal/trial"
)

func (s *subject) staysUnderBound() error { return s.judge(promptScripts(), underBound) }

func underBound(script trial.Script, events []trial.Event) error {
	hits, bytes := score(script, events)
	if mostHits, mostBytes := bound(script); hits > mostHits || bytes > mostBytes {
		return fmt.Errorf("%d hits of %d B at capacity %d B pass the bound of %d hits and %d B",
			hits, bytes, script.Capacity, mostHits, mostBytes)
	}
	return nil
}

func (s *subject) staysUnderBelady() error { return s.judge(unitScripts(), underBelady) }

func underBelady(script trial.Script, events []trial.Event) error {
	hits, _ := score(script, events)
	if most := belady(script); hits > most && !slices.ContainsFunc(events, declined) {
		return fmt.Errorf("%d hits at capacity %d pass Belady's %d", hits, script.Capacity, most)
	}
	return nil
}

func (s *subject) missesOnlyOnce() error {
	if s.tuned {
		return nil
	}
	var roomy []trial.Script
	for _, script := range slices.Concat(unitScripts(), trial.Scripts(trial.Sized)) {
		script.Capacity = max(1, 10*footprint(script))
		roomy = append(roomy, script)
	}
	// Shares of the largest capacity overflow when they are rounded carelessly.
	vast := roomy[len(roomy)-1]
	vast.Capacity = math.MaxInt64
	for _, script := range append(roomy, vast) {
		events, err := s.player().Play(s.build(), script)
		if err != nil {
			return err
		}
		if step, found := secondMiss(script, events, s.randomised); found {
			return fmt.Errorf("a key missed again in a cache with room for everything; Admit should take what fits, and leave filtering to the admit- parameters\n%s",
				script.At(step))
		}
	}
	return nil
}

func secondMiss(script trial.Script, events []trial.Event, mayDecline bool) (step int, found bool) {
	seen, hit := make([]bool, script.Keys), make([]bool, len(script.Steps))
	excused := make([]bool, len(script.Steps))
	for _, event := range events {
		hit[event.Step] = hit[event.Step] || event.Outcome == trial.Hit
		excused[event.Step] = excused[event.Step] || mayDecline && declined(event)
	}
	for i, step := range script.Steps {
		if seen[step.Key] && !hit[i] {
			return i, true
		}
		seen[step.Key] = !excused[i]
	}
	return 0, false
}

func declined(event trial.Event) bool { return event.Outcome == trial.Declined }

func score(script trial.Script, events []trial.Event) (hits, bytes int64) {
	for _, event := range events {
		if event.Outcome == trial.Hit {
			hits++
			bytes += script.Steps[event.Step].Size
		}
	}
	return hits, bytes
}

// footprint needs a script whose sizes do not change.
func footprint(script trial.Script) (total int64) {
	seen := make([]bool, script.Keys)
	for _, step := range script.Steps {
		if !seen[step.Key] {
			seen[step.Key] = true
			total += step.Size
		}
	}
	return total
}

// bound is PFOO-L, written apart from the replayer's. A hit costs its size for
// the length of its gap, out of a budget of the capacity for the whole script.
func bound(script trial.Script) (hits, bytes int64) {
	type reuse struct{ size, gap int64 }
	var reuses []reuse
	for i, next := range script.NextHits() {
		if step := script.Steps[i]; next != math.MaxInt64 && step.Op != trial.Delete && step.Size <= script.Capacity {
			reuses = append(reuses, reuse{step.Size, next - int64(i)})
		}
	}
	budget := script.Capacity * int64(len(script.Steps))

	slices.SortFunc(reuses, func(a, b reuse) int { return cmp.Compare(a.size*a.gap, b.size*b.gap) })
	left := budget
	for _, r := range reuses {
		if left -= r.size * r.gap; left < 0 {
			break
		}
		hits++
	}

	slices.SortFunc(reuses, func(a, b reuse) int { return cmp.Compare(a.gap, b.gap) })
	left = budget
	for _, r := range reuses {
		part := min(r.size, left/r.gap)
		bytes += part
		left -= part * r.gap
	}
	return hits, bytes
}

// belady returns the most hits that a cache which admits everything can have on gets of unit size.
func belady(script trial.Script) (hits int64) {
	var awaited []int64 // for each cached object, the step that next asks for it
	for i, next := range script.NextHits() {
		if at := slices.Index(awaited, int64(i)); at >= 0 {
			hits++
			awaited[at] = next
		} else if int64(len(awaited)) < script.Capacity {
			awaited = append(awaited, next)
		} else {
			awaited[slices.Index(awaited, slices.Max(awaited))] = next
		}
	}
	return hits
}
