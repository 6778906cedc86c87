package engine

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// Sampling follows SHARDS (Waldspurger, Park, Garthwaite and Ahmad, FAST 2015):
// replay all requests for a hashed share of the keys, through a cache of that
// share. The sample's misses are scaled up, and the rest of the whole trace's
// requests are taken to be hits.

// A sample relates a sampled Input to the whole trace.
type sample struct {
	// The shares of objects and of the footprint that were drawn. Scaling by these,
	// not by the share asked for, makes first requests come out right.
	objectShare, byteShare float64
	// The whole trace's counted requests, their bytes, and their fetch times.
	gets, bytes int64
	fetchNanos  float64
	strata      *stratification
}

// sampledKeys are some of another trace's keys, renumbered.
func sampledKeys(t *packed.Trace, share float64) (keys *packed.TextKeys, newIDs []uint32) {
	keys, newIDs = new(packed.TextKeys), make([]uint32, t.Keys.Len())
	var key []byte
	for id, hash := range t.KeyHashes() {
		// The hash is mixed again first. Otherwise all drawn keys would share some of its
		// bits, and would collide in a policy's sketch, which reads the same hash.
		if float64(hash*0x9e3779b97f4a7c15>>11) < share*(1<<53) {
			key = t.Keys.Append(key[:0], uint32(id))
			keys.Add(key)
			newIDs[id] = uint32(keys.Len()) // 0 is left out
		}
	}
	return keys, newIDs
}

// Sampled returns an input that estimates runs on this one from a share of its keys.
func (in *Input) Sampled(ctx context.Context, share float64, memory int64) (*Input, error) {
	t := in.trace
	keys, newIDs := sampledKeys(t, share)
	whole := &sample{gets: in.gets}
	writer := packed.NewWriter(t.Columns, memory)
	var kept packed.Block
	var row, warmRows, gets int64
	byID := make([]load, t.Keys.Len())
	s := t.Scan(packed.AllColumns)
	for s.Next() && ctx.Err() == nil {
		kept.Clear()
		for i, id := range s.IDs {
			counted := row >= in.warmRows && opAt(&s.Block, i).IsGet()
			if counted {
				whole.bytes += s.Sizes[i]
				byID[id].add(load{1, s.Sizes[i]})
				if len(s.Fetches) > 0 {
					whole.fetchNanos += float64(s.Fetches[i])
				}
			}
			if newIDs[id] != 0 {
				kept.Append(newIDs[id]-1, s.Request(i), t.Columns)
				if row < in.warmRows {
					warmRows++
				} else if counted {
					gets++
				}
			}
			row++
		}
		if err := writer.Write(&kept, keys.Len()); err != nil {
			return nil, err
		}
	}
	part, err := writer.Finish(keys)
	if err = cmp.Or(ctx.Err(), s.Err(), err); err != nil {
		return nil, err
	}
	if gets == 0 {
		return nil, fmt.Errorf("a sample of %s%% of %s holds no requests; raise --sample, or leave it out", units.Number(100*share), units.Counted(t.Summary.Objects, "key"))
	}
	whole.strata = stratify(byID, newIDs)
	whole.objectShare = float64(part.Summary.Objects) / float64(t.Summary.Objects)
	whole.byteShare = whole.objectShare
	if part.Summary.Footprint > 0 {
		whole.byteShare = float64(part.Summary.Footprint) / float64(t.Summary.Footprint)
	}
	sampled := newInput(part, warmRows, gets, memory)
	sampled.sample = whole
	return sampled, nil
}

// trustedObjects is how many objects of average size a scaled cache should hold.
const trustedObjects = 100

// LeastTrusted returns the smallest capacity at which a sampled input's estimates
// can be trusted, or 0 for an exact input. A scaled cache must hold enough
// objects, and be able to admit the large ones, even to a tenth of itself.
func (in *Input) LeastTrusted() int64 {
	if in.sample == nil {
		return 0
	}
	summary := &in.trace.Summary
	scaled := max(trustedObjects*float64(summary.Footprint)/float64(summary.Objects), float64(summary.Largest))
	return int64(min(scaled/in.sample.byteShare, packed.MaxTotalBytes))
}

func (r *Runner) estimate(ctx context.Context, in *Input, config Config) (results.Run, error) {
	whole, scaled := in.sample, config
	if config.Capacity > 0 {
		scaled.Capacity = max(1, int64(min(math.Round(float64(config.Capacity)*whole.byteShare), packed.MaxTotalBytes)))
	}
	r.missed = strata{}
	part, err := r.exact(ctx, in, scaled)
	r.TakePool() // Curves and percentiles of a sample do not describe the whole.
	run := results.NewRun(config.Rep)
	if err != nil {
		return run, err
	}
	missed := whole.strata.scaleUp(&r.missed)
	if IsBound(config.Policy) { // It does not say which requests miss.
		missed[loadGets] = int64(math.Round(float64(part.Requests-part.Hits) / whole.objectShare))
		missed[loadBytes] = int64(min(math.Round(float64(part.Bytes-part.HitBytes)/whole.byteShare), packed.MaxTotalBytes))
	}
	if part.Hits == 0 {
		missed = load{whole.gets, whole.bytes}
	}
	run.Requests, run.Hits, run.Bytes, run.HitBytes = whole.gets, max(whole.gets-missed[loadGets], 0), whole.bytes, max(whole.bytes-missed[loadBytes], 0)
	if IsBound(config.Policy) {
		return run, nil
	}
	run.DelayedHits, run.OriginBytes = 0, run.Bytes-run.HitBytes
	run.Evictions = int64(math.Round(float64(part.Evictions) / whole.objectShare))
	run.Mean = whole.meanLatency(&run, &part, config.Latency)
	return run, nil
}

// meanLatency prices the estimated hits and misses, in milliseconds.
func (s *sample) meanLatency(run, part *results.Run, settings results.Latency) float64 {
	besideMisses := func(r *results.Run) float64 {
		return float64(float64(r.Hits)*float64(settings.HitTime)) + float64(float64(r.Bytes)*settings.ClientBandwidth.NanosPerByte())
	}
	misses := float64(run.Requests - run.Hits)
	var missWaits float64
	switch {
	case settings.Model == results.SimpleModel:
		missWaits = float64(misses*float64(settings.MissTime)) + float64(float64(run.OriginBytes)*settings.OriginBandwidth.NanosPerByte())
	case run.Hits == 0:
		missWaits = s.fetchNanos
	case misses > 0:
		sampledWaits := float64(part.Mean*1e6*float64(part.Requests)) - besideMisses(part)
		missWaits = sampledWaits * misses / float64(part.Requests-part.Hits)
	}
	return (besideMisses(run) + missWaits) / float64(run.Requests) / 1e6
}
