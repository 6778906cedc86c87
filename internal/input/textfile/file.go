// Package textfile opens files as people save them: compressed or not, in any
// usual encoding, with any line ending. Everything is recognised by content.
package textfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
)

const (
	// headLen is how much of a file is looked at to recognise it.
	headLen = 256 << 10
	// maxWhole bounds the files that are read into memory in one piece.
	maxWhole = 1 << 30
)

// A File is an open input. Read yields its bytes, decompressed. Its errors do
// not name the file: that is left to the caller.
type File struct {
	// Compression is empty for none.
	Compression string
	// Head is the start of the decompressed bytes. Looking at it consumes nothing.
	Head []byte
	// Whole says that Head is all there is.
	Whole bool
	// Plain is the file itself, for ReadAt, if it is a regular one and not compressed.
	Plain *os.File

	ctx     context.Context
	rest    io.Reader
	closers []io.Closer
}

// Open opens a file. Reading it fails once ctx is cancelled.
func Open(ctx context.Context, path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	f := &File{ctx: ctx, rest: file, closers: []io.Closer{file}}
	stat, err := file.Stat()
	switch {
	case err != nil:
	case stat.IsDir():
		err = errors.New("this is a folder; name a file in it")
	case stat.Mode().IsRegular():
		m := newMeter(ctx, file, stat.Size())
		f.Plain, f.rest, f.closers = file, m, append(f.closers, m)
	default:
		f.readAhead()
	}
	if err == nil {
		err = f.start()
	}
	if err != nil {
		f.Close()
		return nil, withoutPath(err)
	}
	return f, nil
}

// OpenStream is Open for a stream such as standard input, which it does not close.
func OpenStream(ctx context.Context, stream io.Reader) (*File, error) { return openStream(ctx, stream) }

func openStream(ctx context.Context, stream io.Reader, closers ...io.Closer) (*File, error) {
	f := &File{ctx: ctx, rest: stream, closers: closers}
	f.readAhead()
	if err := f.start(); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// start unwraps the layers of compression, and fills Head.
func (f *File) start() error {
	var layers []string
	for {
		head, err := io.ReadAll(io.LimitReader(f, headLen))
		if err != nil {
			return err
		}
		f.rest = io.MultiReader(bytes.NewReader(head), f.rest)
		method := compressionOf(head)
		if method == nil {
			f.Head, f.Whole, f.Compression = head, len(head) < headLen, strings.Join(layers, ", ")
			return nil
		}
		if layers = append(layers, method.name); len(layers) > maxLayers {
			return fmt.Errorf("compressed more than %d times over; unpack it first", maxLayers)
		}
		if f.rest, err = method.decompress(f.rest); err != nil {
			return err
		}
		f.Plain = nil
		f.readAhead()
	}
}

// Transform makes the file yield what a filter makes of its text.
func (f *File) Transform(filter func(text io.Reader) io.Reader) error {
	original := *f
	f.rest, f.Plain = filter(original.Text()), nil
	err := f.start()
	f.Compression = original.Compression
	return err
}

func (f *File) readAhead() {
	ahead := newAheadReader(f.ctx, f.rest)
	f.rest, f.closers = ahead, append(f.closers, ahead)
}

func (f *File) Read(p []byte) (int, error) {
	if err := f.ctx.Err(); err != nil {
		return 0, err
	}
	return f.rest.Read(p)
}

// Close releases the file. Nothing was written, so nothing can fail.
func (f *File) Close() {
	for _, closer := range f.closers {
		_ = closer.Close()
	}
	f.closers = nil
}

// ReadFile returns a text file, decompressed and decoded to UTF-8, with "\n"
// ending its lines. Its errors name the file.
func ReadFile(path string) ([]byte, error) {
	f, err := Open(context.Background(), path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	defer f.Close()
	text, err := f.ReadText()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// ReadText is ReadFile for an open file.
func (f *File) ReadText() ([]byte, error) {
	if err := f.CheckText(); err != nil {
		return nil, err
	}
	var text []byte
	lines := f.Lines()
	for lines.Next() {
		if text = append(append(text, lines.Bytes()...), '\n'); len(text) > maxWhole {
			return nil, errors.New("more than 1 GiB of text; check that this is the right file")
		}
	}
	return text, lines.Err()
}
