package textfile

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/s2"

	"github.com/hitcurve/hitcurve/internal/atomicfile"
)

// A Spool keeps what can be read only once, so that it can be read again. It is
// one temporary file, whatever it holds. The zero value is ready.
type Spool struct {
	file       *os.File
	size       int64
	compressor *s2.Writer
}

// An Opener opens something from its start, any number of times.
type Opener func(ctx context.Context) (*File, error)

// Write appends to the temporary file.
func (s *Spool) Write(p []byte) (n int, err error) {
	if s.file == nil {
		s.file, err = os.OpenFile(atomicfile.TemporaryIn(os.TempDir()), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	}
	if err == nil {
		n, err = s.file.Write(p)
	}
	if s.size += int64(n); err != nil {
		return n, spoolError{err}
	}
	return n, nil
}

type spoolError struct{ error }

func (e spoolError) Error() string {
	return fmt.Sprintf("cannot keep a temporary copy: %v; set TMPDIR to a folder with room", e.error)
}

// Keep copies the rest of a stream, lightly compressed.
func (s *Spool) Keep(stream io.Reader) (Opener, error) {
	if s.compressor == nil {
		s.compressor = s2.NewWriter(nil, s2.WriterConcurrency(1), s2.WriterBlockSize(spoolBlockLen))
	}
	start := s.size
	s.compressor.Reset(s)
	// Without the writer's ReadFrom, which would keep an error of the stream for good.
	if _, err := io.Copy(struct{ io.Writer }{s.compressor}, stream); err != nil {
		return nil, err
	}
	if err := s.compressor.Close(); err != nil {
		return nil, err
	}
	length := s.size - start
	return func(ctx context.Context) (*File, error) {
		m := newMeter(ctx, io.NewSectionReader(s.file, start, length), length)
		return openStream(ctx, s2.NewReader(m, s2.ReaderMaxBlockSize(spoolBlockLen)), m)
	}, nil
}

const spoolBlockLen = 128 << 10

// RandomAccess returns all of a file that has not been read yet, from a copy unless it is Plain.
func (s *Spool) RandomAccess(f *File) (*io.SectionReader, error) {
	if f.Plain != nil {
		stat, err := f.Plain.Stat()
		if err != nil {
			return nil, withoutPath(err)
		}
		return io.NewSectionReader(f.Plain, 0, stat.Size()), nil
	}
	start := s.size
	length, err := io.Copy(s, f)
	return io.NewSectionReader(s.file, start, length), err
}

// Close removes the temporary file. The next run clears whatever that leaves.
func (s *Spool) Close() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
	}
}
