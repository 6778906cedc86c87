package fetch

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

	"github.com/hitcurve/hitcurve/internal/units"
)

const mostEncodings = 4

// decodedSize reads a body to its end, or until it proves longer than limit.
func decodedSize(response *http.Response, limit int64) (int64, error) {
	body := bufio.NewReader(response.Body)
	if _, err := body.Peek(1); errors.Is(err, io.EOF) {
		return 0, nil // Servers label even empty bodies as compressed.
	} else if err != nil {
		return 0, err
	}
	encodings := strings.Split(strings.Join(response.Header.Values("Content-Encoding"), ","), ",")
	if len(encodings) > mostEncodings {
		return 0, problem{cause: "too many content encodings"}
	}
	for _, encoding := range slices.Backward(encodings) {
		decoded, err := decode(body, strings.ToLower(strings.TrimSpace(encoding)))
		if err != nil {
			return 0, err
		}
		defer decoded.Close()
		body = bufio.NewReader(decoded)
	}
	size, err := io.Copy(io.Discard, io.LimitReader(body, limit))
	if err != nil {
		return 0, err
	}
	if _, err = body.ReadByte(); errors.Is(err, io.EOF) {
		return size, nil
	} else if err != nil {
		return 0, err
	}
	return 0, problem{cause: "larger than " + units.ExactBytes(limit) + "; raise --max-size"}
}

// decode knows more than the gzip we ask for, because some servers send what they have stored.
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
	return nil, problem{cause: fmt.Sprintf("unknown content encoding %.20q", encoding)}
}
