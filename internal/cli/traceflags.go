package cli

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hitcurve/hitcurve/internal/input/tracereader"
	"github.com/hitcurve/hitcurve/internal/units"
)

// traceFlags say how to read a trace. Every command that reads one has them.
type traceFlags struct {
	opts   tracereader.Options
	concat bool
}

func addTraceFlags(flags *pflag.FlagSet) *traceFlags {
	f := new(traceFlags)
	o := &f.opts
	flags.StringVar(&o.Format, "format", "", "read the trace as this `format`, instead of recognising it: "+strings.Join(tracereader.Formats(), ", "))
	flags.StringVar(&o.LogFormat, "log-format", "", "the nginx log_format, or the Apache or varnishncsa `string`, that wrote the log, as its configuration has it")
	flags.StringVar(&o.Columns, "columns", "", "a table's `columns` by number or name, as in key=5,size=bytes; the others are ignored")
	flags.StringVar(&o.TimeFormat, "time-format", "", "the `unit` of numeric times (s, ms, us, ns, excel, filetime), or the order of dates such as 01/02/2024 (dmy, mdy)")
	flags.Var(parsed(&o.BlockSize, positive(units.ParseBytes), "size", ""), "block-size", "split the requests of a block trace into blocks of this size")
	flags.Var(parsed(&o.SizeUnit, tracereader.ParseSizeUnit, "unit", ""), "size-unit", "what the sizes count, if not bytes: sectors (of 512 bytes), or a size such as 4KiB")
	flags.BoolVar(&o.SkipBad, "skip-bad", false, "leave out and count malformed rows, instead of stopping")
	flags.BoolVar(&f.concat, "concat", false, "join the files into one trace in time order, as for rotated logs")
	flags.Var(parsed(&o.Limit, positive(units.ParseCount), "count", ""), "limit", "read only this many requests")
	flags.BoolVar(&o.StripQuery, "strip-query", false, "cut each key at its first question mark")
	flags.BoolVar(&o.UnitSize, "unit-size", false, "give every object size 1, so that a capacity counts objects")
	flags.Var(parsed(new(string), func(rule string) (string, error) { return rule, o.SetResize(rule) }, "rule", "miss"),
		"resize", "when a key's size changes: miss, ignore to keep its first size, or largest to give it its largest")
	flags.Var(parsed(&o.TTL, units.ParseDuration, "time", ""), "ttl", "time to live for the requests that have none")
	flags.BoolVar(&o.IgnoreTTL, "ignore-ttl", false, "drop the trace's own TTLs")
	flags.Var(parsed(&o.Arrival, positive(units.ParseDuration), "time", ""), "arrival", "give a trace without times Poisson arrivals with this mean gap")
	flags.StringVar(&o.Catalog, "catalog", "", "a url,size,fetch_ms `file` that supplies missing sizes and fetch times")
	return f
}

// addWarmupTrace is for the commands that count hits.
func (f *traceFlags) addWarmupTrace(flags *pflag.FlagSet) {
	flags.StringVar(&f.opts.WarmupTrace, "warmup-trace", "", "fill the cache from this `file` first, uncounted")
}

// options returns what the flags ask for. The command sets Seed and Memory.
func (f *traceFlags) options(cmd *cobra.Command) (tracereader.Options, error) {
	opts := f.opts
	opts.Stdin = cmd.InOrStdin()
	if opts.WarmupTrace != "" && cmd.Flags().Changed("warmup") {
		return opts, usageError{errors.New("--warmup and --warmup-trace both say what is left uncounted; give one of them")}
	}
	if err := opts.Validate(); err != nil {
		return opts, usageError{err}
	}
	return opts, nil
}

// positive refuses 0, which in tracereader.Options would mean that the flag was not given.
func positive[T ~int64](parse func(string) (T, error)) func(string) (T, error) {
	return func(text string) (T, error) {
		value, err := parse(text)
		if err == nil && value == 0 {
			err = errors.New("it must be more than 0")
		}
		return value, err
	}
}
