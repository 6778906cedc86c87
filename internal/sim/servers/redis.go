package servers

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// redis models string keys under maxmemory, in Redis and in Valkey. The limit
// covers the whole heap. Before each command, keys are evicted until the heap
// fits: a few are sampled into a lasting pool of the worst, and the worst goes.
//
// An object's stamp is the second of its last use, counted from the start of a
// minute, and its count is the LFU counter. Its slot is its place in the table of
// keys with a TTL.
type redis struct {
	store
	settings serverspec.Redis
	layout   *redisLayout
	// The tables of all keys and of those with a TTL, and the one that victims come from.
	all, volatile keyTable
	candidates    *keyTable
	eviction
	random random
	phase  int64
	ticks  int64 // when the background cycle next runs
	cursor int   // its place among the volatile keys
	// buffer is the room that the client keeps for another big value, until the first tick from bufferShrinks.
	buffer, bufferShrinks int64
	// keyCosts holds, by a key's length, all that it costs beside a value that lies apart.
	keyCosts [longKey]struct{ plain, withTTL uint16 }
	// raiseBelow holds, for each LFU counter, the draws for which a use raises it.
	raiseBelow [math.MaxUint8 + 1]uint64
}

const (
	redisTick        = 100 * millisecond // hz 10
	redisLargest     = 512 << 20         // proto-max-bulk-len
	redisBigArgument = 32 << 10
	lfuInitialCount  = 5
)

// The marks of an object in Redis.
const (
	// justFilled says that a missed get stored the key, and nothing has used it since.
	justFilled = 1
)

func (r *redis) Reset(setup Setup) {
	r.store.reset(setup)
	r.layout = &redisLayouts[r.settings.Release]
	r.all, r.volatile, r.candidates = r.all.emptied(false), r.volatile.emptied(true), &r.all
	if r.settings.Volatile {
		r.candidates = &r.volatile
	}
	r.random = random(setup.Seed)
	r.eviction.reset(&r.random)
	if r.settings.Samples <= mostUnevenSamples && r.settings.Order != serverspec.ByChance {
		r.candidates.chains.start(len(r.objects), r.random.next())
	}
	r.phase, r.ticks, r.cursor, r.buffer = phase(setup.Start, minute), 0, 0, 0
	r.charge(r.settings.Baseline)
	for key := range int64(longKey) {
		costs := &r.keyCosts[key]
		costs.plain, costs.withTTL = uint16(r.layout.keyCost(key, false)), uint16(r.layout.keyCost(key, true))
	}
	for count := range math.MaxUint8 {
		r.raiseBelow[count] = math.MaxUint64 / uint64(int64(max(count-lfuInitialCount, 0))*r.settings.LFULogFactor+1)
	}
}

// second stops after 68 years, so that it can serve as a rank.
func (r *redis) second(now int64) uint32 {
	return uint32(min(uint64(now+r.phase)/uint64(second), holeRank-1))
}

func (r *redis) Get(now int64, id uint32, size, _ int64) Outcome {
	if now >= r.ticks || r.used > r.capacity {
		r.prepare(now, 0)
	}
	o := &r.objects[id]
	if o.hits(now, size) {
		r.use(now, o)
		r.rerank(o)
		return Hit
	}
	why := o.whyMissed(now, size)
	if o.held() {
		r.drop(id, why)
	}
	return why
}

func (r *redis) use(now int64, o *object) {
	clock := r.second(now)
	if r.settings.Order == serverspec.ByLFU {
		if o.count = r.decayed(o.count, clock/60-o.stamp/60); r.random.next() < r.raiseBelow[o.count] {
			o.count++
		}
	}
	o.stamp, o.marks = clock, 0
}

// decayed returns an LFU counter, less what it has lost in some minutes without use.
func (r *redis) decayed(count uint8, idle uint32) uint8 {
	switch period := uint32(r.settings.LFUDecayTime); {
	case period == 0:
		return count
	case period > 1: // The default is 1, and dividing is slow.
		idle /= period
	}
	return count - uint8(min(idle, uint32(count)))
}

func (r *redis) Fill(now int64, id uint32, size, ttl int64) { r.write(now, id, size, ttl, justFilled) }
func (r *redis) Set(now int64, id uint32, size, ttl int64)  { r.write(now, id, size, ttl, 0) }

func (r *redis) write(now int64, id uint32, size, ttl int64, marks uint8) {
	o := &r.objects[id]
	if size > redisLargest {
		r.Delete(now, id)
		o.refuse(size, TooLarge)
		return
	}
	// A capture holds the set with which the client answered its miss. That is the fill over again.
	if o.held() && o.marks == justFilled && r.second(now)-o.stamp <= 1 {
		r.drop(id, Changed)
	}
	// The value is on the heap before the limit is checked. A big one took the
	// client's buffer with it, and Redis has made another as large.
	incoming := r.layout.stringCost(size)
	if size >= redisBigArgument && (r.settings.Release != serverspec.Redis8 || size < r.capacity/32) {
		r.used += incoming - r.buffer
		r.buffer, r.bufferShrinks = incoming, after(now, redisTick)
	}
	if !r.prepare(now, incoming) {
		r.refuse(now, id, size)
		return
	}
	deadline := int64(never)
	if ttl > 0 {
		deadline = after(now, ttl)
	}
	if o.held() && now >= o.deadline {
		r.drop(id, Expired)
	}
	hadTTL := o.held() && o.deadline != never
	if o.held() {
		r.used -= r.cost(id)
		r.use(now, o)
	} else {
		o.place, o.stamp, o.count = r.enter(&r.all, id), r.second(now), lfuInitialCount
	}
	switch hasTTL := deadline != never; {
	case hasTTL && !hadTTL:
		o.slot = r.enter(&r.volatile, id)
	case hadTTL && !hasTTL:
		r.volatile.remove(r.objects, o.slot)
	}
	o.hold(size, deadline)
	o.marks = marks
	r.rerank(o)
	r.charge(r.costWith(id, incoming))
}

// refuse is a write for which there is no room. It leaves the old value.
func (r *redis) refuse(now int64, id uint32, size int64) {
	why := NotAdmitted
	if r.all.len() == 0 {
		why = TooLarge
	}
	if o := &r.objects[id]; !o.held() || o.size != size {
		r.Delete(now, id)
		o.refuse(size, why)
	}
}

func (r *redis) Delete(now int64, id uint32) {
	r.prepare(now, 0)
	if r.objects[id].held() {
		r.drop(id, Changed)
	}
	r.objects[id].outdate()
}

func (r *redis) cost(id uint32) int64 { return r.costWith(id, r.layout.stringCost(r.objects[id].size)) }

// costWith takes what the value would cost in an allocation of its own.
func (r *redis) costWith(id uint32, value int64) int64 {
	o := &r.objects[id]
	if o.size <= r.layout.embedLimit || o.keyLength == longKey {
		return r.layout.cost(r.keyLength(id), o.size, o.deadline != never)
	}
	key := r.keyCosts[o.keyLength].plain
	if o.deadline != never {
		key = r.keyCosts[o.keyLength].withTTL
	}
	return int64(key) + value
}

func (r *redis) drop(id uint32, why Outcome) {
	o := &r.objects[id]
	r.used, o.state = r.used-r.cost(id), why
	r.all.remove(r.objects, o.place)
	if o.deadline != never {
		r.volatile.remove(r.objects, o.slot)
	}
}

// enter adds a key to a table. A full table doubles, but waits while that would pass the limit.
func (r *redis) enter(t *keyTable, id uint32) (place uint32) {
	if keys, room := int64(t.len()), t.buckets*r.layout.bucketKeys; keys >= room {
		buckets := r.layout.bucketsFor(keys + 1)
		if r.used+buckets*r.layout.bucketBytes <= r.capacity || float64(keys) >= float64(room)*r.layout.mostLoad {
			r.resize(t, buckets)
		}
	}
	return t.add(r.objects, id, &r.random)
}

func (r *redis) resize(t *keyTable, buckets int64) {
	r.charge((buckets - t.buckets) * r.layout.bucketBytes)
	if t.buckets = buckets; t.chains.kept() && int(buckets) != len(t.chains.newest) {
		t.chains.resize(int(buckets))
	}
}

// tickUntil runs the background cycle. Each tick looks at the next 20 volatile
// keys, and goes on while more than a tenth of them have expired. It also shrinks
// an idle buffer, and a table that is nine tenths empty.
func (r *redis) tickUntil(now int64) {
	const batch = 20
	// In a long pause, only the last pass over the keys matters.
	if pass := int64(len(r.volatile.entries)/batch+1) * redisTick; now-r.ticks > pass {
		r.ticks += (now - r.ticks - pass) / redisTick * redisTick
	}
	for ; r.ticks <= now; r.ticks += redisTick {
		for r.expireAmongNext(batch) > batch/10 { //nolint:revive // The condition does the work.
		}
	}
	if r.ticks-redisTick >= r.bufferShrinks {
		r.used, r.buffer = r.used-r.buffer, 0
	}
	for _, t := range [...]*keyTable{&r.all, &r.volatile} {
		if keys := int64(t.len()); 10*keys < t.buckets*r.layout.bucketKeys {
			r.resize(t, r.layout.bucketsFor(keys))
		}
	}
}

func (r *redis) expireAmongNext(keys int) (expired int) {
	for range min(keys, r.volatile.len()) {
		if r.cursor--; r.cursor < 0 || r.cursor >= len(r.volatile.entries) {
			r.cursor = len(r.volatile.entries) - 1
		}
		if id := r.volatile.entries[r.cursor].id; id != hole && r.objects[id].deadline <= r.ticks {
			r.drop(id, Expired)
			expired++
		}
	}
	return expired
}
