package textfile

import (
	"bytes"
	"io"
)

// MaxLine is the length of the longest line, in bytes.
const MaxLine = 16 << 20

// Lines yields a file's lines in UTF-8, without their endings. It allocates nothing for a line.
type Lines struct {
	// Number is that of the current line, from 1.
	Number int64
	// Encoding is empty for UTF-8, and final only at the end of the file.
	Encoding string
	// Mixed is the first line that is not valid in a file of UTF-8, or 0. Such lines are yielded as they are.
	Mixed int64

	chunker *chunker
	next    func() *chunk
	ready   []byte // what is left of the current chunk
	line    []byte
	err     error
}

// Lines starts reading the file as text.
func (f *File) Lines() *Lines {
	l := newLines(f.Text(), f.narrowHead(), min(len(f.Head)+1, chunkLen))
	if wide := wideEncodingOf(f.Head); wide != nil {
		l.chunker.encoding, l.chunker.decided = wide.name, true
	}
	return l
}

// Sample returns the first lines as Lines will, and consumes nothing. Blank
// lines and # comments are included, but do not count towards most. A line that
// Head cuts short is left out, unless it is the first.
func (f *File) Sample(most int) [][]byte {
	head := f.narrowHead()
	var sample [][]byte
	lines := newLines(bytes.NewReader(head), head, min(len(head)+1, chunkLen))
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

func newLines(source io.Reader, head []byte, length int) *Lines {
	c, only := &chunker{source: source, length: length, separator: '\n'}, new(chunk)
	// Excel for Mac ends lines with a bare carriage return.
	if body := bytes.TrimRight(head, "\r\n"); bytes.IndexByte(body, '\n') < 0 && bytes.IndexByte(body, '\r') >= 0 {
		c.separator = '\r'
	}
	return &Lines{chunker: c, next: func() *chunk {
		c.read(only)
		return only
	}}
}

// Next moves to the next line, and reports whether there was one.
func (l *Lines) Next() bool {
	if len(l.ready) == 0 && !l.More() {
		return false
	}
	l.line, l.ready = CutLine(l.ready)
	l.Number++
	return true
}

// CutLine returns the first line of text that Ahead gave, as Next would, and the lines after it.
func CutLine(text []byte) (line, rest []byte) {
	end := bytes.IndexByte(text, '\n')
	line, rest = text[:end], text[end+1:]
	for len(line) > 0 && line[len(line)-1] == '\r' {
		line = line[:len(line)-1]
	}
	// Files joined with cat bring their byte-order marks along.
	if len(line) >= len(byteOrderMark) && string(line[:len(byteOrderMark)]) == byteOrderMark {
		line = line[len(byteOrderMark):]
	}
	return line, rest
}

// Ahead returns the lines that are already read, each with its "\n", and consumes nothing. They may be none.
func (l *Lines) Ahead() []byte { return l.ready }

// Pass moves over the first lines of Ahead, which have the given length in all.
func (l *Lines) Pass(lines, length int) { l.Number, l.ready = l.Number+int64(lines), l.ready[length:] }

// Bytes returns the current line, which is valid until the next call of Next.
func (l *Lines) Bytes() []byte { return l.line }

// Err returns the error that ended the lines early, if any.
func (l *Lines) Err() error {
	switch {
	case l.err == io.EOF, len(l.ready) > 0: //nolint:errorlint // Only a bare EOF is the end of the file.
		return nil
	case l.err == errLongLine: //nolint:errorlint // The chunker does not wrap it.
		return longLineError(l.Number + 1)
	}
	return l.err
}

// More reports whether any line is left, and if so makes sure that Ahead has one.
func (l *Lines) More() bool {
	for len(l.ready) == 0 && l.err == nil {
		c := l.next()
		if l.ready, l.Encoding, l.err = c.text, c.encoding, c.err; c.mixed != 0 {
			l.Mixed = l.Number + c.mixed
		}
	}
	return len(l.ready) > 0
}

// NearEnd reports whether Ahead holds all the lines that are left.
func (l *Lines) NearEnd() bool { return l.err != nil }
