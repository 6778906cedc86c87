package splitter

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
)

// CLF splits the Common Log Format, and all that begin like it, such as Combined:
//
//	[host] client ident user [time] "GET /url HTTP/1.1" status size ...
//
// It is no Template, because it must forgive what thirty years of servers wrote.
type CLF struct {
	hostAsIdent bool
	trailing    []trailingField
}

// The columns that every CLF has. Those of the fields after the size follow them.
const (
	// CLFHost is nil if the line plainly has no virtual host, and empty if it is unclear.
	CLFHost = iota
	CLFTime
	CLFMethod
	CLFURL
	CLFStatus
	CLFSize
	// CLFAfterClient is the word after a client's address that leads the line.
	CLFAfterClient
	CLFTrailing
)

// A trailingField comes after the size. It is found by its label, as in urt=0.1, or else by its place.
type trailingField struct {
	label []byte // with the space before it and the = after it
	place int
}

const mostTrailing = 40

// LearnCLF returns a splitter for a log that starts with the given lines.
func LearnCLF(lines [][]byte) *CLF {
	c := new(CLF)
	var l clfLine
	var labelled []trailingField
	good, identHosts, places := 0, 0, 0
	for _, line := range lines {
		if l.parse(line) != nil {
			continue
		}
		if good++; bytes.IndexByte(l.identHost(), '.') > 0 {
			identHosts++
		}
		words := appendWords(nil, l.after, mostTrailing)
		places = max(places, len(words))
		for _, word := range words {
			name, _, found := bytes.Cut(word, []byte("="))
			label := slices.Concat([]byte(" "), name, []byte("="))
			if found && len(labelled) < mostTrailing && len(name) > 0 && !slices.ContainsFunc(name, func(c byte) bool { return !isNameByte(c) }) &&
				bytes.Contains(l.after, label) && !slices.ContainsFunc(labelled, func(f trailingField) bool { return bytes.Equal(f.label, label) }) {
				labelled = append(labelled, trailingField{label: label})
			}
		}
	}
	for place := range places {
		c.trailing = append(c.trailing, trailingField{place: place})
	}
	c.hostAsIdent, c.trailing = 2*identHosts > good, append(c.trailing, labelled...)
	return c
}

// Names implements Splitter. Fields that have only a place come before those that have a label.
func (c *CLF) Names() []string {
	names := []string{"vhost", "time", "method", "url", "status", "size", "after the client"}
	for _, f := range c.trailing {
		if f.label != nil {
			names = append(names, string(f.label[1:len(f.label)-1]))
		} else {
			names = append(names, fmt.Sprint(f.place+1, " after the size"))
		}
	}
	return names
}

// Func implements Splitter.
func (c *CLF) Func(wanted []int) Func {
	fields := make([][]byte, CLFTrailing+len(c.trailing))
	further := slices.DeleteFunc(slices.Sorted(slices.Values(wanted)), func(column int) bool { return column < CLFAfterClient })
	var l clfLine
	return func(line []byte) ([][]byte, error) {
		if err := l.parse(line); err != nil {
			return nil, err
		}
		var host []byte
		if c.hostAsIdent || !l.isBareClient() {
			host = c.host(&l)
		}
		fields[CLFHost], fields[CLFTime], fields[CLFMethod], fields[CLFURL], fields[CLFStatus], fields[CLFSize] = host, l.stamp, l.method, l.url, l.status, l.size
		for i, column := range further {
			if i == 0 {
				l.words = l.words[:0]
			}
			fields[column] = c.further(&l, column)
		}
		return fields, nil
	}
}

func (c *CLF) host(l *clfLine) []byte {
	host := l.virtualHost()
	if c.hostAsIdent {
		host = l.identHost()
	}
	if host == nil && (c.hostAsIdent || bytes.Count(l.before, []byte(" ")) > 3) {
		return l.stamp[:0]
	}
	return host
}

func (c *CLF) further(l *clfLine, column int) []byte {
	if column == CLFAfterClient {
		if words := lastFourWords(l.before); looksLikeAddress(words[0]) {
			return words[1]
		}
		return nil
	}
	f := c.trailing[column-CLFTrailing]
	if f.label != nil {
		return labelledValue(l.after, f.label)
	}
	if len(l.words) == 0 {
		l.words = appendQuoted(l.words, l.after)
	}
	if f.place < len(l.words) {
		return l.words[f.place]
	}
	return nil
}

// appendQuoted splits at spaces outside quotes, in which \" is a quote.
func appendQuoted(words [][]byte, text []byte) [][]byte {
	for at := skipSpace(text, 0); at < len(text) && len(words) < mostTrailing; at = skipSpace(text, at) {
		if text[at] != '"' {
			word, rest := NextWord(text[at:])
			words, at = append(words, word), len(text)-len(rest)
			continue
		}
		end := closingQuote(text, at+1)
		if end < 0 {
			return append(words, text[at+1:])
		}
		words, at = append(words, text[at+1:end]), end+1
	}
	return words
}

// labelledValue returns what follows a label: a quoted string, a word, or a list such as 0.1, 0.2 : 0.3.
func labelledValue(text, label []byte) []byte {
	_, value, found := bytes.Cut(text, label)
	if !found || len(value) == 0 {
		return nil
	}
	if end := closingQuote(value, 1); value[0] == '"' && end > 0 {
		return value[1:end]
	}
	return value[:listEnd(value, 0)]
}

// listEnd returns the end of a word, and of any that nginx joins to it with ", " or " : ".
func listEnd(text []byte, at int) int {
	for {
		for at < len(text) && !isBlank(text[at]) {
			at++
		}
		switch {
		case at > 0 && at < len(text) && text[at-1] == ',':
			at++
		case bytes.HasPrefix(text[at:], []byte(" : ")):
			at += len(" : ")
		default:
			return at
		}
	}
}

// IsCLF reports whether a line has a time, a request, a status and a size, in that order.
func IsCLF(line []byte) bool { return clfRequestStart(line) >= 0 && new(clfLine).parse(line) == nil }

type clfLine struct {
	before, stamp, method, url, status, size, after []byte // before the time, and after the size
	words                                           [][]byte
}

func (l *clfLine) parse(line []byte) error {
	quote := clfRequestStart(line)
	if quote < 0 {
		return fmt.Errorf(`%s does not have [time] "request" status size`, fieldvalue.Quote(line))
	}
	head := line[:quote-1]
	for isBlank(head[len(head)-1]) {
		head = head[:len(head)-1]
	}
	bracket := len(head) - len("[01/Jul/1995:00:00:01 -0400]")
	if bracket < 0 || head[bracket] != '[' || head[bracket+3] != '/' || head[bracket+12] != ':' {
		if bracket = bytes.LastIndexByte(head, '['); bracket < 0 {
			return fmt.Errorf(`%s does not have [time] "request" status size`, fieldvalue.Quote(line))
		}
	}
	l.before, l.stamp = head[:bracket], head[bracket+1:len(head)-1]

	// Old servers do not escape quotes, so the request ends at the first quote
	// that a status and a size follow. An escaped one is the last resort.
	rest, end, escapedEnd := line[quote+1:], -1, -1
	for from := 0; end < 0; {
		next := bytes.IndexByte(rest[from:], '"')
		if next < 0 {
			if end = escapedEnd; end < 0 {
				return fmt.Errorf("%s does not have a status and a size after the request", fieldvalue.Quote(line[quote:]))
			}
			l.parseOutcome(rest[end+1:])
			break
		}
		at := from + next
		if from = at + 1; !l.parseOutcome(rest[from:]) {
			continue
		}
		if !isEscaped(rest, at) {
			end = at
		} else if escapedEnd < 0 {
			escapedEnd = at
		}
	}
	l.method, l.url = RequestLine(rest[:end])
	return nil
}

// clfRequestStart returns the place of the first quote that follows a ] and a space, or -1.
func clfRequestStart(line []byte) int {
	for from := 0; ; from++ {
		next := bytes.IndexByte(line[from:], '"')
		if next < 0 {
			return -1
		}
		from += next
		end := from - 1
		for end >= 0 && isBlank(line[end]) {
			end--
		}
		if end >= 0 && line[end] == ']' && end < from-1 {
			return from
		}
	}
}

func (l *clfLine) parseOutcome(text []byte) bool {
	if len(text) == 0 || !isBlank(text[0]) {
		return false
	}
	// Nearly every line has one space before each of two numbers, and one after them.
	if start := len(" 200 "); len(text) >= start+8 && text[0] == ' ' && text[start-1] == ' ' && isDigit(text[1]) && isDigit(text[2]) && isDigit(text[3]) {
		if end := start + leadingDigits(binary.LittleEndian.Uint64(text[start:])); end > start && end < len(text) && text[end] == ' ' {
			l.status, l.size, l.after = text[1:4], text[start:end], text[end:]
			return true
		}
	}
	status, text := NextWord(text)
	size, after := NextWord(text)
	l.status, l.size, l.after = withoutQuotes(status), withoutQuotes(size), after
	return isStatus(l.status) && isSize(l.size)
}

// leadingDigits counts those of eight bytes side by side, since a loop would mispredict their number.
func leadingDigits(word uint64) int {
	const each = 0x0101010101010101
	values := word ^ '0'*each
	return bits.TrailingZeros64((values|(values&(0x0f*each)+6*each))&(0xf0*each)) / 8
}
