package serverconfig

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	variable = regexp.MustCompile(`\$(?:\{(\w+)\}|(\d|\w+))`)
	// wholeURL matches the usual ways to put the path and all of the query in a key.
	wholeURL = regexp.MustCompile(`\$request_uri\b|\$\{request_uri\}|\$uri(?:\$is_args|\?)\$(?:args|query_string)\b`)
)

// steadyVariables do not tell one request for a URL from another, as far as matters here.
var steadyVariables = strings.Fields("scheme host http_host server_name server_port proxy_host proxy_port request_method")

// A template is text with variables: even parts are text, and odd ones are names.
type template []string

func parseTemplate(text string) (t template) {
	from := 0
	for _, at := range variable.FindAllStringIndex(text, -1) {
		t, from = append(t, text[from:at[0]], strings.Trim(text[at[0]:at[1]], "${}")), at[1]
	}
	return append(t, text[from:])
}

// A keyMaker works out nginx's key from a URL, through any maps.
type keyMaker struct {
	maps map[string]*mapping
	// unknown holds the variables that a URL does not give.
	unknown []string
	uri     []byte
	// captures are those of the last pattern that matched, by number and by name.
	captures map[string][]byte
}

type mapping struct {
	source, otherwise template
	exact             map[string]template
	patterns          []*regexp.Regexp
	values            []template
}

const deepestMap = 16

// learn reads the maps that a template needs.
func (k *keyMaker) learn(t template, maps map[string]*directive, captures []string) {
	for i := 1; i < len(t); i += 2 {
		name := t[i]
		_, numberErr := strconv.Atoi(name)
		if _, fromURL := k.fromURL(name); fromURL || k.maps[name] != nil || slices.Contains(steadyVariables, name) || slices.Contains(captures, name) || numberErr == nil {
			continue
		}
		if maps[name] == nil {
			k.unknown = append(k.unknown, "$"+name)
			continue
		}
		m := &mapping{source: parseTemplate(maps[name].arg(1)), exact: map[string]template{}}
		k.maps[name] = m
		k.learn(m.source, maps, nil)
		for _, entry := range maps[name].block {
			value, named := parseTemplate(entry.arg(1)), []string(nil)
			switch match := entry.name(); {
			case match == "default":
				m.otherwise = value
			case !strings.HasPrefix(match, "~"):
				m.exact[match] = value
			case compile(match) == nil:
				k.unknown = append(k.unknown, "$"+name)
			default:
				pattern := compile(match)
				m.patterns, m.values, named = append(m.patterns, pattern), append(m.values, value), pattern.SubexpNames()
			}
			k.learn(value, maps, named)
		}
	}
}

func (k *keyMaker) fromURL(name string) (value []byte, known bool) {
	path, query, _ := bytes.Cut(k.uri, []byte("?"))
	switch name {
	case "request_uri":
		return k.uri, true
	case "uri", "document_uri":
		return path, true
	case "args", "query_string":
		return query, true
	case "is_args":
		return []byte("?")[:min(len(query), 1)], true
	}
	wanted, isArg := strings.CutPrefix(name, "arg_")
	for pair := range bytes.SplitSeq(query, []byte("&")) {
		if name, value, _ := bytes.Cut(pair, []byte("=")); isArg && strings.EqualFold(string(name), wanted) {
			return value, true
		}
	}
	return nil, isArg
}

func (k *keyMaker) expand(dst []byte, t template, depth int) []byte {
	for i, part := range t {
		if i%2 == 0 {
			dst = append(dst, part...)
		} else if value, known := k.fromURL(part); known {
			dst = append(dst, value...)
		} else if m := k.maps[part]; m != nil && depth < deepestMap {
			dst = k.expand(dst, k.choose(m, k.expand(nil, m.source, depth+1)), depth+1)
		} else {
			dst = append(dst, k.captures[part]...)
		}
	}
	return dst
}

func (k *keyMaker) choose(m *mapping, source []byte) template {
	if value, found := m.exact[string(source)]; found {
		return value
	}
	for i, pattern := range m.patterns {
		if groups := pattern.FindSubmatch(source); groups != nil {
			for number, name := range pattern.SubexpNames() {
				k.captures[strconv.Itoa(number)], k.captures[name] = groups[number], groups[number]
			}
			return m.values[i]
		}
	}
	if m.otherwise != nil && slices.Equal(m.otherwise, m.source) { // Spare working it out again.
		return template{string(source)}
	}
	return m.otherwise
}

func (n *nginxCache) newKeyMaker(key *directive) (*keyMaker, template) {
	k, t := &keyMaker{maps: map[string]*mapping{}, captures: map[string][]byte{}}, parseTemplate(key.arg(1))
	k.learn(t, n.maps, nil)
	return k, t
}

func (c *Config) checkKey() {
	if k, _ := c.nginx.newKeyMaker(c.nginx.key); len(k.unknown) > 0 {
		c.warn(c.nginx.key.place, "the key depends on %s, which a URL does not show, so the model goes by the URL alone and may hit more than the server",
			strings.Join(slices.Compact(k.unknown), ", "))
	}
}

// A KeyFunc appends the server's key for a log's key.
type KeyFunc func(dst, key []byte) []byte

// KeyMaker gives each URL the key of its location. It is nil if the log's keys tell
// the same objects apart, or if the server's cannot be worked out.
func (c *Config) KeyMaker() KeyFunc {
	n := c.nginx
	if n == nil {
		return nil
	}
	makers, isNeeded := map[*directive]KeyFunc{}, false
	for _, s := range n.users {
		key := s.first(n.module + "_cache_key")
		makers[key] = n.keyFunc(key)
		isNeeded = isNeeded || makers[key] != nil
	}
	if len(makers) == 1 || !isNeeded {
		return makers[n.key]
	}
	return func(dst, key []byte) []byte {
		if l := c.Route(key).Location; l != nil {
			if own := makers[l.scope.first(n.module+"_cache_key")]; own != nil {
				return own(dst, key)
			}
		}
		return append(dst, key...)
	}
}

func (n *nginxCache) keyFunc(key *directive) KeyFunc {
	if holdsWholeURL(key) {
		return nil
	}
	k, t := n.newKeyMaker(key)
	if len(k.unknown) > 0 {
		return nil
	}
	for len(t) > 1 && slices.Contains(steadyVariables, t[1]) { // The log's own host stands for these.
		t = t[2:]
	}
	t[0] = ""
	return func(dst, key []byte) []byte {
		origin, uri := SplitURL(key)
		k.uri = uri
		return k.expand(append(dst, origin...), t, 0)
	}
}

// holdsWholeURL is also true of the default key.
func holdsWholeURL(key *directive) bool { return key == nil || wholeURL.MatchString(key.arg(1)) }
