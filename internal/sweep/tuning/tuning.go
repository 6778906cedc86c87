// Package tuning finds why a server's cache misses, and which of its settings to change.
//
// It first squares the model with what the log says the real cache did. Then it
// replays other settings: each is chosen on the first two thirds of the log, and
// kept only if it also gains on the rest. Package advice puts the result in words.
package tuning

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/policy"
)

// Options are the settings of the search itself.
type Options struct {
	Jobs int // replays at once; 0 is one for each processor
	// Memory is the bytes of requests to hold in memory; 0 is no limit.
	Memory int64
	Seed   uint64
	// Progress may be nil. It is called from several goroutines.
	Progress func(done, total int64)
}

// A Result is all that was found.
type Result struct {
	Config  *serverconfig.Config
	Objects int64
	Span    time.Duration // 0 for a trace without times
	// Elsewhere counts the log's requests that never reached this cache. They count nowhere else.
	Elsewhere int64
	// Unset counts the reads of keys for which a capture shows no value. Guessed
	// counts those that are taken for writes that the server refused.
	Unset, Guessed int64
	// Oversized counts the reads of items that memcached refused as too large, without logging their sizes.
	Oversized int64
	// Failed counts the log's answers with status 503, which are not replayed.
	Failed int64

	// Now is the cache as it is configured.
	Now Score
	// Check is nil if the log does not say what the real cache did.
	Check     *Check
	Prefixes  []Prefix
	Costliest []Object

	// Changes are confirmed, and best first. A smaller size at no loss comes last.
	Changes []Score
	// Unconfirmed gained on the first part of the log, but not on the rest.
	Unconfirmed []Score
	// Combined is nil unless several changes do better than the best one.
	Combined *Score
	// Sizes holds the configured cache at sizes around its own, rising.
	Sizes      []Score
	Parameters []Parameter
	// Unjudged lists the settings for which the log is too short.
	Unjudged []string
	// TooFew says that there are too few requests to judge any.
	TooFew bool
}

// Run studies a log of the configured cache.
func Run(ctx context.Context, log *packed.Trace, config *serverconfig.Config, o Options) (*Result, error) {
	if err := check(log, config); err != nil {
		return nil, err
	}
	r := &Result{Config: config}
	for _, skip := range log.Info.Skipped {
		if skip.Reason == "status 503" {
			r.Failed = skip.Count
		}
	}
	t, err := newTraffic(ctx, log, r, o)
	if err != nil {
		return nil, err
	}
	s := newSearch(ctx, t, cmp.Or(o.Jobs, runtime.GOMAXPROCS(0)), o.Progress)
	outcomes, err := t.square(ctx, r)
	if err != nil {
		return nil, err
	}
	r.Objects, r.Span = t.Summary.Objects, time.Duration(t.Summary.LatestTime-t.Summary.FirstTime)
	if r.Prefixes, r.Costliest, err = t.explain(outcomes); err != nil {
		return nil, err
	}
	return r, s.run(r)
}

// check refuses what the model cannot replay, in the words that replay uses.
func check(log *packed.Trace, config *serverconfig.Config) error {
	specs, err := policy.Parse(config.String())
	if err != nil {
		return err
	}
	if _, isServer := engine.ServerOf(specs[0]); !isServer {
		return fmt.Errorf("%s is not a server's model; give nginx, varnish, redis, valkey or memcached", config.Server.Name)
	}
	in, err := engine.Prepare(log, engine.Warmup{}, 0)
	if err != nil {
		return err
	}
	return cmp.Or(in.CheckPolicy(specs[0]), engine.CheckSize(specs[0], config.Capacity))
}
