package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"
)

const (
	// chunkLen lets a chunk, and what is parsed from it, stay in the processor's second-level cache.
	chunkLen = 256 << 10
	// endOfFileMark is the Ctrl-Z with which DOS tools end a file.
	endOfFileMark = "\x1a"
)

var errLongLine = errors.New("a line is too long")

func longLineError(line int64) error {
	return fmt.Errorf("line %d is longer than 16 MiB; check that this is the right file", line)
}

// A chunk is a run of whole lines in UTF-8, each of which ends in "\n".
type chunk struct {
	text     []byte
	encoding string
	mixed    int64 // the chunk's line, from 1, that is the file's first with invalid UTF-8
	err      error // that follows the text

	buffer, decoded []byte
}

// A chunker cuts text into chunks. Where it cuts depends on the text alone.
type chunker struct {
	source    io.Reader
	length    int
	separator byte
	partial   []byte // the start of a line whose end is still to be read

	encoding       string
	decided, mixed bool
	err            error
}

// read fills a chunk. What a failed read leaves of a line is never yielded.
func (c *chunker) read(to *chunk) {
	text, end := to.buffer[:0], 0
	text = append(text, c.partial...)
	for length := c.length; end == 0 && c.err == nil; length *= 4 {
		if len(text) > MaxLine {
			c.err = errLongLine
			break
		}
		had, room := len(text), min(length, MaxLine+1-len(text))
		var n int
		text = slices.Grow(text, room+1)
		n, c.err = Fill(c.source, text[had:had+room])
		text = text[:had+n]
		if last := bytes.LastIndexByte(text[had:], c.separator); last >= 0 {
			end = had + last + 1
		}
	}
	if c.err == io.EOF && end < len(text) { //nolint:errorlint // Only a bare EOF is the end of the file.
		text = text[:end+len(bytes.TrimRight(text[end:], "\n"+endOfFileMark))]
		text = append(text, c.separator)
		end = len(text)
	}
	to.buffer, to.text, to.err, c.partial = text, text[:end], c.err, append(c.partial[:0], text[end:]...)
	if c.separator != '\n' {
		for i := range to.text {
			if to.text[i] == c.separator {
				to.text[i] = '\n'
			}
		}
	}
	c.decode(to)
}

// decode settles on UTF-8 or the legacy code page at the first lines that are not ASCII.
func (c *chunker) decode(to *chunk) {
	to.mixed = 0
	if !c.mixed && !isASCII(to.text) {
		if !c.decided && looksLegacy(to.text) {
			c.encoding = Legacy
		}
		if c.decided = true; c.encoding == Legacy {
			to.decoded = appendLegacy(to.decoded[:0], to.text)
			to.text = to.decoded
		} else if !utf8.Valid(to.text) {
			c.mixed = true
			to.mixed = 1 + int64(slices.IndexFunc(bytes.Split(to.text, []byte("\n")), func(line []byte) bool { return !utf8.Valid(line) }))
		}
	}
	to.encoding = c.encoding
}

func isASCII(text []byte) bool {
	var all, other uint64
	for order := binary.LittleEndian; len(text) >= 64; text = text[64:] {
		all |= order.Uint64(text) | order.Uint64(text[8:]) | order.Uint64(text[16:]) | order.Uint64(text[24:])
		other |= order.Uint64(text[32:]) | order.Uint64(text[40:]) | order.Uint64(text[48:]) | order.Uint64(text[56:])
	}
	for _, c := range text {
		all |= uint64(c)
	}
	return (all|other)&0x8080808080808080 == 0
}
