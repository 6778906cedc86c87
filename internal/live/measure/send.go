package measure

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/hitcurve/hitcurve/internal/live/proxy"
	"github.com/hitcurve/hitcurve/internal/live/proxy/rpc"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/sim/tally"
)

// A setup is the cache of one run.
type setup struct {
	policy   string
	capacity int64
	seed     uint64
}

// A recording is what one run saw, with an element for each get, warm-up included.
type recording struct {
	Outcomes  []tally.Outcome
	Latencies []time.Duration
	Evictions int64 // after the warm-up
	// Held says that a request found every connection in use.
	Held bool
	// Lateness adds up how far behind the schedule requests set out.
	Lateness time.Duration
}

// A sender plays one script to the proxy.
type sender struct {
	*rig
	recording
	script        *script
	done          *atomic.Int64 // rows answered, over all runs
	warmEvictions int64
	extraDeletes  atomic.Int64 // of stale copies
}

// record empties the proxy, sends it the script and times every get.
func (r *rig) record(ctx context.Context, script *script, cache setup, done *atomic.Int64) (*recording, error) {
	gets := script.trace.Summary.Gets
	s := &sender{rig: r, script: script, done: done}
	s.Outcomes, s.Latencies = make([]tally.Outcome, gets), make([]time.Duration, gets)
	if err := r.reset(ctx, cache); err != nil {
		return nil, err
	}
	send := s.sendOnSchedule
	if script.rate == OneAtATime {
		send = s.sendInTurn
	}
	if err := send(ctx); err != nil {
		return nil, err
	}
	after, err := r.control.GetStatistics(ctx)
	if err != nil {
		return nil, proxy.Explain(err)
	}
	summary := &script.trace.Summary
	if after.Gets != gets || after.Sets != summary.Sets || after.Deletes != summary.Deletes+s.extraDeletes.Load() {
		return nil, errors.New("another client used the proxy during the run, which spoils the figures; give measure a proxy of its own")
	}
	s.Evictions = after.Evictions - s.warmEvictions
	return &s.recording, nil
}

func (r *rig) reset(ctx context.Context, cache setup) error {
	return proxy.Explain(r.control.Reset(ctx, cache.policy, cache.capacity, &rpc.ResetOptions{Seed: int64(cache.seed), BodiesOnly: true}))
}

// endWarmup notes the evictions so far, if this is the first step that counts.
func (s *sender) endWarmup(ctx context.Context, next step) error {
	if next.row != s.script.warmRows || next.row == 0 {
		return nil
	}
	statistics, err := s.control.GetStatistics(ctx)
	if err == nil {
		s.warmEvictions = statistics.Evictions
	}
	return proxy.Explain(err)
}

func (s *sender) sendInTurn(ctx context.Context) error {
	return s.script.play(func(next step) error {
		if err := s.endWarmup(ctx, next); err != nil {
			return err
		}
		return s.send(ctx, s.control, next, time.Time{})
	})
}

// sendOnSchedule never waits for an answer, and times each get from the moment
// it was due, so that a stall anywhere counts against every request it delays.
func (s *sender) sendOnSchedule(ctx context.Context) error {
	if err := s.connect(ctx, s.script.concurrency()); err != nil {
		return err
	}
	calls, ctx := errgroup.WithContext(ctx)
	start := time.Now()
	err := s.script.play(func(next step) error {
		due := start.Add(next.at)
		if err := errors.Join(s.endWarmup(ctx, next), sleepUntil(ctx, due)); err != nil {
			return err
		}
		s.Held = s.Held || len(s.slots) == cap(s.slots)
		s.slots <- struct{}{}
		s.Lateness += time.Since(due)
		calls.Go(func() error {
			defer func() { <-s.slots }()
			c, err := s.take(ctx)
			if err != nil {
				return fmt.Errorf("cannot open another connection: %w; lower --connections", err)
			}
			defer s.put(c)
			return s.send(ctx, c, next, due)
		})
		return nil
	})
	return cmp.Or(calls.Wait(), err)
}

// send makes a step's calls. A get is timed from due, or if that is zero from when it is sent.
func (s *sender) send(ctx context.Context, c *proxy.Client, next step, due time.Time) (err error) {
	// The key is never nil, which would read as no key.
	hints := &rpc.Hints{Key: s.script.trace.Keys.Append([]byte{}, next.id), MissCostMs: &next.cost}
	if next.stale {
		s.extraDeletes.Add(1)
	}
	if next.stale || next.op == packed.Delete {
		_, err = c.DeletePage(ctx, hints.Key)
	}
	if err == nil && next.op == packed.Set {
		_, err = c.SetPage(ctx, hints.Key, next.bytes(), &rpc.Hints{MissCostMs: hints.MissCostMs})
	}
	if err == nil && next.op.IsGet() {
		err = s.get(ctx, c, next, hints, due)
	}
	if err != nil {
		return fmt.Errorf("request %d, for %.100q: %w", next.row+1, hints.Key, proxy.Explain(err))
	}
	s.done.Add(1)
	return nil
}

func (s *sender) get(ctx context.Context, c *proxy.Client, next step, hints *rpc.Hints, due time.Time) error {
	url := s.origin.url(next.page)
	if !next.missing { // Given a size, the policy would hear of a miss that a replay keeps from it.
		hints.Size = &next.size
	}
	if due.IsZero() {
		due = time.Now()
	}
	answer, err := c.GetPage(ctx, url, hints)
	s.Latencies[next.get] = time.Since(due)
	if f, ok := errors.AsType[*rpc.Failure](err); next.missing && (err == nil || ok && f.Status == http.StatusNotFound) {
		return nil // On a schedule, a later set may overtake it; it is a miss all the same.
	}
	switch {
	case err != nil:
		return err
	case !next.matches(answer.Body):
		return fmt.Errorf("the proxy answered with %d bytes that are not the object's %d", len(answer.Body), next.size)
	case answer.Hit:
		s.Outcomes[next.get] = tally.Hit
	case answer.Delayed:
		s.Outcomes[next.get] = tally.DelayedHit
	}
	return nil
}

// concurrency returns about how many requests are open at once if all miss and
// the machine pauses. Connecting while catching up would prolong the pause.
func (s *script) concurrency() int {
	const pause, spare = 100 * time.Millisecond, 16
	summary := &s.trace.Summary
	open := float64(summary.Rows) * float64(s.origin.MissTime+pause) / float64(max(1, summary.LatestTime))
	return int(min(open+spare, float64(summary.Rows)))
}
