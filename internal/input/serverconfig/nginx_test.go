package serverconfig

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"time"
)

const site = `http {
	proxy_cache_path /cache keys_zone=site:10m max_size=1g inactive=1d;
	proxy_cache site;
	proxy_cache_valid 200 302 90m;
	map $args $kept { ~(?:^|&)(id=[^&]*) $1; default ""; }
	server {
		server_name *.example.com;
		location / { proxy_pass http://origin; proxy_cache_key "$host$request_uri"; }
		location /news/ { proxy_pass http://origin; proxy_cache_key "$host$request_uri"; proxy_cache_valid 1m; }
		location ^~ /img/ { proxy_pass http://origin; proxy_cache_key $host$uri; }
		location /item { proxy_pass http://origin; proxy_cache_key $uri?$kept; }
		location = /login { proxy_pass http://origin; proxy_cache off; }
		location ~* \.php$ { proxy_pass http://origin; proxy_cache other; }
		location /files/ { try_files $uri =404; }
		location /blog/ { try_files $uri @blog; }
		location @blog { proxy_pass http://origin; proxy_cache_valid 5m; }
		location /old/ { if ($arg_id) { rewrite ^ /item last; } }
		if ($host = example.com) { return 301 https://www.example.com; }
		error_page 500 /sorry.html;
	}
	server {
		server_name static.example.org;
		root /srv;
	}
}`

func TestEachURLGetsItsLocationsSettings(t *testing.T) {
	c, err := Parse("nginx.conf", site, "")
	check(t, err)
	makeKey := c.KeyMaker()
	for _, want := range []struct {
		url, key string
		use      Use
		valid    time.Duration
	}{
		{"/a?b=c", "/a?b=c", Cached, 90 * time.Minute},
		{"www.example.com/news/1", "www.example.com/news/1", Cached, time.Minute},
		{"/img/a.php?v=2", "/img/a.php", Cached, 90 * time.Minute},
		{"/item?from=x&id=7", "/item?id=7", Cached, 90 * time.Minute},
		{"/login?next=a", "/login?next=a", Proxied, 0},
		{"/news/index.PHP", "/news/index.PHP", OtherCache, 0},
		{"/blog/a", "/blog/a", Cached, 5 * time.Minute},
		{"/old/a", "/old/a", Rewritten, 0},
		{"/files/a", "/files/a", Local, 0},
		{"https://static.example.org:443/a", "https://static.example.org:443/a", Local, 0},
	} {
		route, got := c.Route([]byte(want.url)), want
		if got.key, got.use, got.valid = string(makeKey(nil, []byte(want.url))), route.Use, 0; route.Location != nil {
			got.valid = route.Location.Valid
		}
		if got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestAPatchKeepsWhatItDoesNotChange(t *testing.T) {
	c, err := Parse("nginx.conf", site, "")
	check(t, err)
	check(t, c.Override(c.overruling, 0))
	to := c.With("valid", "4h").With("keys-zone", "20MiB").With("min-uses", "2")
	to.Dropped = Dropped{Names: []string{"a.b"}, Runs: 1}
	want := Patch{`proxy_cache_path /cache keys_zone=site:20m max_size=1g inactive=1d;
proxy_cache_min_uses 2;
proxy_cache_valid 200 302 4h;
map $request_uri $cache_uri {
    "~^([^?]*)[?](?:(?:a[.]b)=[^&]*&)*(?:a[.]b)=[^&]*()$" $1$2;
    "~^([^?]*[?])(?:(?:a[.]b)=[^&]*&)+(.*)$" $1$2;
    "~^([^?]*[?].*?)(?:&(?:a[.]b)=[^&]*)+(.*)$" $1$2;
    default $request_uri;
}
proxy_cache_key "$host$cache_uri";`,
		"proxy_cache_path replaces nginx.conf:2; proxy_cache_min_uses goes beside each proxy_cache site; proxy_cache_valid replaces nginx.conf:4; " +
			"map goes in the http block; proxy_cache_key replaces nginx.conf:8 and nginx.conf:9."}
	if got := c.Patch(to, 0); got != want {
		t.Errorf("got\n%s\n%s", got.Lines, got.Where)
	}
}

// The prediction comes from Apply, and the server goes by the patterns.
func TestThePatternsDropWhatTheModelDrops(t *testing.T) {
	d := Dropped{Names: []string{"fbclid", Campaign}}
	var patterns []*regexp.Regexp
	for _, pattern := range d.patterns() {
		patterns = append(patterns, regexp.MustCompile(pattern))
	}
	pairs := []string{"fbclid=1", "fbclid=", "fbclid", "xfbclid=1", "fbclid2=1", "utm_source=a=b", "utm=1", "page=2", "next=/a?fbclid=1", ""}
	random := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		query := make([]string, 1+random.IntN(5))
		for i := range query {
			query[i] = pairs[random.IntN(len(pairs))]
		}
		url := "/a&fbclid=0?" + strings.Join(query, "&")
		want, runs := d.Apply(nil, []byte(url))
		got := url
		for range runs + 1 {
			for _, pattern := range patterns {
				if pattern.MatchString(got) {
					got = pattern.ReplaceAllString(got, "$1$2")
					break
				}
			}
		}
		if got != string(want) {
			t.Fatalf("%s becomes %s in the server, and %s in the model", url, got, want)
		}
	}
}
