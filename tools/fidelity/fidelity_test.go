package main

import (
	"io"
	"math"
	"os"
	"strings"
	"testing"
	"time"
)

// lacking skips a test for want of a server, except in CI, which must have them all.
func lacking(t *testing.T, err error) {
	t.Helper()
	if os.Getenv("HITCURVE_CI") != "" {
		t.Fatal(err)
	}
	t.Skip(err)
}

// These cases are sent at full speed, with settings under which the clock has
// little or no say. In each, lru is far off.
func TestModelsMatchTheServers(t *testing.T) {
	short := func(workload string, requests int64) source {
		return source{name: "short", workload: "zipf:alpha=0.8:" + workload, requests: requests}
	}
	for _, c := range []testCase{
		{server: "nginx:keys-zone=32KiB:min-uses=2", share: 2, traffic: short("objects=1000:size-mean=4KiB", 2500)},
		{server: "varnish:lru-interval=1h:ttl=1h:headers=2000", share: 0.2, traffic: short("objects=2000:size-mean=4KiB", 3000)},
		{server: "redis:policy=allkeys-lfu:samples=20:lfu-log-factor=0:lfu-decay-time=0", share: 0.3, traffic: short("objects=20000:size-mean=300:size-sigma=0.5", 20_000)},
		{server: "memcached:factor=2:automove=0", share: 0.2, traffic: short("objects=5000:size-mean=2KiB:size-sigma=1", 6000)},
	} {
		t.Run(c.server, func(t *testing.T) {
			t.Parallel()
			trial, err := c.trial(t.Context(), c.traffic, options{seed: 1})
			if err != nil && trial.program == "" {
				lacking(t, err)
			} else if err != nil {
				t.Fatal(err)
			}
			v, err := trial.judge(t.Context(), t.TempDir())
			if err != nil {
				t.Fatal(err)
			}
			if t.Logf("%+v", v); !v.within(1) || math.Abs(v.lru-v.real) < 3 {
				t.Error("want the model within a point, and lru over 3 points off")
			}
		})
	}
}

func TestACaseOfOnesOwn(t *testing.T) {
	o, err := parseOptions([]string{"-case", "redis:policy=volatile-ttl@0.25", "-case", "nginx@2"}, io.Discard)
	if err != nil || len(o.own) != 2 || o.own[0].share != 0.25 || len(o.own[0].ttls) == 0 || o.own[1].traffic != pages {
		t.Errorf("got %+v, %v", o.own, err)
	}
	for _, bad := range []string{"nginx", "nginx@0", "nginx@nan", "squid@0.3"} {
		if _, err := parseCase(bad); err == nil {
			t.Errorf("%s was taken", bad)
		}
	}
}

func TestAModelTooFarOffFailsTheRun(t *testing.T) {
	trials := []trial{{server: "memcached", tolerance: 0.5}, {server: "nginx", tolerance: 1}}
	var table strings.Builder
	err := printTable(&table, trials, []verdict{{real: 50, model: 50.6}, {real: 50, model: 49.4}})
	if err == nil || !strings.Contains(err.Error(), "1 of 2") || !strings.Contains(table.String(), "over 0.5") {
		t.Errorf("got %v and\n%s", err, &table)
	}
	if err := run(t.Context(), []string{"-only", "squid", "-length", time.Second.String()}, io.Discard, io.Discard); err == nil {
		t.Error("a run of no cases passed")
	}
}
