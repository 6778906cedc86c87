package trace

import (
	"context"
	"io"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/tracereader"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// Options change how a trace is read. The zero value reads the file as it is.
type Options struct {
	// Format is one of [Formats], or empty to recognise it by content.
	Format string
	// Columns names the columns of a table by number (from 1) or by header, as
	// in "key=5,size=bytes". The other columns are then ignored.
	Columns string
	// TimeFormat is the unit of times that are numbers (s, ms, us, ns, excel
	// or filetime), or the order of dates such as 01/02/2024 (dmy or mdy). Empty
	// is to work it out.
	TimeFormat string
	// BlockSize splits each request of a block trace into blocks of this many bytes.
	BlockSize int64
	// SkipBad leaves out and counts malformed rows, which are otherwise an error.
	SkipBad bool

	// Limit ends the trace after this many gets; 0 is no limit.
	Limit int64
	// StripQuery cuts each key at its first question mark.
	StripQuery bool
	// UnitSize gives every object size 1.
	UnitSize bool
	// IgnoreResize keeps each key at its first size.
	IgnoreResize bool
	// TTL is given to the requests that have none.
	TTL time.Duration
	// Arrival gives a trace without times Poisson arrivals with this mean gap, drawn from Seed.
	Arrival time.Duration
	Seed    uint64
	// Catalog is a url,size,fetch_ms file. It gives sizes to a trace without
	// them, and fetch times to the requests without one.
	Catalog string

	// Memory is the bytes of requests to hold in memory; the rest go to a
	// temporary file. 0 is no limit.
	Memory int64
	// Stdin is read for the path "-". Nil is [os.Stdin].
	Stdin io.Reader

	// LogFormat is the nginx log_format, or the Apache or varnishncsa format
	// string, that wrote the file. It takes the place of Format.
	LogFormat string
	// SizeUnit is the bytes that a size of 1 stands for, such as 512 for sectors; 0 is to go by the column's name.
	SizeUnit int64
	// LargestSize gives each key its largest size throughout.
	LargestSize bool
	// IgnoreTTL drops the trace's own TTLs.
	IgnoreTTL bool
	// WarmupTrace is a file whose requests come first, and fill the cache uncounted.
	WarmupTrace string
}

// Validate reports options that no file could be read with. [Load] calls it too.
func (o Options) Validate() error { return tracereader.Options(o).Validate() }

// Formats returns the names that Options.Format accepts, sorted.
func Formats() []string { return tracereader.Formats() }

// Load reads a trace. The path "-" is standard input. Several paths, such as
// rotated logs, are joined into one trace in time order.
//
// A trace that is empty, truncated or has no gets is an error.
func Load(ctx context.Context, opts Options, paths ...string) (*Trace, error) {
	t, err := tracereader.Load(ctx, tracereader.Options(opts), paths...)
	return packed.Seal[Trace](t), err
}
