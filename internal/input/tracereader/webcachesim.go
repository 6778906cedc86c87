package tracereader

import (
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
)

// webcachesim's traces have three numbers a line, between spaces: time, id and
// size. Those of its successor, LRB, may have features after them.
func init() {
	register(format{name: "webcachesim", aliases: []string{"tr", "lrb"}, rank: rankResearch + 1, recognise: recogniseWebcachesim, read: readWebcachesim})
}

func recogniseWebcachesim(in *input) bool {
	shape := in.shape()
	if shape.Delimiter != table.Spaces || shape.Header != nil || shape.Width < 3 || !table.Most(shape.Rows, func(row []string) bool { return allDigits(row[1:]...) }) {
		return false
	}
	return in.hasExtension("tr", "webcachesim") || shape.Width == 3 && looksLikeTimeKeySize(shape.Rows)
}

func readWebcachesim(in *input, out *sink) error {
	if in.opts.Format == "" && !in.hasExtension("tr", "webcachesim") {
		out.warn("assumed that the three unnamed columns are webcachesim's time, id and size; confirm that with --format webcachesim, or name them with --columns")
	}
	shape := table.Fixed(in.firstLines, table.Spaces, 3)
	shape.Ragged = in.shape().Width > 3
	return readRows(in, out, shape, vocabulary.Of(vocabulary.Time, vocabulary.Key, vocabulary.Size), nil)
}
