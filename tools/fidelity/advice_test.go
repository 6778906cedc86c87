package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
	made "github.com/hitcurve/hitcurve/internal/sweep/tuning/tuningtest"
)

// started runs a server from its configuration until the test ends. It fails if the server refuses a line.
func started(t *testing.T, in installation) client {
	t.Helper()
	program, err := programs{}.find(serverspec.Settings{Name: in.server})
	if err != nil {
		lacking(t, err)
	}
	d, err := newDaemon()
	if err != nil {
		t.Fatal(err)
	}
	server, err := d.install(t.Context(), program, in)
	if err != nil {
		t.Fatalf("%v\n%s%s", d.stop(err), in.config, in.vcl)
	}
	t.Cleanup(func() {
		if err := d.stop(nil); err != nil {
			t.Error(err)
		}
	})
	return server
}

// advised returns the changes for a log, and then the combination.
func advised(t *testing.T, in installation, log made.Log) []change {
	t.Helper()
	logPath, configPath := filepath.Join(t.TempDir(), "log.csv"), filepath.Join(t.TempDir(), "server.conf")
	if err := errors.Join(os.WriteFile(logPath, []byte(log.String()), 0o666), os.WriteFile(configPath, []byte(in.config), 0o666)); err != nil {
		t.Fatal(err)
	}
	a, err := advise(t.Context(), logPath, configPath)
	if err != nil {
		t.Fatal(err)
	}
	if a.Combination != nil {
		return append(a.Changes, *a.Combination)
	}
	return a.Changes
}

func TestTheServersAcceptTheSuggestedLines(t *testing.T) {
	pages, values := made.Zipf(6000, 1500, 16_000), made.Zipf(20_000, 10_000, 500)
	for _, c := range []struct {
		installation
		log      made.Log
		settings string // that must be among the advice
	}{
		{nginxWith("keys_zone=site:32k max_size=2m inactive=4m", "proxy_cache_valid 200 301 4m;", "proxy_cache_min_uses 3;"), pages, "inactive keys_zone proxy_cache_valid proxy_cache_min_uses max_size"},
		{varnishWith("-s malloc,3m -p default_ttl=120 -p lru_interval=3600 -p default_keep=86400 -p nuke_limit=1"), pages, "default_ttl default_grace default_keep nuke_limit malloc"},
		{redisWith("maxmemory 1500kb", "maxmemory-policy allkeys-lru", "maxmemory-samples 1"), values, "maxmemory-samples maxmemory"},
		{redisWith("maxmemory 1500kb", "maxmemory-policy allkeys-random"), values, "maxmemory-policy"},
		{memcachedWith("-m 8", "-f 4", "-n 8000"), values, "-m -n"},
		{memcachedWith("-m 64", "-f 4", "-I 512k"), made.Zipf(2000, 200, 600_000), "-m -I"},
		{memcachedWith("-m 12", "-f 4"), pages, "-f"},
	} {
		t.Run(c.server, func(t *testing.T) {
			t.Parallel()
			var settings []string
			all := c.installation
			for _, each := range advised(t, c.installation, c.log) {
				settings = append(settings, strings.Fields(strings.ReplaceAll(each.Setting, ",", ""))...)
				if all = all.with(each.Config); c.server != "varnish" { // It takes seconds to start.
					started(t, c.with(each.Config))
				}
			}
			started(t, all)
			for setting := range strings.FieldsSeq(c.settings) {
				if !slices.Contains(settings, setting) {
					t.Errorf("%s is not among %v", setting, settings)
				}
			}
		})
	}
}

func TestTheServersDropOnlyTheAdvisedParameters(t *testing.T) {
	log := made.Zipf(6000, 300, 16_000).Tagged("utm_source").Tagged("a.b").Tagged(`x";}$y'\`).Tagged("x\nreturn").Each(func(i int, r *made.Request) {
		if path, _, _ := strings.Cut(r.Key, "?"); i%2 == 0 {
			r.Key = strings.Replace(path+"?utm_term=N&page=1&a.b=N", "N", r.Time.String(), 2)
		}
	})
	for _, in := range []installation{nginxWith("keys_zone=site:10m inactive=1d"), varnishWith("-s malloc,20m -t 86400")} {
		t.Run(in.server, func(t *testing.T) {
			t.Parallel()
			server := started(t, in.with(advised(t, in, log)[0].Config))
			for _, want := range []struct {
				url string
				hit bool
			}{
				{"a?utm_source=1", false}, {"a", true}, {"a?a.b=2&utm_medium=3", true}, {"a?axb=2", false}, {"a?page=2", false},
				{"a?utm_source=4&page=2", true}, {"a?page=2&a.b=5", true}, {"a?a.b=6&page=2&utm_term=7", true}, {"a?utm_source=4&page=3", false},
			} {
				if hit, err := server.send(request{key: want.url, size: 100}); err != nil || hit != want.hit {
					t.Errorf("%s: got %v and %v, want %v", want.url, hit, err, want.hit)
				}
			}
		})
	}
}

func TestAdviceThatDoesNotHoldFailsTheRun(t *testing.T) {
	idle := mistake{setting: "inactive"}
	err := printLoops(new(strings.Builder), []loop{
		{mistake: idle, tried: []attempt{{"inactive", 70, 68.5}}},
		{mistake: idle, tried: []attempt{{"inactive", 70, 67.5}}},
		{mistake: idle, tried: []attempt{{"max_size", 70, 70}}},
	})
	if err == nil || !strings.HasPrefix(err.Error(), "2 changes") {
		t.Errorf("got %v", err)
	}
}
