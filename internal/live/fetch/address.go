package fetch

import (
	"net/netip"
	"net/url"
	"regexp"
	"strings"

	"github.com/hitcurve/hitcurve/internal/live/web"
)

// An address is a page to fetch.
type address struct {
	url *url.URL
	// text goes in the catalog: as listed, with a scheme, and without a password or fragment.
	text string
}

var (
	withScheme    = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*://`)
	credentials   = regexp.MustCompile(`^([^/]*//)[^/?]*@`)
	qualifiedHost = regexp.MustCompile(`^([\pL\pM\pN_-]+\.)+\pL[\pL\pM\pN-]*\.?$`)
)

// parseAddress reads an http or https URL. As in curl, a missing scheme is http.
func parseAddress(text string) (address, bool) {
	text, _, _ = strings.Cut(text, "#")
	text = strings.TrimSpace(text)
	guessed := !withScheme.MatchString(text)
	if guessed {
		text = "http://" + strings.TrimPrefix(text, "//")
	}
	u, err := web.Resolve(nil, text)
	if err != nil || u.Hostname() == "" || web.Port(u) == "" {
		return address{}, false
	}
	if guessed && !looksLikeSite(u) {
		return address{}, false
	}
	if guessed && u.Port() == "443" {
		u.Scheme, text = "https", "https"+strings.TrimPrefix(text, "http")
	}
	return address{u, credentials.ReplaceAllString(text, "$1")}, true
}

// looksLikeSite keeps headings, numbers and mail addresses from passing for URLs without a scheme.
func looksLikeSite(u *url.URL) bool {
	_, notIP := netip.ParseAddr(u.Hostname())
	return u.User == nil && (notIP == nil || u.Port() != "" || host(u) == "localhost" || qualifiedHost.MatchString(u.Hostname()))
}

// host is equal for all spellings of a name, since web.Resolve has mapped it.
func host(u *url.URL) string { return strings.TrimSuffix(u.Hostname(), ".") }

// identity is equal for all spellings of one page.
func (a address) identity() string {
	return strings.Join([]string{a.url.Scheme, a.url.Hostname(), web.Port(a.url), a.url.RequestURI()}, " ")
}

// sharesPassword reports whether a redirect's target may be given the listed
// URL's password: it is the same server, or that server's https side.
func sharesPassword(listed, target *url.URL) bool {
	same := listed.Scheme == target.Scheme && web.Port(listed) == web.Port(target)
	secured := listed.Scheme == "http" && web.Port(listed) == "80" && target.Scheme == "https" && web.Port(target) == "443"
	return host(listed) == host(target) && (same || secured)
}
