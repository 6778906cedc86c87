package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// startOrigin serves any path, at the size and with the TTL that the request's
// headers ask for. Its status line and headers are padded to a number of bytes.
func (d *daemon) startOrigin(headerBytes int64) error {
	listener, err := net.Listen("unix", d.path("origin.sock"))
	if err != nil {
		return err
	}
	d.origin = &http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		headers := w.Header()
		headers.Set("Content-Length", r.Header.Get("X-Size"))
		headers.Set("Content-Type", "image/png")
		headers.Set("Date", time.Now().UTC().Format(http.TimeFormat))
		if ttl := r.Header.Get("X-Ttl"); ttl != "0" {
			headers.Set("Cache-Control", "max-age="+ttl)
		}
		length := len("HTTP/1.1 200 OK\r\n" + "X-Pad: \r\n" + "\r\n")
		for name, values := range headers {
			length += len(name + ": " + values[0] + "\r\n")
		}
		headers.Set("X-Pad", string(appendFiller(nil, max(headerBytes-int64(length), 1))))
		size, _ := strconv.ParseInt(r.Header.Get("X-Size"), 10, 64)
		for ; size > 0; size -= int64(len(filler)) {
			if _, err := w.Write(filler[:min(size, int64(len(filler)))]); err != nil {
				return // Varnish hangs up when it finds no room.
			}
		}
	})}
	go func() { _ = d.origin.Serve(listener) }() // It ends with an error when it is closed.
	return nil
}

const nginxConfiguration = `%s
daemon off;
pid nginx.pid;
error_log stderr notice;
events {}
http {
	access_log off;
	client_body_temp_path body;
	proxy_temp_path proxy;
	fastcgi_temp_path fastcgi;
	uwsgi_temp_path uwsgi;
	scgi_temp_path scgi;
	keepalive_requests 1000000;
	proxy_cache_path cache keys_zone=zone:%d max_size=%d inactive=%ds manager_files=%d manager_sleep=%dms;
	upstream origin {
		server unix:%s;
		keepalive 2;
	}
	server {
		listen unix:%s;
		location / {
			proxy_pass http://origin;
			proxy_http_version 1.1;
			proxy_set_header Connection "";
			proxy_cache zone;
			proxy_cache_key $uri;
			proxy_cache_min_uses %d;
			proxy_cache_valid %ds;
			add_header X-Cache $upstream_cache_status;
		}
	}
}
`

func (d *daemon) startNginx(ctx context.Context, program string, s serverspec.Nginx, capacity int64) (client, error) {
	if err := d.startOrigin(s.Headers); err != nil {
		return nil, err
	}
	user := ""
	if os.Geteuid() == 0 { // Otherwise the workers could not enter the folder.
		user = "user root;"
	}
	if s.KeysZone == 0 {
		s.KeysZone = 16 * mebibyte
	}
	if s.Valid == 0 {
		s.Valid = 24 * time.Hour
	}
	text := fmt.Sprintf(nginxConfiguration, user, s.KeysZone, capacity, s.Inactive/time.Second, s.ManagerFiles, s.ManagerSleep.Milliseconds(),
		d.path("origin.sock"), d.socket(), s.MinUses, s.Valid/time.Second)
	if err := os.WriteFile(d.path("nginx.conf"), []byte(text), 0o644); err != nil {
		return nil, err
	}
	isHit := func(h http.Header) bool { return h.Get("X-Cache") == "HIT" }
	if err := d.run(ctx, program, "-p", d.folder, "-c", d.path("nginx.conf"), "-e", "stderr"); err != nil {
		return nil, err
	}
	return httpClient{d, isHit}, d.awaitManager()
}

// awaitManager lets the manager's first pass find the cache empty, as the model takes it to.
func (d *daemon) awaitManager() error {
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
		if output, err := os.ReadFile(d.path("output")); err != nil || strings.Contains(string(output), "start cache manager process") {
			time.Sleep(100 * time.Millisecond)
			return err
		}
	}
	return errors.New("the cache manager did not start")
}

func (d *daemon) startVarnish(ctx context.Context, program string, s serverspec.Varnish, capacity int64) (client, error) {
	if err := d.startOrigin(s.Headers); err != nil {
		return nil, err
	}
	seconds := func(name string, value time.Duration) string { return fmt.Sprintf("%s=%g", name, value.Seconds()) }
	err := d.run(ctx, program, "-F", "-j", "none", "-T", "none", "-n", d.path("varnish"), "-l", "1m",
		"-a", d.socket(), "-b", d.path("origin.sock"), "-s", fmt.Sprint("malloc,", capacity),
		"-p", "thread_pool_min=10", "-p", "timeout_idle=600", "-p", fmt.Sprint("nuke_limit=", s.NukeLimit),
		"-p", seconds("lru_interval", s.LRUInterval), "-p", seconds("default_ttl", s.TTL),
		"-p", seconds("default_grace", s.Grace), "-p", seconds("default_keep", s.Keep))
	if err != nil {
		return nil, err
	}
	// The socket is open long before the VCL is compiled. A request with a cookie waits for that, and stores nothing.
	c := httpClient{d, func(h http.Header) bool { return strings.Contains(h.Get("X-Varnish"), " ") }}
	_, err = c.get(request{key: "ready"}, "Cookie: a=b\r\n")
	return c, err
}

type httpClient struct {
	*daemon
	isHit func(http.Header) bool
}

func (c httpClient) send(r request) (bool, error) {
	if r.op != packed.Get {
		return false, errors.New("an HTTP cache is sent only gets; give a trace without sets and deletes")
	}
	return c.get(r, "")
}

func (c httpClient) get(r request, moreHeaders string) (bool, error) {
	_, err := fmt.Fprintf(c.connection, "GET /%s HTTP/1.1\r\nHost: cache.example\r\nX-Size: %d\r\nX-Ttl: %d\r\n%s\r\n", r.key, r.size, r.ttl/time.Second, moreHeaders)
	if err != nil {
		return false, err
	}
	answer, err := http.ReadResponse(c.answers, nil)
	if err != nil {
		return false, err
	}
	defer answer.Body.Close()
	size, err := io.Copy(io.Discard, answer.Body)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF) || answer.StatusCode == http.StatusServiceUnavailable:
		return false, c.connect() // Varnish found no room.
	case err != nil:
		return false, err
	case answer.StatusCode != http.StatusOK || size != r.size:
		return false, fmt.Errorf("got %s with %d bytes, not %d", answer.Status, size, r.size)
	case answer.Close:
		err = c.connect()
	}
	return c.isHit(answer.Header), err
}
