package tracereader

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
)

// Any delimited table is a trace once its columns have roles. They come from
// --columns, from the header, or, where the values leave little doubt, from a guess.
func init() {
	register(format{
		name: "csv", aliases: []string{"table", "tsv"}, rank: rankTable, takesColumns: true, takesBlockSize: true, read: readTable,
		recognise: func(in *input) bool { return in.shape().Delimited || in.opts.Columns != "" },
	})
}

func readTable(in *input, out *sink) error {
	shape, chosen := in.shape(), in.opts.choices()
	switch {
	// Free text, such as a user agent, makes lines between spaces differ in width.
	case chosen != nil && shape.Delimiter == table.Spaces && shape.Header == nil:
		shape = table.Ragged(in.firstLines, slices.MaxFunc(chosen, func(a, b vocabulary.Choice) int { return a.Number - b.Number }).Number)
	case !shape.Delimited:
		shape = table.Fixed(in.firstLines, table.None, 1)
	case shape.Width == 0:
		return fmt.Errorf("the format is not recognised: lines such as %s hold %s but make no table; if it is a log, paste the server's format into --log-format, if each line is one key give --format keys, or else name the format with --format",
			fieldvalue.Quote(in.sample[0]), table.DelimiterName(shape.Delimiter))
	}
	var l vocabulary.Layout
	var err error
	if chosen != nil || shape.Header != nil {
		l, err = out.chooseLayout(sampleOf(shape))
	} else {
		l, err = guessLayout(out, shape)
	}
	if err != nil {
		return err
	}
	return readRows(in, out, shape, l, nil)
}

// shape returns what the text looks like as a table.
func (in *input) shape() table.Shape {
	if in.detected == nil {
		chosen := in.opts.choices()
		in.detected = new(table.Detect(in.firstLines, func(names []string) int { return vocabulary.KnownNames(names, chosen) }))
	}
	return *in.detected
}

// fixedShape is for a format of known width, which may have been saved with another delimiter, or a header.
func (in *input) fixedShape(usual byte, width int) table.Shape {
	if shape := in.shape(); shape.Width == width {
		return shape
	}
	return table.Fixed(in.firstLines, usual, width)
}

// hasRows reports whether the text is a table without a header, most of whose rows match.
func (in *input) hasRows(delimiter byte, width int, match func(row []string) bool) bool {
	shape := in.shape()
	return shape.Header == nil && shape.Delimiter == delimiter && shape.Width == width && table.Most(shape.Rows, match)
}

func allDigits(values ...string) bool {
	return !slices.ContainsFunc(values, func(text string) bool { return text == "" || strings.Trim(text, "0123456789") != "" })
}
