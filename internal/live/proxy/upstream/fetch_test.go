package upstream

import (
	"compress/gzip"
	"crypto/x509"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/live/web"
)

func fetcherFor(t *testing.T, server *httptest.Server) *Fetcher {
	t.Helper()
	t.Cleanup(server.Close)
	allowed, err := ParseHosts(server.Listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	f := New(allowed, 1<<20, time.Minute)
	t.Cleanup(f.Close)
	return f
}

func hello(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "hello") }

func wantHello(t *testing.T, f *Fetcher, address string) {
	t.Helper()
	if body, err := f.Fetch(t.Context(), address); string(body) != "hello" || err != nil {
		t.Fatalf("got %q, %v", body, err)
	}
}

func TestConnectionsAreReusedAndReplaced(t *testing.T) {
	var opened atomic.Int64
	server := httptest.NewUnstartedServer(http.HandlerFunc(hello))
	server.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			opened.Add(1)
		}
	}
	server.Start()
	f := fetcherFor(t, server)
	for range 2 {
		wantHello(t, f, server.URL)
		wantHello(t, f, server.URL)
		server.CloseClientConnections()
	}
	if opened.Load() != 2 {
		t.Errorf("%d connections, want 2", opened.Load())
	}
}

func TestHTTPSChecksTheCertificate(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(hello))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	f := fetcherFor(t, server)
	f.pool.roots = x509.NewCertPool()
	if _, err := f.Fetch(t.Context(), server.URL); err == nil || !strings.Contains(err.Error(), "certificate") {
		t.Errorf("with an unknown authority: %v", err)
	}
	f.pool.roots.AddCert(server.Certificate())
	wantHello(t, f, server.URL)
}

func TestEarlyHintsAndChunks(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusEarlyHints)
		_, _ = io.WriteString(w, "hel")
		_ = http.NewResponseController(w).Flush()
		_, _ = io.WriteString(w, "lo")
	}))
	f := fetcherFor(t, server)
	wantHello(t, f, server.URL)
	wantHello(t, f, server.URL)
}

// takeOver gives a handler the connection, to misbehave on.
func takeOver(t *testing.T, w http.ResponseWriter) net.Conn {
	socket, _, err := http.NewResponseController(w).Hijack()
	if err != nil {
		panic(err)
	}
	t.Cleanup(func() { _ = socket.Close() })
	return socket
}

func TestBytesOnAnIdleConnectionAnswerNoRequest(t *testing.T) {
	sockets := make(chan net.Conn, 1)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/talkative" {
			hello(w, r)
			return
		}
		socket := takeOver(t, w)
		_, _ = io.WriteString(socket, "HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nhello")
		sockets <- socket
	}))
	f := fetcherFor(t, server)
	wantHello(t, f, server.URL+"/talkative")
	_, _ = io.WriteString(<-sockets, "HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nstale")
	<-f.pool.idle[0].stirred
	wantHello(t, f, server.URL)
}

func TestFarewellThatCrossesARequestIsNotItsAnswer(t *testing.T) {
	var requests atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1) == 2 || r.URL.Path == "/always" {
			w.WriteHeader(http.StatusRequestTimeout)
			return
		}
		hello(w, r)
	}))
	f := fetcherFor(t, server)
	wantHello(t, f, server.URL)
	wantHello(t, f, server.URL)
	if _, err := f.Fetch(t.Context(), server.URL+"/always"); err == nil || !strings.Contains(err.Error(), "answered 408") {
		t.Errorf("on a new connection too: %v", err)
	}
}

func TestURLsAreEscaped(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, r.RequestURI)
	}))
	if body, err := fetcherFor(t, server).Fetch(t.Context(), server.URL+"/a b?c d+é"); string(body) != "/a%20b?c%20d+%C3%A9" {
		t.Errorf("the origin was asked for %q, %v", body, err)
	}
}

func TestCompressedBodiesAreDecoded(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if asked := r.Header.Get("Accept-Encoding"); asked != "identity" {
			t.Errorf("Accept-Encoding is %q", asked)
		}
		w.Header().Set("Content-Encoding", r.URL.RawQuery)
		packer := gzip.NewWriter(w)
		_, _ = io.WriteString(packer, "hello")
		if r.URL.Path == "/huge" {
			_, _ = packer.Write(make([]byte, 1<<20))
		}
		if r.URL.Path != "/cut" {
			_ = packer.Close()
		}
	}))
	f := fetcherFor(t, server)
	wantHello(t, f, server.URL+"?gzip")
	if _, err := f.Fetch(t.Context(), server.URL+"/huge?gzip"); !errors.Is(err, web.ErrTooLarge) {
		t.Errorf("a body that grows past the limit gives %v", err)
	}
	for _, path := range []string{"/cut?gzip", "/?br"} {
		if body, err := f.Fetch(t.Context(), server.URL+path); body != nil || err == nil || !strings.Contains(err.Error(), "cannot be decoded") {
			t.Errorf("%s gives %q, %v", path, body, err)
		}
	}
}

func TestHeadersOverTheLimitAreNamed(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/padded" {
			w.Header().Set("Padding", strings.Repeat("x", maxHeaderBytes))
		}
		hello(w, r)
	}))
	f := fetcherFor(t, server)
	wantHello(t, f, server.URL)
	if _, err := f.Fetch(t.Context(), server.URL+"/padded"); err == nil || !strings.Contains(err.Error(), "headers are over the limit of 256 KiB") {
		t.Errorf("got %v", err)
	}
}
