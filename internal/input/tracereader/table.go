package tracereader

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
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
	shape := in.shape()
	chosen, _ := parseColumns(in.opts.Columns) // Validate has checked it.
	// Free text, such as a user agent, makes lines between spaces differ in width.
	ragged := chosen != nil && shape.Delimiter == table.Spaces && shape.Header == nil
	switch {
	case ragged:
		shape = table.Ragged(in.firstLines, slices.MaxFunc(chosen, func(a, b choice) int { return a.number - b.number }).number)
	case !shape.Delimited:
		shape = table.Fixed(in.firstLines, table.None, 1)
	case shape.Width == 0:
		return fmt.Errorf("the format is not recognised: lines such as %s hold %s but make no table; if each line is one key give --format keys, or else name the format with --format",
			fieldvalue.Quote(in.sample[0]), table.DelimiterName(shape.Delimiter))
	}
	var l layout
	var err error
	switch {
	case chosen != nil:
		l, err = layoutFromChoices(shape, chosen)
		l.ragged = ragged
	case shape.Header != nil:
		l = layoutFromHeader(shape)
		err = reviewHeader(out, shape, &l)
	default:
		l, err = guessLayout(out, shape)
	}
	if err != nil {
		return err
	}
	return readRows(in, out, shape, l)
}

// shape returns what the text looks like as a table.
func (in *input) shape() table.Shape {
	if in.detected == nil {
		chosen, _ := parseColumns(in.opts.Columns) // Validate has checked it.
		in.detected = new(table.Detect(in.firstLines, func(names []string) int { return knownNames(names, chosen) }))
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
	return shape.Header == nil && shape.Delimiter == delimiter && shape.Width == width && mostRows(shape, match)
}

func mostRows(shape table.Shape, match func(row []string) bool) bool {
	return table.Most(shape.Rows, match)
}

func allDigits(values ...string) bool {
	return !slices.ContainsFunc(values, func(text string) bool { return text == "" || strings.Trim(text, "0123456789") != "" })
}

func allNumbers(values ...string) bool {
	return !slices.ContainsFunc(values, func(text string) bool { return !fieldvalue.IsNumber(text) })
}
