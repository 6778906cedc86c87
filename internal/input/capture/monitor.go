package capture

import (
	"bytes"
	"errors"
)

// A monitorLine is one command as MONITOR prints it:
//
//	1797912249.421265 [0 127.0.0.1:52144] "GET" "user:231"
type monitorLine struct {
	time     int64
	database []byte
	words    [][]byte // still escaped, without their quotes
}

var (
	errNotMonitor = errors.New(`this is not a line of MONITOR, such as 1700000000.000001 [0 127.0.0.1:50000] "GET" "key"`)
	errCutShort   = errors.New("the command ends inside quotes, as when the capture was stopped in the middle of a line")
)

// IsMonitorLine reports whether a line starts as those of MONITOR do.
func IsMonitorLine(line []byte) bool {
	return !errors.Is(new(monitorLine).parse(line), errNotMonitor)
}

func (m *monitorLine) parse(line []byte) error {
	// redis-cli takes off the protocol's plus sign, and nc does not.
	stamp, rest, _ := bytes.Cut(bytes.TrimPrefix(bytes.TrimSpace(line), []byte("+")), []byte(" ["))
	database, rest, _ := bytes.Cut(rest, []byte(" "))
	client := bytes.Index(rest, []byte(`] "`))
	now, isTime := instant(stamp)
	if _, isNumber := number(database); !isTime || !isNumber || client < 0 {
		return errNotMonitor
	}
	m.time, m.database, m.words = now, database, m.words[:0]
	for rest = rest[client+1:]; len(rest) > 0; {
		word, quoted := bytes.CutPrefix(rest, []byte(` "`))
		end := closingQuote(word)
		if !quoted || end < 0 {
			return errCutShort
		}
		m.words, rest = append(m.words, word[:end]), word[end+1:]
	}
	return nil
}

func closingQuote(text []byte) int {
	for from := 0; ; from++ {
		next := bytes.IndexByte(text[from:], '"')
		if next < 0 {
			return -1
		}
		from += next
		if backslashes := from - len(bytes.TrimRight(text[:from], `\`)); backslashes%2 == 0 {
			return from
		}
	}
}

// unescape returns the byte for which the escape at the start of a text stands, and its length.
func unescape(text []byte) (c byte, length int) {
	if len(text) < 2 {
		return '\\', 1
	}
	if c, ok := hexByte(text[2:]); ok && text[1] == 'x' {
		return c, 4
	}
	if at := bytes.IndexByte([]byte("nrtab"), text[1]); at >= 0 {
		return "\n\r\t\a\b"[at], 2
	}
	return text[1], 2
}

func appendUnescaped(dst, word []byte) []byte {
	for at := bytes.IndexByte(word, '\\'); at >= 0; at = bytes.IndexByte(word, '\\') {
		c, length := unescape(word[at:])
		dst, word = append(append(dst, word[:at]...), c), word[at+length:]
	}
	return append(dst, word...)
}

// unescapedLength is all that is ever asked of a value.
func unescapedLength(word []byte) int64 {
	size := len(word)
	for at := bytes.IndexByte(word, '\\'); at >= 0; at = bytes.IndexByte(word, '\\') {
		_, length := unescape(word[at:])
		size, word = size-length+1, word[at+length:]
	}
	return int64(size)
}
