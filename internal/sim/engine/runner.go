// Package engine replays one trace through one cache.
//
// Each block of requests goes through two phases: the cache gives outcomes, and
// then outcomes become latencies and figures. Keeping them apart keeps each
// loop small, and lets the second run without branches.
package engine

import (
	"cmp"
	"context"
	"fmt"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/internal/sim/cache"
	"github.com/hitcurve/hitcurve/internal/sim/tally"
	"github.com/hitcurve/hitcurve/policy"
)

// A Config chooses the cache for one run.
type Config struct {
	Policy   policy.Spec // not needed at capacity 0
	Capacity int64
	Latency  results.Latency
	// Seed and Rep together fix a randomised policy's choices.
	Seed uint64
	Rep  int
	// Stretches is the length of the curve, or 0 to suit this trace.
	Stretches int
	// Foresight may bring, at any time, what Scout returns for this run. That makes it quicker, and changes no figure.
	Foresight <-chan *Foresight
}

// A Runner does one run at a time, and reuses its memory. The zero value is ready.
type Runner struct {
	in     *Input
	config Config

	policies   map[string]policy.Policy
	keeper     books.Keeper // nil at capacity 0
	cache      cache.Cache  // the keeper for a policy that is not one itself
	one        books.One
	prefetcher policy.Prefetcher
	server     serverState
	objects    objectState
	link       link
	ceiling    ceiling
	tally      tally.Tally
	missed     strata // only of a sample
	foresight  *Foresight

	scanner   packed.Scanner
	nextHits  packed.DerivedBlock
	firstRow  int64 // of the block in hand
	row       int   // the first that the keeper has in hand, within the block
	kinds     *[packed.BlockLen]packed.Kind
	failure   error // met while answering the policy
	now       int64 // the latest time seen, from the trace's start
	clock     [packed.BlockLen]int64
	outcomes  [packed.BlockLen]tally.Outcome
	latencies [packed.BlockLen]float64
}

// IsBound reports whether the policy is a ceiling, which is computed rather than replayed.
func IsBound(spec policy.Spec) bool { return spec.Name() == "bound" || isFOO(spec) }

// Run replays the input. Saving is left to the caller.
func (r *Runner) Run(ctx context.Context, in *Input, config Config) (results.Run, error) {
	if err := in.checkRun(config); err != nil {
		return results.Run{}, err
	}
	if in.sample != nil {
		return r.estimate(ctx, in, config)
	}
	return r.exact(ctx, in, config)
}

// TakePool returns the curve and distribution of the runs since the last call.
func (r *Runner) TakePool() (results.Curve, results.Distribution) { return r.tally.TakePool() }

func (r *Runner) exact(ctx context.Context, in *Input, config Config) (results.Run, error) {
	r.in, r.config = in, config
	defer r.release()
	if isFOO(config.Policy) {
		return r.foo(ctx)
	}
	if IsBound(config.Policy) {
		return r.bound(ctx)
	}
	if config.Stretches == 0 {
		config.Stretches = tally.Stretches(in.gets)
	}
	r.tally.Begin(in.gets, config.Stretches)
	evictions, err := r.replay(ctx, 0, r.count)
	if err != nil {
		return results.Run{}, err
	}
	run := r.tally.End(config.Rep)
	run.Evictions = evictions
	if config.Latency.Model == results.QueueModel {
		run.Utilisation = r.link.utilisation(run.OriginBytes, r.now)
	}
	return run, nil
}

// release lets the trace be collected while the runner waits for other work.
func (r *Runner) release() {
	r.in, r.objects.hashes, r.foresight = nil, nil, nil
	r.scanner.Release()
}

// replay runs the first phase, hands each counted span of the scanner's block to
// visit, and returns the evictions after the warm-up.
func (r *Runner) replay(ctx context.Context, extra packed.Columns, visit func(from, to int) error) (int64, error) {
	r.scanner.Reset(r.in.trace, r.start()|extra)
	var warmEvictions, foreseenEvictions int64
	for r.firstRow = 0; r.scanner.Next(); r.firstRow += packed.BlockLen {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		rows := len(r.scanner.IDs)
		if evictions, known := r.follow(); known {
			if err := visit(0, rows); err != nil {
				return 0, err
			}
			foreseenEvictions += evictions
			continue
		}
		if err := r.loadDerived(); err != nil {
			return 0, err
		}
		warm := int(min(max(r.in.warmRows-r.firstRow, 0), int64(rows)))
		if warm > 0 {
			r.decide(0, warm)
			if r.firstRow+int64(warm) == r.in.warmRows {
				warmEvictions = r.evictions()
				r.link.startCounting()
			}
		}
		r.decide(warm, rows)
		r.finishNotes()
		if err := cmp.Or(r.cache.Err(), r.failure); err != nil {
			return 0, fmt.Errorf("%v: %w", r.config.Policy, err)
		}
		if err := visit(warm, rows); err != nil {
			return 0, err
		}
	}
	return r.evictions() + foreseenEvictions - warmEvictions, r.scanner.Err()
}

// loadDerived gets what was worked out in advance for the block in hand.
func (r *Runner) loadDerived() (err error) {
	if r.keeper == nil {
		return nil
	}
	if r.kinds, err = r.scanner.Kinds(); err != nil || r.objects.nextHit == nil {
		return err
	}
	return r.loadNextHits()
}

func (r *Runner) loadNextHits() error {
	column, err := r.in.nextHits()
	if err != nil {
		return err
	}
	return column.Read(int(r.firstRow/packed.BlockLen), &r.nextHits)
}

func (r *Runner) evictions() int64 {
	if r.server.model != nil {
		return r.server.model.Evictions()
	}
	if r.keeper == nil {
		return 0
	}
	return r.keeper.Evictions()
}

// count is the second phase.
func (r *Runner) count(from, to int) error {
	block, settings := &r.scanner.Block, &r.config.Latency
	outcomes, sizes, latencies := r.outcomes[from:to], block.Sizes[from:to], r.latencies[from:to]
	if sample := r.in.sample; sample != nil {
		sample.strata.count(&r.missed, block, r.outcomes[:], from, to)
	}
	toClient, hitTime := settings.ClientBandwidth.NanosPerByte(), float64(settings.HitTime)
	// Each product is converted so that no machine fuses it with the sum.
	switch settings.Model {
	case results.SimpleModel: // The tally prices these itself.
	case results.MeasuredModel:
		for i, outcome := range outcomes {
			waits := [2]float64{float64(block.Fetches[from+i]), hitTime}
			latencies[i] = waits[outcome&1] + float64(float64(sizes[i])*toClient)
		}
	case results.QueueModel:
		for i, size := range sizes {
			latencies[i] += float64(float64(size) * toClient)
		}
	}
	gets := len(outcomes)
	if len(block.Ops) > 0 {
		ops := block.Ops[from:to]
		gets = keepGets(outcomes, ops)
		if keepGets(sizes, ops); settings.Model != results.SimpleModel {
			keepGets(latencies, ops)
		}
	}
	if settings.Model != results.SimpleModel {
		r.tally.Add(outcomes[:gets], sizes[:gets], latencies[:gets])
		return nil
	}
	r.tally.AddPriced(outcomes[:gets], sizes[:gets], latencies[:gets], &tally.Tariff{
		Wait:            [2]float64{float64(settings.MissTime), hitTime},
		WaitPerByte:     [2]float64{settings.OriginBandwidth.NanosPerByte(), 0},
		ToClientPerByte: toClient,
	})
	return nil
}

// keepGets moves the values of gets to the front of a column, and returns their number.
func keepGets[T tally.Outcome | int64 | float64](column []T, ops []packed.Op) (gets int) {
	counts := [4]int{packed.Get: 1, packed.Miss: 1} // A table, since a branch could not be predicted.
	for i, op := range ops[:len(column)] {
		column[gets] = column[i]
		gets += counts[op%4]
	}
	return gets
}
