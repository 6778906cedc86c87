package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"
)

// A mistake is a server that is badly set, and the traffic that shows it.
type mistake struct {
	installation
	// setting is the one that is wrong, as advise names it. A change to it must be among the advice.
	setting string
	traffic source
	ttls    []time.Duration
	// tracked puts parameters on the URLs, of which only page chooses the content.
	tracked bool
	stretch float64
}

var (
	fewPages = source{name: "few-pages", workload: "zipf:alpha=0.8:objects=300:size-mean=12KiB", requests: 12_000}
	// moving forgets its first objects, for others of the same sizes.
	moving      = source{name: "moving", workload: values.workload, then: values.workload, requests: 45_000}
	movingPages = source{name: "moving-pages", workload: pages.workload, then: pages.workload, requests: 12_000}
)

var mistakes = []mistake{
	{installation: nginxWith("keys_zone=site:10m max_size=200m inactive=3s"), setting: "inactive", traffic: pages},
	{installation: nginxWith("keys_zone=site:64k max_size=200m"), setting: "keys_zone", traffic: pages},
	{installation: nginxWith("keys_zone=site:10m max_size=4m"), setting: "max_size", traffic: pages},
	{installation: nginxWith("keys_zone=site:10m max_size=1g"), setting: "max_size", traffic: fewPages},
	{installation: nginxWith("keys_zone=site:10m", "proxy_cache_min_uses 4;"), setting: "proxy_cache_min_uses", traffic: pages},
	{installation: nginxWith("keys_zone=site:10m max_size=200m", "proxy_cache_valid 200 2s;"), setting: "proxy_cache_valid", traffic: pages},
	{installation: nginxWith("keys_zone=site:10m max_size=200m inactive=5s"), setting: "proxy_cache_key", traffic: pages, tracked: true},
	{installation: nginxWith("keys_zone=site:10m max_size=200m inactive=3s", "proxy_cache_valid 200 10m;"), setting: "inactive", traffic: pages, ttls: mixedTTLs},

	{installation: varnishWith("-s malloc,100m -p default_ttl=2 -p default_grace=0"), setting: "default_ttl", traffic: pages},
	{installation: varnishWith("-s malloc,100m -t 5 -p default_grace=1"), setting: "default_grace", traffic: pages},
	{installation: varnishWith("-s malloc,4m"), setting: "-s malloc", traffic: pages},
	{installation: varnishWith("-s malloc,1g"), setting: "-s malloc", traffic: fewPages},
	{installation: varnishWith("-s malloc,8m -p lru_interval=600"), setting: "lru_interval", traffic: pages},
	{installation: varnishWith("-s malloc,6m -p nuke_limit=0"), setting: "-s malloc", traffic: movingPages},
	{installation: varnishWith("-s malloc,100m"), setting: "vcl_recv", traffic: pages, tracked: true},

	{installation: redisWith("maxmemory 4mb"), setting: "maxmemory-policy", traffic: moving},
	{installation: redisWith("maxmemory 4mb", "maxmemory-policy volatile-lru"), setting: "maxmemory-policy", traffic: moving},
	{installation: redisWith("maxmemory 3mb", "maxmemory-policy allkeys-random"), setting: "maxmemory-policy", traffic: values},
	{installation: redisWith("maxmemory 3mb", "maxmemory-policy allkeys-lfu", "maxmemory-samples 1"), setting: "maxmemory-samples", traffic: values},
	{installation: redisWith("maxmemory 2mb", "maxmemory-policy allkeys-lru"), setting: "maxmemory", traffic: values, ttls: longTTLs},

	{installation: memcachedWith("-m 16"), setting: "-m", traffic: items},
	{installation: memcachedWith("-m 32", "-f 4"), setting: "-f", traffic: items},
	{installation: memcachedWith("-m 32", "-n 12000"), setting: "-n", traffic: items},
	{installation: memcachedWith("-m 512", "-I 512k"), setting: "-I", traffic: large},
	{installation: memcachedWith("-m 8", "-o slab_automove=0"), setting: "slab_automove", traffic: shifting, stretch: 2},
}

func (m mistake) String() string {
	return fmt.Sprintf("advise %s %s %s", m.server, m.summary, m.traffic.name)
}

func (m mistake) requests(ctx context.Context, o options) ([]request, error) {
	requests, _, err := m.traffic.read(ctx, o.seed)
	if err != nil {
		return nil, err
	}
	pace(requests, time.Duration(float64(o.length)*max(m.stretch, 1)))
	random := rand.New(rand.NewPCG(o.seed, 0))
	for i := range requests {
		r := &requests[i]
		if len(m.ttls) > 0 {
			r.ttl = m.ttls[int(r.id)%len(m.ttls)]
		}
		if m.tracked {
			r.key = trackedURL(r.id, random)
		}
	}
	return requests, nil
}

func trackedURL(id uint32, random *rand.Rand) string {
	path, page := fmt.Sprint("list/", id/10), fmt.Sprint("page=", id%10)
	switch random.IntN(5) {
	case 0:
		return fmt.Sprintf("%s?%s&fbclid=%x", path, page, random.Uint64())
	case 1:
		return fmt.Sprintf("%s?utm_source=mail&utm_campaign=%d&%s", path, random.IntN(1000), page)
	}
	return path + "?" + page
}
