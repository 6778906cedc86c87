// Package catalog reads lists of objects: url,size and optionally fetch_ms,
// with or without a header.
package catalog

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A Catalog is a list of objects with distinct URLs, in the order of its file.
type Catalog struct {
	Name     string
	Entries  []Entry
	Warnings []string
}

// An Entry is one object.
type Entry struct {
	URL   string
	Size  int64
	Fetch time.Duration // negative if not known
}

// ErrEmpty is wrapped by the error for a catalog without objects.
var ErrEmpty = errors.New("the catalog lists no objects; it needs rows of url,size")

// Read loads a catalog from a file.
func Read(path string) (*Catalog, error) {
	file, err := textfile.Open(context.Background(), path)
	return read(path, file, err)
}

// Parse is Read for a catalog that is already in memory.
func Parse(name string, text []byte) (*Catalog, error) {
	file, err := textfile.OpenStream(context.Background(), bytes.NewReader(text))
	return read(name, file, err)
}

func read(name string, file *textfile.File, err error) (*Catalog, error) {
	c := &Catalog{Name: name}
	if err == nil {
		defer file.Close()
		err = c.fill(file)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return c, nil
}

func (c *Catalog) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, c.Name+": "+fmt.Sprintf(format, args...))
}

func (c *Catalog) fill(file *textfile.File) error {
	if err := file.CheckText(); err != nil {
		return err
	}
	sample := file.Sample(table.SampleLines)
	shape := table.Detect(sample, knownNames)
	if shape.Width == 0 {
		// Reading on as the plain format finds either nothing, or a row to blame.
		if shape = table.Fixed(sample, ',', 2); len(shape.Rows) == 0 {
			if keys := table.Fixed(sample, table.None, 1); len(keys.Rows) > 0 {
				shape = keys
			}
		}
	}
	columns, err := c.findColumns(shape)
	if err != nil {
		return err
	}
	lines := file.Lines()
	rows := table.NewReader(lines, shape)
	if err := c.addRows(rows, columns); err != nil {
		return err
	}
	if lines.Err() == nil && len(c.Entries) == 0 {
		return ErrEmpty
	}
	for _, doubt := range rows.Doubts() {
		c.warn("%s", doubt)
	}
	if lines.Encoding == textfile.Legacy {
		c.warn("the text is not UTF-8 and was read as %s; if URLs look wrong, save the file as UTF-8", lines.Encoding)
	}
	return lines.Err()
}

func (c *Catalog) addRows(rows *table.Reader, columns layout) error {
	type listing struct{ line, size int64 }
	listed := map[string]listing{}
	var repeats, firstRepeat, total int64
	for rows.Next() {
		if rows.Bad != nil {
			return fmt.Errorf("line %d: %w; a catalog's rows are url,size or url,size,fetch_ms", rows.Line, rows.Bad)
		}
		entry, err := columns.entry(rows.Fields)
		if err != nil {
			return fmt.Errorf("line %d: %w; correct or remove the row", rows.Line, err)
		}
		earlier, repeated := listed[entry.URL]
		switch {
		case entry.Size == total && total > 0 && table.IsTotal(rows.Fields):
			c.warn("line %d was left out as the total of the rows above it", rows.Line)
		case repeated && earlier.size != entry.Size:
			return fmt.Errorf("line %d: %s has size %d, but %d on line %d; remove one of the two", rows.Line, fieldvalue.Quote([]byte(entry.URL)), entry.Size, earlier.size, earlier.line)
		case repeated:
			if repeats++; firstRepeat == 0 {
				firstRepeat = rows.Line
			}
		default:
			listed[entry.URL] = listing{rows.Line, entry.Size}
			c.Entries = append(c.Entries, entry)
		}
		if total += entry.Size; total > packed.MaxTotalBytes {
			return fmt.Errorf("line %d: the sizes add up to more than 4 EiB; check which column holds the size", rows.Line)
		}
	}
	if repeats > 0 {
		c.warn("left out %s of a URL already listed; the first is line %d", units.Counted(repeats, "repeat"), firstRepeat)
	}
	return nil
}
