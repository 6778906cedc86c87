package policy

import (
	"math"
	"math/bits"

	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// mq keeps an LRU queue for each doubling of an object's requests, and evicts from
// the lowest. An object that goes unrequested for a lifetime sinks by one queue.
// Ghosts keep their counts, so an object that returns takes up its old rank.
//
// Zhou, Philbin and Li, "The Multi-Queue Replacement Algorithm for Second Level Buffer
// Caches", USENIX ATC 2001, with its eight queues and ghosts of four times the cache.
// The paper derives the lifetime from the workload and does not say exactly how; here
// it is the cache's size in objects (see [census]), counted in hits and insertions.
type mq struct {
	container.Segments
	objects []mqObject
	ghosts  container.Queue // the list after the queues
	census  census

	lifetimes, ghostShare float64
	lifetime, ghostLimit  int64
	clock                 int64
	// No object entered a queue before its time here, nor any queue before earliest.
	since    [mqMostQueues]int64
	earliest int64
	requests uint32 // of the object being admitted, before this one
}

type mqObject struct {
	entered  int64 // its queue
	requests uint32
}

const mqMostQueues = 32

func init() {
	Register(Definition{
		Name:    "mq",
		Summary: "an LRU queue for each doubling of requests; idle objects sink, and victims leave from the lowest",
		Params: []Param{
			{Name: "queues", Summary: "number of queues", Default: 8, Min: 1, Max: mqMostQueues, Whole: true},
			{Name: "lifetime", Summary: "requests before an idle object sinks, per object that the cache holds", Default: 1, Max: 1000},
			{Name: "out", Summary: "victims remembered, as a multiple of the capacity (Qout)", Default: 4, Max: 100},
		},
		New: func(args Args) Policy {
			return &mq{ghosts: container.Queue(args["queues"]), lifetimes: args["lifetime"], ghostShare: args["out"]}
		},
	})
}

func (m *mq) Reset(setup Setup) {
	m.Segments.Reset(int(m.ghosts)+1, setup.Capacity)
	m.objects, m.census, m.ghostLimit = m.objects[:0], census{}, m.Share(m.ghostShare)
	m.clock, m.since, m.earliest = 0, [mqMostQueues]int64{}, 0
}

func (m *mq) Grow(count int) {
	m.Segments.Grow(count)
	m.objects = container.Grown(m.objects, count)
}

func (m *mq) Prefetch(ids []ID) {
	m.Segments.Prefetch(ids)
	prefetch.Each(m.objects, ids)
}

func (m *mq) Remembers(id ID) bool { return m.Holds(id) }
func (m *mq) Hit(id ID)            { m.enter(id, m.Drop(id), m.objects[id].requests) }
func (m *mq) Remove(id ID)         { m.census.leave(m.Drop(id)) }

func (m *mq) Admit(id ID, _ int64) bool {
	if m.requests = 0; m.Holds(id) {
		m.requests = m.objects[id].requests
		m.Drop(id)
	}
	return true
}

func (m *mq) Insert(id ID, size int64) {
	m.census.enter(m.Weigh(size))
	m.lifetime = int64(m.lifetimes * float64(m.census.fitting(m.Capacity)))
	m.enter(id, m.Weigh(size), m.requests)
}

func (m *mq) Evict(int64) ID {
	victim := m.MoveOldest(m.Lowest(), m.ghosts)
	m.census.leave(m.Place(victim).Weight())
	m.Trim(m.ghosts, m.ghostLimit)
	return victim
}

func (m *mq) enter(id ID, weight int64, requests uint32) {
	requests = min(requests, math.MaxUint32-1) + 1
	m.objects[id] = mqObject{m.clock, requests}
	m.Add(min(container.Queue(bits.Len32(requests)), m.ghosts)-1, id, weight)
	if m.clock++; m.clock-m.earliest > m.lifetime {
		m.sink()
	}
}

// sink lowers the oldest object of each queue, if its lifetime is over.
func (m *mq) sink() {
	m.earliest = m.clock
	for from := container.Queue(1); from < m.ghosts; from++ {
		since := &m.since[from]
		if m.clock-*since > m.lifetime {
			if m.Empty(from) {
				*since = m.clock
			} else if *since = m.objects[m.Oldest(from)].entered; m.clock-*since > m.lifetime {
				m.objects[m.MoveOldest(from, from-1)].entered = m.clock
			}
		}
		m.earliest = min(m.earliest, *since)
	}
}
