package splitter

import (
	"bytes"
	"fmt"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
)

// Squid splits Squid's native access log, whose time may also be a date of up to three words:
//
//	time elapsed client result/status size method URL user hierarchy/peer type
type Squid struct{}

// Names implements Splitter.
func (Squid) Names() []string {
	return []string{"time", "fetch_ms", "cache_status", "status", "bytes_sent", "method", "url"}
}

// Func implements Splitter.
func (s Squid) Func([]int) Func {
	fields := make([][]byte, len(s.Names()))
	return func(line []byte) ([][]byte, error) {
		line = TrimBlanks(line)
		stamp, rest := NextWord(line)
		elapsed, rest := NextWord(rest)
		for words := 1; words < 3 && isClockOrZone(elapsed); words++ {
			stamp = line[:len(line)-len(rest)]
			elapsed, rest = NextWord(rest)
		}
		_, rest = NextWord(rest)
		outcome, rest := NextWord(rest)
		size, rest := NextWord(rest)
		method, rest := NextWord(rest)
		result, status, _ := bytes.Cut(outcome, []byte("/"))
		url := squidURL(rest)
		switch {
		case !isStatus(status) || !isSquidCode(result):
			return nil, fmt.Errorf("%s does not have a result such as TCP_MISS/200 as its fourth field", fieldvalue.Quote(line))
		case !isDigit(stamp[0]) && stamp[0] != '[':
			return nil, fmt.Errorf("%s is not a time", fieldvalue.Quote(stamp))
		case !isSize(size):
			return nil, fmt.Errorf("%s is not a size", fieldvalue.Quote(size))
		case len(url) == 0:
			return nil, fmt.Errorf("%s ends before its URL", fieldvalue.Quote(line))
		}
		return append(fields[:0], stamp, elapsed, result, status, size, method, url), nil
	}
}

func isClockOrZone(word []byte) bool {
	return len(word) > 0 && (word[0] == '+' || len(word) == 5 && word[0] == '-' || bytes.IndexByte(word, ':') > 0)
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
	first, afterURL := NextWord(text)
	for len(afterURL) > 0 {
		_, afterUser := NextWord(afterURL)
		word, _ := NextWord(afterUser)
		if code, _, found := bytes.Cut(word, []byte("/")); found && isSquidCode(code) {
			return TrimBlanks(text[:len(text)-len(afterURL)])
		}
		afterURL = afterUser
	}
	return first
}
