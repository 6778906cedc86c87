package fetch

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
)

// A gate admits requests within the overall limit, each host's limit, and the
// pauses that hosts have asked for.
type gate struct {
	all     *semaphore.Weighted
	perHost int64

	mutex sync.Mutex
	hosts map[string]*hostGate
}

type hostGate struct {
	slots  *semaphore.Weighted
	resume time.Time
}

func newGate(all, perHost int) *gate {
	return &gate{all: semaphore.NewWeighted(int64(all)), perHost: int64(perHost), hosts: map[string]*hostGate{}}
}

// enter waits until a request may go to a host. If it succeeds, leave must follow.
func (g *gate) enter(ctx context.Context, name string) (leave func(), err error) {
	g.mutex.Lock()
	h := g.hosts[name]
	if h == nil {
		h = &hostGate{slots: semaphore.NewWeighted(g.perHost)}
		g.hosts[name] = h
	}
	g.mutex.Unlock()

	if err = h.slots.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	for err == nil {
		if err = g.all.Acquire(ctx, 1); err != nil {
			break
		}
		g.mutex.Lock()
		wait := time.Until(h.resume)
		g.mutex.Unlock()
		if wait <= 0 {
			return func() { g.all.Release(1); h.slots.Release(1) }, nil
		}
		g.all.Release(1) // Other hosts go on meanwhile.
		err = sleep(ctx, wait)
	}
	h.slots.Release(1)
	return nil, err
}

// pause holds back new requests to a host that has been entered.
func (g *gate) pause(name string, wait time.Duration) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if h, resume := g.hosts[name], time.Now().Add(wait); resume.After(h.resume) {
		h.resume = resume
	}
}

func sleep(ctx context.Context, wait time.Duration) error {
	select {
	case <-time.After(wait):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
