package textfile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"
)

// maxLayers allows for a compressed log that was compressed again on its way.
const maxLayers = 3

type compression struct {
	name    string
	matches func(head []byte) bool
	open    func(*bufio.Reader) (io.Reader, error)
}

var compressions = []compression{
	{"gzip", startsWith("\x1f\x8b\x08"), openGzip},
	{"zstd", isZstd, openZstd},
	{"xz", startsWith("\xfd7zXZ\x00"), openXZ},
	{"bzip2", isBzip2, func(r *bufio.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }},
}

func startsWith(magic string) func([]byte) bool {
	return func(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }
}

// isZstd also accepts a skippable frame, with which pzstd starts.
func isZstd(head []byte) bool {
	return len(head) >= 4 && (string(head[:4]) == "\x28\xb5\x2f\xfd" || head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18")
}

// isBzip2 looks past "BZh", with which a key could start, for a block or the end of the stream.
func isBzip2(head []byte) bool {
	return len(head) >= 10 && string(head[:3]) == "BZh" && (string(head[4:10]) == "1AY&SY" || string(head[4:10]) == "\x17\x72\x45\x38\x50\x90")
}

// openZstd decodes without goroutines, so that there is nothing to close, and
// accepts the window of zstd --long=31.
func openZstd(r *bufio.Reader) (io.Reader, error) {
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(false), zstd.WithDecoderMaxWindow(1<<31))
}

// openXZ accepts the largest dictionary that xz writes. This decoder, unlike the
// one that comes with our encoder, knows the filters of xz --delta and --x86.
func openXZ(r *bufio.Reader) (io.Reader, error) { return xz.NewReader(r, 1536<<20) }

func openGzip(r *bufio.Reader) (io.Reader, error) {
	decoder, err := gzip.NewReader(r)
	if err != nil {
		return nil, err
	}
	decoder.Multistream(false)
	return &gzipReader{decoder, r}, nil
}

// A gzipReader reads streams end to end. As for gzip itself, zero bytes after one are padding.
type gzipReader struct {
	decoder *gzip.Reader
	source  *bufio.Reader
}

func (g *gzipReader) Read(p []byte) (int, error) {
	n, err := g.decoder.Read(p)
	if err != io.EOF { //nolint:errorlint // Only a bare EOF is the end of a stream.
		return n, err
	}
	for c := byte(0); c == 0; {
		if c, err = g.source.ReadByte(); err != nil {
			return n, err
		}
	}
	_ = g.source.UnreadByte() // It cannot fail after ReadByte.
	if err = g.decoder.Reset(g.source); err == nil {
		g.decoder.Multistream(false)
	} else if err == io.EOF { //nolint:errorlint // The header ended early.
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

func compressionOf(head []byte) *compression {
	for i := range compressions {
		if compressions[i].matches(head) {
			return &compressions[i]
		}
	}
	return nil
}

func (c *compression) decompress(source io.Reader) (io.Reader, error) {
	decoder, err := c.open(bufio.NewReaderSize(source, 64<<10))
	if err != nil {
		return nil, c.explain(err)
	}
	return &archiveReader{c, decoder}, nil
}

// explain never wraps io.ErrUnexpectedEOF, which a caller could take for a short last record.
func (c *compression) explain(err error) error {
	switch {
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF), errors.Is(err, xz.ErrBuf):
		return fmt.Errorf("the %s archive is truncated; copy or download it again", c.name)
	}
	return fmt.Errorf("the %s archive is damaged or truncated (%w); copy or download it again", c.name, err)
}

type archiveReader struct {
	method  *compression
	decoder io.Reader
}

func (a *archiveReader) Read(p []byte) (int, error) {
	n, err := a.decoder.Read(p)
	if err != nil && err != io.EOF { //nolint:errorlint // Only a bare EOF is the end of the archive.
		err = a.method.explain(err)
	}
	return n, err
}
