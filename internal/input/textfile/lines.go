package textfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"
)

// MaxLine is the length of the longest line, in bytes.
const MaxLine = 16 << 20

const (
	linesBufferLen = 128 << 10
	// endOfFileMark is the Ctrl-Z with which DOS tools end a file.
	endOfFileMark = "\x1a"
)

// Lines yields a file's lines in UTF-8, without their endings. It allocates nothing for a line.
type Lines struct {
	// Number is that of the current line, from 1.
	Number int64
	// Encoding is empty for UTF-8, and final only at the end of the file.
	Encoding string
	// Mixed is the first line that is not valid in a file of UTF-8, or 0. Such lines are yielded as they are.
	Mixed int64

	source    io.Reader
	separator byte
	buffer    []byte
	partial   []byte // in buffer: the start of a line whose end is still to be read
	ready     []byte // whole lines
	decoded   []byte
	line      []byte
	decided   bool // whether the encoding is known
	err       error
}

// Lines starts reading the file as text.
func (f *File) Lines() *Lines {
	l := newLines(f.Text(), f.narrowHead(), min(len(f.Head)+1, linesBufferLen))
	if wide := wideEncodingOf(f.Head); wide != nil {
		l.Encoding, l.decided = wide.name, true
	}
	return l
}

// Sample returns the first lines as Lines will, and consumes nothing. Blank
// lines and # comments are included, but do not count towards most. A line that
// Head cuts short is left out, unless it is the first.
func (f *File) Sample(most int) [][]byte {
	head := f.narrowHead()
	var sample [][]byte
	lines := newLines(bytes.NewReader(head), head, min(len(head)+1, linesBufferLen))
	for lines.Next() {
		if line := bytes.TrimSpace(lines.Bytes()); len(line) > 0 && line[0] != '#' {
			if most--; most < 0 {
				return sample
			}
		}
		sample = append(sample, bytes.Clone(lines.Bytes()))
	}
	if !f.Whole && len(sample) > 1 {
		sample = sample[:len(sample)-1]
	}
	return sample
}

func newLines(source io.Reader, head []byte, bufferLen int) *Lines {
	l := &Lines{source: source, separator: '\n', buffer: make([]byte, bufferLen)}
	// Excel for Mac ends lines with a bare carriage return.
	if body := bytes.TrimRight(head, "\r\n"); bytes.IndexByte(body, '\n') < 0 && bytes.IndexByte(body, '\r') >= 0 {
		l.separator = '\r'
	}
	return l
}

// Next moves to the next line, and reports whether there was one.
func (l *Lines) Next() bool {
	if len(l.ready) == 0 && !l.refill() {
		return false
	}
	line := l.ready
	if end := bytes.IndexByte(line, l.separator); end >= 0 {
		line, l.ready = line[:end], line[end+1:]
	} else {
		line, l.ready = bytes.TrimRight(line, "\n"+endOfFileMark), nil
	}
	for len(line) > 0 && line[len(line)-1] == '\r' {
		line = line[:len(line)-1]
	}
	// Files joined with cat bring their byte-order marks along.
	if len(line) >= len(byteOrderMark) && string(line[:len(byteOrderMark)]) == byteOrderMark {
		line = line[len(byteOrderMark):]
	}
	l.line = line
	l.Number++
	return true
}

// Ahead returns lines that are already read, each with its "\n", and consumes nothing.
// They may be none, and a last one may lack its ending.
func (l *Lines) Ahead() []byte {
	if l.separator != '\n' {
		return nil
	}
	return l.ready
}

// Pass moves over the first lines of Ahead, which have the given length in all.
func (l *Lines) Pass(lines, length int) { l.Number, l.ready = l.Number+int64(lines), l.ready[length:] }

// Bytes returns the current line, which is valid until the next call of Next.
func (l *Lines) Bytes() []byte { return l.line }

// Err returns the error that ended the lines early, if any.
func (l *Lines) Err() error {
	if l.err == io.EOF { //nolint:errorlint // Only a bare EOF is the end of the file.
		return nil
	}
	return l.err
}

// refill makes more whole lines ready. What a failed read leaves of a line is never yielded.
func (l *Lines) refill() bool {
	for len(l.ready) == 0 {
		if l.err != nil {
			return false
		}
		if len(l.partial) > MaxLine {
			l.err = fmt.Errorf("line %d is longer than 16 MiB; check that this is the right file", l.Number+1)
			return false
		}
		if len(l.partial) == len(l.buffer) {
			l.buffer = make([]byte, min(4*len(l.buffer), MaxLine+1))
		}
		kept := copy(l.buffer, l.partial)
		var n int
		n, l.err = Fill(l.source, l.buffer[kept:])
		filled := l.buffer[:kept+n]
		end := bytes.LastIndexByte(filled, l.separator) + 1
		if l.err != nil && l.Err() == nil {
			end = len(filled)
		}
		l.ready, l.partial = filled[:end], filled[end:]
	}
	l.decode()
	return true
}

// decode settles on UTF-8 or the legacy code page at the first lines that are not ASCII.
func (l *Lines) decode() {
	if !l.decided && !isASCII(l.ready) {
		if l.decided = true; looksLegacy(l.ready) {
			l.Encoding = Legacy
		}
	}
	if l.Encoding == Legacy {
		l.decoded = appendLegacy(l.decoded[:0], l.ready)
		l.ready = l.decoded
	} else if l.decided && l.Mixed == 0 && !utf8.Valid(l.ready) {
		l.Mixed = l.Number + 1 + int64(slices.IndexFunc(bytes.Split(l.ready, []byte{l.separator}), func(line []byte) bool { return !utf8.Valid(line) }))
	}
}

func isASCII(text []byte) bool {
	var all uint64
	for order := binary.LittleEndian; len(text) >= 32; text = text[32:] {
		all |= order.Uint64(text) | order.Uint64(text[8:]) | order.Uint64(text[16:]) | order.Uint64(text[24:])
	}
	for _, c := range text {
		all |= uint64(c)
	}
	return all&0x8080808080808080 == 0
}
