package measure

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/hitcurve/hitcurve/internal/live/proxy"
	"github.com/hitcurve/hitcurve/internal/live/proxy/rpc"
	"github.com/hitcurve/hitcurve/internal/live/proxy/upstream"
)

const (
	loopback = "127.0.0.1"
	// patience is the own proxy's limit on a fetch. Its origin never stalls,
	// and the queue on an overloaded link is what is being measured.
	patience = 24 * time.Hour
)

// A rig is an origin, a proxy, and connections to that proxy.
type rig struct {
	origin    *origin
	address   string // of the proxy
	stopProxy func()
	// control resets the proxy and reads its statistics.
	control *proxy.Client

	// slots has an element for each connection in use.
	slots chan struct{}
	lock  sync.Mutex
	idle  []*proxy.Client
}

func newRig(ctx context.Context, options Options) (_ *rig, err error) {
	r := &rig{address: options.Proxy}
	defer func() {
		if err != nil {
			r.close()
		}
	}()
	if options.Proxy == "" {
		if err := r.startProxy(options); err != nil {
			return nil, err
		}
	}
	if r.control, err = proxy.Dial(ctx, r.address, options.Token); err != nil {
		return nil, fmt.Errorf("cannot use the proxy at %s: %w; %s", r.address, err, remedyFor(err))
	}
	// Some room is left, as a connection that replaces an idle one may arrive before that has closed.
	room := int(r.control.Limits.Connections)*7/8 - 1
	r.slots = make(chan struct{}, max(1, min(options.Connections, room)))

	address, err := originAddress(options.Origin, r.control.LocalIP())
	if err != nil {
		return nil, err
	}
	if r.origin, err = startOrigin(address); err != nil {
		return nil, err
	}
	// This finds a proxy that cannot reach the origin, and opens the way for the first timed miss.
	if _, err := r.control.GetPage(ctx, r.origin.url(page{}), nil); err != nil {
		return nil, fmt.Errorf("the proxy at %s cannot fetch from this command's origin: %w", r.address, proxy.Explain(err))
	}
	return r, nil
}

func remedyFor(err error) string {
	if f, ok := errors.AsType[*rpc.Failure](err); ok && f.Reason == rpc.Reason_UNAUTHENTICATED {
		return "give its token with --token-file or HITCURVE_TOKEN"
	}
	return "check that hitcurve proxy is listening there, or leave out --proxy"
}

// originAddress returns where the origin listens, given the address from which
// the proxy is reached. It leaves loopback only when told to.
func originAddress(given string, local net.IP) (string, error) {
	if given != "" {
		return given, nil
	}
	if !local.IsLoopback() {
		return "", fmt.Errorf("the proxy is on another machine, and must fetch from an origin on this one; add --origin %s, and start the proxy with --allow %s", net.JoinHostPort(local.String(), "0"), local)
	}
	return loopback + ":0", nil
}

func (r *rig) startProxy(options Options) error {
	config := proxy.Config{Address: loopback + ":0", Limits: proxy.Limits{
		Body: options.MaxBody, Connections: 2*options.Connections + 2, Idle: patience, Fetch: patience,
	}}
	var policyErr, allowErr error
	config.Policy, policyErr = proxy.ParsePolicy("lru")
	config.Allow, allowErr = upstream.ParseHosts(loopback)
	if err := errors.Join(policyErr, allowErr); err != nil {
		return err
	}
	server, err := proxy.Listen(config)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.Background())
	var serving sync.WaitGroup
	serving.Go(func() { server.Serve(ctx) })
	r.address, r.stopProxy = server.Address(), func() { cancel(); serving.Wait() }
	return nil
}

func (r *rig) close() {
	if r.origin != nil {
		r.origin.close() // First, so that the proxy has no fetch to wait for.
	}
	for _, c := range r.idle {
		c.Close()
	}
	if r.control != nil {
		r.control.Close()
	}
	if r.stopProxy != nil {
		r.stopProxy()
	}
}

// take returns the connection used last, which is the warmest, or else a new one.
func (r *rig) take(ctx context.Context) (*proxy.Client, error) {
	r.lock.Lock()
	if last := len(r.idle) - 1; last >= 0 {
		defer r.lock.Unlock()
		c := r.idle[last]
		r.idle = r.idle[:last]
		return c, nil
	}
	r.lock.Unlock()
	return r.control.Another(ctx)
}

func (r *rig) put(c *proxy.Client) {
	r.lock.Lock()
	defer r.lock.Unlock()
	r.idle = append(r.idle, c)
}

// connect opens connections ahead of a run, so that few requests pay for one.
func (r *rig) connect(ctx context.Context, count int) error {
	for len(r.idle) < min(count, cap(r.slots)) {
		c, err := r.control.Another(ctx)
		if err != nil {
			return fmt.Errorf("cannot open connection %d: %w; lower --connections", len(r.idle)+1, err)
		}
		r.put(c)
	}
	return nil
}
