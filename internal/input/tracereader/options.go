package tracereader

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
)

// Options change how a trace is read. The public trace.Options converts to this
// type, so it has the same fields in the same order, and documents them.
type Options struct {
	Format     string
	Columns    string
	TimeFormat string
	BlockSize  int64
	SkipBad    bool

	Limit        int64
	StripQuery   bool
	UnitSize     bool
	IgnoreResize bool
	TTL          time.Duration
	Arrival      time.Duration
	Seed         uint64
	Catalog      string

	Memory int64
	Stdin  io.Reader
}

// Validate reports options that no file could be read with. [Load] calls it too.
func (o Options) Validate() error {
	if min(o.BlockSize, o.Limit, o.Memory, int64(o.TTL), int64(o.Arrival)) < 0 {
		return errors.New("--block-size, --limit, --memory, --ttl and --arrival cannot be negative")
	}
	if _, err := fieldvalue.NewClock(o.TimeFormat); err != nil {
		return err
	}
	if _, err := parseColumns(o.Columns); err != nil {
		return fmt.Errorf("--columns: %w", err)
	}
	if o.Format == "" {
		return nil
	}
	f, err := formatNamed(o.Format)
	if err != nil {
		return err
	}
	return f.accepts(&o)
}
