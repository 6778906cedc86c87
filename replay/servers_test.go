package replay_test

import (
	"math"
	"testing"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/reference"
	"github.com/hitcurve/hitcurve/internal/sweep/tracestats"
	"github.com/hitcurve/hitcurve/policy"
	"github.com/hitcurve/hitcurve/replay"
	"github.com/hitcurve/hitcurve/trace"
)

// Each capture is read with no options, and the model must predict what its server counted.
func TestModelsPredictRealCaptures(t *testing.T) {
	for _, c := range []struct {
		file, model       string
		capacity          int64
		reads, hits       int64
		observed          bool
		toleranceInPoints float64
	}{
		{"nginx-cache.log.gz", "nginx", 4 << 20, 3000, 1743, true, 1},
		{"varnishncsa.log.gz", "varnish", 4 << 20, 3000, 1485, true, 1},
		{"redis-monitor.txt.gz", "redis", 1 << 30, 1114, 764, false, 0},
		{"memcached-watch.txt.gz", "memcached", 2 << 20, 2429, 1502, true, 0.5},
	} {
		t.Run(c.model, func(t *testing.T) {
			captured, err := trace.Load(t.Context(), trace.Options{}, reference.Path(t, "servers/"+c.file))
			if err != nil {
				t.Fatal(err)
			}
			observed, err := tracestats.Observe(packed.Unseal(captured), 0)
			if err != nil || captured.Requests() != c.reads || (observed != nil) != c.observed || c.observed && observed.Hits != c.hits {
				t.Errorf("%d reads, %+v observed, %v", captured.Requests(), observed, err)
			}
			model, _ := policy.Parse(c.model)
			results, err := replay.Sweep(t.Context(), replay.Options{Policies: model, Capacities: []int64{c.capacity}}, replay.Workload{Traces: []*trace.Trace{captured}})
			if err != nil {
				t.Fatal(err)
			}
			if run := results.Runs()[0]; math.Abs(100*float64(run.Hits-c.hits)/float64(c.reads)) > c.toleranceInPoints || run.PeakBytes == 0 {
				t.Errorf("%d hits, and the server counted %d; peak %d", run.Hits, c.hits, run.PeakBytes)
			}
		})
	}
}
