package fetch

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
)

// A gate admits requests within the overall limit, each host's limit, and the
// pauses that hosts have asked for. It admits none to a host that was stopped.
type gate struct {
	all     *semaphore.Weighted
	perHost int64

	mutex sync.Mutex
	hosts map[string]*hostGate
}

type hostGate struct {
	slots  *semaphore.Weighted
	resume time.Time
	// pauses counts the answers in a row that asked for one.
	pauses int
	// stopped is why the host is asked no more, or nil.
	stopped error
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
		wait, stopped := time.Until(h.resume), h.stopped
		g.mutex.Unlock()
		if wait <= 0 && stopped == nil {
			return func() { g.all.Release(1); h.slots.Release(1) }, nil
		}
		g.all.Release(1) // Other hosts go on meanwhile.
		if err = stopped; err == nil {
			err = sleep(ctx, wait)
		}
	}
	h.slots.Release(1)
	return nil, err
}

// pause holds back new requests to a host that has been entered, and returns how
// often it has been paused since it was last welcoming.
func (g *gate) pause(name string, wait time.Duration) int {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	h := g.hosts[name]
	now := time.Now()
	if !now.Before(h.resume) { // Requests that were sent together count once.
		h.pauses++
	}
	if resume := now.Add(wait); resume.After(h.resume) {
		h.resume = resume
	}
	return h.pauses
}

// welcome notes that a host answered without asking for a pause.
func (g *gate) welcome(name string) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.hosts[name].pauses = 0
}

// stop makes every later request to a host fail for that reason, unsent.
func (g *gate) stop(name string, reason problem) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.hosts[name].stopped = reason
}

func sleep(ctx context.Context, wait time.Duration) error {
	select {
	case <-time.After(wait):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
