package fetch

import (
	"net/netip"
	"net/url"
	"regexp"
	"strings"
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
	percentSign   = regexp.MustCompile(`%([0-9A-Fa-f]{2})?`)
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
	u, err := url.Parse(escapeAsBrowsersDo(text))
	if err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https" {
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

// escapeAsBrowsersDo mends spaces and stray percent signs.
func escapeAsBrowsersDo(text string) string {
	text = percentSign.ReplaceAllStringFunc(text, func(escape string) string {
		if escape == "%" {
			return "%25"
		}
		return escape
	})
	return strings.ReplaceAll(text, " ", "%20")
}

func host(u *url.URL) string { return strings.ToLower(u.Hostname()) }

// identity is equal for all spellings of one page.
func (a address) identity() string {
	port := a.url.Port()
	if port == "" {
		port = map[string]string{"http": "80", "https": "443"}[a.url.Scheme]
	}
	return strings.Join([]string{a.url.Scheme, host(a.url), port, a.url.RequestURI()}, " ")
}
