package proxy

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"github.com/apache/thrift/lib/go/thrift"

	"github.com/hitcurve/hitcurve/internal/live/proxy/rpc"
	"github.com/hitcurve/hitcurve/internal/units"
)

const (
	lengthBytes = 4
	// Until it has given the token, a connection gets little room and little time.
	untrustedFrame = 4096
	untrustedTime  = 10 * time.Second
	// headBytes of an oversized frame hold the call's name and number, for the reply.
	headBytes = 64
	// partingTime is the wait on a connection that is about to be refused or cut off.
	partingTime = time.Second
)

// buffers are shared, so that an idle connection does not hold its largest frame.
var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// A connection reads frames and writes replies. Each frame is decoded on its
// own, so a malformed one cannot disturb the next.
type connection struct {
	service
	socket    net.Conn
	reader    *bufio.Reader
	opened    time.Time
	full      bool // the proxy has no room for this connection
	processor *rpc.ProxyProcessor

	call, reply thrift.TMemoryBuffer
	in, out     thrift.TProtocol
}

func newConnection(s *Server, socket net.Conn, full bool) *connection {
	c := &connection{
		service: service{store: &s.store, limits: s.config.Limits, token: s.config.Token, trusted: s.config.Token == "" && !full},
		socket:  socket,
		reader:  bufio.NewReader(socket),
		opened:  time.Now(),
		full:    full,
	}
	c.processor = rpc.NewProxyProcessor(&c.service)
	settings := &thrift.TConfiguration{MaxMessageSize: int32(c.limits.frame())}
	c.in, c.out = thrift.NewTBinaryProtocolConf(&c.call, settings), thrift.NewTBinaryProtocolConf(&c.reply, settings)
	return c
}

// serve takes calls until open ends, and runs each until work ends.
func (c *connection) serve(open, work context.Context) {
	defer c.socket.Close()
	defer context.AfterFunc(open, func() { _ = c.socket.SetReadDeadline(time.Now()) })()
	defer context.AfterFunc(work, func() { time.AfterFunc(partingTime, func() { _ = c.socket.Close() }) })()
	for !c.rejected {
		c.await(c.limits.Idle)
		if open.Err() != nil {
			return
		}
		var length [lengthBytes]byte
		if _, err := io.ReadFull(c.reader, length[:]); err != nil {
			return
		}
		if c.await(c.limits.Idle); open.Err() != nil || c.serveFrame(open, work, int64(binary.BigEndian.Uint32(length[:]))) != nil {
			return
		}
	}
}

// await sets how long the next read may take. It may undo the deadline that a
// shutdown has set, so the caller checks for one afterwards.
func (c *connection) await(wait time.Duration) {
	if !c.trusted {
		wait = min(wait, untrustedTime-time.Since(c.opened))
	}
	_ = c.socket.SetReadDeadline(time.Now().Add(wait)) // On a closed socket the read fails too.
}

// serveFrame returns an error if the connection cannot go on.
func (c *connection) serveFrame(open, work context.Context, length int64) error {
	c.call.Buffer, c.reply.Buffer = takeBuffer(), takeBuffer()
	defer func() {
		buffers.Put(c.call.Buffer)
		buffers.Put(c.reply.Buffer)
		c.call.Buffer, c.reply.Buffer = nil, nil
	}()
	c.reply.Write(make([]byte, lengthBytes))

	refusal := c.refusal(length)
	if refusal == "" {
		// The buffer grows with the bytes that arrive, not with the length claimed.
		if _, err := io.CopyN(c.call.Buffer, c.reader, length); err != nil {
			return err
		}
		c.answer(work)
		return c.send()
	}

	c.await(partingTime)
	read, _ := io.CopyN(c.call.Buffer, c.reader, min(length, headBytes)) // With less, the reply has no name.
	name, _, sequence, _ := c.in.ReadMessageBegin(work)
	c.raise(work, name, sequence, thrift.PROTOCOL_ERROR, refusal)
	if err := c.send(); err != nil {
		return err
	}
	if c.await(c.limits.Idle); open.Err() != nil {
		return open.Err()
	}
	c.rejected = !c.trusted
	_, err := io.CopyN(io.Discard, c.reader, length-read)
	return err
}

func takeBuffer() *bytes.Buffer {
	buffer, _ := buffers.Get().(*bytes.Buffer)
	buffer.Reset()
	return buffer
}

// refusal says why a frame of this length is not to be read, if so.
func (c *connection) refusal(length int64) string {
	switch {
	case c.full:
		return fmt.Sprintf("the proxy is at its limit of %s, its --max-connections", units.Counted(int64(c.limits.Connections), "connection"))
	case length > c.limits.frame():
		return fmt.Sprintf("a frame of %s is over the limit of %s; use the framed transport, or raise the proxy's --max-body", units.Counted(length, "byte"), units.Count(c.limits.frame()))
	case length > untrustedFrame && !c.trusted:
		return "this proxy needs its shared token; call authenticate first"
	}
	return ""
}

// answer runs the call, and leaves a reply whatever happens.
func (c *connection) answer(ctx context.Context) {
	name, _, sequence, err := c.in.ReadMessageBegin(ctx)
	if err != nil {
		c.raise(ctx, name, sequence, thrift.PROTOCOL_ERROR, fmt.Sprintf("the frame is not a call in Thrift's binary protocol: %v", err))
		return
	}
	function, known := c.processor.GetProcessorFunction(name)
	if !known {
		c.raise(ctx, name, sequence, thrift.UNKNOWN_METHOD, fmt.Sprintf("there is no call named %.100q", name))
		return
	}
	// Policies can be users' own, and one that panics should cost one call.
	defer func() {
		if cause := recover(); cause != nil {
			c.raise(ctx, name, sequence, thrift.INTERNAL_ERROR, fmt.Sprintf("the proxy or its policy failed: %v", cause))
		}
	}()
	_, _ = function.Process(ctx, sequence, c.in, c.out) // It has put any error in the reply.
}

// raise makes the reply an exception. Writing to memory cannot fail.
func (c *connection) raise(ctx context.Context, name string, sequence, kind int32, message string) {
	c.reply.Truncate(lengthBytes)
	_ = c.out.WriteMessageBegin(ctx, name, thrift.EXCEPTION, sequence)
	_ = thrift.NewTApplicationException(kind, message).Write(ctx, c.out)
}

func (c *connection) send() error {
	frame := c.reply.Bytes()
	binary.BigEndian.PutUint32(frame, uint32(len(frame)-lengthBytes))
	if err := c.socket.SetWriteDeadline(time.Now().Add(c.limits.Idle)); err != nil {
		return err
	}
	_, err := c.socket.Write(frame)
	return err
}
