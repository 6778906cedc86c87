package proxy

import (
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/live/proxy/rpc"
)

// Check does not listen, so these addresses are never opened.
func TestOtherAddressesNeedAToken(t *testing.T) {
	for address, loopback := range map[string]bool{"127.0.0.1:0": true, "[::1]:0": true, ":9090": false, "0.0.0.0:9090": false, "[::]:9090": false, "192.0.2.1:9090": false} {
		config := testConfig()
		config.Address = address
		if err := config.Check(); !loopback {
			wantError(t, err, "needs a shared token")
		} else if err != nil {
			t.Error(err)
		}
		config.Token = "short"
		wantError(t, config.Check(), "the token has 5 bytes")
		if config.Token = testToken; config.Check() != nil {
			t.Errorf("%s is refused with a token", address)
		}
	}
}

func TestToken(t *testing.T) {
	config := testConfig()
	config.Token = testToken
	f, ctx := start(t, config, echoPath), t.Context()
	good := f.dial()
	f.wantPage(good, "/a", "/a", false)

	stranger := f.dial()
	stranger.Close()
	stranger.token = ""
	if err := stranger.connect(ctx); err != nil {
		t.Fatal(err)
	}
	key := []byte(f.origin + "/a")
	_, getErr := stranger.GetPage(ctx, string(key), nil)
	_, setErr := stranger.SetPage(ctx, key, nil, nil)
	_, deleteErr := stranger.DeletePage(ctx, key)
	_, statisticsErr := stranger.GetStatistics(ctx)
	for _, err := range []error{getErr, setErr, deleteErr, statisticsErr, stranger.Reset(ctx, "lru", 0, nil)} {
		wantFailure(t, err, rpc.Reason_UNAUTHENTICATED, "call authenticate")
	}
	wantFailure(t, stranger.Authenticate(ctx, testToken+"0"), rpc.Reason_UNAUTHENTICATED, "not this proxy's")
	if stranger.Authenticate(ctx, testToken) == nil {
		t.Error("a connection got a second guess")
	}
	if reply := exchangeFrame(t, f.rawSocket(), frame(make([]byte, untrustedFrame+1))); !strings.Contains(reply, "call authenticate") {
		t.Errorf("a stranger's large frame got %q", reply)
	}
	f.wantPage(good, "/a", "/a", true)
}

func TestOnlyAllowedHostsAreFetched(t *testing.T) {
	var reached atomic.Int64
	other := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { reached.Add(1) }))
	defer other.Close()
	redirects := map[string]string{"/moved": "/here", "/twice": "/away", "/away": other.URL, "/file": "file:///no/such/file", "/loop": "/loop"}
	f := start(t, testConfig(), func(w http.ResponseWriter, r *http.Request) {
		if to, moved := redirects[r.URL.Path]; moved {
			http.Redirect(w, r, to, http.StatusFound)
		} else {
			echoPath(w, r)
		}
	})
	c := f.dial()
	for url, words := range map[string]string{
		other.URL:              "--allow",
		f.origin + "/away":     "redirected to",
		f.origin + "/twice":    "--allow",
		f.origin + "/file":     "http://",
		"file:///no/such/file": "http://",
		"":                     "http://",
		f.origin + "/\r\nA: b": "not a URL",
	} {
		_, err := c.GetPage(t.Context(), url, nil)
		wantFailure(t, err, rpc.Reason_NOT_ALLOWED, words)
	}
	_, err := c.GetPage(t.Context(), f.origin+"/loop", nil)
	wantFailure(t, err, rpc.Reason_ORIGIN_FAILED, "10 redirects")
	f.wantPage(c, "/moved", "/here", false)
	if reached.Load() != 0 {
		t.Error("the server that is not allowed got a request")
	}
}

func TestBadOriginCostsOneCall(t *testing.T) {
	const ok = "HTTP/1.1 200 OK\r\n"
	sized := func(claimed, sent int) string {
		return fmt.Sprintf("%sContent-Length: %d\r\n\r\n%s", ok, claimed, strings.Repeat("x", sent))
	}
	stall := func(socket *net.TCPConn) { _, _ = io.Copy(io.Discard, socket) }
	reset := func(socket *net.TCPConn) { _ = socket.SetLinger(0) }
	hangUp := func(*net.TCPConn) {}
	const failed = rpc.Reason_ORIGIN_FAILED
	for name, test := range map[string]struct {
		sends  string
		then   func(*net.TCPConn)
		reason rpc.Reason
		words  string
	}{
		"silent":                               {"", stall, failed, "--fetch-timeout"},
		"stalls in the body":                   {sized(10, 5), stall, failed, "--fetch-timeout"},
		"resets":                               {"", reset, failed, "no HTTP answer"},
		"resets in the body":                   {sized(10, 5), reset, failed, "the origin"},
		"sends less":                           {sized(10, 5), hangUp, failed, "announced 10 bytes and broke off after 5"},
		"sends more":                           {sized(5, 10), stall, failed, "more than the 5 bytes"},
		"sends a little more than a long body": {sized(9000, 9001), stall, failed, "more than the 9,000 bytes"},
		"sends more than nothing":              {sized(0, 1), stall, failed, "more than the 0 bytes"},
		"lacks the last chunk":                 {ok + "Transfer-Encoding: chunked\r\n\r\n2\r\nab\r\n", hangUp, failed, "broke off"},
		"is not HTTP":                          {"hello\r\n\r\n", hangUp, failed, "no HTTP answer"},
		"has endless headers":                  {ok + strings.Repeat("A: b\r\n", 100_000), stall, failed, "no HTTP answer"},
		"announces too much":                   {sized(1<<30, 0), stall, rpc.Reason_TOO_LARGE, "--max-body"},
		"streams too much":                     {ok + "\r\n" + strings.Repeat("x", 10_001), stall, rpc.Reason_TOO_LARGE, "--max-body"},
		"has an error":                         {"HTTP/1.1 503 No\r\n\r\n", hangUp, rpc.Reason_ORIGIN_STATUS, "503 Service Unavailable"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			config := testConfig()
			if config.Limits.Body = 10_000; test.words == "--fetch-timeout" {
				config.Limits.Fetch = time.Second
			}
			var requests atomic.Int64
			f := start(t, config, func(w http.ResponseWriter, r *http.Request) {
				if requests.Add(1) > 1 {
					echoPath(w, r)
					return
				}
				socket, _, _ := http.NewResponseController(w).Hijack()
				defer socket.Close()
				_, _ = io.WriteString(socket, test.sends)
				test.then(socket.(*net.TCPConn))
			})
			c := f.dial()
			_, err := c.GetPage(t.Context(), f.origin+"/page", nil)
			wantFailure(t, err, test.reason, test.words)
			f.wantPage(c, "/page", "/page", false)
		})
	}
}

func frame(content []byte) []byte {
	return append(binary.BigEndian.AppendUint32(nil, uint32(len(content))), content...)
}

func (f fixture) rawSocket() net.Conn {
	socket := must(net.Dial("tcp", f.server.Address()))
	f.Cleanup(func() { _ = socket.Close() })
	return socket
}

func exchangeFrame(t *testing.T, socket net.Conn, data []byte) (reply string) {
	t.Helper()
	must(socket.Write(data))
	var length uint32
	if err := binary.Read(socket, binary.BigEndian, &length); err != nil {
		t.Fatalf("no reply to %.40q: %v", data, err)
	}
	return string(must(io.ReadAll(io.LimitReader(socket, int64(length)))))
}

func TestBadFrameCostsOneCall(t *testing.T) {
	config := testConfig()
	config.Limits.Body = 1000
	f := start(t, config, echoPath)
	c := f.dial()
	f.wantPage(c, "/a", "/a", false)
	const getPage = "\x80\x01\x00\x01\x00\x00\x00\x07getPage\x00\x00\x00\x01"
	for content, words := range map[string]string{
		"":                                 "not a call",
		"\xff\xff\xff\xff":                 "not a call",
		"\x80\x01\x00\x01\x7f\xff\xff\xff": "not a call",
		"\x80\x01\x00\x01\x00\x00\x00\x01x\x00\x00\x00\x01": `no call named "x"`,
		getPage:                                          "EOF",
		getPage + "\x0b\x00\x01\x7f\xff\xff\xff":         "size exceeded",
		getPage + "\x0b\x00\x01\xff\xff\xff\xff":         "negative size",
		getPage + strings.Repeat("\x0c\x00\x09", 10_000): "epth limit",
		string(make([]byte, config.Limits.frame()+1)):    "over the limit",
	} {
		if reply := exchangeFrame(t, c.socket, frame([]byte(content))); !strings.Contains(reply, words) {
			t.Errorf("%.40q got %.200q, want %q", content, reply, words)
		}
		f.wantPage(c, "/a", "/a", true)
	}

	_, err := c.SetPage(t.Context(), []byte("key"), make([]byte, 8<<20), nil)
	wantError(t, err, "--max-body")
	f.wantPage(c, "/a", "/a", true)
	if reply := exchangeFrame(t, f.rawSocket(), []byte("GET / HTTP/1.1\r\n\r\n")); !strings.Contains(reply, "framed transport") {
		t.Errorf("HTTP got %q", reply)
	}
}

func TestConnectionLimit(t *testing.T) {
	config := testConfig()
	config.Limits.Connections = 2
	f := start(t, config, echoPath)
	first, second := f.dial(), f.dial()
	_, err := Dial(t.Context(), f.server.Address(), "")
	wantError(t, err, "limit of 2 connections")
	f.wantPage(first, "/a", "/a", false)
	second.Close()
	for f.server.served.Load() == 2 {
		time.Sleep(time.Millisecond)
	}
	f.wantPage(f.dial(), "/a", "/a", true)
}

func TestSilentConnectionsAreClosed(t *testing.T) {
	config := testConfig()
	config.Limits.Idle = time.Second
	f := start(t, config, echoPath)
	c, silent, unfinished := f.dial(), f.rawSocket(), f.rawSocket()
	must(unfinished.Write(frame(make([]byte, 100))[:50]))
	for _, socket := range []net.Conn{silent, unfinished, c.socket} {
		_ = socket.SetReadDeadline(time.Now().Add(time.Minute))
		if rest, err := io.ReadAll(socket); len(rest) > 0 || err != nil {
			t.Errorf("got %q, %v; want the connection closed", rest, err)
		}
	}
	f.wantPage(c, "/a", "/a", false) // The client connects again.
}
