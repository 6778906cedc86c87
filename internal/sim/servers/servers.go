// Package servers models the caches of nginx, Varnish, Redis and memcached.
//
// Unlike a policy, a model owns its byte accounting, its expiry and whatever its
// server does in the background. That work is caught up with at the start of
// each call, so every call takes the time, in nanoseconds from the start of the
// trace. It must never step back.
//
// All constants are the servers' own, or were read off an idle server. None is
// fitted to a trace. tools/fidelity checks the models against the real programs.
package servers

import (
	"time"

	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// A Model is one server's cache. It is used by one goroutine at a time, and is
// reused from run to run. A TTL is in nanoseconds, and 0 leaves it to the server.
type Model interface {
	// Reset starts a run, with a server that has just started.
	Reset(setup Setup)
	// Get looks an object up. The TTL is for a copy that the server fetches by itself.
	Get(now int64, id uint32, size, ttl int64) Outcome
	// Fill offers the object that a missed Get fetched. Other calls may come between the two.
	Fill(now int64, id uint32, size, ttl int64)
	// Set replaces any copy. To an HTTP cache it is a purge and a fetch.
	Set(now int64, id uint32, size, ttl int64)
	// Delete removes any copy.
	Delete(now int64, id uint32)
	// Prefetch asks the processor for the state of ids that will come soon.
	Prefetch(ids []uint32)
	// Evictions returns the number of objects that were removed for room.
	Evictions() int64
	// Peak returns the most bytes that the server has held, by its own accounting.
	Peak() int64
}

// Setup describes one run.
type Setup struct {
	// Capacity is the server's own size setting. It is at least [serverspec.Settings.Smallest].
	Capacity int64
	// KeyLengths holds the length of each id's key. It is only read.
	KeyLengths []uint32
	// Start is the time of the trace's start since the Unix epoch. Some servers
	// go by ticks of the wall clock's second or minute.
	Start int64
	// Seed is the only source of chance.
	Seed uint64
}

// New builds the model of a server.
func New(s serverspec.Settings) Model {
	switch s.Name {
	case "nginx":
		return &nginx{settings: s.Nginx}
	case "varnish":
		return &varnish{settings: s.Varnish}
	case "memcached":
		return &memcached{settings: s.Memcached}
	}
	return &redis{settings: s.Redis}
}

// An Outcome is a hit, or the cause of a miss. Where several causes hold, it is
// one that more room would not cure: Changed, then Expired, then why the object left.
type Outcome uint8

// The outcomes.
const (
	FirstRequest Outcome = iota
	Evicted              // for room
	Idle                 // removed for not being requested
	Expired
	Changed // at the origin: it has another size, or was deleted
	NotAdmitted
	TooLarge
	Hit
	StaleHit // served past its TTL, and fetched again behind the client
	Outcomes = int(iota)
)

// IsHit reports whether the client was answered from the cache.
func (o Outcome) IsHit() bool { return o >= Hit }

func (o Outcome) String() string {
	return [Outcomes]string{"first request", "evicted for room", "idle too long", "expired", "changed", "not admitted", "too large", "hit", "stale hit"}[o]
}

const (
	millisecond = int64(time.Millisecond)
	second      = int64(time.Second)
	minute      = int64(time.Minute)
)

// phase returns how far into a tick of the wall clock a time lies.
func phase(start, tick int64) int64 { return (start%tick + tick) % tick }

func roundUp(n, step int64) int64 { return (n + step - 1) / step * step }
