package upstream

import (
	"bufio"
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/hitcurve/hitcurve/internal/units"
)

const (
	maxIdleConnections = 1024
	// maxIdleTime is short of the time after which routers drop a connection unannounced.
	maxIdleTime = 30 * time.Second
)

// A connection leads to one site, and carries one request at a time.
type connection struct {
	site      site
	socket    net.Conn
	allowance io.LimitedReader // bounds the headers
	reader    *bufio.Reader
	writer    *bufio.Writer
	idleSince time.Time
	// stirred is closed once the origin has sent a byte or hung up, since the
	// connection last fell idle. It is nil on a new connection.
	stirred chan struct{}
}

// watch waits in the background for the origin's next byte. One that comes before
// the next request is surplus or a farewell, and must not be taken for the answer.
func (c *connection) watch() {
	stirred := make(chan struct{})
	c.stirred, c.allowance.N = stirred, maxHeaderBytes
	go func() {
		defer close(stirred)
		_, _ = c.reader.Peek(1) // The next read fails too.
	}()
}

func (c *connection) isQuiet() bool {
	select {
	case <-c.stirred:
		return false
	default:
		return true
	}
}

// request returns the final answer's headers.
func (c *connection) request(r *http.Request) (*http.Response, error) {
	if err := r.Write(c.writer); err != nil {
		return nil, err
	}
	if err := c.writer.Flush(); err != nil {
		return nil, err
	}
	if c.stirred != nil {
		<-c.stirred
	}
	for {
		response, err := http.ReadResponse(c.reader, r)
		if err != nil && c.allowance.N == 0 {
			return nil, fmt.Errorf("its headers are over the limit of %s", units.Bytes(maxHeaderBytes))
		}
		if err != nil || response.StatusCode/100 != 1 {
			c.allowance.N = math.MaxInt64
			return response, err
		}
	}
}

func (c *connection) close() { _ = c.socket.Close() }

// A pool keeps connections between fetches.
type pool struct {
	roots *x509.CertPool // nil for the system's
	lock  sync.Mutex
	idle  []*connection // oldest first
}

func (p *pool) dial(ctx context.Context, target site) (*connection, error) {
	dial := new(net.Dialer).DialContext
	if target.secure {
		dial = (&tls.Dialer{Config: &tls.Config{RootCAs: p.roots, MinVersion: tls.VersionTLS12}}).DialContext
	}
	socket, err := dial(ctx, "tcp", target.String())
	if err != nil {
		return nil, err
	}
	c := &connection{site: target, socket: socket, allowance: io.LimitedReader{R: socket, N: maxHeaderBytes}, writer: bufio.NewWriter(socket)}
	c.reader = bufio.NewReader(&c.allowance)
	return c, nil
}

// take returns the site's most recently used idle connection that is still quiet, or nil.
func (p *pool) take(target site) *connection {
	p.lock.Lock()
	defer p.lock.Unlock()
	for len(p.idle) > 0 && time.Since(p.idle[0].idleSince) > maxIdleTime {
		p.dropOldest()
	}
	for i, c := range slices.Backward(p.idle) {
		if c.site != target {
			continue
		}
		if p.idle = slices.Delete(p.idle, i, i+1); c.isQuiet() {
			return c
		}
		c.close()
	}
	return nil
}

func (p *pool) put(c *connection) {
	p.lock.Lock()
	defer p.lock.Unlock()
	c.idleSince = time.Now()
	c.watch()
	if p.idle = append(p.idle, c); len(p.idle) > maxIdleConnections {
		p.dropOldest()
	}
}

func (p *pool) dropOldest() {
	p.idle[0].close()
	p.idle = slices.Delete(p.idle, 0, 1)
}

func (p *pool) close() {
	p.lock.Lock()
	defer p.lock.Unlock()
	for len(p.idle) > 0 {
		p.dropOldest()
	}
}
