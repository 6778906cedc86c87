package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// An Input is a trace made ready for replay, with what its runs share. It is
// safe for concurrent use.
type Input struct {
	trace    *packed.Trace
	warmRows int64
	gets     int64   // after the warm-up
	sample   *sample // nil unless trace is a sample of another
	// nextHits gives each row's distance to the next request that could hit it, or 0.
	nextHits   func() (*packed.Derived, error)
	keyLengths func() []uint32
	shared     sharedCeiling
}

// Prepare readies a trace. What it derives from the trace is spooled beyond
// memory bytes; 0 is no limit.
func Prepare(t *packed.Trace, warmup Warmup, memory int64) (*Input, error) {
	if t.Summary.Gets == 0 {
		return nil, errors.New("the trace has no gets, so there is no hit rate to find; give a trace with reads")
	}
	if t.Columns.Has(packed.TTLs) && !t.Columns.Has(packed.Times) {
		return nil, errors.New("TTLs need request times, and the trace has none; replay it without them with --ignore-ttl, add a time column, or --arrival with the mean gap between requests")
	}
	warmRows, warmGets, err := warmup.Extent(t)
	if err != nil {
		return nil, err
	}
	return newInput(t, warmRows, t.Summary.Gets-warmGets, memory), nil
}

func newInput(t *packed.Trace, warmRows, gets, memory int64) *Input {
	return &Input{
		trace:      t,
		warmRows:   warmRows,
		gets:       gets,
		nextHits:   sync.OnceValues(func() (*packed.Derived, error) { return findNextHits(t, memory) }),
		keyLengths: sync.OnceValue(func() []uint32 { return packed.KeyLengths(t.Keys) }),
	}
}

// ForRuns returns the input in the form that suits so many runs, which changes no figure. Many runs
// over many objects repay the time that it takes to number those by popularity.
func (in *Input) ForRuns(ctx context.Context, runs int, memory int64) (*Input, error) {
	const manyRuns = 20
	if runs < manyRuns || in.IDs() < manyIDs || in.sample != nil {
		return in, nil
	}
	t, err := in.trace.ByPopularity(ctx, memory)
	if err != nil || t == in.trace {
		return in, err
	}
	return newInput(t, in.warmRows, in.gets, memory), nil
}

// Gets returns the number of requests that a run counts.
func (in *Input) Gets() int64 { return in.gets }

// IDs returns the number of ids for which a run keeps state.
func (in *Input) IDs() int { return in.trace.Keys.Len() }

// AmpleCapacity returns a capacity from which nothing is ever evicted.
func (in *Input) AmpleCapacity() int64 {
	if in.sample != nil { // Its capacities are scaled and rounded.
		return math.MaxInt64
	}
	return in.trace.Summary.Footprint
}

// Largest returns the largest size.
func (in *Input) Largest() int64 { return in.trace.Summary.Largest }

// ErrSampledQueue says why the two do not go together.
var ErrSampledQueue = errors.New("the queue model needs every request, since they share one link; leave out --sample, or use --latency simple")

// Check reports whether the trace has what the latency model needs.
func (in *Input) Check(latency results.Latency) error {
	summary := &in.trace.Summary
	switch {
	case latency.Model == results.QueueModel && in.sample != nil:
		return ErrSampledQueue
	case latency.Model == results.QueueModel && !in.trace.Columns.Has(packed.Times):
		return errors.New("the queue model needs request times, and the trace has none; add a time column, or --arrival with the mean gap, such as --arrival 80ms")
	case latency.Model == results.MeasuredModel && summary.UnknownFetches > 0:
		return fmt.Errorf("the measured model needs a fetch time for every request, and %s of %s have none, the first for %.200q; add a fetch_ms column, or --catalog with a url_size.csv that has one for each URL",
			units.Count(summary.UnknownFetches), units.Count(summary.Gets), in.trace.FirstWithoutFetch())
	}
	return latency.Check()
}

func (in *Input) checkRun(config Config) error {
	return cmp.Or(in.Check(config.Latency), in.CheckPolicy(config.Policy), CheckSize(config.Policy, config.Capacity))
}

// findNextHits walks the trace backwards. A request with another size, a set
// and a delete are no hit.
func findNextHits(t *packed.Trace, memory int64) (*packed.Derived, error) {
	type nextGet struct{ row, size int64 } // row 0 is none: no row comes before it
	upcoming := make([]nextGet, t.Keys.Len())
	column := packed.NewDerived(memory)
	distances := make([]int64, min(packed.BlockLen, t.Summary.Rows))
	s := t.Scan(packed.Sizes | packed.Ops)
	for block := t.Blocks() - 1; block >= 0; block-- {
		if s.SeekBlock(block); !s.Next() {
			return nil, s.Err()
		}
		for i := len(s.IDs) - 1; i >= 0; i-- {
			if i%span == 0 {
				prefetch.Each(upcoming, s.IDs[max(i-lead-span, 0):max(i-lead, 0)])
			}
			row, size, op := int64(block)*packed.BlockLen+int64(i), s.Sizes[i], opAt(&s.Block, i)
			next := &upcoming[s.IDs[i]]
			distances[i] = max(0, next.row-row)
			if next.size != size || op != packed.Get && op != packed.Set {
				distances[i] = 0
			}
			if *next = (nextGet{row, size}); op != packed.Get {
				next.row = 0
			}
		}
		if err := column.Prepend(distances[:len(s.IDs)]); err != nil {
			return nil, err
		}
	}
	return column, nil
}

func opAt(b *packed.Block, i int) packed.Op {
	if len(b.Ops) == 0 {
		return packed.Get
	}
	return b.Ops[i]
}
