package tracereader

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/units"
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

	LogFormat   string
	SizeUnit    int64
	LargestSize bool
	IgnoreTTL   bool
	WarmupTrace string
}

// Validate reports options that no file could be read with. [Load] calls it too.
func (o Options) Validate() error {
	if min(o.BlockSize, o.SizeUnit, o.Limit, o.Memory, int64(o.TTL), int64(o.Arrival)) < 0 {
		return errors.New("--block-size, --size-unit, --limit, --memory, --ttl and --arrival cannot be negative")
	}
	if _, err := fieldvalue.NewClock(o.TimeFormat); err != nil {
		return err
	}
	if _, err := vocabulary.ParseChoices(o.Columns); err != nil {
		return fmt.Errorf("--columns: %w", err)
	}
	switch {
	case o.IgnoreResize && o.LargestSize:
		return errors.New("a key cannot keep both its first size and its largest; give one rule for --resize")
	case o.WarmupTrace == "-":
		return errors.New("a warm-up may be read more than once, and standard input cannot; give --warmup-trace a file")
	case o.LogFormat != "" && o.Format != "":
		return errors.New("--log-format says how to read the file, and so does --format; leave one of them out")
	case o.LogFormat != "":
		if err := o.checkTemplate(); err != nil {
			return fmt.Errorf("--log-format: %w", err)
		}
		return templateFormat.accepts(&o)
	case o.Format == "":
		return nil
	}
	f, err := formatNamed(o.Format)
	if err != nil {
		return err
	}
	return f.accepts(&o)
}

// SetResize reads the rule for a key whose size changes: miss, ignore or largest.
func (o *Options) SetResize(rule string) error {
	if rule != "miss" && rule != "ignore" && rule != "largest" {
		return fmt.Errorf("%q is not a rule; choose miss or ignore, or largest for downloads that were cut short", rule)
	}
	o.IgnoreResize, o.LargestSize = rule == "ignore", rule == "largest"
	return nil
}

// ParseSizeUnit reads a value for SizeUnit: sectors, a unit such as KiB, or a size.
func ParseSizeUnit(text string) (int64, error) {
	if unit := vocabulary.SizeUnit(strings.ToLower(text)); unit != 0 {
		return unit, nil
	}
	unit, err := units.ParseBytes(text)
	if err != nil || unit == 0 {
		return 0, fmt.Errorf("%q is not a unit; give sectors, bytes, or a size such as 4KiB", text)
	}
	return unit, nil
}

// choices returns the items of Columns, or nil.
func (o *Options) choices() []vocabulary.Choice {
	chosen, _ := vocabulary.ParseChoices(o.Columns) // Validate has checked it.
	return chosen
}

func (o *Options) stripped(key []byte) []byte {
	if o.StripQuery {
		if query := bytes.IndexByte(key, '?'); query > 0 {
			return key[:query]
		}
	}
	return key
}
