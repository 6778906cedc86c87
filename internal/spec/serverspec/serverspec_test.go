package serverspec

import (
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/spec"
)

func TestSpellingIsCanonical(t *testing.T) {
	for given, want := range map[string]string{
		"nginx:keys-zone=128k:inactive=600":          "nginx:inactive=10m:keys-zone=128KiB",
		"nginx:valid=Forever:keys-zone=ample":        "nginx:keys-zone=ample:valid=forever",
		"varnish:grace=0:lru-interval=0.5:ttl=1h30m": "varnish:lru-interval=500ms:ttl=90m:grace=0s",
		"redis:version=8:policy=ALLKEYS-LFU":         "redis:policy=allkeys-lfu:version=8",
		"memcached:max-item=2m:factor=1.50":          "memcached:factor=1.5:max-item=2MiB",
	} {
		items, _ := spec.Parse(given)
		server, _ := Find(items[0].Name)
		settings, got, err := server.Choose(items[0].Args)
		if again, _ := Parse(got); err != nil || got != want || again != settings {
			t.Errorf("%s: %q, %v; want %q, and the same settings from that", given, got, err, want)
		}
	}
}

func TestDefaultsAreSpelledCanonically(t *testing.T) {
	for _, server := range All {
		for _, param := range server.Params {
			if got, err := param.set(new(Settings), param.Default); got != param.Default {
				t.Errorf("%s:%s=%s reads as %q, %v", server.Name, param.Name, param.Default, got, err)
			}
		}
	}
}

func TestMistakesNameTheRemedy(t *testing.T) {
	for given, want := range map[string]string{
		"nginx:inactive=1.5s":      "in steps of 1s",
		"nginx:keys-zone=8k":       "from 12KiB",
		"nginx:min_uses=2":         "min-uses",
		"nginx:valid=0":            "or forever",
		"redis:policy=lru":         "allkeys-lru",
		"redis:version=6":          "one of: 7, 8",
		"memcached:factor=1":       "above 1",
		"memcached:factor=nan":     "above 1",
		"memcached:max-item=768k":  "multiple of 512KiB",
		"varnish:nuke-limit=-1":    "whole number",
		"varnish:nuke-limit=10/20": "one value",
		"varnsh":                   "varnish",
	} {
		if _, err := Parse(given); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q in it", given, err, want)
		}
	}
}
