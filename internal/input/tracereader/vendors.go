package tracereader

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
)

// This file makes formats of the layouts that need one. The others are names for the format that reads them.
func init() {
	for _, l := range slices.Concat(logLayouts, traceLayouts) {
		switch {
		case l.templates != nil:
			template := sync.OnceValue(func() *splitter.Template { return splitter.Layout(l.templates...) })
			register(format{
				name: l.name, aliases: l.aliases, rank: rankLog + 1, log: !l.isTrace, wraps: true,
				recognise: func(in *input) bool { return l.recogniseLines(in, template()) },
				read:      func(in *input, out *sink) error { return readLayout(in, out, template()) },
			})
		case l.row != "":
			register(format{
				name: l.name, aliases: l.aliases, rank: rankResearch, takesBlockSize: !strings.Contains(l.columns, "key="),
				recognise: l.recogniseTable, read: l.readTable,
			})
		}
	}
}

// layoutFormat returns the name of the format that reads a layout, or "".
func layoutFormat(name string) string {
	for _, l := range slices.Concat(logLayouts, traceLayouts) {
		if strings.EqualFold(l.name, name) || slices.Contains(l.aliases, strings.ToLower(name)) {
			if l.header != "" && l.row == "" {
				return "csv"
			}
			return l.readAs
		}
	}
	return ""
}

func (l layout) recogniseLines(in *input, template *splitter.Template) bool {
	matches := template.Matcher()
	return in.enoughLines(func(line []byte) bool { return strings.Contains(string(line), l.sign) && matches(line) })
}

func readLayout(in *input, out *sink, template *splitter.Template) error {
	log := in.newLog(template, vocabulary.Declared)
	log.layout = vocabulary.Choose(log.sample)
	if at := slices.Index(log.sample.Names, "captured_headers"); at >= 0 {
		out.doubtSites(log.sample.Values(at))
	}
	out.note("fields: %s", log.layout.Spelled())
	return log.read(out)
}

func (l layout) fitsRows(shape table.Shape) bool {
	if shape.Width != l.width() {
		return false
	}
	row := regexp.MustCompile("^" + strings.ReplaceAll(l.row, "N", `[\d.,]+(?:[eE]\+?\d+)?`) + "$")
	return table.Most(shape.Rows, func(fields []string) bool { return row.MatchString(strings.Join(fields, ",")) })
}

var bracketed = regexp.MustCompile(`\[.*?\]|\{.*?\}`)

// width counts the commas of the row's pattern that are outside brackets and braces.
func (l layout) width() int { return strings.Count(bracketed.ReplaceAllString(l.row, ""), ",") + 1 }

func (l layout) recogniseTable(in *input) bool {
	shape := in.shape()
	if shape.Header != nil {
		return strings.EqualFold(strings.Join(shape.Header, ","), l.header) && l.fitsRows(shape)
	}
	return !l.isUnsure && (l.fitsRows(shape) || l.keyHoldsCommas && shape.Delimiter == ',' && (shape.Width == 0 || shape.Width > l.width()) && l.fitsRows(l.shapeOf(in)))
}

func (l layout) shapeOf(in *input) table.Shape {
	if shape := in.shape(); l.header != "" && l.fitsHeader(shape.Header) {
		return shape
	}
	shape := in.fixedShape(',', l.width())
	if l.keyHoldsCommas && shape.Delimiter == ',' && shape.Header == nil {
		return table.WithWideColumn(in.firstLines, ',', l.width(), 1)
	}
	return shape
}

func (l layout) readTable(in *input, out *sink) error {
	shape := l.shapeOf(in)
	if l.hasFileTimes {
		// Copies of these traces circulate with times that count from 0, in the same ticks.
		if out.clock.Expect(100); in.opts.TimeFormat == "" && table.Most(shape.Rows, hasFileTime) {
			out.clock.Clock, _ = fieldvalue.NewClock("filetime")
		}
	}
	sample := sampleOf(shape)
	if l.header != "" && !l.fitsHeader(sample.Names) {
		sample.Names = strings.Split(l.header, ",")
	}
	roles, err := vocabulary.Follow(sample, l.choices())
	if err != nil {
		return err
	}
	return readRows(in, out, shape, roles, nil)
}

func (l layout) choices() []vocabulary.Choice {
	chosen, _ := vocabulary.ParseChoices(l.columns) // A test reads each layout.
	return chosen
}

// hasFileTime reports whether a row's time, as a Windows file time, is after 1917.
func hasFileTime(row []string) bool {
	ticks, err := fieldvalue.Undecided.Count([]byte(row[0]))
	return err == nil && ticks > 1e17
}

// fitsHeader reports whether the names include the layout's, in any order and spelling.
func (l layout) fitsHeader(names []string) bool {
	return !slices.ContainsFunc(strings.Split(l.header, ","), func(name string) bool { return !vocabulary.Choice{Name: name}.IsAmong(names) })
}

// vendorChoices returns the columns of a layout whose header the sample has, or nil.
// What misleads in those headers is a column of operations that holds codes.
func vendorChoices(sample *vocabulary.Sample) []vocabulary.Choice {
	for _, l := range traceLayouts {
		if l.header == "" || l.hasFileTimes || !l.fitsHeader(sample.Names) {
			continue
		}
		if usual := vocabulary.Choose(sample); !table.Most(sample.Values(usual.At(vocabulary.Op)), vocabulary.IsOpName) {
			return l.choices()
		}
	}
	return nil
}

// likelyTable ends a message with the format that a table without a header may have.
func likelyTable(shape table.Shape) string {
	for _, l := range traceLayouts {
		if l.isUnsure && l.fitsRows(shape) {
			return fmt.Sprintf(". If it is one of %s (%s), give --format %s", l.writer, l.header, l.name)
		}
	}
	return ""
}
