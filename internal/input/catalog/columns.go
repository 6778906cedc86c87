package catalog

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A column is a place in a row, or -1, and the unit of its numbers if its name gives one.
type column struct {
	at   int
	unit int64
}

type layout struct {
	url, size, fetch column
	style            fieldvalue.Style
}

// named finds the column with the earliest of the names.
func named(header []string, unitNamed func(string) int64, names ...string) column {
	for _, name := range names {
		for at, text := range header {
			if stem, unit := table.SplitUnit(text, unitNamed); stem == name {
				return column{at, unit}
			}
		}
	}
	return column{at: -1}
}

func namedColumns(header []string) layout {
	return layout{
		url:   named(header, func(string) int64 { return 0 }, "url", "key", "uri", "link", "address", "page", "path", "object", "site", "name", "id"),
		size:  named(header, fieldvalue.ByteUnit, "size", "bytes", "length", "contentlength", "pagesize", "objectsize", "filesize"),
		fetch: named(header, fieldvalue.TimeUnit, "fetch", "fetchms", "fetchtime"),
	}
}

func knownNames(header []string) int {
	l := namedColumns(header)
	return len(slices.DeleteFunc([]column{l.url, l.size, l.fetch}, func(c column) bool { return c.at < 0 }))
}

func (c *Catalog) findColumns(shape table.Shape) (layout, error) {
	l := namedColumns(shape.Header)
	switch {
	case shape.Width == 1:
		return l, errors.New("there are no sizes; a catalog's rows are url,size, and hitcurve fetch makes one from a list of URLs")
	case l.url.at >= 0 && l.size.at >= 0:
	case shape.Width > 3 || l.url.at > 0 || l.size.at >= 0 && l.size.at != 1 || l.fetch.at == 1:
		return l, errors.New("cannot tell which columns hold the URL and the size; start the file with a header that names them url and size")
	case shape.Header != nil:
		l.url.at, l.size.at = 0, 1
		c.warn("read the columns %q and %q as url and size; name them so to be sure", shape.Header[0], shape.Header[1])
	default:
		l = layout{url: column{}, size: column{at: 1}, fetch: column{at: -1}}
		if shape.Width == 3 {
			l.fetch.at = 2
		}
	}
	numbers := table.Column(shape.Rows, l.size.at)
	var wholes []string
	if l.size.unit <= 1 {
		wholes = numbers
	}
	if l.fetch.at >= 0 {
		numbers = append(numbers, table.Column(shape.Rows, l.fetch.at)...)
	}
	if shape.Header == nil && shape.Width == 3 && shape.Delimiter == ',' && looksLikeThousands(shape.Rows) {
		return l, fmt.Errorf("%q may be a size with a thousands separator, or a size and a fetch time; remove the separators, or add the header url,size,fetch_ms", strings.Join(shape.Rows[0][1:], ","))
	}
	l.style = fieldvalue.StyleOf(numbers, wholes, shape.Delimiter)
	return l, nil
}

// looksLikeThousands spots sizes such as 27,491 that were written without quotes.
func looksLikeThousands(rows [][]string) bool {
	return !slices.ContainsFunc(rows, func(row []string) bool {
		_, whole := fieldvalue.Digits([]byte(row[2]))
		return len(row[1]) > 3 || len(row[2]) != 3 || !whole
	})
}

func (l layout) entry(fields [][]byte) (Entry, error) {
	url := fields[l.url.at]
	if len(url) == 0 {
		return Entry{}, errors.New("the URL is empty")
	}
	// An apostrophe keeps a spreadsheet from running what follows as a formula.
	if rest := bytes.TrimLeft(url, "'"); len(rest) < len(url) && len(rest) > 0 && strings.IndexByte("=+-@\t\r", rest[0]) >= 0 {
		url = url[1:]
	}
	size, err := l.style.Size(fields[l.size.at], cmp.Or(l.size.unit, 1))
	if err != nil {
		return Entry{}, fmt.Errorf("size %w", err)
	}
	if size > packed.MaxSize {
		return Entry{}, fmt.Errorf("size %d is over 1 PiB", size)
	}
	fetch := int64(packed.NoFetch)
	if l.fetch.at >= 0 && !fieldvalue.Missing(fields[l.fetch.at]) {
		if fetch, err = l.style.Duration(fields[l.fetch.at], cmp.Or(l.fetch.unit, int64(time.Millisecond))); err != nil {
			return Entry{}, fmt.Errorf("fetch time %w", err)
		}
	}
	return Entry{string(url), size, time.Duration(fetch)}, nil
}
