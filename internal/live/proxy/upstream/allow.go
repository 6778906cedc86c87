package upstream

import (
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/live/web"
)

// A Host is an entry of the allow list.
type Host struct {
	name       string
	subdomains bool   // it stands for the hosts under name, and not for name itself
	port       string // empty for any
}

var hostName = regexp.MustCompile(`^[a-z0-9_-]+(\.[a-z0-9_-]+)*$`)

// ParseHosts reads a list such as "example.com,*.example.org,10.0.0.7:8080".
func ParseHosts(list string) ([]Host, error) {
	var hosts []Host
	for text := range strings.SplitSeq(list, ",") {
		host, ok := parseHost(strings.TrimSpace(text))
		if !ok {
			return nil, fmt.Errorf("%q is not a host; write example.com, example.com:8080 or *.example.com, without a scheme or a path", text)
		}
		hosts = append(hosts, host)
	}
	return hosts, nil
}

func parseHost(text string) (host Host, ok bool) {
	name, port, err := net.SplitHostPort(text)
	if err != nil {
		name = strings.TrimSuffix(strings.TrimPrefix(text, "["), "]")
	} else if host.port, ok = canonicalPort(port); !ok {
		return Host{}, false
	}
	name, host.subdomains = strings.CutPrefix(name, "*.")
	if name, err = web.HostName(name); err != nil {
		return Host{}, false
	}
	host.name = canonicalName(name)
	if isAddress(host.name) {
		return host, !host.subdomains
	}
	return host, hostName.MatchString(host.name)
}

func canonicalPort(text string) (string, bool) {
	port, err := strconv.ParseUint(text, 10, 16)
	return strconv.FormatUint(port, 10), err == nil && port > 0
}

func canonicalName(name string) string {
	if address, err := netip.ParseAddr(name); err == nil {
		return address.String()
	}
	return strings.ToLower(strings.TrimSuffix(name, "."))
}

func isAddress(name string) bool {
	_, err := netip.ParseAddr(name)
	return err == nil
}

func (h Host) covers(site site) bool {
	if h.port != "" && h.port != site.port {
		return false
	}
	if h.subdomains {
		return strings.HasSuffix(site.name, "."+h.name) && hostName.MatchString(site.name) && !isAddress(site.name)
	}
	return site.name == h.name
}

// A site is where a URL leads. What is checked is what is dialled.
type site struct {
	name, port string
	secure     bool
}

func (s site) String() string { return net.JoinHostPort(s.name, s.port) }

// A RefusedError says that a URL may not be fetched.
type RefusedError struct{ why string }

func (e *RefusedError) Error() string { return e.why }

// admit returns the site of a URL, if it may be fetched.
func admit(allowed []Host, u *url.URL) (site, error) {
	if web.Port(u) == "" || u.Hostname() == "" {
		return site{}, &RefusedError{"only URLs that start with http:// or https:// and a host are fetched"}
	}
	if u.User != nil {
		return site{}, &RefusedError{"a URL with a user name or password is not fetched"}
	}
	port, valid := canonicalPort(web.Port(u))
	if !valid {
		return site{}, &RefusedError{"ports run from 1 to 65535"}
	}
	target := site{canonicalName(u.Hostname()), port, u.Scheme == "https"}
	if !slices.ContainsFunc(allowed, func(h Host) bool { return h.covers(target) }) {
		return site{}, &RefusedError{fmt.Sprintf("host %.300q is not allowed; start the proxy with --allow for it", target.String())}
	}
	return target, nil
}
