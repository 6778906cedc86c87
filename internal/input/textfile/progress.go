package textfile

import (
	"context"
	"io"
	"sync"
)

type progressKey struct{}

// WithProgress makes the files that are opened under ctx report how many of their
// bytes have been read, unless they are streams. Each calls start for a function
// of its own, whose last call has done equal to total.
func WithProgress(ctx context.Context, start func() (report func(done, total int64))) context.Context {
	return context.WithValue(ctx, progressKey{}, start)
}

type meter struct {
	source io.Reader
	// lock is needed because a goroutine that reads ahead may outlast the file's reader.
	lock        sync.Mutex
	done, total int64
	report      func(done, total int64) // nil once all is done
}

func newMeter(ctx context.Context, source io.Reader, total int64) *meter {
	m := &meter{source: source, total: total}
	if start, wanted := ctx.Value(progressKey{}).(func() func(done, total int64)); wanted {
		m.report = start()
	}
	return m
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.source.Read(p)
	m.add(int64(n))
	return n, err
}

// Close ends the report of a file that was not read to its end.
func (m *meter) Close() error {
	m.add(m.total)
	return nil
}

func (m *meter) add(n int64) {
	m.lock.Lock()
	defer m.lock.Unlock()
	if m.done = min(m.done+n, m.total); m.report != nil { // A log may grow while it is read.
		m.report(m.done, m.total)
	}
	if m.done == m.total {
		m.report = nil
	}
}
