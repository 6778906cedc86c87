package main

import (
	"bytes"
	"context"
	"os"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/policy"
	"github.com/hitcurve/hitcurve/replay"
	"github.com/hitcurve/hitcurve/trace"
)

// modelSeeds is the number of runs over which a randomised model's hit rate is averaged.
const modelSeeds = 5

// replay puts a recording through the model and through lru, as a user would.
func (t trial) replay(ctx context.Context, path string) (verdict, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return verdict{}, err
	}
	recording, err := trace.Load(ctx, trace.Options{Columns: "time=1,key=2,size=3,op=4,ttl=5"}, path)
	if err != nil {
		return verdict{}, err
	}
	v := verdict{real: 100 * float64(bytes.Count(text, []byte(",hit\n"))) / float64(recording.Requests())}
	totals := packed.Unseal(recording).Summary
	v.late = time.Duration(totals.LatestTime-totals.FirstTime) > t.requests[len(t.requests)-1].due*3/2
	if v.model, err = t.hitRate(ctx, recording, t.server); err != nil {
		return v, err
	}
	v.lru, err = t.hitRate(ctx, recording, "lru")
	return v, err
}

func (t trial) hitRate(ctx context.Context, recording *trace.Trace, cache string) (percent float64, err error) {
	o := replay.Options{Capacities: []int64{t.capacity}, Reps: modelSeeds, Jobs: 1}
	if o.Policies, err = policy.Parse(cache); err != nil {
		return 0, err
	}
	results, err := replay.Sweep(ctx, o, replay.Workload{Traces: []*trace.Trace{recording}})
	if err != nil {
		return 0, err
	}
	runs := results.Runs()
	for _, run := range runs {
		percent += 100 * run.HitRate / float64(len(runs))
	}
	return percent, nil
}
