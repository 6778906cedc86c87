package fetch

import (
	"context"
	"errors"
	"math/rand/v2"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strconv"
	"strings"
	"time"
)

const (
	mostRedirects = 10
	firstBackoff  = 500 * time.Millisecond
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
		Proxy:               http.ProxyFromEnvironment,
		DisableCompression:  true, // decodedSize does it.
		ForceAttemptHTTP2:   true,
		MaxIdleConns:        4 * options.Jobs,
		MaxIdleConnsPerHost: options.PerHost,
	}, newGate(options.Jobs, options.PerHost)}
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
func (c *client) follow(ctx context.Context, page *url.URL) (measurement, error) {
	// Some sites redirect until they see their cookie.
	cookies, err := cookiejar.New(nil)
	if err != nil {
		return measurement{}, err
	}
	var total measurement
	for range mostRedirects + 1 {
		next, err := c.hop(ctx, page, cookies, &total)
		if next == nil {
			return total, err
		}
		page = next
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
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	switch response.StatusCode {
	case http.StatusOK, http.StatusNonAuthoritativeInfo, http.StatusNoContent:
		total.size, err = decodedSize(response, c.MaxSize)
		return nil, err
	case http.StatusMovedPermanently, http.StatusFound, http.StatusSeeOther, http.StatusTemporaryRedirect, http.StatusPermanentRedirect:
		location := response.Header.Get("Location")
		next, err := page.Parse(escapeAsBrowsersDo(location))
		if location == "" || err != nil || next.Scheme != "http" && next.Scheme != "https" {
			return nil, problem{cause: "a redirect that leads to no web page"}
		}
		return next, nil
	}
	p := statusProblem(response.StatusCode)
	if wait := retryAfter(response.Header); p.passing && wait > c.MaxWait {
		p = problem{cause: p.cause + ", with a Retry-After beyond --max-wait; run again later"}
	} else if p.passing {
		c.gate.pause(host(page), wait)
	}
	return nil, p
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
