// Package measure sends traces to a live proxy, times each request at the
// client, and fits the latency model to what it saw.
//
// The proxy fetches from an origin that this package runs, which behaves as the
// model's does: each page waits the miss time, then takes its turn on one link.
// The proxy is told each request's key, size and cost as a replay knows them, so
// that one request at a time gives exactly a replay's hits.
package measure

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hitcurve/hitcurve/internal/live/proxy"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/sim/tally"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/internal/version"
)

// Options say how to measure. Start from DefaultOptions.
type Options struct {
	Seed uint64
	// Proxy is the address of a running proxy, which is reset for each run. If
	// it is empty, one is started on loopback that takes bodies up to MaxBody.
	Proxy, Token string
	MaxBody      int64
	// Origin is the address at which that proxy can reach this machine, or empty for loopback.
	Origin string
	// Connections is the most requests open at once.
	Connections int
	Journal     Journal

	// Announce, if set, is called once everything has been checked.
	Announce func(runs int64, takes time.Duration)
	// Progress, if set, is told from time to time how many requests have been answered.
	Progress func(done, total int64)
}

// DefaultOptions returns the options used when none are given.
func DefaultOptions() Options {
	return Options{Seed: 1, MaxBody: proxy.DefaultLimits().Body, Connections: 2000}
}

// Check refuses options that cannot work.
func (o *Options) Check() error {
	if _, _, err := net.SplitHostPort(o.Proxy); o.Proxy != "" && err != nil {
		return fmt.Errorf("--proxy %q: write a host and a port, as in %s", o.Proxy, proxy.DefaultAddress)
	}
	if host, _, err := net.SplitHostPort(o.Origin); o.Origin != "" && (err != nil || host == "" || net.ParseIP(host).IsUnspecified()) {
		return fmt.Errorf("--origin %q: write this machine's address as the proxy reaches it, and a port or 0, as in 10.0.0.7:0", o.Origin)
	}
	if o.Origin != "" && o.Proxy == "" {
		return errors.New("--origin is for a proxy on another machine; add --proxy, or leave it out")
	}
	if o.Connections < 1 || o.Connections > maxConnections {
		return fmt.Errorf("--connections %d: give 1 to %s", o.Connections, units.Count(maxConnections))
	}
	limits := proxy.DefaultLimits()
	limits.Body = o.MaxBody
	return limits.Check()
}

// maxConnections is about the number of ports that a client has.
const maxConnections = 60_000

type measurement struct {
	Options
	rig               *rig
	runner            engine.Runner
	done              atomic.Int64
	finished, resumed int64 // runs
}

// Run measures each workload with every policy and size, each from an empty cache.
func Run(ctx context.Context, workloads []Workload, options Options) (*results.Set, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	m := &measurement{Options: options}
	set, err := m.run(ctx, workloads)
	if err != nil && ctx.Err() != nil {
		err = ctx.Err()
	}
	if err != nil && m.finished > 0 && m.Journal != (Journal{}) {
		if ctx.Err() != nil {
			err = errors.New("interrupted")
		}
		err = fmt.Errorf("%w; the same command will resume after %s", err, units.Counted(m.finished, "finished run"))
	}
	return set, err
}

func (m *measurement) run(ctx context.Context, workloads []Workload) (_ *results.Set, err error) {
	if m.rig, err = newRig(ctx, m.Options); err != nil {
		return nil, err
	}
	defer m.rig.close()

	set := &results.Set{Program: version.String(), Seed: m.Seed}
	if theirs := m.rig.control.Program; theirs != set.Program {
		set.Warnings = append(set.Warnings, fmt.Sprintf("the proxy is hitcurve %.40q and this is %q, so its policies may differ from the modelled ones; run one version on both", theirs, set.Program))
	}
	var jobs []*job
	var runs, rows int64
	var takes time.Duration
	for i := range workloads {
		j, err := m.plan(ctx, &workloads[i])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", workloads[i].Name, err)
		}
		jobs, set.Workloads = append(jobs, j), append(set.Workloads, j.out)
		runs, rows, takes = runs+int64(len(j.cells)*j.Reps), rows+j.rows, takes+j.takes
	}
	if m.Announce != nil {
		m.Announce(runs, takes)
	}
	defer m.showProgress(rows)()
	for _, j := range jobs {
		if err := m.measure(ctx, j); err != nil {
			return nil, fmt.Errorf("%s: %w", j.Name, err)
		}
	}
	if m.resumed > 0 {
		set.Warnings = append(set.Warnings, fmt.Sprintf("%s of %s came from an earlier, interrupted measurement; run the command again to time all in one sitting", units.Count(m.resumed), units.Counted(runs, "run")))
	}
	return set, nil
}

// showProgress draws from a goroutine of its own, so that a slow terminal is not timed.
func (m *measurement) showProgress(total int64) (stop func()) {
	stopped := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for m.Progress != nil {
			select {
			case <-stopped:
				return
			case <-time.After(time.Second / 4):
				m.Progress(m.done.Load(), total)
			}
		}
	})
	return func() { close(stopped); drawing.Wait() }
}

// measure takes the repetitions in turn, so that a drift in the machine's speed falls on every cell.
func (m *measurement) measure(ctx context.Context, j *job) error {
	var all timings
	var load strain
	var stretches int
	for rep := range j.Reps {
		s, err := j.script(ctx, m.Seed, rep)
		if err != nil {
			return err
		}
		if rep == 0 {
			stretches = tally.Stretches(s.input.Gets())
		}
		for _, c := range j.cells {
			r, err := m.recordOrResume(ctx, j, s, c, rep)
			if err == nil {
				err = count(s, r, c, rep, stretches, &all)
			}
			if err != nil {
				return fmt.Errorf("%s at %s: %w", c.Policy, units.Bytes(c.Capacity), err)
			}
			load.add(s, r, &c.Runs[rep])
			m.finished++
		}
	}
	j.warnOfStrain(load, cap(m.rig.slots))
	if err := m.model(ctx, j, all); err != nil {
		return err
	}
	j.out.Fit.Backlog = load.isBacklog()
	j.compareWithNoCache()
	j.out.Review()
	return nil
}

func (m *measurement) recordOrResume(ctx context.Context, j *job, s *script, c cell, rep int) (*recording, error) {
	cache := setup{c.Policy, c.Capacity, engine.PolicySeed(m.Seed, rep)}
	name := runName(j.Name, j.out.Digests[rep], s, cache, rep, &m.Options)
	if r := m.Journal.load(name, s.trace.Summary.Gets); r != nil {
		m.resumed++
		m.done.Add(s.trace.Summary.Rows)
		return r, nil
	}
	r, err := m.rig.record(ctx, s, cache, &m.done)
	if err != nil {
		return nil, err
	}
	return r, m.Journal.save(name, r)
}
