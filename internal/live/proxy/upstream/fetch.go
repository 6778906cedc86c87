// Package upstream fetches pages for the proxy, from allowed hosts only.
//
// It speaks HTTP/1.1 through net/http's request writer and response reader, but
// holds its own connections. An http.Transport hides bytes that follow a body,
// so a page longer than its Content-Length would be cut short and cached.
// Proxies named in the environment are never used.
package upstream

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/hitcurve/hitcurve/internal/live/web"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/internal/version"
)

const (
	maxRedirects   = 10
	maxHeaderBytes = 256 << 10
)

// A StatusError is an answer other than 200.
type StatusError struct{ Status int }

func (e *StatusError) Error() string {
	return fmt.Sprintf("the origin answered %d %s", e.Status, http.StatusText(e.Status))
}

// A Fetcher gets pages. It is safe for concurrent use.
type Fetcher struct {
	allowed []Host
	maxBody int64
	timeout time.Duration
	header  http.Header
	pool    pool
}

// New returns a Fetcher. The timeout covers a whole fetch, with its redirects.
func New(allowed []Host, maxBody int64, timeout time.Duration) *Fetcher {
	// Without Accept-Encoding, an origin may choose any encoding that it likes.
	header := http.Header{"Accept": {"*/*"}, "Accept-Encoding": {"identity"}, "User-Agent": {"hitcurve/" + version.String()}}
	return &Fetcher{allowed: allowed, maxBody: maxBody, timeout: timeout, header: header}
}

// Close closes the idle connections. Call it once no fetch is running.
func (f *Fetcher) Close() { f.pool.close() }

// Fetch returns the whole body of a 200 answer, decoded. The error for one over the
// limit wraps web.ErrTooLarge.
func (f *Fetcher) Fetch(ctx context.Context, address string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, f.timeout)
	defer cancel()
	body, err := f.follow(ctx, address)
	if err == nil {
		return body, nil
	}
	if errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("the origin did not finish within %v, the proxy's --fetch-timeout", f.timeout)
	}
	return nil, fmt.Errorf("fetching %.300q: %w", address, err)
}

func (f *Fetcher) follow(ctx context.Context, address string) ([]byte, error) {
	var base *url.URL
	for redirects := range maxRedirects + 1 {
		u, err := web.Resolve(base, address)
		if err != nil {
			return nil, atRedirect(redirects, address, &RefusedError{"it is not a URL"})
		}
		got, err := f.ask(ctx, u)
		if err != nil || got.location == "" {
			return got.body, atRedirect(redirects, address, err)
		}
		base, address = u, got.location
	}
	return nil, fmt.Errorf("more than %d redirects", maxRedirects)
}

func atRedirect(redirects int, address string, err error) error {
	if err == nil || redirects == 0 {
		return err
	}
	return fmt.Errorf("redirected to %.300q: %w", address, err)
}

// An answer is a body or a redirect.
type answer struct {
	body     []byte
	location string
}

// ask makes one request, on an idle connection if there is one.
func (f *Fetcher) ask(ctx context.Context, u *url.URL) (answer, error) {
	target, err := admit(f.allowed, u)
	if err != nil {
		return answer{}, err
	}
	if idle := f.pool.take(target); idle != nil {
		// The origin may have closed it meanwhile, which is no fault of this fetch.
		if got, answered, err := f.exchange(ctx, idle, u); answered || ctx.Err() != nil {
			return got, err
		}
	}
	fresh, err := f.pool.dial(ctx, target)
	if err != nil {
		return answer{}, err
	}
	got, _, err := f.exchange(ctx, fresh, u)
	return got, err
}

// exchange uses the connection once, then closes it or returns it to the pool.
func (f *Fetcher) exchange(ctx context.Context, c *connection, u *url.URL) (got answer, answered bool, err error) {
	stop := context.AfterFunc(ctx, c.close)
	reusable := false
	defer func() {
		if stop() && reusable && c.reader.Buffered() == 0 {
			f.pool.put(c)
			return
		}
		c.close()
		if err != nil && ctx.Err() != nil {
			err = ctx.Err()
		}
	}()
	response, err := c.request(&http.Request{Method: http.MethodGet, URL: u, Header: f.header}) //nolint:bodyclose // The connection is closed instead, without reading on.
	if err != nil {
		return answer{}, false, fmt.Errorf("the origin gave no HTTP answer: %.300w", err)
	}
	if response.StatusCode != http.StatusOK {
		reusable = !response.Close && response.ContentLength == 0
		if location := response.Header.Get("Location"); location != "" && web.IsRedirect(response.StatusCode) {
			return answer{location: location}, true, nil
		}
		// Some servers close an idle connection with a 408, which may cross a request on its way.
		return answer{}, response.StatusCode != http.StatusRequestTimeout, &StatusError{response.StatusCode}
	}
	if got.body, err = f.readBody(response); err != nil {
		return answer{}, true, err
	}
	if response.ContentLength >= 0 && c.reader.Buffered() > 0 {
		return answer{}, true, fmt.Errorf("the origin sent more than the %s that it announced", units.Counted(response.ContentLength, "byte"))
	}
	reusable = !response.Close
	got.body, err = f.decode(got.body, response.Header)
	return got, true, err
}

// decode undoes the compression that some origins apply unasked. Clients get no
// headers, so they could not.
func (f *Fetcher) decode(body []byte, header http.Header) ([]byte, error) {
	if len(header.Values("Content-Encoding")) == 0 {
		return body, nil
	}
	var page bytes.Buffer
	if _, err := web.Decode(&page, bytes.NewReader(body), header, f.maxBody); errors.Is(err, web.ErrTooLarge) {
		return nil, f.tooLarge()
	} else if err != nil {
		return nil, fmt.Errorf("the origin's body cannot be decoded: %w", err)
	}
	return bytes.Clone(page.Bytes()), nil // Spare capacity would be cached too.
}

func (f *Fetcher) readBody(response *http.Response) ([]byte, error) {
	length := response.ContentLength
	if length > f.maxBody {
		return nil, f.tooLarge()
	}
	if length < 0 {
		body, err := io.ReadAll(io.LimitReader(response.Body, f.maxBody+1))
		if err != nil {
			return nil, fmt.Errorf("the origin broke off after %s: %w", units.Counted(int64(len(body)), "byte"), err)
		}
		if int64(len(body)) > f.maxBody {
			return nil, f.tooLarge()
		}
		return bytes.Clone(body), nil // Spare capacity would be cached too.
	}
	// A long read bypasses the connection's buffer. The last byte is read on
	// its own, which fills the buffer with any surplus that follows it.
	body := make([]byte, length)
	read, err := io.ReadFull(response.Body, body[:max(0, length-1)])
	if err == nil {
		_, err = io.ReadFull(response.Body, body[read:])
	}
	if err != nil {
		return nil, fmt.Errorf("the origin announced %s and broke off after %s: %w", units.Counted(length, "byte"), units.Count(int64(read)), err)
	}
	return body, nil
}

func (f *Fetcher) tooLarge() error {
	return fmt.Errorf("%w of %s, the proxy's --max-body", web.ErrTooLarge, units.Bytes(f.maxBody))
}
