package tuning

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/servers"
)

// A Cause is why a request missed.
type Cause uint8

// The causes. All but the last are the models' own.
const (
	FirstRequest = Cause(servers.FirstRequest)
	Evicted      = Cause(servers.Evicted)
	Idle         = Cause(servers.Idle)
	Expired      = Cause(servers.Expired)
	Changed      = Cause(servers.Changed)
	NotAdmitted  = Cause(servers.NotAdmitted)
	TooLarge     = Cause(servers.TooLarge)
	NotCacheable = TooLarge + 1
	Causes       = int(NotCacheable) + 1
)

// What else can become of a row.
const (
	hit = Cause(Causes) + iota
	// staleHit is fetched again behind the client.
	staleHit
	notAGet
)

func (c Cause) isHit() bool { return c == hit || c == staleHit }

func (c Cause) String() string {
	if c == NotCacheable {
		return "not cacheable"
	}
	return servers.Outcome(c).String()
}

// A Count is what became of some requests.
type Count struct {
	Requests, Hits               int64
	Bytes, HitBytes, OriginBytes int64
	Misses                       [Causes]int64
}

func (c *Count) add(outcome Cause, size int64) {
	if c.Requests, c.Bytes = c.Requests+1, c.Bytes+size; outcome.isHit() {
		c.Hits, c.HitBytes = c.Hits+1, c.HitBytes+size
	} else {
		c.Misses[outcome]++
	}
	if outcome != hit {
		c.OriginBytes += size
	}
}

// Share returns a number of requests as a share of all.
func (c Count) Share(requests int64) float64 { return float64(requests) / float64(max(c.Requests, 1)) }

// HitRate returns the share of requests that hit.
func (c Count) HitRate() float64 { return c.Share(c.Hits) }

// ByteHitRate returns the share of bytes that hit.
func (c Count) ByteHitRate() float64 { return float64(c.HitBytes) / float64(max(c.Bytes, 1)) }

// Latency returns the mean wait under the simple model, in milliseconds.
func (c Count) Latency(l results.Latency) float64 {
	waits := float64(c.Hits)*float64(l.HitTime) + float64(c.Requests-c.Hits)*float64(l.MissTime)
	transfers := float64(c.Bytes-c.HitBytes)*l.OriginBandwidth.NanosPerByte() + float64(c.Bytes)*l.ClientBandwidth.NanosPerByte()
	return (waits + transfers) / float64(max(c.Requests, 1)) / 1e6
}

// TopCause returns the commonest cause of a miss.
func (c Count) TopCause() (top Cause) {
	for cause, misses := range c.Misses {
		if misses > c.Misses[top] {
			top = Cause(cause)
		}
	}
	return top
}

// notable returns the least gain in hits that is worth a change: half a point, or a tenth
// of the misses if that is less, and always more than chance would give.
func (c Count) notable() int64 {
	requests, misses := float64(c.Requests), float64(c.Requests-c.Hits)
	return int64(max(min(requests/200, misses/10), requests/2000, math.Sqrt(misses)/2, 5))
}

// negligible returns the most hits that can be lost at "no loss".
func (c Count) negligible() int64 { return min(c.Requests/1000, (c.Requests-c.Hits)/100) }

// A Score is one replay.
type Score struct {
	Cache serverconfig.Cache
	// Param is the setting that was searched, or empty for several: see [serverconfig.Config.SettingName].
	Param string
	// Count is of the whole log, and First of the part that changes are chosen on.
	Count
	First Count
	// Peak is the most bytes that the server held.
	Peak, firstPeak           int64
	evictions, firstEvictions int64
}

// RestHitRate returns the hit rate on the part of the log that confirms a change.
func (s Score) RestHitRate() float64 { return s.rest().HitRate() }

func (s Score) rest() Count {
	return Count{Requests: s.Requests - s.First.Requests, Hits: s.Hits - s.First.Hits}
}

// settled reports whether the log shows how much room the cache comes to need.
func (s Score) settled() bool { return s.firstEvictions > 0 || s.Peak <= s.firstPeak+s.firstPeak/20 }
