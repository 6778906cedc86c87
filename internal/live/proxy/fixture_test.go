package proxy

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/hitcurve/hitcurve/internal/live/proxy/rpc"
	"github.com/hitcurve/hitcurve/internal/live/proxy/upstream"
)

const testToken = "0123456789abcdef"

// A fixture is an origin and a proxy that may fetch from it alone, both on loopback.
type fixture struct {
	*testing.T
	server *Server
	origin string // its URL
	stop   func() // returns once the proxy has shut down
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(Explain(err))
	}
	return value
}

func testConfig() Config {
	return Config{Address: "127.0.0.1:0", Policy: must(ParsePolicy("lru")), Capacity: 1 << 20, Limits: DefaultLimits()}
}

func start(t *testing.T, config Config, origin http.HandlerFunc) fixture {
	t.Helper()
	web := httptest.NewServer(origin)
	t.Cleanup(web.Close)
	config.Allow = must(upstream.ParseHosts(web.Listener.Addr().String()))
	server := must(Listen(config))
	ctx, cancel := context.WithCancel(context.Background())
	var serving sync.WaitGroup
	serving.Go(func() { server.Serve(ctx) })
	f := fixture{t, server, web.URL, func() { cancel(); serving.Wait() }}
	t.Cleanup(f.stop)
	return f
}

// echoPath serves each path as its own body.
func echoPath(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "text/plain")
	_, _ = w.Write([]byte(r.URL.Path))
}

func (f fixture) dial() *Client {
	c := must(Dial(f.Context(), f.server.Address(), f.server.config.Token))
	f.Cleanup(c.Close)
	return c
}

func (f fixture) wantPage(c *Client, path, body string, hit bool) {
	f.Helper()
	page, err := c.GetPage(f.Context(), f.origin+path, nil)
	if err != nil || string(page.Body) != body || page.Hit != hit {
		f.Fatalf("%s: got %v, %v; want body %q and hit = %v", path, page, err, body, hit)
	}
}

func wantFailure(t *testing.T, err error, reason rpc.Reason, words string) {
	t.Helper()
	if f, ok := errors.AsType[*rpc.Failure](err); !ok || f.Reason != reason || !strings.Contains(f.Message, words) {
		t.Errorf("got error %v; want %v with %q", err, reason, words)
	}
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got error %v; want one with %q", err, words)
	}
}
