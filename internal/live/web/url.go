// Package web holds what fetch and the proxy must agree on, so that both get the
// page that a browser would: how a URL is read, and how a body is decoded.
package web

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/idna"
)

// What browsers escape besides bytes that are not ASCII. Go sends a query as it
// is. It escapes a path itself, but by decoding it first, which turns %2F into /.
const (
	unsafeInPath  = " \"<>^`{|}"
	unsafeInQuery = ` "<>'`
)

var percentSign = regexp.MustCompile(`%([0-9A-Fa-f]{2})?`)

// Resolve reads a URL, which may be relative to base unless that is nil. The
// result is ready to send: in ASCII, and without a fragment.
func Resolve(base *url.URL, text string) (*url.URL, error) {
	text, _, _ = strings.Cut(strings.Trim(text, " "), "#")
	text, query, hasQuery := strings.Cut(text, "?")
	if strings.Contains(text, "%") {
		text = percentSign.ReplaceAllStringFunc(text, escapeIfStray)
	}
	if text = escape(strings.ReplaceAll(text, `\`, "/"), unsafeInPath); hasQuery {
		text += "?" + escape(query, unsafeInQuery)
	}
	if base == nil {
		base = new(url.URL)
	}
	u, err := base.Parse(text)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(u.Host, "[") {
		return u, nil
	}
	name, err := HostName(u.Hostname())
	if err != nil {
		return nil, err
	}
	if port := u.Port(); port != "" {
		name = net.JoinHostPort(name, port)
	}
	u.Host = name
	return u, nil
}

func escapeIfStray(percent string) string {
	if percent == "%" {
		return "%25"
	}
	return percent
}

func escape(text, unsafe string) string {
	var escaped strings.Builder
	escaped.Grow(len(text))
	for _, c := range []byte(text) {
		if c >= utf8.RuneSelf || strings.IndexByte(unsafe, c) >= 0 {
			fmt.Fprintf(&escaped, "%%%02X", c)
		} else {
			escaped.WriteByte(c)
		}
	}
	return escaped.String()
}

// browserNames allows what real hosts have and the strict rules forbid, as in a_b.test and r3---a.test.
var browserNames = idna.New(idna.MapForLookup(), idna.BidiRule(), idna.StrictDomainName(false), idna.CheckHyphens(false))

// HostName returns the name that a browser looks up: xn--bcher-kva.test for BÜCHER.test.
func HostName(name string) (string, error) {
	if !strings.ContainsFunc(name, func(c rune) bool { return c >= utf8.RuneSelf }) {
		return strings.ToLower(name), nil
	}
	mapped, err := browserNames.ToASCII(name)
	// A full-width slash maps to a plain one, which would end the host.
	if err != nil || !utf8.ValidString(name) || strings.ContainsAny(mapped, ` #%/:<>?@[\]^|`) {
		return "", errors.New("no host can have that name")
	}
	return mapped, nil
}

// Port returns the port that a URL leads to, or nothing if it is neither http nor https.
func Port(u *url.URL) string {
	switch {
	case u.Scheme != "http" && u.Scheme != "https":
		return ""
	case u.Port() != "":
		return u.Port()
	case u.Scheme == "https":
		return "443"
	}
	return "80"
}

// IsRedirect reports whether a status sends the client on to its Location.
func IsRedirect(status int) bool {
	switch status {
	case http.StatusMovedPermanently, http.StatusFound, http.StatusSeeOther, http.StatusTemporaryRedirect, http.StatusPermanentRedirect:
		return true
	}
	return false
}
