package fetch

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/live/web"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A Failure is a URL that has no row, and why.
type Failure struct{ URL, Cause string }

// A problem is why one attempt failed. Its cause does not name the URL, so that failures group.
type problem struct {
	cause string
	// passing says that another attempt may do better.
	passing bool
}

func (p problem) Error() string { return p.cause }

// A refusal is an answer that is neither a page nor a redirect.
type refusal struct {
	status  int
	wait    time.Duration // that its Retry-After asks for
	byProxy bool
}

func (r refusal) Error() string { return r.problem().cause }

func (r refusal) problem() problem {
	cause := strings.TrimSpace(fmt.Sprintf("HTTP %d %s", r.status, http.StatusText(r.status)))
	if r.byProxy && r.status != http.StatusProxyAuthRequired {
		cause += ", from the proxy"
	}
	switch r.status {
	case http.StatusProxyAuthRequired:
		return problem{cause + "; write HTTP_PROXY and HTTPS_PROXY as http://user:password@proxy:port", false}
	case http.StatusRequestTimeout, http.StatusTooEarly, http.StatusTooManyRequests, http.StatusInternalServerError,
		http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return problem{cause, true}
	}
	return problem{cause, false}
}

func classify(err error) problem {
	if known, ok := errors.AsType[problem](err); ok {
		return known
	}
	if encoding, ok := errors.AsType[web.EncodingError](err); ok {
		return problem{encoding.Error(), false}
	}
	if lookup, ok := errors.AsType[*net.DNSError](err); ok {
		if lookup.IsNotFound {
			return problem{"no such host", false}
		}
		return problem{"the name server did not answer", true}
	}
	if errors.Is(err, context.DeadlineExceeded) || os.IsTimeout(err) {
		return problem{"timed out; raise --timeout", true}
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return problem{"certificate not trusted", false}
	}
	if _, ok := errors.AsType[tls.RecordHeaderError](err); ok {
		return problem{"the server does not speak https; try http", false}
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return problem{"the answer was cut short", true}
	}
	if network, ok := errors.AsType[*net.OpError](err); ok {
		reason := network.Err
		if call, ok := errors.AsType[*os.SyscallError](reason); ok {
			reason = call.Err
		}
		return problem{reason.Error(), network.Op == "read" || network.Op == "write"}
	}
	return problem{fmt.Sprintf("bad answer: %.100q", err), true}
}

// DescribeFailures returns one paragraph for each cause, the commonest first,
// and lists at most so many URLs in each.
func DescribeFailures(failures []Failure, most int) []string {
	urls := map[string][]string{}
	for _, failure := range failures {
		urls[failure.Cause] = append(urls[failure.Cause], failure.URL)
	}
	causes := slices.SortedFunc(maps.Keys(urls), func(a, b string) int {
		return cmp.Or(len(urls[b])-len(urls[a]), cmp.Compare(a, b))
	})
	var paragraphs []string
	for _, cause := range causes {
		count := len(urls[cause])
		lines := append([]string{units.Counted(int64(count), "URL") + " left out: " + cause}, urls[cause][:min(count, most)]...)
		if count > most {
			lines = append(lines, fmt.Sprintf("and %s more; --verbose lists all", units.Count(int64(count-most))))
		}
		paragraphs = append(paragraphs, strings.Join(lines, "\n  "))
	}
	return paragraphs
}
