// Package tracewriter writes traces: as plain CSV, as .hct, and in the formats of
// other simulators. Whatever a format cannot hold is a warning or an error.
package tracewriter

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/hitcurve/hitcurve/internal/atomicfile"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/spec"
)

type fileFormat struct {
	name       string
	extensions []string // in lower case
	write      func(context.Context, io.Writer, *packed.Trace) (warnings []string, err error)
}

var formats = []fileFormat{
	{"csv", []string{".csv"}, writeCSV},
	{"hct", []string{".hct"}, writeHCT},
	{"oracleGeneral", []string{".oraclegeneral", ".oraclegeneral.bin"}, writeOracleGeneral},
	{"webcachesim", []string{".webcachesim", ".tr"}, writeWebcachesim},
}

var compressors = map[string]func(io.Writer) (io.WriteCloser, error){
	".gz":  func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil }, //nolint:unparam // The table sets the signature.
	".zst": func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w) },
	".xz":  func(w io.Writer) (io.WriteCloser, error) { return xz.NewWriter(w) },
}

// ErrNoFormat says that no format was named, and that the path's extension is not known.
var ErrNoFormat = errors.New("cannot tell which format to write")

// FormatOf returns the name of the format that Write would use: the one named,
// in any letter case, or if that is empty the one of the path's extension.
func FormatOf(path, format string) (string, error) {
	f, err := find(path, format)
	return f.name, err
}

func find(path, name string) (fileFormat, error) {
	base := strings.ToLower(path)
	switch extension := filepath.Ext(base); {
	case compressors[extension] != nil:
		base = strings.TrimSuffix(base, extension)
	case slices.Contains([]string{".bz2", ".zip", ".lz4", ".br", ".7z", ".zstd", ".gzip"}, extension):
		return fileFormat{}, fmt.Errorf("cannot write %s: to compress, end the name in .gz, .zst or .xz", path)
	}
	var names []string
	for _, f := range formats {
		byExtension := slices.ContainsFunc(f.extensions, func(e string) bool { return strings.HasSuffix(base, e) })
		if strings.EqualFold(name, f.name) || name == "" && byExtension {
			return f, nil
		}
		names = append(names, f.name)
	}
	if name != "" {
		return fileFormat{}, spec.Unknown("output format", name, names)
	}
	return fileFormat{}, fmt.Errorf("%w from the name %s; end it in .csv, .hct, .oracleGeneral or .webcachesim", ErrNoFormat, path)
}

// Check reports, before long work starts, whether Write could write path.
func Check(path, format string) error {
	if _, err := find(path, format); err != nil {
		return err
	}
	return atomicfile.Check(path)
}

// Write replaces path with the trace, atomically; see FormatOf for the format.
// A path that ends in .gz, .zst or .xz is compressed.
func Write(ctx context.Context, path string, t *packed.Trace, format string) (warnings []string, err error) {
	if format, err = FormatOf(path, format); err != nil {
		return nil, err
	}
	compress := compressors[strings.ToLower(filepath.Ext(path))]
	err = atomicfile.Write(path, func(w io.Writer) (err error) {
		if compress == nil {
			warnings, err = Stream(ctx, w, t, format)
			return err
		}
		compressed, err := compress(w)
		if err != nil {
			return err
		}
		warnings, err = Stream(ctx, compressed, t, format)
		if closeErr := compressed.Close(); err == nil {
			err = closeErr
		}
		return err
	})
	return warnings, err
}

// Stream writes the trace to w in the named format. A trace that the format
// cannot hold is refused before anything is written.
func Stream(ctx context.Context, w io.Writer, t *packed.Trace, format string) (warnings []string, err error) {
	f, err := find("", format)
	if err != nil {
		return nil, err
	}
	if t.Summary.Rows == 0 {
		return nil, errors.New("there are no requests to write")
	}
	return f.write(ctx, w, t)
}

func writeHCT(ctx context.Context, w io.Writer, t *packed.Trace) ([]string, error) {
	return nil, t.WriteHCT(ctx, w)
}

// writeBlocks writes what encode appends to an empty buffer for each block.
func writeBlocks(ctx context.Context, w io.Writer, t *packed.Trace, encode func([]byte, *packed.Block) ([]byte, error)) error {
	var buffer []byte
	return eachBlock(ctx, t, packed.AllColumns, func(b *packed.Block) (err error) {
		if buffer, err = encode(buffer[:0], b); err == nil {
			_, err = w.Write(buffer)
		}
		return err
	})
}

func eachBlock(ctx context.Context, t *packed.Trace, want packed.Columns, visit func(*packed.Block) error) error {
	scanner := t.Scan(want)
	for scanner.Next() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := visit(&scanner.Block); err != nil {
			return err
		}
	}
	return scanner.Err()
}
