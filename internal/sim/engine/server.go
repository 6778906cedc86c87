package engine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/servers"
	"github.com/hitcurve/hitcurve/internal/sim/tally"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
)

// ServerOf returns the settings of a Spec that names a server's model.
func ServerOf(spec policy.Spec) (settings serverspec.Settings, isServer bool) {
	// A program may have registered a policy of the same name.
	if _, named := serverspec.Find(spec.Name()); !named || spec.New() != nil {
		return settings, false
	}
	settings, err := serverspec.Parse(spec.String())
	return settings, err == nil
}

// CheckSize refuses a capacity with which a server would not start. 0 is no cache, as for any policy.
func CheckSize(spec policy.Spec, capacity int64) error {
	settings, _ := ServerOf(spec)
	if smallest, reason := settings.Smallest(); capacity > 0 && capacity < smallest {
		return fmt.Errorf("%v at %s: %s; give sizes from %s up", spec, units.Bytes(capacity), reason, units.ExactBytes(smallest))
	}
	return nil
}

// ErrSampledServer says why the two do not go together.
var ErrSampledServer = errors.New("a server's pages, timers and fixed costs do not shrink with a sample; leave out --sample, or use --limit")

// CheckPolicy reports whether the trace has what a server's model needs, and is short enough for foo.
func (in *Input) CheckPolicy(spec policy.Spec) error {
	switch settings, isServer := ServerOf(spec); {
	case isFOO(spec):
		return in.checkLengthForFOO()
	case !isServer:
	case in.sample != nil:
		return ErrSampledServer
	case !in.trace.Columns.Has(packed.Sizes):
		return fmt.Errorf("%v counts bytes, and the trace has no sizes; add a size column or --catalog, and leave out --unit-size", spec)
	case settings.NeedsTimes() && !in.trace.Columns.Has(packed.Times):
		return fmt.Errorf("%v needs request times, and the trace has none; add a time column, or --arrival with the mean gap between requests, such as --arrival 10ms", spec)
	}
	return nil
}

// serverState is the part of a Runner that drives a server's model.
type serverState struct {
	model servers.Model // nil unless this run has one
	// The last model is kept for its storage.
	kept     servers.Model
	keptSpec string
	settings serverspec.Settings
	peak     int64
}

// TakePeak returns the most bytes that a server's model held in the runs since the last call, or 0.
func (r *Runner) TakePeak() (peak int64) {
	peak, r.server.peak = r.server.peak, 0
	return peak
}

// startServer reports whether the run is of a server's model, and if so starts that.
func (r *Runner) startServer() bool {
	s, config := &r.server, &r.config
	if s.model = nil; config.Capacity == 0 {
		return false
	}
	if s.keptSpec != config.Policy.String() {
		settings, isServer := ServerOf(config.Policy)
		if s.kept, s.keptSpec = nil, ""; !isServer {
			return false
		}
		s.kept, s.keptSpec, s.settings, r.policies = servers.New(settings), config.Policy.String(), settings, nil
	}
	var lengths []uint32
	if s.settings.OwnKeyLength {
		lengths = slices.Repeat([]uint32{uint32(s.settings.KeyLength)}, r.in.IDs())
	} else {
		lengths = r.in.keyLengths()
	}
	s.model = s.kept
	s.model.Reset(servers.Setup{
		Capacity: config.Capacity, KeyLengths: lengths,
		Start: r.in.trace.Summary.FirstTime, Seed: PolicySeed(config.Seed, config.Rep),
	})
	return true
}

// serverSpan is short, since a model has work to do while so few objects come from memory.
const serverSpan = 8

// decideByServer is decide for a server's model, which handles TTLs and size changes itself.
func (r *Runner) decideByServer(from, to int) {
	if len(r.scanner.Times) > 0 {
		r.holdTimes(from, to)
	} else {
		clear(r.clock[from:to])
	}
	if r.config.Latency.Model == results.QueueModel {
		r.serveQueued(from, to)
	} else {
		r.serveAtOnce(from, to)
	}
	r.server.peak = max(r.server.peak, r.server.model.Peak())
}

func (r *Runner) prefetchForServer(row int) {
	if ids := r.scanner.IDs; r.in.IDs() >= manyIDs {
		r.server.model.Prefetch(ids[min(row+span, len(ids)):min(row+span+serverSpan, len(ids))])
	}
}

func (r *Runner) serveAtOnce(from, to int) {
	model, block := r.server.model, &r.scanner.Block
	for i := from; i < to; i++ {
		if i%serverSpan == 0 {
			r.prefetchForServer(i)
		}
		now, id, size, ttl := r.clock[i], block.IDs[i], block.Sizes[i], ttlAt(block, i)
		switch r.outcomes[i] = tally.Miss; {
		case opAt(block, i) != packed.Get:
			r.serveChange(i)
		case model.Get(now, id, size, ttl).IsHit():
			r.outcomes[i] = tally.Hit
		default:
			model.Fill(now, id, size, ttl)
		}
	}
}

// serveChange does a row that is no plain get.
func (r *Runner) serveChange(i int) {
	if block := &r.scanner.Block; block.Ops[i] == packed.Set {
		r.server.model.Set(r.clock[i], block.IDs[i], block.Sizes[i], ttlAt(block, i))
	} else {
		r.server.model.Delete(r.clock[i], block.IDs[i])
	}
}

func (r *Runner) serveQueued(from, to int) {
	model, block, link, hitTime := r.server.model, &r.scanner.Block, &r.link, float64(r.config.Latency.HitTime)
	for i := from; i < to; i++ {
		if i%serverSpan == 0 {
			r.prefetchForServer(i)
		}
		now, id, size, op := r.clock[i], block.IDs[i], block.Sizes[i], opAt(block, i)
		for link.hasArrival(now) {
			if f := link.take(); !f.stale {
				model.Fill(int64(f.due), f.id, f.size, f.ttl)
			}
		}
		if f := link.inFlight(id); f != nil {
			if op == packed.Get && f.size == size {
				r.outcomes[i], r.latencies[i] = tally.DelayedHit, max(hitTime, f.remaining(now))
				continue
			}
			f.stale = true
		}
		switch r.outcomes[i] = tally.Miss; {
		case op != packed.Get:
			if r.serveChange(i); op == packed.Miss {
				r.latencies[i] = link.sendUnshared(now, size)
			}
		case model.Get(now, id, size, ttlAt(block, i)).IsHit():
			r.outcomes[i], r.latencies[i] = tally.Hit, hitTime
		default:
			f := link.start(now, id, size)
			f.ttl, r.latencies[i] = ttlAt(block, i), f.remaining(now)
		}
	}
}

func ttlAt(b *packed.Block, i int) int64 {
	if len(b.TTLs) == 0 {
		return 0
	}
	return b.TTLs[i]
}
