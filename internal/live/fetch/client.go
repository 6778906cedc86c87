package fetch

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/live/web"
	"github.com/hitcurve/hitcurve/internal/units"
)

const (
	mostRedirects = 10
	firstBackoff  = 500 * time.Millisecond
	// refusedPages is how many pages in a row may use up their attempts on being told to wait.
	refusedPages = 5
)

// A measurement is what one page gave.
type measurement struct {
	size int64
	// took covers the successful attempt with its redirects, but no waiting for a turn.
	took time.Duration
}

type client struct {
	Options
	transport *http.Transport
	gate      *gate
}

func newClient(options Options) *client {
	return &client{options, &http.Transport{
		Proxy:                  http.ProxyFromEnvironment,
		OnProxyConnectResponse: checkTunnel,
		DisableCompression:     true, // web.Decode does it.
		ForceAttemptHTTP2:      true,
		MaxIdleConns:           4 * options.Jobs,
		MaxIdleConnsPerHost:    options.PerHost,
	}, newGate(options.Jobs, options.PerHost)}
}

// checkTunnel keeps the status with which a proxy refuses to connect to an https host.
func checkTunnel(_ context.Context, _ *url.URL, _ *http.Request, response *http.Response) error {
	if response.StatusCode == http.StatusOK {
		return nil
	}
	return refusal{response.StatusCode, retryAfter(response.Header), true}
}

// measure fetches a page, and tries again after a passing problem.
func (c *client) measure(ctx context.Context, page *url.URL) (measurement, error) {
	backoff := firstBackoff
	for retries := 0; ; retries++ {
		measured, err := c.follow(ctx, page)
		if err == nil {
			return measured, nil
		}
		if p := classify(err); !p.passing || retries == c.Retries {
			return measurement{}, p
		}
		backoff = min(backoff, c.MaxWait)
		if err := sleep(ctx, backoff-rand.N(backoff/2+1)); err != nil {
			return measurement{}, err
		}
		backoff *= 2
	}
}

// follow makes one attempt. It follows redirects itself, so that each hop passes the gate.
func (c *client) follow(ctx context.Context, listed *url.URL) (measurement, error) {
	// Some sites redirect until they see their cookie.
	cookies, err := cookiejar.New(nil)
	if err != nil {
		return measurement{}, err
	}
	var total measurement
	page := listed
	for range mostRedirects + 1 {
		next, err := c.hop(ctx, page, cookies, &total)
		if next == nil {
			return total, err
		}
		if page = next; page.User == nil && sharesPassword(listed, page) {
			page.User = listed.User
		}
	}
	return measurement{}, problem{cause: "too many redirects"}
}

// hop makes one request and adds it to total. It returns where a redirect leads, or nil.
func (c *client) hop(ctx context.Context, page *url.URL, cookies http.CookieJar, total *measurement) (*url.URL, error) {
	leave, err := c.gate.enter(ctx, host(page))
	if err != nil {
		return nil, err
	}
	defer leave()
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	defer func(start time.Time) { total.took += time.Since(start) }(time.Now())

	response, err := c.get(ctx, page, cookies)
	if refused, ok := errors.AsType[refusal](err); ok {
		return nil, c.heed(host(page), refused)
	} else if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	switch status := response.StatusCode; {
	case status == http.StatusOK, status == http.StatusNonAuthoritativeInfo, status == http.StatusNoContent:
		c.gate.welcome(host(page))
		if total.size, err = web.Decode(io.Discard, response.Body, response.Header, c.MaxSize); errors.Is(err, web.ErrTooLarge) {
			err = problem{cause: "larger than " + units.ExactBytes(c.MaxSize) + "; raise --max-size"}
		}
		return nil, err
	case web.IsRedirect(status):
		location := response.Header.Get("Location")
		next, err := web.Resolve(page, location)
		if location == "" || err != nil || next.Hostname() == "" || web.Port(next) == "" {
			return nil, problem{cause: "a redirect that leads to no web page"}
		}
		return next, nil
	}
	return nil, c.heed(host(page), refusal{status: response.StatusCode, wait: retryAfter(response.Header)})
}

// heed slows or stops the requests to a host if a refusal asks for that, and
// returns the problem of the one URL.
func (c *client) heed(name string, r refusal) problem {
	p := r.problem()
	switch {
	case r.status == http.StatusProxyAuthRequired:
		c.gate.stop(name, p) // Wrong passwords, repeated, get accounts locked.
	case r.wait > c.MaxWait:
		c.gate.stop(name, problem{cause: "not asked for, since the host wants a longer pause than --max-wait; run again later"})
		return problem{cause: p.cause + ", with a Retry-After beyond --max-wait; run again later"}
	case r.wait > 0 || r.status == http.StatusTooManyRequests:
		wait := r.wait
		if wait <= 0 {
			wait = min(firstBackoff, c.MaxWait)
		}
		// One page that is always refused must not stop its host.
		if c.gate.pause(name, wait) >= refusedPages*(c.Retries+1) {
			c.gate.stop(name, problem{cause: "not asked for, since the host kept asking for a pause; run again later, with --per-host 1"})
		}
	default:
		c.gate.welcome(name)
	}
	return p
}

func (c *client) get(ctx context.Context, page *url.URL, cookies http.CookieJar) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, page.String(), nil)
	if err != nil {
		return nil, err
	}
	request.Header = http.Header{"Accept": {"*/*"}, "Accept-Encoding": {"gzip"}, "User-Agent": {c.UserAgent}}
	if password, _ := page.User.Password(); page.User != nil {
		request.SetBasicAuth(page.User.Username(), password)
	}
	for _, cookie := range cookies.Cookies(page) {
		request.AddCookie(cookie)
	}
	response, err := c.transport.RoundTrip(request)
	if err == nil {
		cookies.SetCookies(page, response.Cookies())
	}
	return response, err
}

// retryAfter reads the header as seconds or a date, and returns 0 if it is neither.
func retryAfter(header http.Header) time.Duration {
	text := strings.TrimSpace(header.Get("Retry-After"))
	if seconds, err := strconv.ParseUint(text, 10, 31); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second
	}
	date, err := http.ParseTime(text)
	if err != nil {
		return 0
	}
	if now, err := http.ParseTime(header.Get("Date")); err == nil {
		return date.Sub(now) // The server's clock may differ from ours.
	}
	return time.Until(date)
}
