package engine

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/results"
)

// A link is the one way to the origin, first in, first out. Fetches therefore
// complete in order, and a ring holds them where a simulator would need a heap.
//
// A completion is reckoned from the request that began the busy period and the
// bytes sent since, so rounding never builds up, however long the trace.
type link struct {
	missTime, nanosPerByte float64
	busySince, busyBytes   int64
	countedFrom            int64 // the time of the first counted row, or -1

	ring          []fetch // a power of two long
	done, started int64   // the fetches in flight are numbered above done, up to started
	nextDue       uint64  // when the first of them completes
	// latest finds an id's fetch, as a small hash table would. At id mod its length
	// it holds the number of the latest fetch, which leads on to earlier ones there.
	// A slice over all ids would be simpler, but too large for the processor's cache.
	latest []int64
}

type fetch struct {
	id        uint32
	stale     bool // it will not be inserted
	timed     bool // ttl is set, since its row was packed.Timed
	size, ttl int64
	since     int64
	takes     float64 // it completes this long after since
	due       uint64  // that time, to the nearest nanosecond
	earlier   int64   // the number of the fetch before this one at the same index of latest
}

const (
	leastRing      = 64
	latestPerFetch = 8
	never          = math.MaxUint64
)

func (f *fetch) remaining(now int64) float64 { return f.takes - float64(now-f.since) }

func (l *link) reset(settings results.Latency) {
	*l = link{missTime: float64(settings.MissTime), nanosPerByte: settings.OriginBandwidth.NanosPerByte(), ring: l.ring, latest: l.latest, nextDue: never}
	if l.startCounting(); settings.Model == results.QueueModel {
		l.resize(leastRing)
	}
}

func (l *link) startCounting() { l.countedFrom = -1 }

// send queues a transfer for a miss at time now, and returns how long after busySince it completes.
func (l *link) send(now, size int64) (takes float64) {
	since, bytes := l.busySince, l.busyBytes
	if float64(now-since) >= float64(bytes)*l.nanosPerByte {
		since, bytes = now, 0
	}
	l.busySince, l.busyBytes = since, bytes+size
	return l.missTime + float64(float64(bytes+size)*l.nanosPerByte)
}

// sendUnshared returns the wait for a fetch that nothing joins and that is never inserted.
func (l *link) sendUnshared(now, size int64) float64 {
	takes := l.send(now, size)
	return takes - float64(now-l.busySince)
}

// start begins a fetch, and keeps it until it completes.
func (l *link) start(now int64, id uint32, size int64) *fetch {
	if l.started-l.done == int64(len(l.ring)) {
		l.resize(2 * len(l.ring))
	}
	l.started++
	f, latest := l.at(l.started), l.latestOf(id)
	f.takes = l.send(now, size)
	f.id, f.stale, f.timed, f.size, f.since = id, false, false, size, l.busySince
	f.earlier, *latest = *latest, l.started
	if f.due = never; f.takes < 1<<63-1024 {
		f.due = uint64(f.since) + uint64(int64(f.takes+0.5))
	}
	if l.nextDue == never {
		l.nextDue = l.at(l.done + 1).due
	}
	return f
}

func (l *link) at(number int64) *fetch { return &l.ring[number&int64(len(l.ring)-1)] }

func (l *link) latestOf(id uint32) *int64 { return &l.latest[int(id)&(len(l.latest)-1)] }

// inFlight returns the id's fetch unless it is stale, or nil.
func (l *link) inFlight(id uint32) *fetch {
	for number := *l.latestOf(id); number > l.done; number = l.at(number).earlier {
		if f := l.at(number); f.id == id {
			if f.stale {
				break
			}
			return f
		}
	}
	return nil
}

// hasArrival reports whether a fetch has completed by now, for take to return.
func (l *link) hasArrival(now int64) bool { return uint64(now) >= l.nextDue }

func (l *link) take() *fetch {
	l.done++
	if l.nextDue = never; l.done < l.started {
		l.nextDue = l.at(l.done + 1).due
	}
	return l.at(l.done)
}

func (l *link) resize(length int) {
	old := *l
	if l.done < l.started || length > cap(l.ring) {
		l.ring, l.latest = make([]fetch, length), make([]int64, length*latestPerFetch)
	}
	l.ring, l.latest = l.ring[:length], l.latest[:length*latestPerFetch]
	clear(l.latest)
	for number := l.done + 1; number <= l.started; number++ {
		f := l.at(number)
		*f = *old.at(number)
		f.earlier, *l.latestOf(f.id) = *l.latestOf(f.id), number
	}
}

// utilisation returns the transfer time of the counted fetches over the time in which they were asked for.
func (l *link) utilisation(bytes, end int64) float64 {
	if end == l.countedFrom {
		return math.NaN()
	}
	return float64(bytes) * l.nanosPerByte / float64(end-l.countedFrom)
}
