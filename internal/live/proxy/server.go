package proxy

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/apache/thrift/lib/go/thrift"

	"github.com/hitcurve/hitcurve/internal/live/proxy/upstream"
)

const (
	// shutdownGrace is how long calls under way may run on after a shutdown begins.
	shutdownGrace = 5 * time.Second
	// maxRefusals is how many connections over the limit are kept long enough to be told so.
	maxRefusals = 64
	acceptPause = 50 * time.Millisecond
)

func init() {
	// Otherwise each call starts a goroutine and a ticker to watch a transport that is only a buffer.
	thrift.ServerConnectivityCheckInterval = 0
}

// A Server is a proxy that is listening.
type Server struct {
	config   Config
	listener net.Listener
	fetcher  *upstream.Fetcher
	store    store
	grace    time.Duration

	served, refused atomic.Int64 // open connections of each kind
}

// Listen opens the proxy's port. Call Serve next.
func Listen(config Config) (*Server, error) {
	address, err := config.resolve()
	if err != nil {
		return nil, err
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen", err)
	}
	s := &Server{config: config, listener: listener, grace: shutdownGrace}
	s.fetcher = upstream.New(config.Allow, config.Limits.Body, config.Limits.Fetch)
	s.store.fetch = s.fetcher.Fetch
	s.store.reset(config.Policy, config.Capacity, config.Seed, false)
	return s, nil
}

// Address returns the host and port listened on.
func (s *Server) Address() string { return s.listener.Addr().String() }

// Serve answers calls until ctx ends. It then closes the port and the idle
// connections, gives calls under way a few seconds, and returns once all have ended.
func (s *Server) Serve(ctx context.Context) {
	work, abort := context.WithCancel(context.WithoutCancel(ctx))
	defer abort()
	context.AfterFunc(ctx, func() { _ = s.listener.Close() })

	var connections sync.WaitGroup
	for {
		socket, err := s.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			break
		}
		if err != nil { // Such as a lack of file descriptors, which passes.
			time.Sleep(acceptPause)
			continue
		}
		full := s.served.Load() >= int64(s.config.Limits.Connections)
		count := &s.served
		if full {
			if count = &s.refused; count.Load() >= maxRefusals {
				_ = socket.Close()
				continue
			}
		}
		count.Add(1)
		connections.Go(func() {
			defer count.Add(-1)
			newConnection(s, socket, full).serve(ctx, work)
		})
	}
	defer time.AfterFunc(s.grace, abort).Stop()
	connections.Wait()
	s.fetcher.Close()
}
