package tracereader

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/spec"
)

// A format is one kind of file. Each has a source file of its own, which
// registers it from init.
type format struct {
	name    string // as --format spells it
	aliases []string
	rank    rank
	// binary formats are recognised from input.Head. The others are asked only
	// about text, and usually look at input.sample.
	binary bool
	// log formats tolerate bad lines up to 1%. In the others the first is an error.
	log bool
	// takesColumns and takesBlockSize say that read honours those options.
	// For any other format, setting them is an error.
	takesColumns, takesBlockSize bool

	// recognise must consume nothing.
	recognise func(in *input) bool
	// read calls out.begin and then passes every request to out, or else calls
	// out.adopt. Its errors need not name the file.
	read func(in *input, out *sink) error
}

// A rank orders recognition: the surer a format's signs, the earlier it is
// asked. Add to one to order formats within it; ties go by name.
type rank int

const (
	rankMagic    rank = 100 * iota // starts with a signature
	rankRecords                    // binary, known by plausible values
	rankLog                        // text with a syntax of its own
	rankResearch                   // a table with fixed columns
	rankTable                      // any other table
	rankKeys                       // any other text
)

var formats []*format

func register(f format) {
	formats = append(formats, &f)
	slices.SortFunc(formats, func(a, b *format) int {
		return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.name, b.name))
	})
}

// Formats returns the names that Options.Format accepts, sorted.
func Formats() []string {
	var names []string
	for _, f := range formats {
		names = append(names, f.name)
	}
	slices.Sort(names)
	return names
}

func formatNamed(name string) (*format, error) {
	matches := func(known string) bool { return strings.EqualFold(known, name) }
	for _, f := range formats {
		if matches(f.name) || slices.ContainsFunc(f.aliases, matches) {
			return f, nil
		}
	}
	return nil, spec.Unknown("format", name, Formats())
}

// accepts refuses options that the format would ignore.
func (f *format) accepts(opts *Options) error {
	if opts.Columns != "" && !f.takesColumns {
		return fmt.Errorf("--columns is for tables, and the columns of %s are fixed; leave it out, or read a text file with --format csv", f.name)
	}
	if opts.BlockSize != 0 && !f.takesBlockSize {
		return fmt.Errorf("--block-size needs the disk addresses of a block trace, which %s does not have; leave it out", f.name)
	}
	return nil
}

// An input is an open file, decompressed. Read gives its bytes, Text and Lines
// its text; Head and Plain are there for binary formats.
type input struct {
	*textfile.File
	name string
	opts *Options
	// firstLines holds the first lines of text as they are; sample holds those
	// that are not blank, trimmed. Both are empty for a binary file.
	firstLines, sample [][]byte
	detected           *table.Shape
}

// mostLines reports whether over half of the sample's lines match, # comments aside.
func (in *input) mostLines(match func(line []byte) bool) bool {
	balance := 0
	for _, line := range in.sample {
		if match(line) {
			balance++
		} else if line[0] != '#' {
			balance--
		}
	}
	return balance > 0
}

// hasExtension reports whether the file's name has one of the extensions, before that of any archive.
func (in *input) hasExtension(extensions ...string) bool {
	parts := strings.Split(strings.ToLower(filepath.Base(in.name)), ".")
	return slices.ContainsFunc(parts[1:], func(part string) bool { return slices.Contains(extensions, part) })
}

// chooseFormat returns the format that the options name, or else the first that recognises the input.
func (in *input) chooseFormat() (*format, error) {
	notText := in.CheckText()
	if notText == nil {
		in.firstLines = in.Sample(table.SampleLines)
		for _, line := range in.firstLines {
			if line = bytes.TrimSpace(line); len(line) > 0 {
				in.sample = append(in.sample, line)
			}
		}
		if len(in.sample) == 0 && in.Whole {
			return nil, errEmpty
		}
	}
	if in.opts.Format != "" {
		f, err := formatNamed(in.opts.Format)
		if err == nil && (!f.binary || !errors.Is(notText, textfile.ErrBinary)) {
			err = notText
		}
		return f, err
	}
	for _, f := range formats {
		// Naming columns says that text is a table, whatever else it resembles.
		if !f.binary && (notText != nil || in.opts.Columns != "" && !f.takesColumns) || !f.recognise(in) {
			continue
		}
		if f.rank >= rankTable {
			if err := in.checkMistaken(); err != nil {
				return nil, err
			}
		}
		return f, f.accepts(in.opts)
	}
	if errors.Is(notText, textfile.ErrBinary) {
		return nil, errors.New("this is binary data in no known trace format; if it is a trace, name its format with --format")
	}
	return nil, notText
}

var errEmpty = errors.New("the file is empty; a trace needs at least one request")
