package tracereader

import (
	"bytes"
	"fmt"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// Squid's native access log:
//
//	time elapsed client result/status size method URL user hierarchy/peer type
func init() {
	register(format{name: "squid", rank: rankLog + 2, log: true, read: readSquid, recognise: func(in *input) bool {
		return in.mostLines(func(line []byte) bool { return parseSquid(line, new(access)) == nil })
	}})
}

func parseSquid(line []byte, a *access) error {
	var fields [6][]byte
	rest := line
	for i := range fields {
		fields[i], rest = nextWord(rest)
	}
	result, status, _ := bytes.Cut(fields[3], []byte("/"))
	var ok bool
	if a.status, ok = loggedStatus(status); !ok || !isSquidCode(result) {
		return fmt.Errorf("%s does not have a result such as TCP_MISS/200 as its fourth field", fieldvalue.Quote(line))
	}
	if a.time, ok = fieldvalue.Scaled(fields[0], 1e9); !ok {
		return fmt.Errorf("%s is not a time in seconds", fieldvalue.Quote(fields[0]))
	}
	if a.size, ok = loggedSize(fields[4]); !ok {
		return fmt.Errorf("%s is not a size", fieldvalue.Quote(fields[4]))
	}
	if a.method, a.url = fields[5], squidURL(rest); len(a.url) == 0 {
		return fmt.Errorf("%s ends before its URL", fieldvalue.Quote(line))
	}
	if a.fetch = packed.NoFetch; bytes.HasSuffix(result, []byte("_MISS")) || string(result) == "TCP_REFRESH_MODIFIED" {
		a.fetch = loggedFetch(fields[1], 1e6)
	}
	return nil
}

func isSquidCode(word []byte) bool {
	for _, c := range word {
		if (c < 'A' || c > 'Z') && c != '_' {
			return false
		}
	}
	return len(word) > 0
}

// squidURL returns all that comes before the user and the hierarchy code, since
// "uri_whitespace allow" lets spaces through. Without those it is the first word.
func squidURL(text []byte) []byte {
	first, afterURL := nextWord(text)
	for len(afterURL) > 0 {
		_, afterUser := nextWord(afterURL)
		word, _ := nextWord(afterUser)
		if code, _, found := bytes.Cut(word, []byte("/")); found && isSquidCode(code) {
			return trimBlanks(text[:len(text)-len(afterURL)])
		}
		afterURL = afterUser
	}
	return first
}

func readSquid(in *input, out *sink) error {
	out.begin(packed.Sizes | packed.Times | packed.Fetches)
	out.note("key: the URL; size: the bytes sent, headers included; fetch time: the elapsed time of the URL's latest miss")
	log, warned := accessLog{out: out}, out.opts.StripQuery
	var a access
	return out.eachLine(in, func(line []byte) error {
		if line[0] == '#' {
			out.skip("comment")
			return nil
		}
		if err := parseSquid(line, &a); err != nil {
			return err
		}
		if !warned && a.url[len(a.url)-1] == '?' && a.status == 200 && bytes.Equal(a.method, methodGet) {
			warned = true
			out.warn(`line %d: Squid cut the query from %s, so different objects may share a key; log with "strip_query_terms off"`, out.at, fieldvalue.Quote(a.url))
		}
		log.add(&a)
		return nil
	})
}
