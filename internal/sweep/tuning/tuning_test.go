package tuning_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/sweep/tuning"
	made "github.com/hitcurve/hitcurve/internal/sweep/tuning/tuningtest"
)

const mebibyte = 1 << 20

var (
	// pages take 18 MiB in all, and values 3 MiB.
	pages  = made.Zipf(6000, 1500, 16_000)
	values = made.Zipf(20_000, 10_000, 500)
	// moving asks for other keys after its first quarter.
	moving = values.Each(func(i int, r *made.Request) {
		if i >= len(values)/4 {
			r.Key += "b"
		}
	})
	roomy = made.Nginx("keys_zone=site:10m inactive=1d", "proxy_cache_valid 1d;")
)

func TestEachMissHasItsCause(t *testing.T) {
	type causes = map[tuning.Cause]int64
	const header = "time,key,size\n"
	for name, c := range map[string]struct {
		config, log string
		hits        int64
		want        causes
	}{
		"idle":    {made.Nginx("keys_zone=site:1m inactive=60", ""), header + "0,/a,1\n30,/a,1\n200,/a,1", 1, causes{tuning.FirstRequest: 1, tuning.Idle: 1}},
		"expired": {made.Nginx("keys_zone=site:1m", "proxy_cache_valid 60;"), header + "0,/a,1\n50,/a,1\n70,/a,1", 1, causes{tuning.FirstRequest: 1, tuning.Expired: 1}},
		"changed": {roomy, header + "0,/a,1\n1,/a,2\n2,/a,2", 1, causes{tuning.FirstRequest: 1, tuning.Changed: 1}},
		"not admitted": {made.Nginx("keys_zone=site:1m", "proxy_cache_min_uses 3;"), header + "0,/a,1\n1,/a,1\n2,/a,1\n3,/a,1", 1,
			causes{tuning.FirstRequest: 1, tuning.NotAdmitted: 2}},
		"evicted":   {"varnishd -s malloc,1m", header + "0,/a,600000\n1,/b,600000\n2,/a,600000\n3,/a,600000", 1, causes{tuning.FirstRequest: 2, tuning.Evicted: 1}},
		"too large": {"-m 64", header + "0,a,2000000\n1,a,2000000", 0, causes{tuning.FirstRequest: 1, tuning.TooLarge: 1}},
		"passed": {"varnishd -s malloc,1m", "time,key,size,cache_status\n0,/a,1,pass\n1,/a,1,pass\n2,/b,1,miss\n3,/b,1,hit\n4,/c,1,-", 1,
			causes{tuning.FirstRequest: 1, tuning.NotCacheable: 2}},
		"by location": {made.Nginx("keys_zone=site:1m", "location /login { proxy_pass http://origin; proxy_cache off; } location /files { root /srv; }"),
			header + "0,/login,1\n1,/login,1\n2,/files/a,1\n3,/a,1\n4,/a,1", 1, causes{tuning.FirstRequest: 1, tuning.NotCacheable: 2}},
		"by the server's key": {made.Nginx("keys_zone=site:1m", "proxy_cache_key $uri;"), header + "0,/a?x=1,1\n1,/a?x=2,1", 1, causes{tuning.FirstRequest: 1}},
		"written, expired and deleted": {"maxmemory 1gb", `1700000000.0 [0 unix:s] "SET" "a" "x" "EX" "10"
1700000001.0 [0 unix:s] "GET" "a"
1700000020.0 [0 unix:s] "GET" "a"
1700000030.0 [0 unix:s] "SET" "b" "x"
1700000031.0 [0 unix:s] "DEL" "b"
1700000032.0 [0 unix:s] "GET" "b"
1700000033.0 [0 unix:s] "GET" "never"`, 1, causes{tuning.Expired: 1, tuning.Changed: 1, tuning.NotCacheable: 1}},
	} {
		t.Run(name, func(t *testing.T) {
			r, got := made.Study(t, c.log+"\n", c.config), causes{}
			for cause, misses := range r.Now.Misses {
				if misses > 0 {
					got[tuning.Cause(cause)] = misses
				}
			}
			if checkSums(t, r); r.Now.Hits != c.hits || !maps.Equal(got, c.want) || !r.TooFew || len(r.Changes) > 0 {
				t.Errorf("got %d hits, %v and %d changes, want %d, %v and none", r.Now.Hits, got, len(r.Changes), c.hits, c.want)
			}
		})
	}
}

// checkSums holds the causes and the hits to all requests, and the prefixes to the whole.
func checkSums(t *testing.T, r *tuning.Result) {
	t.Helper()
	for _, s := range append([]tuning.Score{r.Now}, r.Changes...) {
		sum := s.Hits
		for _, misses := range s.Misses {
			sum += misses
		}
		if sum != s.Requests || sum != r.Now.Requests {
			t.Errorf("%v accounts for %d of %d requests", s.Cache, sum, r.Now.Requests)
		}
	}
	left := r.Now.Count
	for _, p := range r.Prefixes {
		left.Requests, left.OriginBytes = left.Requests-p.Requests, left.OriginBytes-p.OriginBytes
	}
	if left.Requests != 0 || left.OriginBytes != 0 {
		t.Errorf("the prefixes leave out %d requests and %d bytes", left.Requests, left.OriginBytes)
	}
}

func TestEachKindOfMistakeIsMended(t *testing.T) {
	const valid = "proxy_cache_valid 1d;"
	hourly := pages.Each(func(i int, r *made.Request) { r.Time = time.Duration(i/200)*time.Hour + r.Time%(200*time.Second)/10 })
	// Each of a few large objects needs the room of a hundred small ones.
	mixed := pages.Each(func(i int, r *made.Request) {
		if r.Key, r.Size = fmt.Sprint("/small/", i), 1000; i > 1000 && i%20 == 0 {
			r.Key, r.Size = fmt.Sprint("/large/", i/20%3), 130_000
		}
	})
	for _, c := range []struct {
		config string
		log    made.Log
		param  string
	}{
		{made.Nginx("keys_zone=site:10m inactive=1m", valid), pages, "inactive"},
		{made.Nginx("keys_zone=site:32k inactive=1d", valid), pages, "keys-zone"},
		{made.Nginx("keys_zone=site:10m inactive=1d max_size=2m", valid), pages, serverconfig.Size},
		{made.Nginx("keys_zone=site:10m inactive=1d", valid+"proxy_cache_min_uses 5;"), pages, "min-uses"},
		{made.Nginx("keys_zone=site:10m inactive=1d max_size=2m", valid), pages.Tagged("page"), "min-uses"},
		{made.Nginx("keys_zone=site:10m", "proxy_cache_valid 10s;"), pages, "valid"},
		{made.Nginx("keys_zone=site:10m inactive=1m", "proxy_cache_valid 1m;"), pages, "valid"},
		{made.Nginx("keys_zone=site:10m", "proxy_cache_valid 1m;"), hourly, "valid"},
		{roomy, pages.Tagged("gclid"), serverconfig.Key},
		{"varnishd -s malloc,1g -t 10", pages, "ttl"},
		{"varnishd -s malloc,1g -t 0", pages, "ttl"},
		{"varnishd -s malloc,1g", hourly, "ttl"},
		{"varnishd -s malloc,2m -t 1d", pages, serverconfig.Size},
		{"varnishd -s malloc,1m -t 1d", pages.Each(func(i int, r *made.Request) { r.Key, r.Size = fmt.Sprint("/loop/", i%1000), 50_000 }), serverconfig.Size},
		{"varnishd -s malloc,2m -t 1d -p lru_interval=1d", pages, "lru-interval"},
		{"varnishd -s malloc,1m -t 1d -p nuke_limit=10", mixed, "nuke-limit"},
		{"maxmemory 1500kb", moving, "policy"},
		{"maxmemory 1500kb\nmaxmemory-policy volatile-lru", moving, "policy"},
		{"maxmemory 1500kb\nmaxmemory-policy allkeys-random", values, "policy"},
		{"maxmemory 1500kb\nmaxmemory-policy allkeys-lru\nmaxmemory-samples 1", values, "samples"},
		{"maxmemory 1500kb\nmaxmemory-policy allkeys-lru", values, serverconfig.Size},
		{"-m 8", pages, serverconfig.Size},
		{"-m 12 -f 4", pages, "factor"},
		{"-m 8 -n 8000", values, "min-size"},
		{"-m 1024", made.Zipf(2000, 200, mebibyte), "max-item"},
	} {
		t.Run(c.param, func(t *testing.T) {
			r := made.Study(t, c.log.String(), c.config)
			checkSums(t, r)
			if !slices.ContainsFunc(r.Changes, func(s tuning.Score) bool { return s.Param == c.param && s.HitRate() > r.Now.HitRate()+0.01 }) {
				t.Errorf("%s\nhas the misses %v, and no change to %s among %d", c.config, r.Now.Misses, c.param, len(r.Changes))
			}
			if !slices.IsSortedFunc(r.Changes, func(a, b tuning.Score) int { return int(b.Hits - a.Hits) }) {
				t.Error("the best change is not first")
			}
			for _, s := range r.Changes {
				if d, err := time.ParseDuration(s.Cache.Value(s.Param)); tuning.IsTime(s.Param) && err == nil && d > r.Span {
					t.Errorf("%v promises past the log's %v", s.Cache, r.Span)
				}
			}
		})
	}
}

// Reading the suggested lines back must give the cache that was predicted.
func TestTheLinesMeanWhatWasReplayed(t *testing.T) {
	for config, log := range map[string]made.Log{
		"varnishd -s malloc,2m -t 60":                       pages,
		"maxmemory 1500kb\nmaxmemory-policy allkeys-random": values,
		"-m 8 -f 4": pages,
	} {
		r := made.Study(t, log.String(), config)
		if r.Combined == nil {
			t.Fatalf("%s has no combination", config)
		}
		for _, s := range append(r.Changes, *r.Combined) {
			lines := r.Config.Patch(s.Cache, r.Objects).Lines
			changed := config + "\n" + lines
			if strings.Contains(lines, "-s malloc") { // A second one would be another storage.
				changed = strings.Replace(changed, "-s malloc,2m", "", 1)
			}
			if again := made.Study(t, log.String(), changed); again.Now.Count != s.Count {
				t.Errorf("%s hits %d, not the %d predicted", lines, again.Now.Hits, s.Hits)
			}
		}
	}
}

func TestSettingsThatHideEachOtherChangeTogether(t *testing.T) {
	r := made.Study(t, pages.Tagged("token").String(), "varnishd -s malloc,1m -t 60 -p lru_interval=3600")
	if len(r.Changes) != 1 || !slices.Equal(r.Config.Changed(r.Changes[0].Cache), []string{"lru-interval", "ttl", serverconfig.Size}) || r.Changes[0].Hits < 2*r.Now.Hits {
		t.Errorf("got %+v", r.Changes)
	}
}

func TestAWarmCachesCopiesExpireWhenTheLogSays(t *testing.T) {
	r := made.Study(t, pages.Served("nginx:inactive=1d:valid=30m", 1<<30, 1)[3000:].String(), made.Nginx("keys_zone=site:10m inactive=1d", "proxy_cache_valid 30m;"))
	if r.Now.Hits != r.Check.Observed.Hits {
		t.Errorf("the model has %d hits, and the log %d", r.Now.Hits, r.Check.Observed.Hits)
	}
}

// A short inactive hides most expiries, but they decide what a longer one gains.
func TestOriginsTTLsAreLearnedFromTheLog(t *testing.T) {
	served := func(inactive string) (log made.Log) {
		for kind, valid := range []string{"1m", "5m", "20m", "1d"} {
			own := slices.DeleteFunc(slices.Clone(pages), func(r made.Request) bool { return int(r.Size%4) != kind })
			log = append(log, own.Served("nginx:inactive="+inactive+":valid="+valid, 1<<30, 1)...)
		}
		slices.SortFunc(log, func(a, b made.Request) int { return int(a.Time - b.Time) })
		return log
	}
	config := made.Nginx("keys_zone=site:10m inactive=4m", "proxy_cache_valid 1d;")
	best := made.Study(t, served("4m").String(), config).Changes[0]
	if then := made.Study(t, served(best.Cache.Value("inactive")).String(), config).Check.Observed; math.Abs(best.HitRate()-then.HitRate()) > 0.03 {
		t.Errorf("%v was to hit %.3f, and hits %.3f", best.Cache, best.HitRate(), then.HitRate())
	}
}

// MONITOR leaves out the writes that a full server refuses.
func TestRefusedWritesAreGuessed(t *testing.T) {
	var capture strings.Builder
	stored := map[string]bool{}
	for i, r := range moving {
		stamp := fmt.Sprint(1_700_000_000+i, ".0 [0 unix:s] ")
		if r.Key = strings.Replace(r.Key, "/", "old:", 1); strings.HasSuffix(r.Key, "b") {
			r.Key = "new:" + r.Key
		}
		fmt.Fprintf(&capture, "%s\"GET\" %q\n", stamp, r.Key)
		if i%10 == 0 {
			fmt.Fprintf(&capture, "%s\"GET\" \"absent:1\"\n", stamp)
		}
		if !stored[r.Key] && len(stored) < 900 {
			stored[r.Key] = true
			fmt.Fprintf(&capture, "%s\"SET\" %q %q\n", stamp, r.Key, strings.Repeat("x", int(r.Size)))
		}
	}
	r := made.Study(t, capture.String(), "maxmemory 1500kb")
	if r.Unset != 2000 || r.Guessed < 15_000 || len(r.Changes) == 0 || r.Changes[0].Param != "policy" {
		t.Errorf("got %d reads of absent keys, %d guessed, and %+v", r.Unset, r.Guessed, r.Changes)
	}
}

func TestWholeSecondsDoNotShortenAShortTTL(t *testing.T) {
	exact := pages.Each(func(_ int, r *made.Request) { r.Time /= 200 })
	coarse := exact.Each(func(_ int, r *made.Request) { r.Time = r.Time.Truncate(time.Second) })
	const config = "varnishd -s malloc,1g -t 1 -p default_grace=0"
	if got, want := made.Study(t, coarse.String(), config).Now, made.Study(t, exact.String(), config).Now; math.Abs(got.HitRate()-want.HitRate()) > 0.001 {
		t.Errorf("got %d hits, and %d with exact times", got.Hits, want.Hits)
	}
}

func TestItemsThatWereTooLargeAreGuessed(t *testing.T) {
	var capture strings.Builder
	for i := range 600 {
		lookup := fmt.Sprintf("ts=%d.0 gid=1 type=item_get key=%d status=not_found clsid=0 cfd=9 size=0\n", i, i%6)
		fmt.Fprintf(&capture, "%sts=%d.0 gid=2 type=item_store key=%d status=too_large cmd=set ttl=0 clsid=9 cfd=0 size=0\n%[1]s", lookup, i, i%6)
	}
	r := made.Study(t, capture.String(), "-m 64")
	if r.Now.Misses[tuning.TooLarge] != 594 || len(r.Changes) != 1 || r.Changes[0].Cache.Value("max-item") != "16MiB" || r.Changes[0].Hits != 594 {
		t.Errorf("got %v and %+v", r.Now.Misses, r.Changes)
	}
}

func TestAGainMustLast(t *testing.T) {
	config := made.Nginx("keys_zone=site:10m inactive=1m", "proxy_cache_valid 1d;")
	steady := func(from, to int) made.Log {
		return pages.Each(func(i int, r *made.Request) {
			if i >= from && i < to {
				r.Key, r.Size = "/home", 1000
			}
		})
	}
	if r := made.Study(t, steady(4000, 6000).String(), config); len(r.Changes) != 0 || len(r.Unconfirmed) != 1 {
		t.Errorf("a gain on the first part alone gives %d changes, and %d unconfirmed", len(r.Changes), len(r.Unconfirmed))
	}
	if r := made.Study(t, steady(0, 4000).String(), config); len(r.Changes)+len(r.Unconfirmed) != 0 {
		t.Error("a change was chosen on the part that is to confirm it")
	}
}

func TestASmallerSizeLosesNothing(t *testing.T) {
	r := made.Study(t, made.Zipf(6000, 200, 16_000).String(), "varnishd -s malloc,1g -t 1d")
	if len(r.Changes) != 1 || r.Changes[0].Hits != r.Now.Hits || r.Changes[0].Cache.Capacity > 8*mebibyte || r.Changes[0].Cache.Capacity < r.Now.Peak {
		t.Errorf("for a peak of %d, got %+v", r.Now.Peak, r.Changes)
	}
	// This one is still filling when the log ends.
	if r := made.Study(t, pages[:1000].String(), "varnishd -s malloc,1g -t 1d"); len(r.Changes) != 0 || !slices.Equal(r.Unjudged, []string{"ttl", serverconfig.Size}) {
		t.Errorf("got %d changes, and %v unjudged", len(r.Changes), r.Unjudged)
	}
}

func TestParametersAreJudgedByTheirSizes(t *testing.T) {
	paged := func(name string) made.Log {
		return pages.Each(func(_ int, r *made.Request) { r.Key = r.Key[:len(r.Key)-1] + "?" + name + "=" + r.Key[len(r.Key)-1:] })
	}
	oneSize := pages.Each(func(_ int, r *made.Request) { r.Size = 1000 })
	type verdicts = map[string]tuning.Verdict
	for _, c := range []struct {
		log  made.Log
		want verdicts
	}{
		{paged("page").Tagged("fbclid"), verdicts{"page": tuning.Chooses, "fbclid": tuning.Splits}},
		{paged("fbclid").Tagged("from"), verdicts{"fbclid": tuning.Chooses, "from": tuning.Splits}},
		{pages.Tagged("utm_source").Tagged("utm_medium"), verdicts{"utm_*": tuning.Splits}},
		{pages.Tagged("a").Tagged("b"), verdicts{"a": tuning.Splits, "b": tuning.Splits}},
		{pages.Tagged("token"), verdicts{"token": tuning.Guarded}},
		{oneSize.Tagged("tile"), verdicts{"tile": tuning.Unproven}},
		{oneSize.Tagged("gclid"), verdicts{"gclid": tuning.Splits}},
		{pages.Tagged(`a";$b`), verdicts{`a";$b`: tuning.Unwritable}},
		{pages.Tagged("a\nb"), verdicts{"a\nb": tuning.Unwritable}},
	} {
		r, got := made.Study(t, c.log.String(), roomy), verdicts{}
		var dropped, splitting []string
		for _, p := range r.Parameters {
			if got[p.Name] = p.Verdict; p.Verdict == tuning.Splits {
				splitting = append(splitting, p.Name)
			}
		}
		for _, s := range r.Changes {
			dropped = append(dropped, s.Cache.Dropped.Names...)
		}
		if !maps.Equal(got, c.want) || !slices.Equal(dropped, splitting) {
			t.Errorf("got %v and dropped %q, want %v", got, dropped, c.want)
		}
	}
	if tagged, plain := made.Study(t, pages.Tagged("fbclid").String(), roomy), made.Study(t, pages.String(), roomy); tagged.Changes[0].Count != plain.Now.Count {
		t.Errorf("without the parameter %d hit, but %d in a log that never had it", tagged.Changes[0].Hits, plain.Now.Hits)
	}
}

func TestTheLogsStatusesExplainAGap(t *testing.T) {
	const server, ample = "nginx:inactive=1d:valid=1d", 1 << 30
	served := pages.Served(server, ample, 1)
	private := func(status string) made.Log {
		return served.Each(func(_ int, r *made.Request) {
			if strings.HasPrefix(r.Key, "/user/") {
				r.Status = status
			}
		})
	}
	var purged made.Log
	for part := range slices.Chunk(pages, 2000) {
		purged = append(purged, part.Served(server, ample, 1)...)
	}
	for name, c := range map[string]struct {
		log     made.Log
		allowed []tuning.Reason
	}{
		"as configured": {served, nil},
		"warm":          {served[3000:], []tuning.Reason{tuning.WarmStart}},
		"bypassed":      {private("BYPASS"), []tuning.Reason{tuning.NeverCached}},
		"private":       {private("MISS"), []tuning.Reason{tuning.NeverCached}},
		"purged":        {purged, []tuning.Reason{tuning.Purges}},
		"own TTLs":      {pages.Served("nginx:inactive=1d:valid=5m", ample, 1), []tuning.Reason{tuning.OwnLifetimes}},
	} {
		r := made.Study(t, c.log.String(), roomy)
		var allowed []tuning.Reason
		for _, a := range r.Check.Allowances {
			allowed = append(allowed, a.Reason)
		}
		if checkSums(t, r); !slices.Equal(allowed, c.allowed) || math.Abs(r.Check.Observed.HitRate()-r.Now.HitRate()) > 0.01 || len(r.Changes) > 0 {
			t.Errorf("%s: the log has %.3f and the model %.3f, with %v and %d changes", name, r.Check.Observed.HitRate(), r.Now.HitRate(), r.Check.Allowances, len(r.Changes))
		}
	}
	small := made.Nginx("keys_zone=site:10m inactive=1d max_size=4m", "proxy_cache_valid 1d;")
	for name, c := range map[string]struct {
		log    made.Log
		config string
		want   tuning.Reason
	}{
		"two machines":        {pages.Served(server, ample, 2), roomy, tuning.SeveralMachines},
		"four machines":       {pages.Served(server, ample, 4), roomy, tuning.SeveralMachines},
		"four small machines": {pages.Served(server, 4*mebibyte, 4), small, tuning.SeveralMachines},
		"single purges": {served.Each(func(i int, r *made.Request) {
			if i%10 == 0 {
				r.Status = "MISS"
			}
		}), roomy, tuning.Purges},
		"less room": {pages.Served(server, 4*mebibyte, 1), roomy, tuning.KeepsLess},
		"more room": {served, small, tuning.KeepsMore},
	} {
		r := made.Study(t, c.log.String(), c.config)
		if r.Check.Suspect != c.want || len(r.Check.Allowances) > 0 {
			t.Errorf("%s: got %+v beside %.3f, want the suspect %v alone", name, r.Check, r.Now.HitRate(), c.want)
		}
	}
}
