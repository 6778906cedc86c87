package splitter

import (
	"bytes"
	"encoding/binary"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
)

// lastFourWords returns the words that should be host, client, ident and user.
func lastFourWords(text []byte) (words [4][]byte) {
	for i := 3; i >= 0; i-- {
		end := len(text)
		for end > 0 && isBlank(text[end-1]) {
			end--
		}
		start := end
		for start > 0 && !isBlank(text[start-1]) {
			start--
		}
		words[i], text = text[start:end], text[:start]
	}
	return words
}

// virtualHost returns a leading host. Not every fourth word from the time is
// one: there are syslog tags, lists of proxies, and users with spaces in their names.
func (l *clfLine) virtualHost() []byte {
	words := lastFourWords(l.before)
	switch noIdent := string(words[2]) == "-"; {
	case noIdent && len(words[0]) == 0:
		return nil
	case noIdent && fieldvalue.IsLogged(words[1]) && isHost(words[0]):
		return words[0]
	}
	// Whatever else the line holds, the host comes just before the first address.
	var previous []byte
	for word, rest := NextWord(l.before); len(word) > 0; word, rest = NextWord(rest) {
		if looksLikeAddress(bytes.TrimSuffix(word, []byte(","))) {
			if host := withoutQuotes(previous[grepPrefixLen(previous):]); isHost(host) {
				return host
			}
			break
		}
		previous = word
	}
	return nil
}

// looksLikeAddress is isAddress for every line of a log: it allocates nothing, and is less strict.
func looksLikeAddress(word []byte) bool {
	if bytes.Count(word, []byte(".")) == 3 && len(bytes.Trim(word, "0123456789.")) == 0 {
		return true
	}
	return (bytes.Contains(word, []byte("::")) || bytes.Count(word, []byte(":")) == 7) && len(bytes.Trim(word, "0123456789abcdefABCDEF:.")) == 0
}

// grepPrefixLen returns the length of the "access.log.1:" that grep puts before a line.
func grepPrefixLen(word []byte) int {
	if name, rest, found := bytes.Cut(word, []byte(":")); found && bytes.Contains(name, []byte("log")) && bytes.IndexByte(rest, '.') > 0 {
		return len(name) + 1
	}
	return 0
}

// identHost returns the host that lighttpd logs where others log the ident.
func (l *clfLine) identHost() []byte {
	if words := lastFourWords(l.before); len(words[1]) > 0 && isHost(words[2]) {
		return words[2]
	}
	return nil
}

// isHost accepts a name, or an address with a port. A bare address is a client's or a proxy's.
func isHost(word []byte) bool {
	name, hasPort := word, false
	if colon := bytes.LastIndexByte(word, ':'); colon > 0 {
		_, hasPort = fieldvalue.Digits(word[colon+1:])
		if name = word[:colon]; !hasPort || bytes.IndexByte(name, ':') >= 0 {
			return hasPort && name[0] == '[' && name[len(name)-1] == ']'
		}
	}
	hasLetter := false
	for _, c := range name {
		switch {
		case c|0x20 >= 'a' && c|0x20 <= 'z' || c >= 0x80 || c == '_':
			hasLetter = true
		case c != '.' && c != '-' && c != '*' && (c < '0' || c > '9'):
			return false
		}
	}
	// A single letter is the mark that container runtimes put before a line.
	return hasLetter && len(name) > 1 || hasPort
}

// isBareClient reports whether the line starts as most do, with one short word and two dashes.
func (l *clfLine) isBareClient() bool {
	const each, high = 0x0101010101010101, 0x8080808080808080
	end := len(l.before) - len(" - - ")
	if end < 8 || end > 16 || string(l.before[end:]) != " - - " {
		return false
	}
	// Two words cover the address. Adding to a byte sets its high bit if it is past a space.
	first, last := binary.LittleEndian.Uint64(l.before), binary.LittleEndian.Uint64(l.before[end-8:])
	return (first+(0x7f-' ')*each)&(last+(0x7f-' ')*each)&^(first|last)&high == high
}
