package policy_test

import (
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/gocarina/gocsv"

	"github.com/hitcurve/hitcurve/internal/reference"
	"github.com/hitcurve/hitcurve/policy"
	"github.com/hitcurve/hitcurve/replay"
	"github.com/hitcurve/hitcurve/trace"
)

// An authorsRun is the result of a policy's own authors' program, or of the field's reference one.
type authorsRun struct {
	Trace     string  `csv:"trace"`
	Flags     string  `csv:"flags"`
	Policy    string  `csv:"policy"`
	Capacity  int64   `csv:"capacity"`
	Requests  int64   `csv:"requests"`
	Hits      int64   `csv:"hits"`
	Tolerance float64 `csv:"tolerance_points"`
}

func TestPoliciesMatchTheirAuthorsPrograms(t *testing.T) {
	options := map[string]trace.Options{"": {}, "--unit-size": {UnitSize: true}, "--resize ignore": {IgnoreResize: true}}
	traces := map[string]*trace.Trace{}
	for _, want := range referenceRows[authorsRun](t, "authors.csv") {
		t.Run(fmt.Sprintf("%s/%s/%d", want.Policy, want.Trace, want.Capacity), func(t *testing.T) {
			opts, known := options[want.Flags]
			if !known {
				t.Fatalf("unknown flags %q", want.Flags)
			}
			name := want.Trace + want.Flags
			if traces[name] == nil {
				traces[name] = referenceTrace(t, want.Trace, opts)
			}
			got := runOf(t, traces[name], want.Policy, want.Capacity)
			points := 100 * float64(got.Hits-want.Hits) / float64(want.Requests)
			if t.Logf("%+.3f points", points); got.Requests != want.Requests || math.Abs(points) > want.Tolerance {
				t.Errorf("%d hits of %d, want %d of %d within %v points", got.Hits, got.Requests, want.Hits, want.Requests, want.Tolerance)
			}
		})
	}
}

func referenceRows[Row any](t *testing.T, file string) (rows []Row) {
	t.Helper()
	text, err := os.ReadFile(reference.Path(t, file))
	if err != nil {
		t.Fatal(err)
	}
	if err := gocsv.UnmarshalBytes(text, &rows); err != nil || len(rows) == 0 {
		t.Fatalf("%s has %d rows; error %v", file, len(rows), err)
	}
	return rows
}

func referenceTrace(t *testing.T, file string, opts trace.Options) *trace.Trace {
	t.Helper()
	loaded, err := trace.Load(t.Context(), opts, reference.Path(t, file))
	if err != nil {
		t.Fatal(err)
	}
	return loaded
}

// runOf uses the command line's default seed.
func runOf(t *testing.T, loaded *trace.Trace, text string, capacity int64) replay.Run {
	t.Helper()
	opts := replay.Options{Policies: []policy.Spec{specOf(t, text)}, Capacities: []int64{capacity}, Reps: 1, Seed: 1}
	results, err := replay.Sweep(t.Context(), opts, replay.Workload{Traces: []*trace.Trace{loaded}})
	if err != nil {
		t.Fatal(err)
	}
	return results.Runs()[0]
}
