package textfile

import (
	"context"
	"io"
)

const (
	aheadBuffers   = 4
	aheadBufferLen = 128 << 10
)

// An aheadReader reads on a goroutine of its own. Decompression then overlaps
// with parsing, and a stalled pipe does not keep Ctrl-C from working.
type aheadReader struct {
	ctx        context.Context
	stop       context.CancelFunc
	full, free chan filling
	current    filling
	unread     []byte
}

type filling struct {
	data []byte
	err  error
}

func newAheadReader(ctx context.Context, source io.Reader) *aheadReader {
	a := &aheadReader{full: make(chan filling, aheadBuffers), free: make(chan filling, aheadBuffers)}
	a.ctx, a.stop = context.WithCancel(ctx)
	for range aheadBuffers - 1 {
		a.free <- filling{}
	}
	go a.produce(source)
	return a
}

func (a *aheadReader) produce(source io.Reader) {
	for {
		var next filling
		select {
		case next = <-a.free:
		case <-a.ctx.Done():
			return
		}
		if next.data == nil {
			next.data = make([]byte, aheadBufferLen)
		}
		n, err := Fill(source, next.data[:aheadBufferLen])
		a.full <- filling{next.data[:n], err}
		if err != nil {
			return
		}
	}
}

func (a *aheadReader) Read(p []byte) (int, error) {
	for len(a.unread) == 0 {
		if a.current.err != nil {
			return 0, a.current.err
		}
		select {
		case next := <-a.full:
			a.free <- a.current
			a.current, a.unread = next, next.data
		case <-a.ctx.Done():
			return 0, a.ctx.Err()
		}
	}
	n := copy(p, a.unread)
	a.unread = a.unread[n:]
	return n, nil
}

func (a *aheadReader) Close() error {
	a.stop()
	return nil
}

// Fill reads until the buffer is full. Unlike io.ReadFull it leaves io.EOF as it
// is, so that the end of a file cannot be confused with a truncated archive.
func Fill(source io.Reader, buffer []byte) (n int, err error) {
	for n < len(buffer) && err == nil {
		var more int
		more, err = source.Read(buffer[n:])
		n += more
	}
	return n, err
}
