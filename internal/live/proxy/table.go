package proxy

import (
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/sim/cache"
	"github.com/hitcurve/hitcurve/policy"
)

const (
	// entryOverhead is about the memory that a key takes beside its text and its
	// body: its entry, its slot in the map, the policy's state, and room to grow.
	entryOverhead = 256
	// freeOverhead is the memory that keys may take before they count against
	// the capacity. Below it, the proxy counts exactly as a replay does.
	freeOverhead = 8 << 20
	// sweepStep is the number of ids examined for each new key. It keeps
	// forgotten ids to about a quarter of the table.
	sweepStep = 4
)

// An entry is what the proxy holds under one id.
type entry struct {
	key    string
	body   []byte  // nil unless cached
	flight *flight // the fetch whose body will be offered to the cache
	hash   uint64
	cost   float64 // of a miss, in milliseconds
	inUse  bool
	cached bool
}

// A table is a cache with its keys and bodies. It gives keys the dense ids that
// a policy needs, and takes each back once nothing is kept under it. A reset
// replaces the table. It is not safe for concurrent use.
type table struct {
	cache      cache.Cache
	capacity   int64
	bodiesOnly bool

	ids      map[string]policy.ID
	entries  []entry
	free     []policy.ID
	hand     int
	victims  []policy.ID
	objects  int64
	overhead int64 // of all keys in use
}

func newTable(p policy.Policy, capacity int64, seed uint64, bodiesOnly bool) *table {
	t := &table{capacity: capacity, bodiesOnly: bodiesOnly, ids: map[string]policy.ID{}}
	t.cache.OnEvict = func(id policy.ID) {
		t.dropBody(id)
		t.victims = append(t.victims, id)
	}
	t.cache.Reset(p, policy.Setup{
		Capacity: capacity,
		Seed:     seed,
		KeyHash:  func(id policy.ID) uint64 { return t.entries[id].hash },
		MissCost: func(id policy.ID, _ int64) float64 { return t.entries[id].cost },
	})
	return t
}

// id returns the key's id, giving it one if it has none.
func (t *table) id(key string) policy.ID {
	if id, known := t.ids[key]; known {
		return id
	}
	// A policy does not say when it forgets a ghost, so a hand goes round looking.
	for range min(sweepStep, len(t.entries)) {
		t.hand = (t.hand + 1) % len(t.entries)
		t.release(policy.ID(t.hand))
	}
	if len(t.free) == 0 {
		t.free = append(t.free, policy.ID(len(t.entries)))
		t.entries = append(t.entries, entry{})
		t.cache.Grow(len(t.entries))
	}
	id := t.free[len(t.free)-1]
	t.free = t.free[:len(t.free)-1]
	t.ids[key] = id
	t.entries[id] = entry{key: key, hash: packed.HashKey([]byte(key)), inUse: true}
	t.overhead += overheadOf(key)
	return id
}

// release frees the id unless something is still kept under it.
func (t *table) release(id policy.ID) {
	e := &t.entries[id]
	if !e.inUse || e.flight != nil || !t.cache.Forgotten(id) {
		return
	}
	t.overhead -= overheadOf(e.key)
	delete(t.ids, e.key)
	*e = entry{}
	t.free = append(t.free, id)
}

func overheadOf(key string) int64 { return entryOverhead + int64(len(key)) }

// charge returns the room that a body takes under the id. Were bodies alone
// counted, small or empty ones could fill the memory with keys.
func (t *table) charge(id policy.ID, size int64) int64 {
	if t.bodiesOnly || t.overhead <= freeOverhead {
		return size
	}
	return size + overheadOf(t.entries[id].key)
}

// hit tells the policy of a request for a cached object.
func (t *table) hit(id policy.ID) {
	charged, _ := t.cache.Size(id)
	t.cache.Get(id, charged)
}

// miss drops any cached copy and tells the policy. It returns the charge to give to offer.
func (t *table) miss(id policy.ID, size int64) int64 {
	t.remove(id)
	charged := t.charge(id, size)
	t.cache.Get(id, charged)
	return charged
}

// offer caches the body of an object that missed, unless the policy declines it.
func (t *table) offer(id policy.ID, body []byte, charged int64) bool {
	taken := t.cache.Put(id, charged)
	if taken {
		t.entries[id].body, t.entries[id].cached = body, true
		t.objects++
	}
	for _, victim := range t.victims {
		t.release(victim)
	}
	t.victims = t.victims[:0]
	return taken
}

// remove drops the cached copy, and keeps a fetch on its way from being cached.
func (t *table) remove(id policy.ID) bool {
	t.entries[id].flight = nil
	removed := t.cache.Cached(id)
	if removed {
		t.cache.Remove(id)
		t.dropBody(id)
	}
	return removed
}

func (t *table) dropBody(id policy.ID) {
	t.entries[id].body, t.entries[id].cached = nil, false
	t.objects--
}
