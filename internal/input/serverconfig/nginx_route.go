package serverconfig

import (
	"bytes"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"
)

// A Use says what a server does with a URL.
type Use uint8

// The uses. Where a log does not say which server block had a URL, the first that any makes of it holds.
const (
	Cached     Use = iota
	OtherCache     // another zone has it
	Proxied        // it is passed on without a cache
	Local          // the server answers by itself
	Rewritten      // it may end up in any location
)

// A Route is what the configuration says of one URL.
type Route struct {
	Use Use
	// Location is nil unless the URL is cached.
	Location *Location
}

// A Location is a location or a server block.
type Location struct {
	// Valid is its proxy_cache_valid, or 0 if it has none.
	Valid time.Duration

	modifier, text string
	pattern        *regexp.Regexp
	names          []string // of a server
	inner          []*Location
	use            Use
	fallback       string // where try_files sends what is no file
	scope          scope
	validFrom      *directive
}

// SharesValid reports whether a change to the model's proxy_cache_valid reaches the location.
func (c *Config) SharesValid(l *Location) bool { return l.validFrom == c.nginx.valid }

var locationHead = regexp.MustCompile(`(?s)^(=|\^~|~\*|~|)(.*)`)

func (n *nginxCache) newLocation(d *directive, s scope) *Location {
	head := locationHead.FindStringSubmatch(d.arg(1) + d.arg(2))
	l := &Location{modifier: head[1], text: head[2], use: Local, scope: s}
	l.validFrom, l.Valid, _ = n.validFor(s) // Reading the locations reports it.
	for _, inside := range d.block {
		switch inside.name() {
		case "location":
			l.inner = append(l.inner, n.newLocation(inside, s.within(inside.block)))
		case "server_name":
			for _, w := range inside.words[1:] {
				l.names = append(l.names, w.text)
			}
		case "try_files":
			if last := inside.arg(len(inside.words) - 1); !strings.HasPrefix(last, "=") {
				l.use = Rewritten
				l.fallback, _, _ = strings.Cut(last, "?")
			}
		}
	}
	if rewrites(d.block) {
		l.use = Rewritten
	}
	for _, module := range cacheModules {
		switch zone := s.first(module + "_cache").arg(1); {
		case !passes(d.block, module):
		case module == n.module && n.uses(s):
			l.use = Cached
		case zone != "" && zone != "off":
			l.use = OtherCache
		default:
			l.use = Proxied
		}
	}
	if strings.HasPrefix(l.modifier, "~") {
		l.pattern = compile(l.modifier + l.text)
	}
	return l
}

// rewrites reports whether a block may send a request to another location, for an answer that is no error.
func rewrites(block []*directive) bool {
	return slices.ContainsFunc(block, func(d *directive) bool {
		return d.name() == "rewrite" || d.name() == "error_page" && strings.HasPrefix(d.arg(len(d.words)-2), "=") || d.name() == "if" && rewrites(d.block)
	})
}

// compile reads ~pattern or ~*pattern. It returns nil for what only PCRE can do.
func compile(text string) *regexp.Regexp {
	if rest, anyCase := strings.CutPrefix(text, "~*"); anyCase {
		text = "~(?i)" + rest
	}
	pattern, _ := regexp.Compile(text[1:])
	return pattern
}

// find searches as nginx does: an exact match, else the first pattern, else the longest prefix.
func (l *Location) find(uri []byte) (found *Location, final bool) {
	var longest *Location
	for _, inner := range l.inner {
		switch {
		case inner.modifier == "=" && inner.text == string(uri):
			return inner, true
		case inner.modifier != "" && inner.modifier != "^~", len(uri) < len(inner.text), string(uri[:len(inner.text)]) != inner.text:
		case longest == nil || len(inner.text) > len(longest.text):
			longest = inner
		}
	}
	if found = l; longest != nil {
		if found, final = longest.find(uri); final || longest.modifier == "^~" {
			return found, final
		}
	}
	for _, inner := range l.inner {
		if inner.pattern != nil && inner.pattern.Match(uri) {
			found, _ = inner.find(uri)
			return found, true
		}
	}
	return found, false
}

func (l *Location) serves(host []byte) bool {
	return slices.ContainsFunc(l.names, func(name string) bool {
		matched, _ := path.Match(name, string(host))
		return matched
	})
}

// SplitURL cuts a log's key into what comes before the path, and the path with its query.
func SplitURL(key []byte) (origin, uri []byte) {
	start := 0
	if slash := bytes.IndexByte(key, '/'); slash > 0 && key[slash-1] == ':' && bytes.HasPrefix(key[slash:], []byte("//")) {
		start = slash + 2
	}
	if slash := bytes.IndexByte(key[start:], '/'); slash >= 0 {
		return key[:start+slash], key[start+slash:]
	}
	return nil, key
}

// HasRoutes reports whether Route can tell URLs apart.
func (c *Config) HasRoutes() bool { return c.nginx != nil && len(c.nginx.servers) > 0 }

// Route finds the location of a log's key.
func (c *Config) Route(key []byte) Route {
	origin, uri := SplitURL(key)
	host, _, _ := bytes.Cut(origin[bytes.LastIndexByte(origin, '/')+1:], []byte(":"))
	uri, _, _ = bytes.Cut(uri, []byte("?"))
	named := len(host) > 0 && slices.ContainsFunc(c.nginx.servers, func(s *Location) bool { return s.serves(host) })
	var best *Location
	rewritten := false
	for _, server := range c.nginx.servers {
		if named && !server.serves(host) {
			continue
		}
		found, _ := server.find(uri)
		if found.fallback != "" {
			if next, _ := server.find([]byte(found.fallback)); next.use == Cached {
				found = next
			}
		}
		if rewritten = rewritten || found.use == Rewritten || server.use == Rewritten; best == nil || found.use < best.use {
			best = found
		}
	}
	switch {
	case best.use == Cached:
		return Route{Location: best}
	case rewritten && best.use != OtherCache:
		return Route{Use: Rewritten}
	}
	return Route{Use: best.use}
}
