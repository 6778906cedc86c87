package web

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
)

const mostEncodings = 4

// ErrTooLarge says that a body is longer than its limit, once decoded.
var ErrTooLarge = errors.New("the body is over the limit")

// An EncodingError says that a body is encoded in a way that cannot be undone.
type EncodingError string

func (e EncodingError) Error() string { return string(e) }

// Decode undoes the header's Content-Encoding, writes the page to out, and
// returns its size. It stops as soon as the page proves longer than limit.
func Decode(out io.Writer, encoded io.Reader, header http.Header, limit int64) (int64, error) {
	body := bufio.NewReader(encoded)
	if _, err := body.Peek(1); errors.Is(err, io.EOF) {
		return 0, nil // Servers label even empty bodies as compressed.
	} else if err != nil {
		return 0, err
	}
	encodings := strings.Split(strings.Join(header.Values("Content-Encoding"), ","), ",")
	if len(encodings) > mostEncodings {
		return 0, EncodingError("too many content encodings")
	}
	for _, encoding := range slices.Backward(encodings) {
		decoded, err := decode(body, strings.ToLower(strings.TrimSpace(encoding)))
		if err != nil {
			return 0, err
		}
		defer decoded.Close()
		body = bufio.NewReader(decoded)
	}
	size, err := io.Copy(out, io.LimitReader(body, limit))
	if err != nil {
		return 0, err
	}
	if _, err = body.ReadByte(); errors.Is(err, io.EOF) {
		return size, nil
	} else if err != nil {
		return 0, err
	}
	return 0, ErrTooLarge
}

// decode knows more encodings than we ask for, because some servers send what they have stored.
func decode(body *bufio.Reader, encoding string) (io.ReadCloser, error) {
	switch encoding {
	case "", "identity", "none", "utf-8":
		return io.NopCloser(body), nil
	case "gzip", "x-gzip":
		return gzip.NewReader(body)
	case "deflate":
		// The standard says zlib, but bare streams are common.
		if head, _ := body.Peek(2); len(head) == 2 && head[0]&0x0f == 8 && (int(head[0])<<8|int(head[1]))%31 == 0 {
			return zlib.NewReader(body)
		}
		return flate.NewReader(body), nil
	case "zstd":
		decoder, err := zstd.NewReader(body, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(8<<20))
		if err != nil {
			return nil, err
		}
		return decoder.IOReadCloser(), nil
	}
	return nil, EncodingError(fmt.Sprintf("unknown content encoding %.20q", encoding))
}
