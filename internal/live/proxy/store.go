package proxy

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/hitcurve/hitcurve/internal/live/proxy/rpc"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/policy"
)

// unknown stands for a size or a cost that the client did not give.
const unknown = -1

// A request names an object.
type request struct {
	key, url string
	size     int64   // or unknown
	cost     float64 // or unknown
}

// A flight is one fetch, shared by the gets that arrive while it runs. As in
// the queue model, a set, a delete or a get of another size keeps its body out
// of the cache, and those already waiting still receive it.
type flight struct {
	request
	era     *era
	id      policy.ID
	charged int64 // known from the start if the size is
	done    chan struct{}
	body    []byte
	err     error
}

// An era is the time between two resets.
type era struct {
	*table
	counts rpc.Statistics
}

// A store is the cache that all connections share.
type store struct {
	fetch func(ctx context.Context, url string) ([]byte, error)
	lock  sync.Mutex
	era   *era
}

// reset starts afresh. Fetches on their way end in the era that they began in.
func (s *store) reset(spec policy.Spec, capacity int64, seed uint64, bodiesOnly bool) {
	next := &era{newTable(spec.New(), capacity, seed, bodiesOnly), rpc.Statistics{Policy: spec.String(), Capacity: capacity}}
	s.lock.Lock()
	defer s.lock.Unlock()
	s.era = next
}

func (s *store) get(ctx context.Context, r request) (*rpc.Page, error) {
	body, f, mine := s.lookUp(r)
	switch {
	case f == nil:
		return &rpc.Page{Body: body, Hit: true}, nil
	case mine:
		s.fly(ctx, f)
	default:
		<-f.done
	}
	return &rpc.Page{Body: f.body, Delayed: !mine}, f.err
}

// lookUp returns the cached body, or else a flight and whether the caller must make the fetch.
func (s *store) lookUp(r request) (body []byte, f *flight, mine bool) {
	s.lock.Lock()
	defer s.lock.Unlock()
	now := s.era
	now.counts.Gets++
	id := now.id(r.key)
	e := &now.entries[id]
	if e.flight != nil && e.flight.size == r.size {
		now.counts.DelayedHits++
		return nil, e.flight, false
	}
	if r.cost != unknown {
		e.cost = r.cost
	}
	if size := int64(len(e.body)); e.cached && (r.size == unknown || r.size == size) {
		now.hit(id)
		now.counts.Hits++
		now.counts.HitBytes += size
		return e.body, nil, false
	}
	now.counts.Fetches++
	f = &flight{request: r, era: now, id: id, done: make(chan struct{}), err: errAbandoned}
	if r.size != unknown {
		f.charged = now.miss(id, r.size)
	}
	if now.capacity > 0 {
		e.flight = f
	}
	now.release(id)
	return nil, f, true
}

// errAbandoned is what those who wait see if the fetching call panics.
var errAbandoned = errors.New("the call that was fetching this page failed")

func (s *store) fly(ctx context.Context, f *flight) {
	defer close(f.done)
	start := time.Now()
	f.body, f.err = s.fetch(ctx, f.url)
	if f.cost == unknown {
		f.cost = float64(time.Since(start)) / float64(time.Millisecond)
	}

	s.lock.Lock()
	defer s.lock.Unlock()
	then, size := f.era, int64(len(f.body))
	then.counts.OriginBytes += size
	if f.err != nil {
		then.counts.FailedFetches++
	}
	e := &then.entries[f.id]
	if e.flight != f {
		return
	}
	e.flight, e.cost = nil, f.cost
	if f.err == nil {
		// Without a size, the policy could not be told of the miss until now.
		if size != f.size {
			f.charged = then.miss(f.id, size)
		}
		then.offer(f.id, f.body, f.charged)
		f.err = then.err()
	}
	then.release(f.id)
}

func (s *store) set(r request, body []byte) (bool, error) {
	size := int64(len(body))
	if r.cost == unknown {
		r.cost = results.DefaultLatency().MissCost(size)
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	now := s.era
	now.counts.Sets++
	id := now.id(r.key)
	now.entries[id].cost = r.cost
	taken := now.offer(id, body, now.miss(id, size))
	now.release(id)
	return taken, now.err()
}

func (s *store) delete(key string) bool {
	s.lock.Lock()
	defer s.lock.Unlock()
	now := s.era
	now.counts.Deletes++
	id, known := now.ids[key]
	if !known {
		return false
	}
	removed := now.remove(id)
	now.release(id)
	return removed
}

func (s *store) statistics() *rpc.Statistics {
	s.lock.Lock()
	defer s.lock.Unlock()
	now := s.era
	counts := now.counts
	counts.Used, counts.Evictions = now.cache.Used(), now.cache.Evictions()
	counts.Objects, counts.Keys = now.objects, int64(len(now.ids))
	return &counts
}

// err reports a policy that has broken its contract.
func (e *era) err() error {
	if err := e.cache.Err(); err != nil {
		return &rpc.Failure{Reason: rpc.Reason_INTERNAL, Message: fmt.Sprintf("%s: %v", e.counts.Policy, err)}
	}
	return nil
}
