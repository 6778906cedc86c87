package tracereader

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
)

// guessLayout accepts the two or three layouts that are usual without a header, and says so.
func guessLayout(out *sink, shape table.Shape) (vocabulary.Layout, error) {
	if len(shape.Rows) == 0 || shape.Width == 1 {
		return vocabulary.Of(vocabulary.Key), nil
	}
	isText := func(at int) bool {
		return !table.Most(table.Column(shape.Rows, at), func(text string) bool {
			return fieldvalue.IsNumber(text) || vocabulary.IsDate(text) || vocabulary.IsOpName(text)
		})
	}
	isSize := func(at int) bool {
		return slices.ContainsFunc(table.Column(shape.Rows, at), fieldvalue.IsNumber) && sizeFollowsKey(shape.Rows, at-1, at)
	}
	var l vocabulary.Layout
	switch {
	case shape.Width == 2 && isText(0) && isSize(1):
		l = vocabulary.Of(vocabulary.Key, vocabulary.Size)
	case shape.Width == 3 && looksLikeTimeKeySize(shape.Rows):
		l = vocabulary.Of(vocabulary.Time, vocabulary.Key, vocabulary.Size)
	default:
		return l, errUnnamed(shape)
	}
	out.warn("there is no header, so the columns were assumed to be --columns %s; give that flag to confirm or change them", l.Numbered())
	l.Settle(sampleOf(shape))
	out.warnOfAll(vocabulary.ReviewGiven(sampleOf(shape), &l, out.opts.SizeUnit))
	return l, nil
}

func errUnnamed(shape table.Shape) error {
	first := fieldvalue.Quote([]byte(strings.Join(shape.Rows[0], string(shape.Delimiter))))
	return errors.New("there is no header to say what the columns of rows such as " + first +
		" mean; name them by number, as in --columns key=1,size=2, paste a server's format into --log-format, or give --format keys if each line is one key" + likelyTable(shape) + numberedFields(shape))
}

// numberedFields ends a message with the first row's fields, if they are too many to count by eye.
func numberedFields(shape table.Shape) string {
	const few, mostShown, longest = 4, 24, 32
	if len(shape.Rows) == 0 || shape.Width <= few {
		return ""
	}
	var fields []string
	for at, text := range shape.Rows[0][:min(shape.Width, mostShown)] {
		fields = append(fields, fmt.Sprintf("%d %.*q", at+1, longest, text))
	}
	return ". The columns are " + strings.Join(fields, ", ")
}

// looksLikeTimeKeySize checks that the first column runs forwards, and that the third goes with the second.
func looksLikeTimeKeySize(rows [][]string) bool {
	var clock fieldvalue.Clock
	var previous int64
	forwards := 0
	for i, row := range rows {
		now, err := clock.Parse([]byte(row[0]))
		if err == nil && (i == 0 || now >= previous) {
			forwards++
		}
		previous = now
	}
	return 4*forwards >= 3*len(rows) && table.Most(table.Column(rows, 2), fieldvalue.IsNumber) && sizeFollowsKey(rows, 1, 2)
}

// sizeFollowsKey reports whether keys that come again mostly keep their size.
// In a handful of rows, a change or two says nothing.
func sizeFollowsKey(rows [][]string, key, size int) bool {
	latest, balance := map[string]string{}, 3
	for _, row := range rows {
		if earlier, seen := latest[row[key]]; earlier == row[size] {
			balance++
		} else if seen {
			balance--
		}
		latest[row[key]] = row[size]
	}
	return balance > 0
}
