package advice

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/results"
	made "github.com/hitcurve/hitcurve/internal/sweep/tuning/tuningtest"
)

var update = flag.Bool("update", false, "rewrite the golden file; read the difference before committing it")

// A scene is a log and a configuration that call for some wording.
type scene struct {
	name   string
	log    made.Log
	config string
}

func scenes() []scene {
	const server, ample = "nginx:inactive=1h:valid=30m", 1 << 30
	pages, values := made.Zipf(6000, 1500, 16_000), made.Zipf(20_000, 10_000, 500)
	sound := made.Nginx("keys_zone=site:10m inactive=1h", "proxy_cache_valid 30m;")
	lasting, few := made.Nginx("keys_zone=site:10m inactive=1d", "proxy_cache_valid 1d;"), made.Zipf(6000, 100, 16_000)
	return []scene{
		{"nothing to change", few.Served("nginx:inactive=30m", ample, 1), made.Nginx("keys_zone=site:10m inactive=30m", "")},
		{"too few requests", pages[:100], sound},
		{"too short", pages[:1000], "varnishd -s malloc,1g -t 1d"},
		{"smaller at no loss", few, "varnishd -s malloc,1g -t 1d"},
		{"warm start", pages.Served(server, ample, 1)[3000:], sound},
		{"several machines", pages.Served(server, ample, 3), sound},
		{"never cached", few.Each(func(_ int, r *made.Request) { r.Status = "MISS" }), made.Nginx("keys_zone=site:10m", "")},
		{"a gain that does not last", slices.Concat(pages[:4000], pages[4000:].Each(func(_ int, r *made.Request) { r.Key, r.Size = "/", 1000 })), made.Nginx("keys_zone=site:10m inactive=1m", "")},
		{"parameters that stay", pages.Tagged("sig").Tagged("\x1b[2J';$x\n"), lasting},
		{"all wrong in nginx", pages.Tagged("fbclid"), made.Nginx("keys_zone=site:32k max_size=1m inactive=2m", "proxy_cache_valid 200 2m; proxy_cache_min_uses 4;")},
		{"all wrong in Varnish", pages.Tagged("sid"), "varnishd -s malloc,1m -t 60 -p lru_interval=3600"},
		{"a Redis that refuses writes", values, "maxmemory 1500kb"},
		{"memcached", pages, "-m 8 -f 4"},
	}
}

func TestTheTerminalsAnswers(t *testing.T) {
	var all strings.Builder
	for _, s := range scenes() {
		a := &Advice{Result: made.Study(t, s.log.String(), s.config), Name: s.name, Latency: results.DefaultLatency()}
		var text strings.Builder
		check(t, a.WriteText(&text))
		if height := rows(strings.Split(text.String(), "\n")); height > screenRows {
			t.Errorf("%s takes %d rows", s.name, height)
		}
		fmt.Fprint(&all, "=== ", &text, "\n")
		checkJSON(t, a)
	}
	const path = "testdata/terminal.golden"
	if *update {
		check(t, os.WriteFile(path, []byte(all.String()), 0o666))
	}
	want, err := os.ReadFile(path)
	if check(t, err); all.String() != strings.ReplaceAll(string(want), "\r\n", "\n") {
		t.Errorf("the answers differ from %s; run go test with -update, and read the difference", path)
	}
}

func checkJSON(t *testing.T, a *Advice) {
	var text strings.Builder
	check(t, a.WriteJSON(&text))
	var got struct {
		Observed json.RawMessage    `json:"observed_hit_rate"`
		Modelled float64            `json:"modelled_hit_rate"`
		Misses   map[string]float64 `json:"misses"`
		Changes  []struct {
			Setting string  `json:"setting"`
			Config  string  `json:"config"`
			HitRate float64 `json:"hit_rate"`
		} `json:"changes"`
		Findings []struct{ Kind string } `json:"findings"`
	}
	check(t, json.Unmarshal([]byte(text.String()), &got))
	sum := got.Modelled
	for _, share := range got.Misses {
		sum += share
	}
	if math.Abs(sum-1) > 1e-9 || len(got.Misses) != 8 || (string(got.Observed) == "null") != (a.Check == nil) || got.Changes == nil || len(got.Changes) != len(a.Changes) {
		t.Fatalf("%s: got %+v", a.Name, got)
	}
	for i, c := range got.Changes {
		if c.HitRate != a.Changes[i].HitRate() || !strings.Contains(c.Config, c.Setting) {
			t.Errorf("%s: change %d is %+v", a.Name, i+1, c)
		}
	}
	manual, err := os.ReadFile("../../../docs/advise.md")
	check(t, err)
	for _, f := range got.Findings {
		if !strings.Contains(string(manual), "`"+f.Kind+"`") {
			t.Errorf("the manual does not list the kind %s", f.Kind)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
