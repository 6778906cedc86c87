package servers

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

const (
	kib = 1 << 10
	mib = 1 << 20
)

// A bench drives a model whose keys are all 9 bytes long.
type bench struct {
	Model
	t   testing.TB
	now int64
}

func start(t testing.TB, server string, capacity int64, ids int) *bench {
	t.Helper()
	settings, err := serverspec.Parse(server)
	if err != nil {
		t.Fatal(err)
	}
	b := &bench{Model: New(settings), t: t}
	b.Reset(Setup{Capacity: capacity, KeyLengths: slices.Repeat([]uint32{9}, ids), Seed: 1})
	return b
}

func (b *bench) at(now time.Duration) *bench {
	b.now = int64(now)
	return b
}

func (b *bench) request(id int, size int64, ttl time.Duration) Outcome {
	outcome := b.Get(b.now, uint32(id), size, int64(ttl))
	if !outcome.IsHit() {
		b.Fill(b.now, uint32(id), size, int64(ttl))
	}
	return outcome
}

func (b *bench) requestAll(from, to int, size int64, ttl time.Duration) {
	for id := from; id < to; id++ {
		b.request(id, size, ttl)
	}
}

func (b *bench) expect(id int, size int64, want Outcome) {
	b.t.Helper()
	if got := b.request(id, size, 0); got != want {
		b.t.Errorf("object %d at %v: %v, want %v", id, time.Duration(b.now), got, want)
	}
}

// held counts the objects that hit, and stores nothing.
func (b *bench) held(from, to int, size int64) (count int) {
	for id := from; id < to; id++ {
		if b.Get(b.now, uint32(id), size, 0).IsHit() {
			count++
		}
	}
	return count
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: %v, want %v", what, got, want)
	}
}

var variety = []string{
	"nginx", "nginx:inactive=3s:keys-zone=16KiB:min-uses=2:valid=2s:block=1000:manager-files=3",
	"varnish", "varnish:ttl=3s:grace=2s:keep=6s:nuke-limit=3", "varnish:ttl=0:grace=0",
	"redis", "redis:policy=allkeys-lru", "redis:policy=allkeys-lfu:version=8", "redis:policy=allkeys-random",
	"redis:policy=volatile-lru:samples=1", "valkey:policy=volatile-lfu", "redis:policy=volatile-random", "redis:policy=volatile-ttl",
	"memcached:factor=4:max-item=2MiB", "memcached:factor=1.01:min-size=1", "memcached:factor=1000:automove=0",
}

func TestEveryModelExplainsItsMisses(t *testing.T) {
	for _, server := range []string{"nginx", "varnish:grace=0", "redis", "valkey", "memcached"} {
		t.Run(server, func(t *testing.T) {
			b := start(t, server, 64*mib, 3)
			b.Delete(0, 0)
			b.expect(0, 100, FirstRequest)
			b.expect(0, 100, Hit)
			b.expect(0, 101, Changed)
			b.Delete(0, 0)
			b.expect(0, 101, Changed)
			b.Set(0, 1, 50, 0)
			b.expect(1, 50, Hit)
			b.request(2, 10, 20*time.Second)
			b.at(19*time.Second).expect(2, 10, Hit)
			b.at(21*time.Second).expect(2, 10, Expired)
			equal(t, "evictions", b.Evictions(), 0)
		})
	}
}

// churn makes every kind of call, with fills that come late, and returns the outcomes.
func churn(b *bench, ids int) (outcomes []Outcome) {
	random := rand.New(rand.NewPCG(1, 2))
	sizes := make([]int64, ids)
	draw := func() int64 { return random.Int64N(2 << random.IntN(22)) }
	for id := range sizes {
		sizes[id] = draw()
	}
	var late []uint32
	stored := slices.Repeat([]int64{-1}, ids)
	for range 30_000 {
		if b.now += random.Int64N(20 * millisecond); random.IntN(5000) == 0 {
			b.now += random.Int64N(1000 * minute)
		}
		id := uint32(random.IntN(1 + random.IntN(ids)))
		ttl := []int64{0, 0, second, 7 * second, 90 * second, never}[random.IntN(6)]
		switch random.IntN(30) {
		case 0:
			b.Delete(b.now, id)
			stored[id] = -1
		case 1:
			sizes[id] = draw()
			fallthrough
		case 2:
			b.Set(b.now, id, sizes[id], ttl)
			stored[id] = sizes[id]
		case 3:
			sizes[id] = draw()
		default:
			outcome := b.Get(b.now, id, sizes[id], ttl)
			if outcomes = append(outcomes, outcome); !outcome.IsHit() {
				late = append(late, id)
			} else if stored[id] < 0 {
				b.t.Fatalf("object %d hit, but was deleted or never stored", id)
			}
		}
		if len(late) > random.IntN(3) {
			b.Fill(b.now, late[0], sizes[late[0]], ttl)
			stored[late[0]], late = sizes[late[0]], late[1:]
		}
	}
	return outcomes
}

func TestNoBytesLeakAndRunsRepeat(t *testing.T) {
	const ids = 500
	for _, server := range variety {
		t.Run(server, func(t *testing.T) {
			b := start(t, server, 16*mib, ids)
			first := churn(b, ids)
			if !slices.Contains(first, Hit) {
				t.Error("nothing hit")
			}
			for id := range uint32(ids) {
				b.Delete(b.now, id)
			}
			equal(t, "bytes left after deleting everything", leftOver(b.Model), 0)
			b.at(0).Reset(Setup{Capacity: 16 * mib, KeyLengths: slices.Repeat([]uint32{9}, ids), Seed: 1})
			if !slices.Equal(churn(b, ids), first) {
				t.Error("a second run had other outcomes")
			}
		})
	}
}

func leftOver(model Model) (bytes int64) {
	switch m := model.(type) {
	case *nginx:
		return m.used + int64(m.nodes.len)
	case *varnish:
		return m.used + m.transient
	case *redis:
		return m.used - m.buffer - m.settings.Baseline - (m.all.buckets+m.volatile.buckets)*m.layout.bucketBytes + int64(m.all.len()+m.volatile.len())
	case *memcached:
		bytes = m.used - m.sparePages*pageSize
		for _, c := range m.classes {
			bytes += c.bytes - int64(c.pages)*pageSize + int64(c.pages*c.perPage-len(c.free))
		}
	}
	return bytes
}

func TestWarmModelsDoNotAllocate(t *testing.T) {
	for _, server := range variety {
		b := start(t, server, 4*mib, 5000)
		allocations := testing.AllocsPerRun(3, func() {
			for id := range 5000 {
				b.now += millisecond
				b.request(id, 2000, 15*time.Second)
			}
		})
		if allocations > 10 {
			t.Errorf("%s: %v allocations in 5,000 requests", server, allocations)
		}
	}
}

func TestTimersGiveDeadlinesInOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	objects := make([]object, 300)
	var queue timers
	queue.reset()
	for now := range int64(50_000) {
		id := uint32(random.IntN(len(objects)))
		objects[id].hold(0, now+1+random.Int64N(2<<random.IntN(16)))
		queue.add(objects, id)
		for id, found := queue.due(objects, now); found; id, found = queue.due(objects, now) {
			if objects[id].deadline != now {
				t.Fatalf("at %d: got the deadline %d", now, objects[id].deadline)
			}
			objects[id].state = Expired
		}
		if slices.ContainsFunc(objects, func(o object) bool { return o.held() && o.deadline <= now }) {
			t.Fatalf("at %d: a deadline was missed", now)
		}
	}
	if held := len(queue.queue) + len(queue.heap); held > 2*leastSweep {
		t.Errorf("%d timers are kept for %d objects", held, len(objects))
	}
}
