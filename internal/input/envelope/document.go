package envelope

import (
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/go-json-experiment/json/jsontext"
)

var (
	documentStart = regexp.MustCompile(`^(\[\s*\{|\{[ \t]*\n)\s*"(?:[^"\\]|\\.)*"\s*:`)
	// listHolderStart matches Azure's and CloudWatch's objects whose first member lists the records.
	listHolderStart = regexp.MustCompile(`^\{\s*"(records|events|logEvents)"\s*:\s*\[`)
)

// IsDocument reports whether text starts as JSON that holds objects, but not one a line: a list of them, or indented ones.
func IsDocument(start []byte) bool { return documentStart.Match(start) || listHolderStart.Match(start) }

// Objects returns a document's objects, one a line. Start is what IsDocument was given.
func Objects(document io.Reader, start []byte) io.Reader {
	decoder := jsontext.NewDecoder(document, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	return &objectReader{decoder: decoder, hasHolders: listHolderStart.Match(start)}
}

type objectReader struct {
	decoder      *jsontext.Decoder
	hasHolders   bool
	count        int64
	line, unread []byte
}

func (r *objectReader) Read(p []byte) (int, error) {
	for len(r.unread) == 0 {
		err := r.step()
		if _, isSyntax := errors.AsType[*jsontext.SyntacticError](err); isSyntax {
			// The cause is not wrapped, since a caller could take io.ErrUnexpectedEOF for a short last record.
			return 0, fmt.Errorf("the JSON is damaged or truncated after entry %d (%s); export it again", r.count, err.Error())
		}
		if err != nil {
			return 0, err
		}
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// step reads an object into the line, or else moves towards the next.
func (r *objectReader) step() error {
	depth, kind := r.decoder.StackDepth(), r.decoder.PeekKind()
	container, _ := r.decoder.StackIndex(depth)
	switch {
	case kind == '{' && (container == '[' || depth == 0 && !r.hasHolders):
		object, err := r.decoder.ReadValue()
		r.line = append(r.line[:0], object...)
		// JSON has line ends only between its tokens.
		for i, c := range r.line {
			if c == '\n' || c == '\r' {
				r.line[i] = ' '
			}
		}
		if err == nil {
			r.line, r.count = append(r.line, '\n'), r.count+1
			r.unread = r.line
		}
		return err
	case kind == '{' && depth > 0:
		return r.decoder.SkipValue()
	}
	_, err := r.decoder.ReadToken()
	return err
}
