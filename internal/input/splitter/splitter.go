// Package splitter cuts the lines of logs into named fields. It is the second
// step of reading, and knows nothing of what the fields mean. Delimited tables,
// whose rows may span lines, have a package of their own.
package splitter

import (
	"bytes"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
)

// A Splitter knows the syntax of one file's lines.
type Splitter interface {
	// Names returns the name of each column.
	Names() []string
	// Func returns a function for one goroutine, which need fill only the wanted columns.
	Func(wanted []int) Func
}

// A Func returns a field for each column, which is nil if the line has none.
// The fields are valid until the next call, and a good line allocates nothing.
type Func func(line []byte) ([][]byte, error)

// Whole returns a function that fills every column.
func Whole(s Splitter) Func {
	all := make([]int, len(s.Names()))
	for column := range all {
		all[column] = column
	}
	return s.Func(all)
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }
func isDigit(c byte) bool { return c-'0' <= 9 }

// TrimBlanks cuts spaces and tabs. It leaves other white space, which may be part of a URL.
func TrimBlanks(text []byte) []byte {
	for len(text) > 0 && isBlank(text[0]) {
		text = text[1:]
	}
	for len(text) > 0 && isBlank(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

// NextWord returns the first run of text between spaces or tabs, and what follows it.
func NextWord(text []byte) (word, rest []byte) {
	start := 0
	for start < len(text) && isBlank(text[start]) {
		start++
	}
	end := start
	for end < len(text) && !isBlank(text[end]) {
		end++
	}
	return text[start:end], text[end:]
}

// RequestLine splits "GET /a b HTTP/1.0", whose protocol may be missing.
func RequestLine(request []byte) (method, url []byte) {
	const usualEnd = len(" HTTP/1.1")
	if end := len(request) - usualEnd; end > 4 && string(request[:5]) == "GET /" && string(request[end:end+6]) == " HTTP/" && request[end+7] == '.' && !isBlank(request[end-1]) {
		return request[:3], request[4:end]
	}
	method, url = NextWord(request)
	url = TrimBlanks(url)
	if space := bytes.LastIndexByte(url, ' '); len(url)-space > 5 && bytes.EqualFold(url[space+1:space+6], []byte("HTTP/")) {
		url = TrimBlanks(url[:space+1])
	}
	return method, url
}

// isStatus accepts three digits, and the 0 or the dash of a request that got no response.
func isStatus(field []byte) bool {
	return len(field) == 3 && isDigit(field[0]) && isDigit(field[1]) && isDigit(field[2]) || string(field) == "-" || string(field) == "0"
}

func isSize(field []byte) bool {
	_, ok := fieldvalue.Digits(field)
	return ok || string(field) == "-"
}

func withoutQuotes(field []byte) []byte {
	if len(field) >= 2 && field[0] == '"' && field[len(field)-1] == '"' {
		return field[1 : len(field)-1]
	}
	return field
}

// isEscaped reports whether an odd number of backslashes comes before a place in the text.
func isEscaped(text []byte, at int) bool {
	start := at
	for start > 0 && text[start-1] == '\\' {
		start--
	}
	return (at-start)%2 == 1
}

// closingQuote returns the place of the first quote, from a place on, that is not escaped, or -1.
func closingQuote(text []byte, from int) int {
	for {
		next := bytes.IndexByte(text[from:], '"')
		if next < 0 {
			return -1
		}
		if from += next; from == 0 || text[from-1] != '\\' || !isEscaped(text, from) {
			return from
		}
		from++
	}
}
