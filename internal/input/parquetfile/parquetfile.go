// Package parquetfile splits a Parquet file into rows of named fields, which it
// spells as text, so that they are read as those of any other log or table.
package parquetfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/hitcurve/hitcurve/internal/units"
)

// Magic starts and ends a file.
const Magic = "PAR1"

// Limits that are checked before the memory is spent.
const (
	longestFooter = 64 << 20
	mostRowGroups = 100_000
	mostColumns   = 2000
	// largestChunk bounds one column of one row group, unpacked. A page of it is in memory at a time, and may be all of it.
	largestChunk = 1 << 30
)

// A File is an open Parquet file. Its columns are those that are no lists; a dot in a name goes into a group.
type File struct {
	Names   []string
	file    *parquet.File
	columns []column
}

type column struct {
	index int
	// tick is the nanoseconds that a timestamp counts, and 0 for other values.
	tick int64
}

// guard turns the library's panics at damaged input into errors.
func guard(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(fmt.Errorf("%v", cause))
	}
}

func damaged(cause error) error {
	return errors.New("the Parquet file is damaged or truncated (" + cause.Error() + "); copy or download it again")
}

// Open reads the file's footer.
func Open(source *io.SectionReader) (_ *File, err error) {
	defer guard(&err)
	var end [8]byte
	if _, err := source.ReadAt(end[:], source.Size()-int64(len(end))); err != nil || string(end[4:]) != Magic {
		return nil, damaged(errors.New("it has no footer"))
	}
	if length := int64(binary.LittleEndian.Uint32(end[:])); length > source.Size() {
		return nil, damaged(errors.New("its footer is longer than the file"))
	} else if length > longestFooter {
		return nil, fmt.Errorf("the Parquet footer has %s, and the limit is %s; write the file with fewer row groups", units.Bytes(length), units.Bytes(longestFooter))
	}
	file, err := parquet.OpenFile(source, source.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damaged(err)
	}
	paths := file.Schema().Columns()
	if groups := len(file.RowGroups()); groups > mostRowGroups || len(paths) > mostColumns {
		return nil, fmt.Errorf("the Parquet file has %s and %s, and the limits are %s and %s; write it with fewer",
			units.Counted(int64(groups), "row group"), units.Counted(int64(len(paths)), "column"), units.Count(mostRowGroups), units.Count(mostColumns))
	}
	f := &File{file: file}
	for _, path := range paths {
		if leaf, _ := file.Schema().Lookup(path...); leaf.MaxRepetitionLevel == 0 {
			f.Names, f.columns = append(f.Names, strings.Join(path, ".")), append(f.columns, column{leaf.ColumnIndex, tickOf(leaf.Node.Type())})
		}
	}
	return f, nil
}

func tickOf(t parquet.Type) int64 {
	for unit, tick := range map[string]int64{"MILLIS": 1e6, "MICROS": 1e3, "NANOS": 1} {
		if name := t.String(); strings.HasPrefix(name, "TIMESTAMP") && strings.Contains(name, unit) {
			return tick
		}
	}
	if t.String() == "DATE" {
		return int64(24 * time.Hour)
	}
	return 0
}

// rowsAtOnce are read from each column in turn.
const rowsAtOnce = 512

// Each calls visit with every row, until it returns false. Only the wanted fields are filled, and a null is nil.
func (f *File) Each(wanted []int, visit func(fields [][]byte) bool) (err error) {
	defer guard(&err)
	for group := range f.file.RowGroups() {
		if more, err := f.eachIn(group, wanted, visit); err != nil || !more {
			return err
		}
	}
	return nil
}

func (f *File) eachIn(group int, wanted []int, visit func(fields [][]byte) bool) (more bool, err error) {
	readers := make([]columnReader, len(wanted))
	for i, at := range wanted {
		c := f.columns[at]
		if size := f.file.Metadata().RowGroups[group].Columns[c.index].MetaData.TotalUncompressedSize; size > largestChunk {
			return false, fmt.Errorf("the column %s has %s in row group %d, and the limit is %s; write the file with smaller row groups", f.Names[at], units.Bytes(size), group+1, units.Bytes(largestChunk))
		}
		readers[i] = columnReader{column: c, source: parquet.NewColumnChunkValueReader(f.file.RowGroups()[group].ColumnChunks()[c.index])}
		defer readers[i].source.Close()
	}
	fields := make([][]byte, len(f.Names))
	for left := f.file.RowGroups()[group].NumRows(); left > 0; left -= rowsAtOnce {
		count := int(min(left, rowsAtOnce))
		for i := range readers {
			if err := readers[i].read(count); err != nil {
				return false, damaged(fmt.Errorf("column %s of row group %d: %w", f.Names[wanted[i]], group+1, err))
			}
		}
		for row := range count {
			for i, at := range wanted {
				fields[at] = readers[i].fields[row]
			}
			if !visit(fields) {
				return false, nil
			}
		}
	}
	return true, nil
}

type columnReader struct {
	column
	source parquet.ColumnChunkValueReader
	values []parquet.Value
	text   []byte
	fields [][]byte
}

// read copies the next values, since they last only as long as their page.
func (r *columnReader) read(count int) error {
	if r.values == nil {
		r.values, r.text = make([]parquet.Value, count), make([]byte, 0, 8*count)
	}
	for r.text, r.fields = r.text[:0], r.fields[:0]; len(r.fields) < count; {
		n, err := r.source.ReadValues(r.values[:count-len(r.fields)])
		for _, value := range r.values[:n] {
			var field []byte
			if start := len(r.text); !value.IsNull() {
				r.text = r.appendText(r.text, value)
				field = r.text[start:]
			}
			r.fields = append(r.fields, field)
		}
		if len(r.fields) < count && (err != nil || n == 0) {
			return fmt.Errorf("it ends early: %w", errors.Join(err, io.ErrNoProgress))
		}
	}
	return nil
}

func (c column) appendText(text []byte, value parquet.Value) []byte {
	var n int64
	switch value.Kind() {
	case parquet.Boolean:
		return strconv.AppendBool(text, value.Boolean())
	case parquet.Float:
		return strconv.AppendFloat(text, float64(value.Float()), 'f', -1, 32)
	case parquet.Double:
		return strconv.AppendFloat(text, value.Double(), 'f', -1, 64)
	case parquet.Int96: // Spark's and Hive's timestamp: nanoseconds of the day, and a Julian day.
		const julian1970 = 2_440_588
		parts := value.Int96()
		return time.Unix((int64(parts[2])-julian1970)*86_400, int64(parts[1])<<32|int64(parts[0])).UTC().AppendFormat(text, time.RFC3339Nano)
	case parquet.Int32:
		n = int64(value.Int32())
	case parquet.Int64:
		n = value.Int64()
	default:
		return append(text, value.ByteArray()...)
	}
	switch moment := time.Unix(0, n*c.tick).UTC(); {
	case c.tick == 0:
		return strconv.AppendInt(text, n, 10)
	case c.tick > int64(time.Second):
		return moment.AppendFormat(text, time.DateOnly)
	default:
		return moment.AppendFormat(text, time.RFC3339Nano)
	}
}
