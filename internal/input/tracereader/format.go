package tracereader

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/envelope"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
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
	// anyBytes says that a file of this format may look like any other.
	anyBytes bool
	// log formats tolerate bad lines up to 1%. In the others the first is an error.
	log bool
	// wraps says that its lines may come in envelopes, such as a container's prefix.
	wraps bool
	// takesColumns and takesBlockSize say that read honours those options.
	// For any other format, setting them is an error.
	takesColumns, takesBlockSize bool
	// takesNames is takesColumns for names alone. Numbers make a table of such a file.
	takesNames bool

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
	name = cmp.Or(layoutFormat(name), name)
	for _, f := range formats {
		if matches(f.name) || slices.ContainsFunc(f.aliases, matches) {
			return f, nil
		}
	}
	return nil, spec.Unknown("format", name, Formats())
}

// accepts refuses options that the format would ignore.
func (f *format) accepts(opts *Options) error {
	if !f.takesColumnsOf(opts) {
		return fmt.Errorf("--columns is for tables, and the columns of %s are fixed; leave it out, or read a text file with --format csv", f.name)
	}
	if opts.BlockSize != 0 && !f.takesBlockSize {
		return fmt.Errorf("--block-size needs the disk addresses of a block trace, which %s does not have; leave it out", f.name)
	}
	if opts.SizeUnit != 0 && (f.binary && !f.takesColumns || f.name == "har" || f.name == "arc" || f.name == "keys") {
		return fmt.Errorf("--size-unit is for a column of sizes, and those of %s are fixed; leave it out", f.name)
	}
	return nil
}

func (f *format) takesColumnsOf(opts *Options) bool {
	isNumbered := func(c vocabulary.Choice) bool { return c.Number != 0 }
	return opts.Columns == "" || f.takesColumns || f.takesNames && !slices.ContainsFunc(opts.choices(), isNumbered)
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

	// If the lines are in an export's column or in envelopes, sample holds what is inside.
	export        *export
	wrapping      envelope.Wrapping
	envelopeTimes []string
	// isDocument says that File yields the objects of a JSON document, one a line.
	isDocument bool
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

// someLines reports whether over a tenth of the sample's lines match.
func (in *input) someLines(match func(line []byte) bool) bool {
	count := 0
	for _, line := range in.sample {
		if match(line) {
			count++
		}
	}
	return 10*count > len(in.sample)
}

// enoughLines allows for the other messages that share a log's envelopes.
func (in *input) enoughLines(match func(line []byte) bool) bool {
	return in.isWrapped() && in.someLines(match) || in.mostLines(match)
}

// hasExtension reports whether the file's name has one of the extensions, before that of any archive.
func (in *input) hasExtension(extensions ...string) bool {
	parts := strings.Split(strings.ToLower(filepath.Base(in.name)), ".")
	return slices.ContainsFunc(parts[1:], func(part string) bool { return slices.Contains(extensions, part) })
}

// takeSample looks at the first lines of text. A JSON document first becomes lines.
func (in *input) takeSample() (err error) {
	in.firstLines, in.sample = in.Sample(table.SampleLines), nil
	for _, line := range in.firstLines {
		if line = bytes.TrimSpace(line); len(line) > 0 {
			in.sample = append(in.sample, line)
		}
	}
	if len(in.sample) == 0 && in.Whole {
		return errEmpty
	}
	start := firstText(in)
	if in.isDocument || !envelope.IsDocument(start) || harStart.Match(start) || in.opts.Format != "" && !in.opts.namesFormatThatWraps() {
		return nil
	}
	if err := in.Transform(func(text io.Reader) io.Reader { return envelope.Objects(text, start) }); err != nil {
		return err
	}
	in.isDocument = true
	return in.takeSample()
}

func (o *Options) namesFormatThatWraps() bool {
	f, err := formatNamed(o.Format)
	return err == nil && f.wraps
}

// chooseFormat returns the format that the options name, or else the first that recognises the input.
func (in *input) chooseFormat() (*format, error) {
	notText := in.CheckText()
	if notText == nil {
		if err := in.takeSample(); err != nil {
			return nil, err
		}
	}
	candidates, named := formats, in.opts.Format != "" || in.opts.LogFormat != ""
	if in.opts.LogFormat != "" {
		candidates = []*format{templateFormat}
	} else if named {
		f, err := formatNamed(in.opts.Format)
		if err != nil {
			return nil, err
		}
		candidates = []*format{f}
	}
	if notText == nil {
		if f := in.findWrapped(candidates); f != nil {
			return f, f.accepts(in.opts)
		}
	}
	if f := candidates[0]; named && (f.anyBytes || f.binary && (errors.Is(notText, textfile.ErrBinary) || f.recognise(in))) {
		return f, nil
	} else if named {
		return f, notText
	}
	for _, f := range formats {
		// Naming columns says that text is a table, whatever else it resembles.
		if !f.binary && (notText != nil || !f.takesColumnsOf(in.opts)) || !f.recognise(in) {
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
		return nil, errors.New("this is binary data in no known trace format; if it is a trace, name its format with --format, such as int32 or int64 for bare keys")
	}
	return nil, notText
}

// findWrapped returns the format of a log whose lines are in envelopes, and makes them the input's sample. It returns nil for any other file.
func (in *input) findWrapped(candidates []*format) (found *format) {
	// The user's own format may well include what looks like an envelope.
	if candidates[0] == templateFormat && in.mostLines(in.opts.template().Matcher()) && !in.mostLines(jsonObjectStart.Match) && in.exports() == nil {
		return nil
	}
	inner := in.unwrap(func(inner *input) bool {
		at := slices.IndexFunc(candidates, func(f *format) bool { return f.wraps && f.takesColumnsOf(in.opts) && f.recognise(inner) })
		if at >= 0 {
			found = candidates[at]
		}
		return at >= 0
	})
	if inner != nil {
		*in = *inner
	}
	return found
}

var errEmpty = errors.New("the file is empty; a trace needs at least one request")
