package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// programs holds the paths of the servers that Debian does not have.
type programs struct{ redis8, valkey string }

var errNotGiven = errors.New("give its program with -redis8 or -valkey")

func (p programs) find(s serverspec.Settings) (string, error) {
	if s.IsRedis() && s.Redis.Release != serverspec.Redis7 {
		path := map[serverspec.Release]string{serverspec.Redis8: p.redis8, serverspec.Valkey9: p.valkey}[s.Redis.Release]
		if path == "" {
			return "", errNotGiven
		}
		return exec.LookPath(path)
	}
	name := map[string]string{"nginx": "nginx", "varnish": "varnishd", "redis": "redis-server", "memcached": "memcached"}[s.Name]
	if path, err := exec.LookPath(filepath.Join("/usr/sbin", name)); err == nil { // It is not on every user's PATH.
		return path, nil
	}
	path, err := exec.LookPath(name)
	if err != nil {
		return "", fmt.Errorf("%w; install nginx-light, varnish, redis-server and memcached, or choose cases with -only", err)
	}
	return path, nil
}

// A client sends a request as an application would, and reports whether a get hit.
type client interface {
	send(r request) (hit bool, err error)
}

// patience is how long a server may take to start, to answer or to stop.
const patience = time.Minute

// A daemon is a server in a temporary folder, with one connection to it.
type daemon struct {
	folder     string
	process    *exec.Cmd
	exited     chan struct{}
	origin     *http.Server
	connection net.Conn
	answers    *bufio.Reader
}

func newDaemon() (*daemon, error) {
	folder, err := os.MkdirTemp("", "fidelity")
	return &daemon{folder: folder}, err
}

func (d *daemon) path(name string) string { return filepath.Join(d.folder, name) }

func (d *daemon) socket() string { return d.path("server.sock") }

func (d *daemon) start(ctx context.Context, program string, s serverspec.Settings, capacity int64) (client, error) {
	switch s.Name {
	case "nginx":
		return d.startNginx(ctx, program, s.Nginx, capacity)
	case "varnish":
		return d.startVarnish(ctx, program, s.Varnish, capacity)
	case "memcached":
		return d.startMemcached(ctx, program, s.Memcached, capacity)
	}
	return d.startRedis(ctx, program, s.Redis, capacity)
}

// run starts the server, and returns once it is connected.
func (d *daemon) run(ctx context.Context, program string, args ...string) error {
	output, err := os.Create(d.path("output"))
	if err != nil {
		return err
	}
	defer output.Close()
	process := exec.Command(program, args...)
	process.Dir, process.Stdout, process.Stderr = d.folder, output, output
	if err := process.Start(); err != nil {
		return err
	}
	d.process, d.exited = process, make(chan struct{})
	go func() {
		_ = process.Wait() // Its output says more than its status.
		close(d.exited)
	}()
	for deadline := time.Now().Add(patience); ; {
		if err = d.connect(); err == nil || time.Now().After(deadline) {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-d.exited:
			return errors.New("the server did not start")
		case <-time.After(2 * time.Millisecond):
		}
	}
}

func (d *daemon) connect() error {
	if d.connection != nil {
		_ = d.connection.Close() // It is broken already.
	}
	connection, err := net.Dial("unix", d.socket())
	if err != nil {
		return err
	}
	d.connection, d.answers = connection, bufio.NewReaderSize(connection, 64<<10)
	return connection.SetDeadline(time.Now().Add(patience))
}

// stop ends the server and removes its folder. It adds the server's output to an earlier error.
func (d *daemon) stop(earlier error) error {
	if d.connection != nil {
		_ = d.connection.Close() // Nothing is waiting to be sent.
	}
	if d.process != nil {
		_ = d.process.Process.Signal(syscall.SIGTERM) // It may have ended already.
		select {
		case <-d.exited:
		case <-time.After(patience):
			earlier = errors.Join(earlier, d.process.Process.Kill())
		}
	}
	if d.origin != nil {
		earlier = errors.Join(earlier, d.origin.Close())
	}
	if output, _ := os.ReadFile(d.path("output")); earlier != nil && len(output) > 0 {
		earlier = fmt.Errorf("%w\n%s", earlier, output[max(len(output)-2000, 0):])
	}
	return errors.Join(earlier, os.RemoveAll(d.folder))
}

// filler is what values and bodies are made of. It is no number, which Redis would store as one.
var filler = bytes.Repeat([]byte("x"), 64<<10)

func appendFiller(dst []byte, size int64) []byte {
	for ; size > 0; size -= int64(len(filler)) {
		dst = append(dst, filler[:min(size, int64(len(filler)))]...)
	}
	return dst
}
