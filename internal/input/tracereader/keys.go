package tracereader

import (
	"bytes"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// One key a line is what text is when it is nothing else.
func init() {
	register(format{name: "keys", aliases: []string{"txt", "lirs"}, rank: rankKeys, recognise: func(*input) bool { return true }, read: readKeys})
}

func readKeys(in *input, out *sink) error {
	out.note("each line is a key; every object has size 1")
	// Asked for by name, the format is literal: the way out when a key looks like a comment or a table.
	if in.opts.Format != "" && !strings.EqualFold(in.opts.Format, "lirs") {
		return readLiteralKeys(in, out)
	}
	shape, l := table.Fixed(in.firstLines, table.None, 1), vocabulary.Of(vocabulary.Key)
	p, err := out.newPlan(sampleOf(shape), l, table.None)
	if err != nil {
		return err
	}
	out.warnOfAll(vocabulary.ReviewGiven(sampleOf(shape), &l, 0))
	isWord := func(row []string) bool { return row[0] != "*" && !allDigits(row[0]) }
	p.hasMarkers = table.Most(shape.Rows, func(row []string) bool { return allDigits(row[0]) }) && !slices.ContainsFunc(shape.Rows, isWord)
	return out.eachRow(in, p.rowGrammar(shape))
}

func readLiteralKeys(in *input, out *sink) error {
	out.begin(0)
	lines := in.Lines()
	out.eachRun(lines, &grammar{newParser: func() func([]byte, *batch) []byte {
		return func(text []byte, b *batch) []byte {
			for len(text) > 0 && !b.isFull() {
				var line []byte
				line, text = textfile.CutLine(text)
				if b.line++; len(bytes.TrimSpace(line)) > 0 {
					b.add(in.opts.stripped(splitter.TrimBlanks(line)), &packed.Request{Size: 1})
				}
			}
			return text
		}
	}}, nil)
	return out.finishLines(lines)
}
