package policy_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/maypok86/otter/v2"

	"github.com/hitcurve/hitcurve/policy/internal/trial"
)

// recentScript mostly requests keys that came a short while ago, and then never again.
func recentScript(unit bool) trial.Script {
	chance := rand.New(rand.NewPCG(1, 2))
	script := trial.Script{Capacity: 250, Keys: 1}
	if !unit {
		script.Capacity *= 500
	}
	for range 200_000 {
		if chance.IntN(4) == 0 {
			script.Keys++
		}
		step := trial.Step{Key: max(script.Keys-1-int(60*chance.ExpFloat64()), 0), Size: 1}
		if !unit {
			step.Size += int64(step.Key * 7919 % 1000)
		}
		script.Steps = append(script.Steps, step)
	}
	return script
}

// otterHitRate is a mean of several runs, since otter seeds its own hashes and draws.
func otterHitRate(script trial.Script) float64 {
	const runs = 3
	hits := 0
	for range runs {
		options := otter.Options[int, int64]{MaximumSize: int(script.Capacity), Executor: func(task func()) { task() }}
		if slices.ContainsFunc(script.Steps, func(s trial.Step) bool { return s.Size > 1 }) {
			options.MaximumSize, options.MaximumWeight = 0, uint64(script.Capacity)
			options.Weigher = func(_ int, size int64) uint32 { return uint32(size) }
		}
		cache := otter.Must(&options)
		for _, step := range script.Steps {
			if _, hit := cache.GetIfPresent(step.Key); hit {
				hits++
			} else {
				cache.Set(step.Key, step.Size)
			}
		}
		cache.StopAllGoroutines()
	}
	return float64(hits) / float64(runs*len(script.Steps))
}

func TestAdaptiveWTinyLFUIsCloseToOtter(t *testing.T) {
	for name, c := range map[string]struct {
		script trial.Script
		gain   float64 // the least that it must have over the fixed window
	}{
		"recency":          {recentScript(true), 0.1},
		"recency, sized":   {recentScript(false), 0.1},
		"frequency":        {zipfScript(true), -0.02},
		"frequency, sized": {zipfScript(false), -0.1},
	} {
		got, fixed, want := hitRateOf(t, "wtinylfu:adaptive=1", c.script), hitRateOf(t, "wtinylfu", c.script), otterHitRate(c.script)
		t.Logf("%s: hit rate %.4f; otter %.4f; with a fixed window %.4f", name, got, want, fixed)
		if math.Abs(got-want) > 0.02 || got < fixed+c.gain {
			t.Errorf("%s: too far from otter, or too little gain over the fixed window", name)
		}
	}
}
