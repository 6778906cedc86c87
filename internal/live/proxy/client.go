package proxy

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/apache/thrift/lib/go/thrift"

	"github.com/hitcurve/hitcurve/internal/live/proxy/rpc"
)

const (
	dialTime = 10 * time.Second
	// replyTime is the wait for a reply, beyond the time that the proxy allows a fetch.
	replyTime = 30 * time.Second
)

// A Client is one connection to a proxy, for one call at a time. It reconnects
// rather than use a connection that the proxy may have closed as idle.
type Client struct {
	*rpc.ProxyClient
	// Limits and Program are the proxy's.
	Limits  rpc.Limits
	Program string

	address, token string
	socket         net.Conn
	thrift         thrift.TClient
	lastUsed       time.Time
}

// Dial connects to a proxy. The token may be empty.
func Dial(ctx context.Context, address, token string) (*Client, error) {
	c, err := (&Client{address: address, token: token}).Another(ctx)
	if err != nil {
		return nil, err
	}
	statistics, err := c.GetStatistics(ctx)
	if err == nil && statistics.Limits == nil {
		err = errors.New("its statistics hold no limits")
	}
	if err != nil {
		c.Close()
		return nil, Explain(err)
	}
	c.Limits, c.Program = *statistics.Limits, statistics.Program
	return c, nil
}

// Another opens one more connection to the same proxy. It may be called while c is in use.
func (c *Client) Another(ctx context.Context) (*Client, error) {
	other := &Client{Limits: c.Limits, Program: c.Program, address: c.address, token: c.token}
	other.ProxyClient = rpc.NewProxyClient(thrift.WrappedTClient{Wrapped: other.call})
	return other, other.connect(ctx)
}

func (c *Client) connect(ctx context.Context) error {
	socket, err := (&net.Dialer{Timeout: dialTime}).DialContext(ctx, "tcp", c.address)
	if err != nil {
		return err
	}
	const anyFrame = maxBodyLimit + frameRoom
	settings := &thrift.TConfiguration{MaxFrameSize: anyFrame, MaxMessageSize: anyFrame}
	protocol := thrift.NewTBinaryProtocolConf(thrift.NewTFramedTransportConf(thrift.NewStreamTransportRW(socket), settings), settings)
	c.socket, c.thrift, c.lastUsed = socket, thrift.NewTStandardClient(protocol, protocol), time.Now()
	if c.token == "" {
		return nil
	}
	if err := c.Authenticate(ctx, c.token); err != nil {
		c.Close()
		return Explain(err)
	}
	return nil
}

func (c *Client) call(ctx context.Context, method string, args, result thrift.TStruct) (thrift.ResponseMeta, error) {
	if idle := time.Duration(c.Limits.IdleMs) * time.Millisecond; idle > 0 && time.Since(c.lastUsed) > idle/2 {
		c.Close()
		if err := c.connect(ctx); err != nil {
			return thrift.ResponseMeta{}, err
		}
	}
	socket := c.socket
	if err := socket.SetDeadline(time.Now().Add(time.Duration(c.Limits.FetchMs)*time.Millisecond + replyTime)); err != nil {
		return thrift.ResponseMeta{}, err
	}
	defer context.AfterFunc(ctx, func() { _ = socket.Close() })()
	// Given a context with a deadline, the library would retry reads that time out.
	meta, err := c.thrift.Call(context.WithoutCancel(ctx), method, args, result)
	c.lastUsed = time.Now()
	if err != nil && ctx.Err() != nil {
		return meta, ctx.Err()
	}
	if _, broke := errors.AsType[*net.OpError](err); broke || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = fmt.Errorf("the proxy stopped answering (%w)", err)
	}
	return meta, err
}

// LocalIP returns the address from which this machine reaches the proxy.
func (c *Client) LocalIP() net.IP {
	address, _ := c.socket.LocalAddr().(*net.TCPAddr)
	return address.IP
}

// Close ends the connection.
func (c *Client) Close() { _ = c.socket.Close() }

// Explain returns an error that reads as a Failure's message, since the
// generated type prints as a dump of its fields. It returns others as they are.
func Explain(err error) error {
	if f, ok := err.(*rpc.Failure); ok { //nolint:errorlint // A wrapped one has been explained.
		return explained{f}
	}
	return err
}

type explained struct{ failure *rpc.Failure }

func (e explained) Error() string { return e.failure.Message }
func (e explained) Unwrap() error { return e.failure }
