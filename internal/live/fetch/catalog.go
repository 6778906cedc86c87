package fetch

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gocarina/gocsv"

	"github.com/hitcurve/hitcurve/internal/atomicfile"
	"github.com/hitcurve/hitcurve/internal/filelock"
)

var columns = []string{"url", "size", "fetch_ms"}

// A newRow is a page that has just been fetched.
type newRow struct {
	URL   string       `csv:"url"`
	Size  int64        `csv:"size"`
	Fetch milliseconds `csv:"fetch_ms"`
}

type milliseconds time.Duration

func (m milliseconds) MarshalCSV() (string, error) {
	return strconv.FormatFloat(float64(m)/float64(time.Millisecond), 'f', 3, 64), nil
}

// A paddedWriter leaves the columns that users have added empty.
type paddedWriter struct {
	*csv.Writer
	width int
}

func (w paddedWriter) Write(fields []string) error {
	return w.Writer.Write(append(fields, make([]string, w.width-len(fields))...))
}

// A Catalog is the file that pages are added to. Its earlier rows keep their
// order and their fields, columns added by users included.
type Catalog struct {
	// Warning says so if the file system has no locks.
	Warning string

	header []string
	rows   [][]string
	rowOf  map[string]int // by identity
	write  func(fill func(io.Writer) error) error
	// lock is nil for a stream, which is written once.
	lock *filelock.Lock
}

// StreamCatalog returns an empty catalog that goes to w.
func StreamCatalog(w io.Writer) *Catalog {
	return &Catalog{header: columns, write: func(fill func(io.Writer) error) error { return fill(w) }}
}

// OpenCatalog checks, locks and reads a catalog, which need not exist yet.
func OpenCatalog(path string) (*Catalog, error) {
	if err := atomicfile.Check(path); err != nil {
		return nil, err
	}
	c := &Catalog{header: columns}
	c.write = func(fill func(io.Writer) error) error {
		if c.lock != nil && c.lock.Check() != nil {
			return inUse(path)
		}
		return atomicfile.Write(path, fill)
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return c, nil
	}
	if err := c.acquire(path); err != nil {
		return nil, err
	}
	if err := c.read(path); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// acquire locks a file beside the catalog, since the catalog itself is replaced by each save.
func (c *Catalog) acquire(path string) error {
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		target = path
	}
	c.lock, err = filelock.Acquire(filepath.Join(filepath.Dir(target), "."+filepath.Base(target)+".lock"))
	if errors.Is(err, filelock.ErrHeld) {
		return inUse(path)
	} else if err != nil {
		return fmt.Errorf("cannot lock %s: %w; name another file with -o", path, err)
	}
	c.Warning = c.lock.Warning(path)
	return nil
}

func inUse(path string) error {
	return fmt.Errorf("another hitcurve fetch is writing %s; wait for it, or name another file with -o", path)
}

// Close lets other processes have the catalog.
func (c *Catalog) Close() {
	if c.lock != nil {
		c.lock.Remove()
	}
}

func (c *Catalog) read(path string) error {
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	reader := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(content, []byte("\ufeff"))))
	reader.FieldsPerRecord = -1
	header, err := reader.Read()
	if errors.Is(err, io.EOF) {
		return nil
	}
	if err != nil || len(header) < len(columns) || !slices.EqualFunc(header[:len(columns)], columns, strings.EqualFold) {
		return fmt.Errorf("%s exists and does not start with the line url,size,fetch_ms, so it is left alone; name another file with -o", path)
	}
	c.header, c.rowOf = header, map[string]int{}
	var lineOf []int
	for {
		row, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return c.index(path, lineOf)
		} else if err != nil {
			return fmt.Errorf("%s: %w; mend or delete that line", path, err)
		}
		line, _ := reader.FieldPos(0)
		c.rows, lineOf = append(c.rows, row), append(lineOf, line)
	}
}

// An earlierRow holds text, because it may be a remark and no page.
type earlierRow struct {
	URL  string `csv:"url"`
	Size string `csv:"size"`
}

// splitRows is a gocsv.Decoder of rows that are in memory already.
type splitRows [][]string

func (r splitRows) GetCSVRows() ([][]string, error) { return r, nil }

// index finds the pages among the earlier rows.
func (c *Catalog) index(path string, lineOf []int) error {
	var rows []earlierRow
	if err := gocsv.UnmarshalDecoder(append(splitRows{columns}, c.rows...), &rows); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	for i, row := range rows {
		page, ok := parseAddress(row.URL)
		if !ok {
			continue
		}
		size := strings.TrimSpace(row.Size)
		if _, err := strconv.ParseUint(size, 10, 63); err != nil {
			return fmt.Errorf("%s:%d: size %.40q is not a number of bytes; delete the line to fetch that page again", path, lineOf[i], size)
		}
		c.rowOf[page.identity()] = i
	}
	return nil
}

func (c *Catalog) has(page address) bool {
	_, found := c.rowOf[page.identity()]
	return found
}

// checkpoint saves, if the catalog can be written again later.
func (c *Catalog) checkpoint(pages []address, outcomes []*outcome) error {
	if c.lock == nil {
		return nil
	}
	return c.save(pages, outcomes)
}

// save writes the catalog with the fetched pages, if there are any. Workloads
// rank pages by position, so each goes before the next page of the list that
// already had a row: a list fetched in several runs ends up in its own order.
func (c *Catalog) save(pages []address, outcomes []*outcome) error {
	before := map[int][]newRow{}
	next := len(c.rows)
	for i, page := range slices.Backward(pages) {
		if row, found := c.rowOf[page.identity()]; found {
			next = row
		} else if o := outcomes[i]; o != nil && o.err == nil {
			before[next] = append(before[next], newRow{page.text, o.size, milliseconds(o.took)})
		}
	}
	if len(before) == 0 {
		return nil
	}
	return c.write(func(w io.Writer) error {
		out := csv.NewWriter(w)
		// Earlier rows are copied as they are, since users may have put remarks of any width among them.
		for i, earlier := range slices.Concat([][]string{c.header}, c.rows) {
			if err := out.Write(earlier); err != nil {
				return err
			}
			if len(before[i]) == 0 {
				continue
			}
			slices.Reverse(before[i])
			if err := gocsv.MarshalCSVWithoutHeaders(before[i], paddedWriter{out, len(c.header)}); err != nil {
				return err
			}
		}
		out.Flush()
		return out.Error()
	})
}
