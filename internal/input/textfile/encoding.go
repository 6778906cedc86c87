package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Legacy is the encoding assumed for text that is not Unicode.
const Legacy = "Windows-1252"

const byteOrderMark = "\ufeff"

type wideEncoding struct {
	name, mark string
	encoding.Encoding
}

// The mark of UTF-32LE starts with that of UTF-16LE, so it comes first.
var (
	utf16LE       = wideEncoding{"UTF-16LE", "\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)}
	utf16BE       = wideEncoding{"UTF-16BE", "\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)}
	wideEncodings = []wideEncoding{
		{"UTF-32LE", "\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"UTF-32BE", "\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		utf16LE,
		utf16BE,
	}
)

// wideEncodingOf goes by the byte-order mark, or else by the zero bytes that
// ASCII has in UTF-16. It returns nil for text of single bytes.
func wideEncodingOf(head []byte) *wideEncoding {
	for i, wide := range wideEncodings {
		if bytes.HasPrefix(head, []byte(wide.mark)) {
			return &wideEncodings[i]
		}
	}
	head = head[:min(len(head), 4096)]
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/6 && zeros[0] <= zeros[1]/16:
		return &utf16LE
	case zeros[0] > len(head)/6 && zeros[1] <= zeros[0]/16:
		return &utf16BE
	}
	return nil
}

// narrowHead returns Head without its byte-order mark, and in UTF-8 if it was wider.
func (f *File) narrowHead() []byte {
	head := f.Head
	if wide := wideEncodingOf(head); wide != nil {
		head, _ = wide.NewDecoder().Bytes(head) // These decoders replace what they cannot read.
	}
	return bytes.TrimPrefix(head, []byte(byteOrderMark))
}

// Text returns the file without its byte-order mark, and in UTF-8 if it was
// wider. It is for formats that are not made of lines; the others use Lines.
func (f *File) Text() io.Reader {
	var text io.Reader = f
	mark := byteOrderMark
	if wide := wideEncodingOf(f.Head); wide != nil {
		text, mark = wide.NewDecoder().Reader(f), wide.mark
	}
	if bytes.HasPrefix(f.Head, []byte(mark)) {
		_, _ = io.CopyN(io.Discard, f, int64(len(mark))) // An error comes again on the next read.
	}
	return text
}

// looksLegacy reports whether more of the text's other-than-ASCII bytes are invalid in UTF-8 than valid.
func looksLegacy(text []byte) bool {
	balance := 0
	for len(text) > 0 {
		r, width := utf8.DecodeRune(text)
		if width > 1 {
			balance--
		} else if r == utf8.RuneError {
			balance++
		}
		text = text[width:]
	}
	return balance > 0
}

// appendLegacy gives every byte a character of its own, so keys stay distinct
// and counts stay right even if the file is in some other code page.
func appendLegacy(dst, text []byte) []byte {
	for _, c := range text {
		r := charmap.Windows1252.DecodeByte(c)
		if r == utf8.RuneError {
			r = rune(c)
		}
		dst = utf8.AppendRune(dst, r)
	}
	return dst
}

// foreignFiles are what people mistake for a text file, by their first bytes.
var foreignFiles = []struct {
	offset       int
	magic        string
	kind, remedy string
}{
	{0, "PK\x03\x04", "a zip archive or an Excel workbook", "unpack it, or save the sheet as CSV"},
	{0, "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an Excel workbook", "save the sheet as CSV"},
	{257, "ustar\x00", "a tar archive", "unpack it and name the files inside"},
	{257, "ustar  \x00", "a tar archive", "unpack it and name the files inside"},
	{0, "7z\xbc\xaf\x27\x1c", "a 7-Zip archive", "unpack it first"},
	{0, "Rar!\x1a\x07", "a RAR archive", "unpack it first"},
	{0, "\x04\x22\x4d\x18", "an LZ4 archive", "unpack it first; gzip, zstd, xz and bzip2 are read directly"},
	{0, "PAR1\x15", "a Parquet file", "export it as CSV"},
	{0, "SQLite format 3\x00", "an SQLite database", "export the table as CSV"},
	{0, strings.Repeat("\x00", 128), "a file that starts with zero bytes, as a log rotated by copytruncate may", `if it is a log, remove them with tr -d '\000'`},
	{0, "%PDF-", "a PDF document", "check that this is the right file"},
}

// ErrBinary is CheckText's error for binary data of no known kind.
var ErrBinary = errors.New("this is binary data, not text; check that this is the right file")

// CheckText returns an error that says what the file is, unless it is text.
func (f *File) CheckText() error {
	for _, foreign := range foreignFiles {
		if bytes.HasPrefix(f.Head[min(foreign.offset, len(f.Head)):], []byte(foreign.magic)) {
			return fmt.Errorf("this is %s; %s", foreign.kind, foreign.remedy)
		}
	}
	head := f.narrowHead()
	head = bytes.TrimRight(head[:min(len(head), 8192)], endOfFileMark)
	controls := 0
	for _, c := range head {
		if c < ' ' && c != '\t' && c != '\n' && c != '\r' && c != '\f' && c != '\x1b' {
			controls++
		}
	}
	// One byte in ten of random data is a control character; a log holds the odd one.
	if controls > len(head)/32 {
		return ErrBinary
	}
	return nil
}
