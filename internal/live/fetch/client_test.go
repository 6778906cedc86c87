package fetch

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
)

func TestAHostThatRefusesIsLeftAlone(t *testing.T) {
	for _, c := range []struct {
		status     int
		retryAfter string
		requests   int
	}{
		{429, "3600", 1}, {503, "99999999999999999999", 1}, {403, "3600", 1},
		{429, "", refusedPages * (quick.Retries + 1)},
	} {
		s := newSite(t)
		s.HandleFunc("/busy", func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Retry-After", c.retryAfter)
			w.WriteHeader(c.status)
		})
		elsewhere := strings.Replace(s.URL, "127.0.0.1", "localhost", 1) + "/size/1"
		var paths []string
		for i := range 300 {
			paths = append(paths, fmt.Sprint("/busy?", i))
		}
		options := quick
		options.PerHost = 1
		causes := s.fetch(options, append(paths, elsewhere)...)
		if got := s.visitsTo("/busy"); got != c.requests || len(causes) != 300 ||
			!strings.HasPrefix(causes["/busy?0"], fmt.Sprint("HTTP ", c.status)) || !strings.HasPrefix(causes["/busy?299"], "not asked for") {
			t.Errorf("%+v: %d requests and %d failures, from %q to %q", c, got, len(causes), causes["/busy?0"], causes["/busy?299"])
		}
		s.expect(elsewhere + " 1")
	}
}

func TestPagesThatAreAlwaysBusyDoNotStopTheirHost(t *testing.T) {
	s := newSite(t)
	var paths, rows []string
	for i := range 2 * refusedPages {
		paths, rows = append(paths, fmt.Sprint("/status/429?", i), fmt.Sprint("/size/", i)), append(rows, fmt.Sprint("/size/", i, " ", i))
	}
	options := quick
	options.PerHost = 1
	s.fetch(options, paths...)
	s.expect(rows...)
}

func TestPasswordsFollowRedirectsOnlyToTheirServer(t *testing.T) {
	home, other := newSite(t), newSite(t)
	for _, s := range []*site{home, other} {
		s.HandleFunc("/private", func(w http.ResponseWriter, r *http.Request) {
			_, password, _ := r.BasicAuth()
			fmt.Fprint(w, password)
		})
	}
	home.Handle("/absolute", http.RedirectHandler(home.URL+"/private", http.StatusFound))
	home.Handle("/away", http.RedirectHandler(other.URL+"/private", http.StatusFound))
	home.Handle("/round", http.RedirectHandler(other.URL+"/back", http.StatusFound))
	other.Handle("/back", http.RedirectHandler(home.URL+"/private", http.StatusFound))
	me := "http://me:secret@" + home.Listener.Addr().String()
	home.fetch(quick, me+"/absolute", me+"/away", me+"/round")
	home.expect("/absolute 6", "/away 0", "/round 6")

	for pair, want := range map[[2]string]bool{
		{"http://a.test", "http://A.test:80"}:     true,
		{"http://a.test", "https://a.test"}:       true,
		{"https://a.test", "http://a.test"}:       false,
		{"http://a.test", "http://b.a.test"}:      false,
		{"https://a.test:81", "http://a.test:81"}: false,
	} {
		listed, _ := parseAddress(pair[0])
		target, _ := parseAddress(pair[1])
		if sharesPassword(listed.url, target.url) != want {
			t.Errorf("from %s to %s: want %t", pair[0], pair[1], want)
		}
	}
}

// throughProxy returns a client that sends all its requests to a handler.
func throughProxy(t *testing.T, handler http.HandlerFunc) func(listed string) error {
	proxy := httptest.NewServer(handler)
	t.Cleanup(proxy.Close)
	c := newClient(quick)
	c.transport.Proxy = http.ProxyURL(&url.URL{Scheme: "http", Host: proxy.Listener.Addr().String()})
	return func(listed string) error {
		page, _ := parseAddress(listed)
		_, err := c.measure(t.Context(), page.url)
		return err
	}
}

func TestRequestsGoOutAsABrowsersDo(t *testing.T) {
	asked := make(chan string, 2)
	get := throughProxy(t, func(w http.ResponseWriter, r *http.Request) {
		if asked <- r.RequestURI; len(asked) == 1 {
			w.Header().Set("Location", "//CAFÉ.test/?à b")
			w.WriteHeader(http.StatusFound)
		}
	})
	if err := get(`BÜCHER.test/?q="ü"`); err != nil {
		t.Fatal(err)
	}
	if first, second := <-asked, <-asked; first != "http://xn--bcher-kva.test/?q=%22%C3%BC%22" || second != "http://xn--caf-dma.test/?%C3%A0%20b" {
		t.Errorf("asked for %s, then %s", first, second)
	}
}

func TestAProxysRefusalIsRetriedOnlyIfItMayPass(t *testing.T) {
	for _, c := range []struct {
		status   int
		scheme   string
		requests int64 // for two pages
		cause    string
	}{
		{407, "https", 1, "user:password@"}, {407, "http", 1, "user:password@"},
		{403, "https", 2, "HTTP 403 Forbidden, from the proxy"}, {502, "https", 6, "HTTP 502 Bad Gateway, from the proxy"},
	} {
		var requests atomic.Int64
		get := throughProxy(t, func(w http.ResponseWriter, _ *http.Request) {
			requests.Add(1)
			w.WriteHeader(c.status)
		})
		for _, path := range []string{"/a", "/b"} {
			if err := get(c.scheme + "://a.test" + path); err == nil || !strings.Contains(err.Error(), c.cause) {
				t.Errorf("%+v: got %v", c, err)
			}
		}
		if requests.Load() != c.requests {
			t.Errorf("%+v: %d requests", c, requests.Load())
		}
	}
}
