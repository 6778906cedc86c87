package policy_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hitcurve/hitcurve/internal/sim/cache"
	"github.com/hitcurve/hitcurve/policy"
)

// A treadmill is a Zipf 0.9 trace with log-normal sizes, which repeats for as
// long as it is asked to. Its cache has room for a quarter of the objects.
type treadmill struct {
	requests []treadmillRequest
	keys     int
	capacity int64

	cache    cache.Cache
	at       int   // in requests
	position int64 // over all laps
}

type treadmillRequest struct {
	id        policy.ID
	size, gap int32 // gap is the distance to the key's next request
}

func newTreadmill(cached, length int) *treadmill {
	chance := rand.New(rand.NewPCG(1, 2))
	m := &treadmill{requests: make([]treadmillRequest, length), keys: 4 * cached}
	sizes := make([]int32, m.keys)
	for id := range sizes {
		sizes[id] = int32(4096 * math.Exp(chance.NormFloat64()))
		m.capacity += int64(sizes[id]) / 4
	}
	ids, span := chance.Perm(m.keys), math.Pow(float64(m.keys+1), 0.1)-1
	for i := range m.requests {
		rank := int(math.Pow(1+span*chance.Float64(), 10)) // the inverse of the continuous distribution
		id := ids[min(rank, m.keys)-1]
		m.requests[i] = treadmillRequest{id: policy.ID(id), size: sizes[id]}
	}
	next := make([]int, m.keys)
	for i := 2*length - 1; i >= 0; i-- {
		request := &m.requests[i%length]
		request.gap, next[request.id] = int32(next[request.id]-i), i
	}
	return m
}

// fill starts a run, and makes requests until the cache is full.
func (m *treadmill) fill(tb testing.TB, p policy.Policy) {
	tb.Helper()
	m.at, m.position = 0, 0
	m.cache.Reset(p, policy.Setup{
		Capacity: m.capacity,
		KeyHash:  func(id policy.ID) uint64 { return rand.NewPCG(uint64(id), 0).Uint64() },
		MissCost: func(_ policy.ID, size int64) float64 { return 100 + float64(size)/12_500 },
		NextHit:  func(policy.ID) int64 { return m.position + int64(m.requests[m.at].gap) },
	})
	m.cache.Grow(m.keys)
	for m.cache.Evictions() == 0 {
		if m.step(); m.position > 10*int64(len(m.requests)) {
			tb.Fatal("the cache never fills")
		}
	}
}

func (m *treadmill) step() {
	if request := m.requests[m.at]; !m.cache.Get(request.id, int64(request.size)) {
		m.cache.Put(request.id, int64(request.size))
	}
	m.position++
	if m.at++; m.at == len(m.requests) {
		m.at = 0
	}
}

// replayedSpecs returns every policy that is replayed, and one behind every filter.
func replayedSpecs(tb testing.TB) []policy.Spec {
	tb.Helper()
	specs, err := policy.Parse("all,wtinylfu:adaptive=1,belady:bypass=1,lru:admit-size=1MiB:admit-after=2:admit-chance=0.9:admit-tinylfu=1")
	if err != nil {
		tb.Fatal(err)
	}
	return slices.DeleteFunc(specs, func(spec policy.Spec) bool { return spec.New() == nil })
}

// A run's only allocations are the treadmill's own closure over its position.
// Storage that grew in the first run, which AllocsPerRun does not count, must be reused.
func TestNoAllocationPerRequest(t *testing.T) {
	const requests, perRun = 200_000, 1
	m := newTreadmill(1000, requests)
	for _, spec := range replayedSpecs(t) {
		p := spec.New()
		run := func() {
			for m.fill(t, p); m.position < requests; {
				m.step()
			}
		}
		// The count is the whole process's, so the runtime may add to any one try.
		allocations := testing.AllocsPerRun(1, run)
		for try := 0; try < 3 && allocations > perRun; try++ {
			allocations = testing.AllocsPerRun(1, run)
		}
		if allocations > perRun || m.cache.Err() != nil {
			t.Errorf("%s: %v allocations in a run of %d requests; error %v", spec, allocations, requests, m.cache.Err())
		}
	}
}

// scanningFIFO finds its oldest object by looking at them all. It shows what a
// request costs when eviction is O(n), and is not a registered policy.
type scanningFIFO struct {
	objects []scannedObject
	now     int64
}

type scannedObject struct {
	id       policy.ID
	inserted int64
}

func (s *scanningFIFO) Reset(policy.Setup) { s.objects = s.objects[:0] }
func (s *scanningFIFO) Grow(int)           {}
func (s *scanningFIFO) Hit(policy.ID)      {}

func (s *scanningFIFO) Insert(id policy.ID, _ int64) {
	s.now++
	s.objects = append(s.objects, scannedObject{id, s.now})
}

func (s *scanningFIFO) Remove(id policy.ID) {
	s.objects = slices.DeleteFunc(s.objects, func(o scannedObject) bool { return o.id == id })
}

func (s *scanningFIFO) Evict(int64) policy.ID {
	oldest, last := 0, len(s.objects)-1
	for i, o := range s.objects {
		if o.inserted < s.objects[oldest].inserted {
			oldest = i
		}
	}
	id := s.objects[oldest].id
	s.objects[oldest], s.objects = s.objects[last], s.objects[:last]
	return id
}

// BenchmarkRequest gives the time for one request to a full cache, through the
// interface that the live proxy and users' policies share. The number of objects
// is what fits at the mean size; a policy that favours small ones holds more.
func BenchmarkRequest(b *testing.B) {
	for _, objects := range []int{1e3, 1e4, 1e5, 1e6} {
		b.Run(fmt.Sprintf("objects=%d", objects), func(b *testing.B) {
			m := newTreadmill(objects, max(10*objects, 1e6))
			measure := func(name string, build func() policy.Policy) {
				b.Run("policy="+name, func(b *testing.B) {
					for m.fill(b, build()); b.Loop(); {
						m.step()
					}
				})
			}
			for _, spec := range replayedSpecs(b) {
				measure(spec.String(), spec.New)
			}
			measure("scanning-fifo", func() policy.Policy { return &scanningFIFO{} })
		})
	}
}
