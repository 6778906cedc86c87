// Package envelope takes a log's lines out of what was put around them on their
// way: colour codes, the prefixes of containers and syslog, and the JSON of log
// shippers. It is the first step of reading, and knows nothing of what is inside.
package envelope

import (
	"bytes"
	"slices"
	"strings"
)

// A State says what a line held.
type State uint8

// The states.
const (
	// Payload is a line of the log inside.
	Payload State = iota
	// Foreign is some other program's line.
	Foreign
	// Piece is the start of a long line, which the next ones continue.
	Piece
	// Broken is a line whose envelope is damaged.
	Broken
)

// A layer is one kind of envelope.
type layer struct {
	name string
	// isField says that the line is a field among others, as in an export from a search.
	isField bool
	// newOpener returns a function for one goroutine. It may set the letter's
	// time, and leaves a line without this envelope as it is.
	newOpener func() func(letter *Letter)
}

// A Letter is a line that is being unwrapped.
type Letter struct {
	Text []byte
	// Time is the envelope's, or nil.
	Time  []byte
	State State
}

// A Wrapping is the envelopes of one file, the outermost first. The zero value is none.
type Wrapping []layer

// mostLayers allows for a shipper's JSON around a container's around a syslog prefix, in colour.
const mostLayers = 5

// Inside returns the wrappings that add one envelope to w, given the first lines
// as w leaves them. They are only likely: what is inside has to bear one out.
func (w Wrapping) Inside(lines [][]byte) []Wrapping {
	if len(w) == mostLayers {
		return nil
	}
	if slices.ContainsFunc(lines, func(line []byte) bool { return bytes.Contains(line, []byte(colourStart)) }) {
		return []Wrapping{append(slices.Clip(w), colours)}
	}
	var found []Wrapping
	for _, l := range slices.Concat(jsonFields(lines), prefixes(lines)) {
		found = append(found, append(slices.Clip(w), l))
	}
	return found
}

// String names the envelopes for a note.
func (w Wrapping) String() string {
	var names []string
	for _, l := range w {
		names = append(names, l.name)
	}
	return strings.Join(names, ", then ")
}

// EndsInField reports whether the innermost envelope is a record with fields of its own.
func (w Wrapping) EndsInField() bool { return len(w) > 0 && w[len(w)-1].isField }

// HasField reports whether any envelope is such a record.
func (w Wrapping) HasField() bool {
	return slices.ContainsFunc(w, func(l layer) bool { return l.isField })
}

// An Opener unwraps lines, on one goroutine.
type Opener struct {
	// Joins makes Open keep each Piece, and put it before the next line.
	Joins bool

	layers []func(*Letter)
	pieces [][]byte // by layer
	letter Letter
}

// NewOpener returns an opener of the wrapping.
func (w Wrapping) NewOpener() *Opener {
	o := &Opener{pieces: make([][]byte, len(w))}
	for _, l := range w {
		o.layers = append(o.layers, l.newOpener())
	}
	return o
}

// longestJoined is the longest line that a file may have.
const longestJoined = 16 << 20

// Open unwraps a line. The letter is valid until the next call.
func (o *Opener) Open(line []byte) *Letter {
	letter := &o.letter
	*letter = Letter{Text: line}
	for i, open := range o.layers {
		open(letter)
		if o.Joins && (letter.State == Piece || letter.State == Payload && len(o.pieces[i]) > 0) {
			letter.Text = append(o.pieces[i], letter.Text...)
			if len(letter.Text) > longestJoined {
				letter.State = Broken
			}
			if o.pieces[i] = letter.Text; letter.State != Piece {
				o.pieces[i] = letter.Text[:0]
			}
		}
		if letter.State != Payload {
			break
		}
	}
	return letter
}

// Open unwraps a file's first lines. It returns those of the log inside that are not blank, and their envelopes' times.
func (w Wrapping) Open(lines [][]byte) (payloads [][]byte, times []string) {
	o := w.NewOpener()
	o.Joins = true
	for _, line := range lines {
		letter := o.Open(line)
		if text := bytes.TrimSpace(letter.Text); letter.State == Payload && len(text) > 0 {
			payloads, times = append(payloads, bytes.Clone(text)), append(times, string(letter.Time))
		}
	}
	return payloads, times
}

const colourStart = "\x1b["

var colours = layer{name: "colour codes", newOpener: func() func(*Letter) {
	var plain []byte
	return func(letter *Letter) {
		before, rest, found := bytes.Cut(letter.Text, []byte(colourStart))
		if !found {
			return
		}
		for plain = plain[:0]; found; before, rest, found = bytes.Cut(rest, []byte(colourStart)) {
			plain, rest = append(plain, before...), bytes.TrimLeft(rest, "0123456789;?")
			rest = rest[min(1, len(rest)):]
		}
		plain = append(plain, before...)
		letter.Text = plain
	}
}}
