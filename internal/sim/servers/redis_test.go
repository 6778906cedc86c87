package servers

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// The allocations are differences of used_memory in Redis 7.0.15, Redis 8.8.0 and Valkey 9.1.0.
func TestRedisChargesWhatTheServersDo(t *testing.T) {
	for _, c := range []struct {
		key, value int64
		ttl        bool
		want       [3]int64
	}{
		{9, 8, false, [3]int64{48, 40, 32}},
		{9, 44, false, [3]int64{80, 80, 80}},
		{9, 45, false, [3]int64{96, 88, 80}},
		{9, 100, false, [3]int64{144, 144, 128}},
		{9, 100, true, [3]int64{144, 152, 152}},
		{4, 253, false, [3]int64{344, 344, 344}},
		{40, 5000, true, [3]int64{5184, 5200, 5200}},
		{23, 70_000, false, [3]int64{81968, 81968, 81968}},
	} {
		for release, l := range redisLayouts {
			entries := l.entry
			if c.ttl {
				entries *= 2
			}
			equal(t, fmt.Sprint("release ", release, c), l.cost(c.key, c.value, c.ttl)-entries, c.want[release])
		}
	}
	equal(t, "with its entry", redisLayouts[serverspec.Redis7].cost(9, 100, false), 176)
}

// room holds 1,000 keys with values of 100 bytes, and their table.
const room = 1000*176 + 1024*8

func TestRedisRefusesWritesWhenItCannotEvict(t *testing.T) {
	for _, policy := range []string{"noeviction", "volatile-lru", "volatile-ttl"} {
		b := start(t, "redis:baseline=0:policy="+policy, room, 1100)
		b.requestAll(0, 1100, 100, 0)
		equal(t, policy, b.held(0, 1000, 100), 1000)
		b.expect(1000, 100, NotAdmitted)
	}
}

func TestRedisEmptiesItselfForAValueThatCannotFit(t *testing.T) {
	b := start(t, "redis:policy=allkeys-lru", 2*mib, 2)
	b.expect(0, 1, FirstRequest)
	b.expect(1, 2*mib, FirstRequest)
	b.expect(1, 2*mib, TooLarge)
	b.expect(0, 1, Evicted)
}

func TestRedisSparesWhatItsPolicyValues(t *testing.T) {
	// Keys 0 to 199 are used often, 200 to 399 lately, and 400 to 599 expire last.
	for policy, spared := range map[string]int{"allkeys-lfu": 0, "volatile-lfu": 0, "allkeys-lru": 200, "volatile-lru": 200, "volatile-ttl": 400, "allkeys-random": -1} {
		b := start(t, "redis:baseline=0:policy="+policy, 1000*208+2*1024*8, 1500)
		b.requestAll(0, 200, 100, time.Hour)
		b.requestAll(400, 600, 100, 2*time.Hour)
		b.requestAll(600, 800, 100, time.Hour)
		b.requestAll(0, 200, 100, time.Hour)
		b.at(5*time.Second).requestAll(200, 400, 100, time.Hour)
		b.requestAll(800, 1500, 100, time.Hour)
		for from := 0; from < 600; from += 200 {
			if held := b.held(from, from+200, 100); from == spared && held < 180 || spared < 0 && (held < 100 || held > 145) {
				t.Errorf("%s holds %d of the 200 keys from %d", policy, held, from)
			}
		}
	}
}

func TestRedisSparesAKeyThatIsUsedAfterItWasChosenAhead(t *testing.T) {
	const keys = mostAhead * keysPerAhead
	b := start(t, "redis:baseline=0:policy=allkeys-lru", keys*(176+8), 2*keys)
	model := b.Model.(*redis)
	id := 0
	for ; b.Evictions() == 0; id++ {
		b.request(id, 100, 0)
	}
	chosen := slices.Clone(model.victims[model.next:model.count])
	if len(chosen) < 10 {
		t.Fatalf("only %d victims are chosen ahead", len(chosen))
	}
	b.at(5*time.Second).expect(int(chosen[0]), 100, Hit)
	b.requestAll(id, id+mostAhead, 100, 0)
	b.expect(int(chosen[0]), 100, Hit)
	b.expect(int(chosen[1]), 100, Evicted)
}

func TestChainsGiveTheNewestKeysOfABucketUnlessFair(t *testing.T) {
	var c chains
	c.start(3, 1)
	random := random(1)
	sample := func(count int) (ids string) {
		for _, id := range c.sample(make([]uint32, count), false, &random) {
			ids += "abc"[id : id+1]
		}
		return ids
	}
	for id := range uint32(3) {
		c.add(id)
	}
	equal(t, "of one bucket", sample(2), "cb")
	var drawn [3]int
	for range 900 {
		drawn[c.sample(make([]uint32, 1), true, &random)[0]]++
	}
	if slices.Min(drawn[:]) < 250 {
		t.Errorf("fair samples of one bucket drew its keys %v times", drawn)
	}
	c.remove(1)
	equal(t, "without b", sample(2), "ca")
	c.resize(4)
	c.remove(2)
	equal(t, "of four buckets, without c", sample(1), "a")
	c.remove(0)
	equal(t, "of none", sample(1), "")
}

func TestRedisCounterDecaysByTicksOfTheMinute(t *testing.T) {
	b := start(t, "redis:policy=allkeys-lfu:lfu-log-factor=0:lfu-decay-time=2", 2*mib, 1)
	counter := &b.Model.(*redis).objects[0].count
	b.at(59*time.Second).expect(0, 1, FirstRequest)
	b.Set(b.now, 0, 1, 0)
	equal(t, "after the client's own fill", *counter, 5)
	b.Set(b.now, 0, 1, 0)
	b.expect(0, 1, Hit)
	equal(t, "after a set and a hit", *counter, 7)
	b.at(4*time.Minute).expect(0, 1, Hit)
	equal(t, "after two periods and a hit", *counter, 6)
}

func TestRedisFreesExpiredKeysInTheBackground(t *testing.T) {
	b := start(t, "redis:baseline=0", room, 2000)
	b.requestAll(0, 1000, 100, time.Second)
	b.at(2*time.Second).requestAll(1000, 2000, 100, 0)
	if held := b.held(1000, 2000, 100); held < 999 {
		t.Errorf("only %d keys found room", held)
	}
}
