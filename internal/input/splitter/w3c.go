package splitter

import (
	"bytes"
	"fmt"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
)

// W3C splits the lines that follow one "#Fields:" line of the W3C extended log format.
type W3C struct {
	Fields []string
	// Needed is the last column without which a line is no use.
	Needed int
}

// Names implements Splitter.
func (w *W3C) Names() []string { return w.Fields }

// Func implements Splitter.
func (w *W3C) Func([]int) Func {
	var fields [][]byte
	return func(line []byte) ([][]byte, error) {
		line = TrimBlanks(line)
		tabs := bytes.IndexByte(line, '\t') >= 0
		if tabs {
			fields = appendTabbed(fields[:0], line, len(w.Fields))
		} else {
			fields = appendWords(fields[:0], line, len(w.Fields)+1)
		}
		// A line cut short is good if it goes on past all that is needed. A space too many could be anywhere.
		if count := len(fields); count < min(len(w.Fields), w.Needed+2) || count > len(w.Fields) {
			return nil, fmt.Errorf("%s has %d fields, and #Fields names %d", fieldvalue.Quote(line), count, len(w.Fields))
		}
		for len(fields) < len(w.Fields) {
			fields = append(fields, nil)
		}
		return fields, nil
	}
}

func appendTabbed(fields [][]byte, line []byte, most int) [][]byte {
	for more := true; more && len(fields) < most; {
		var field []byte
		field, line, more = bytes.Cut(line, []byte("\t"))
		fields = append(fields, withoutQuotes(TrimBlanks(field)))
	}
	return fields
}

// appendWords splits at spaces outside "quoted strings".
func appendWords(fields [][]byte, line []byte, most int) [][]byte {
	closed := true // Once a quote has no end, no later one has.
	for line = TrimBlanks(line); len(line) > 0 && len(fields) < most; {
		field, rest := NextWord(line)
		if closed && field[0] == '"' {
			line = line[len(line)-len(rest)-len(field):]
			if end := quotedEnd(line); end > 0 {
				field, rest = line[1:end], line[end+1:]
			} else {
				closed = false
			}
		}
		fields, line = append(fields, field), rest
	}
	return fields
}

// quotedEnd returns the place of the quote that ends a string, in which "" is a quote, or -1.
func quotedEnd(text []byte) int {
	for i := 1; i < len(text); i++ {
		switch {
		case text[i] != '"':
		case i+1 == len(text) || text[i+1] == ' ':
			return i
		case text[i+1] == '"':
			i++
		}
	}
	return -1
}
