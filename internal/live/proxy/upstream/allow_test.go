package upstream

import (
	"testing"

	"github.com/hitcurve/hitcurve/internal/live/web"
)

// Nothing here is dialled: admit only reads the URL.
func TestAdmit(t *testing.T) {
	allowed, err := ParseHosts("Pages.test, *.cdn.test,api.test:8080,secure.test:443,127.0.0.1:81,[::1],*.Bücher.test")
	if err != nil {
		t.Fatal(err)
	}
	for address, want := range map[string]bool{
		"http://pages.test/":                 true,
		"HTTPS://PAGES.TEST.:8443/a":         true,
		"http://a.b.cdn.test/":               true,
		"http://api.test:8080/":              true,
		"http://api.test:08080/":             true,
		"https://secure.test/":               true,
		"http://127.0.0.1:81/":               true,
		"http://[0:0::1]:5/":                 true,
		"http://a.BÜCHER.test/":              true,
		"http://a.xn--bcher-kva.test/":       true,
		"http://a.bucher.test/":              false,
		"http://cdn.test/":                   false,
		"http://notcdn.test/":                false,
		"http://sub.pages.test/":             false,
		"http://pages.test.other.test/":      false,
		"http://pages.test@other.test/":      false,
		"http://user:word@pages.test/":       false,
		"http://other.test/#pages.test":      false,
		"http://api.test/":                   false,
		"http://secure.test/":                false,
		"http://127.0.0.1:82/":               false,
		"http://[::2%25zone.cdn.test]/":      false,
		"http://pages.test:65616/":           false,
		"ftp://pages.test/":                  false,
		"file:///pages.test":                 false,
		"pages.test/page":                    false,
		"http:pages.test":                    false,
		"//pages.test/without-a-scheme.html": false,
	} {
		u, err := web.Resolve(nil, address)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := admit(allowed, u); (err == nil) != want {
			t.Errorf("%s: error %v, want allowed = %v", address, err, want)
		}
	}
}

func TestParseHostsRefuses(t *testing.T) {
	for _, list := range []string{"", "*", "*.", "a.test,", "http://a.test", "a.test/page", "a.test:0", "a.test:http", ":80", "*.127.0.0.1", "a*.test"} {
		if hosts, err := ParseHosts(list); err == nil {
			t.Errorf("%q was read as %v", list, hosts)
		}
	}
}
