package main

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// A testCase is one setting of one server. It runs on its generated traffic and on the real trace.
type testCase struct {
	server  string  // as -p takes it
	share   float64 // of the footprint that the cache gets
	traffic source
	// ttls are dealt to the keys in turn. 0 is none.
	ttls []time.Duration
	// stretch lengthens the run, for what takes minutes to show.
	stretch float64
}

var (
	pages  = source{name: "pages", workload: "zipf:alpha=0.8:objects=4000:size-mean=12KiB", requests: 12_000}
	icons  = source{name: "icons", workload: "zipf:alpha=0.8:objects=4000:size-mean=600", requests: 12_000, special: true}
	values = source{name: "values", workload: "zipf:alpha=0.8:objects=30000:size-mean=300:size-sigma=1", requests: 45_000}
	items  = source{name: "items", workload: "zipf:alpha=0.8:objects=20000:size-mean=4KiB:size-sigma=0.7", requests: 45_000}
	writes = source{name: "writes", workload: items.workload + ":sets=10%:deletes=2%", requests: 45_000, special: true}
	large  = source{name: "large", workload: "zipf:alpha=0.8:objects=600:size-mean=400KiB:size-sigma=1", requests: 4000, special: true}
	// shifting asks for other, larger objects after its first quarter.
	shifting = source{name: "shifting", workload: "zipf:alpha=0.6:objects=20000:size=1500", requests: 45_000, special: true,
		then: "zipf:alpha=0.8:objects=3000:size=6000"}

	mixedTTLs = []time.Duration{2 * time.Second, 5 * time.Second, 20 * time.Second, 0}
	// Volatile policies have a choice only while the keys without a TTL leave them room.
	longTTLs = []time.Duration{10 * time.Second, time.Minute, 2 * time.Minute, 5 * time.Minute, 10 * time.Minute, 20 * time.Minute, time.Hour, 0}
)

var cases = []testCase{
	{server: "nginx", share: 0.2, traffic: pages},
	{server: "nginx:inactive=3s", share: 0.5, traffic: pages},
	{server: "nginx:inactive=7s", share: 0.5, traffic: pages},
	{server: "nginx:keys-zone=64KiB", share: 1, traffic: pages},
	{server: "nginx:min-uses=2", share: 0.1, traffic: pages},
	{server: "nginx:keys-zone=64KiB:min-uses=3", share: 0.2, traffic: pages},
	{server: "nginx:valid=4s", share: 0.3, traffic: pages},
	{server: "nginx:valid=10s", share: 0.3, traffic: pages, ttls: mixedTTLs},
	{server: "nginx:block=4KiB", share: 1, traffic: icons},
	{server: "nginx:headers=3000", share: 0.2, traffic: pages},
	{server: "nginx:manager-files=10:manager-sleep=200ms", share: 0.1, traffic: pages},

	{server: "varnish", share: 0.15, traffic: pages},
	{server: "varnish:lru-interval=0s", share: 0.08, traffic: pages},
	{server: "varnish:lru-interval=20s", share: 0.15, traffic: pages},
	{server: "varnish:nuke-limit=2", share: 0.15, traffic: pages},
	{server: "varnish:ttl=3s", share: 0.3, traffic: pages},
	{server: "varnish:ttl=10s:grace=0s", share: 0.5, traffic: pages},
	{server: "varnish:ttl=2s:grace=1s:keep=30s", share: 0.1, traffic: pages},
	{server: "varnish:ttl=4s:grace=2s", share: 0.05, traffic: pages},
	{server: "varnish:grace=6s", share: 0.15, traffic: pages, ttls: mixedTTLs},
	{server: "varnish:headers=3000", share: 0.15, traffic: pages},

	{server: "redis", share: 0.3, traffic: values},
	{server: "redis:policy=allkeys-lru", share: 0.3, traffic: values},
	{server: "redis:policy=allkeys-lru", share: 0.3, traffic: values, ttls: mixedTTLs},
	{server: "redis:policy=allkeys-lru", share: 0.2, traffic: writes},
	{server: "redis:policy=allkeys-lru:samples=1", share: 0.3, traffic: values},
	{server: "redis:policy=allkeys-lfu", share: 0.3, traffic: values},
	{server: "redis:policy=allkeys-lfu:samples=10:lfu-log-factor=0", share: 0.3, traffic: values},
	{server: "redis:policy=allkeys-lfu:lfu-log-factor=100:lfu-decay-time=0", share: 0.3, traffic: values},
	{server: "redis:policy=allkeys-lfu:lfu-decay-time=2", share: 0.3, traffic: values, stretch: 4},
	{server: "redis:policy=allkeys-random", share: 0.3, traffic: values},
	{server: "redis:policy=volatile-lru", share: 0.4, traffic: values, ttls: longTTLs},
	{server: "redis:policy=volatile-lfu", share: 0.4, traffic: values, ttls: longTTLs},
	{server: "redis:policy=volatile-random", share: 0.4, traffic: values, ttls: longTTLs},
	{server: "redis:policy=volatile-ttl", share: 0.4, traffic: values, ttls: longTTLs},
	{server: "redis:policy=allkeys-lru:baseline=2MiB", share: 0.3, traffic: values},
	{server: "redis:policy=allkeys-lru:version=8", share: 0.3, traffic: values},
	{server: "redis:policy=allkeys-lfu:version=8", share: 0.3, traffic: values, ttls: mixedTTLs},
	{server: "valkey:policy=allkeys-lru", share: 0.3, traffic: values},
	{server: "valkey:policy=allkeys-lfu", share: 0.3, traffic: values, ttls: mixedTTLs},

	{server: "memcached", share: 0.5, traffic: items},
	{server: "memcached", share: 0.3, traffic: items, ttls: mixedTTLs, stretch: 2},
	{server: "memcached", share: 0.5, traffic: writes},
	{server: "memcached:factor=2", share: 0.3, traffic: items},
	{server: "memcached:factor=1.1", share: 0.3, traffic: items},
	{server: "memcached:factor=2:min-size=6000", share: 0.3, traffic: items},
	{server: "memcached:factor=2:max-item=512KiB:automove=0", share: 0.5, traffic: items},
	{server: "memcached:max-item=512KiB", share: 0.3, traffic: large},
	{server: "memcached:max-item=2MiB", share: 0.3, traffic: large},
	{server: "memcached", share: 0.5, traffic: shifting, stretch: 2},
	{server: "memcached:automove=0", share: 0.5, traffic: shifting, stretch: 2},
}

// parseCase reads a server and its share of the footprint, and gives it the server's usual traffic.
func parseCase(text string) (testCase, error) {
	server, share, _ := strings.Cut(text, "@")
	settings, err := serverspec.Parse(server)
	if err != nil {
		return testCase{}, err
	}
	c := testCase{server: server, traffic: pages}
	if c.share, err = strconv.ParseFloat(share, 64); err != nil || !(c.share > 0) {
		return c, errors.New("end it with the cache's share of the footprint, such as @0.3")
	}
	switch {
	case settings.Redis.Volatile:
		c.traffic, c.ttls = values, longTTLs
	case settings.IsRedis():
		c.traffic = values
	case settings.Name == "memcached":
		c.traffic = items
	}
	return c, nil
}

// trial readies the case for one trace.
func (c testCase) trial(ctx context.Context, from source, o options) (trial, error) {
	settings, err := serverspec.Parse(c.server)
	if err != nil {
		return trial{}, err
	}
	t := trial{server: c.server, settings: settings, traffic: from.name, tolerance: 1}
	if t.program, err = o.programs.find(settings); err != nil {
		return t, err
	}
	var footprint int64
	if t.requests, footprint, err = from.read(ctx, o.seed); err != nil {
		return t, err
	}
	if settings.Randomised() { // Or the server's own luck would be worth a point.
		t.requests = repeated(t.requests, c.traffic.requests)
	}
	pace(t.requests, time.Duration(float64(o.length)*max(c.stretch, 1)))
	if len(c.ttls) > 0 {
		t.traffic += "+ttl"
		for i := range t.requests {
			t.requests[i].ttl = c.ttls[int(t.requests[i].id)%len(c.ttls)]
		}
	}
	t.capacity = int64(c.share * float64(footprint))
	switch {
	case settings.IsRedis():
		t.capacity += max(settings.Redis.Baseline, mebibyte)
	case settings.Name == "memcached":
		t.capacity -= t.capacity % mebibyte
		if from.then == "" {
			t.tolerance = 0.5
		}
	}
	smallest, _ := settings.Smallest()
	t.capacity = max(t.capacity, smallest)
	return t, nil
}

const mebibyte = 1 << 20
