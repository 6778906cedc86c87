package fetch

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"fmt"
	"io"
	"log"
	"maps"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"

	"github.com/hitcurve/hitcurve/internal/input/catalog"
)

var quick = Options{Jobs: 8, PerHost: 4, Retries: 2, Timeout: time.Minute, MaxWait: time.Millisecond, MaxSize: 5000}

// A site is a server on loopback, and a catalog of its pages.
type site struct {
	*httptest.Server
	*http.ServeMux
	t    *testing.T
	path string

	mutex  sync.Mutex
	visits map[string]int
}

// newSite serves, besides what a test adds, /size/N and /status/N.
func newSite(t *testing.T) *site {
	s := &site{ServeMux: http.NewServeMux(), t: t, path: filepath.Join(t.TempDir(), "url_size.csv"), visits: map[string]int{}}
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mutex.Lock()
		s.visits[r.URL.Path]++
		s.mutex.Unlock()
		s.ServeHTTP(w, r)
	}))
	t.Cleanup(s.Close)
	number := func(r *http.Request) (n int) {
		_, _ = fmt.Sscan(r.PathValue("n"), &n)
		return n
	}
	s.HandleFunc("/size/{n}", func(w http.ResponseWriter, r *http.Request) { _, _ = w.Write(make([]byte, number(r))) })
	s.HandleFunc("/status/{n}", func(w http.ResponseWriter, r *http.Request) { w.WriteHeader(number(r)) })
	return s
}

func (s *site) visitsTo(path string) int {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.visits[path]
}

func (s *site) list(paths ...string) *List {
	var text string
	for _, path := range paths {
		if path[0] == '/' {
			text += s.URL
		}
		text += path + "\n"
	}
	list, err := ParseList("urls.txt", text)
	if err != nil {
		s.t.Fatal(err)
	}
	return list
}

func (s *site) open() *Catalog {
	opened, err := OpenCatalog(s.path)
	if err != nil {
		s.t.Fatal(err)
	}
	return opened
}

// fetch returns the cause of each path that failed.
func (s *site) fetch(options Options, paths ...string) map[string]string {
	opened := s.open()
	defer opened.Close()
	summary, err := Run(s.t.Context(), s.list(paths...), opened, options)
	if err != nil {
		s.t.Fatal(err)
	}
	causes := map[string]string{}
	for _, failure := range summary.Failures {
		causes[strings.TrimPrefix(failure.URL, s.URL)] = failure.Cause
	}
	return causes
}

// expect reads the catalog as the other commands do, and compares its "path size" rows.
func (s *site) expect(want ...string) []catalog.Entry {
	s.t.Helper()
	read, err := catalog.Read(s.path)
	if err != nil {
		s.t.Fatal(err)
	}
	var got []string
	for _, entry := range read.Entries {
		got = append(got, fmt.Sprint(strings.TrimPrefix(entry.URL, s.URL), " ", entry.Size))
	}
	if !slices.Equal(got, want) {
		s.t.Fatalf("the catalog holds %q, want %q", got, want)
	}
	return read.Entries
}

func (s *site) serveEncoded(path, encoding string, size int, compressor func(io.Writer) io.WriteCloser) {
	var body bytes.Buffer
	w := compressor(&body)
	_, _ = w.Write(make([]byte, size))
	_ = w.Close()
	s.HandleFunc(path, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Encoding", encoding)
		_, _ = w.Write(body.Bytes())
	})
}

func gzipped(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) }

func TestSizeIsThatOfTheDecodedBody(t *testing.T) {
	s := newSite(t)
	s.serveEncoded("/gzip", "GZip", 4001, gzipped)
	s.serveEncoded("/zlib", "deflate", 4002, func(w io.Writer) io.WriteCloser { return zlib.NewWriter(w) })
	s.serveEncoded("/flate", "deflate", 4003, func(w io.Writer) io.WriteCloser { z, _ := flate.NewWriter(w, 1); return z })
	s.serveEncoded("/zstd", "zstd", 4004, func(w io.Writer) io.WriteCloser { z, _ := zstd.NewWriter(w); return z })
	s.Handle("/moved", http.RedirectHandler("size/7", http.StatusMovedPermanently))
	s.HandleFunc("/cookie", func(w http.ResponseWriter, r *http.Request) {
		if _, err := r.Cookie("seen"); err != nil {
			http.SetCookie(w, &http.Cookie{Name: "seen", Value: "1"})
			http.Redirect(w, r, "/cookie", http.StatusFound)
			return
		}
		fmt.Fprint(w, "ok")
	})
	s.fetch(quick, "/gzip", "/zlib", "/flate", "/zstd", "/moved", "/cookie", "/size/0", s.Listener.Addr().String()+"/size/5000")
	s.expect("/gzip 4001", "/zlib 4002", "/flate 4003", "/zstd 4004", "/moved 7", "/cookie 2", "/size/0 0", "/size/5000 5000")
}

func TestPasswordsAreSentButNotSaved(t *testing.T) {
	s := newSite(t)
	s.HandleFunc("/private", func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		fmt.Fprint(w, password)
	})
	s.fetch(quick, "http://me:secret@"+s.Listener.Addr().String()+"/private")
	s.expect("/private 6")
}

func TestFailuresAreLeftOutByCause(t *testing.T) {
	s := newSite(t)
	s.serveEncoded("/expands", "gzip", 1<<20, gzipped)
	s.serveEncoded("/brotli", "br", 1, gzipped)
	s.Handle("/loop", http.RedirectHandler("/loop", http.StatusFound))
	s.Handle("/mail", http.RedirectHandler("mailto:me@a.test", http.StatusFound))
	s.HandleFunc("/short", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", "100")
		fmt.Fprint(w, "only this")
	})
	selfSigned := httptest.NewUnstartedServer(s.ServeMux)
	selfSigned.Config.ErrorLog = log.New(io.Discard, "", 0)
	selfSigned.StartTLS()
	defer selfSigned.Close()
	notTLS := "https://" + s.Listener.Addr().String()

	want := map[string]string{
		"/status/404":  "HTTP 404 Not Found",
		"/status/206":  "HTTP 206 Partial Content",
		"/status/503":  "HTTP 503 Service Unavailable",
		"/size/5001":   "larger than 5000; raise --max-size",
		"/expands":     "larger than 5000; raise --max-size",
		"/brotli":      `unknown content encoding "br"`,
		"/loop":        "too many redirects",
		"/mail":        "a redirect that leads to no web page",
		"/short":       "the answer was cut short",
		selfSigned.URL: "certificate not trusted",
		notTLS:         "the server does not speak https; try http",
	}
	if got := s.fetch(quick, append(slices.Collect(maps.Keys(want)), "/size/1")...); !maps.Equal(got, want) {
		t.Errorf("got causes %q, want %q", got, want)
	}
	s.expect("/size/1 1")
	for path, want := range map[string]int{"/status/404": 1, "/status/503": 3, "/short": 3, "/loop": mostRedirects + 1} {
		if got := s.visitsTo(path); got != want {
			t.Errorf("%s was asked for %d times, want %d", path, got, want)
		}
	}
}

func TestTimeoutCoversTheBody(t *testing.T) {
	s := newSite(t)
	s.HandleFunc("/stalls", func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, "a start")
		_ = http.NewResponseController(w).Flush()
		<-r.Context().Done()
	})
	options := quick
	options.Timeout = 50 * time.Millisecond
	if cause := s.fetch(options, "/stalls")["/stalls"]; !strings.HasPrefix(cause, "timed out") {
		t.Errorf("the cause is %q", cause)
	}
}

func TestRetryAfterPausesTheWholeHost(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	var refused atomic.Pointer[time.Time]
	s.HandleFunc("/busy/", func(w http.ResponseWriter, _ *http.Request) {
		if now := time.Now(); refused.CompareAndSwap(nil, &now) {
			w.Header().Set("Retry-After", "1")
			w.WriteHeader(http.StatusServiceUnavailable)
		} else if waited := now.Sub(*refused.Load()); waited < time.Second {
			t.Errorf("asked again after %v", waited)
		}
	})
	options := quick
	options.PerHost, options.MaxWait, options.Retries = 1, time.Minute, 0
	s.fetch(options, "/busy/a", "/busy/b")
	s.expect("/busy/b 0")

	refused.Store(nil)
	options.Retries = 1
	s.fetch(options, "/busy/a", "/busy/b")
	s.expect("/busy/a 0", "/busy/b 0")
}

func TestRetryAfterAsADate(t *testing.T) {
	header := http.Header{"Date": {"Sun, 06 Nov 1994 08:49:37 GMT"}, "Retry-After": {"Sun, 06 Nov 1994 08:49:57 GMT"}}
	if wait := retryAfter(header); wait != 20*time.Second {
		t.Errorf("got %v, want 20s by the server's clock", wait)
	}
}

func TestPerHostLimitHoldsThroughRedirects(t *testing.T) {
	s := newSite(t)
	const limit = 3
	var active atomic.Int64
	full := make(chan struct{})
	reached := sync.OnceFunc(func() { close(full) })
	s.HandleFunc("/slow/", func(_ http.ResponseWriter, r *http.Request) {
		defer active.Add(-1)
		if now := active.Add(1); now > limit {
			t.Errorf("%d requests at once", now)
		} else if now == limit {
			reached()
		}
		select {
		case <-full:
			time.Sleep(10 * time.Millisecond)
		case <-r.Context().Done():
			t.Error("the limit was never reached")
		}
	})
	s.HandleFunc("/via/{n}", func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, s.URL+"/slow/"+r.PathValue("n"), http.StatusFound)
	})
	otherHost := strings.Replace(s.URL, "127.0.0.1", "localhost", 1)
	var paths, rows []string
	for i := range 8 {
		paths = append(paths, fmt.Sprint("/slow/", i), fmt.Sprint(otherHost, "/via/", i))
	}
	for _, path := range paths {
		rows = append(rows, path+" 0")
	}
	options := quick
	options.PerHost = limit
	s.fetch(options, paths...)
	for _, entry := range s.expect(rows...) {
		if entry.Fetch < 10*time.Millisecond {
			t.Errorf("%s took %v, less than the server slept", entry.URL, entry.Fetch)
		}
	}
}

func TestDescribeFailures(t *testing.T) {
	got := DescribeFailures([]Failure{{"a", "rare"}, {"b", "common"}, {"c", "common"}, {"d", "common"}}, 2)
	want := []string{"3 URLs left out: common\n  b\n  c\n  and 1 more; --verbose lists all", "1 URL left out: rare\n  a"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
