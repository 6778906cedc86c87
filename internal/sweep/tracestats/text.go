package tracestats

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/hitcurve/hitcurve/internal/units"
)

// Times before 1990 count from some other start than the Unix epoch.
const earliestDate = 631_152_000

// WriteText prints the description for a terminal, without its warnings.
func (d *Description) WriteText(w io.Writer) error {
	var text strings.Builder
	section := func(flags uint, fill func(io.Writer)) {
		start := text.Len()
		table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', flags)
		fill(table)
		_ = table.Flush() // A strings.Builder never fails.
		if text.Len() > start {
			text.WriteByte('\n')
		}
	}
	section(0, d.printSource)
	section(0, d.printTotals)
	section(tabwriter.AlignRight, d.printSizes)
	section(tabwriter.AlignRight, d.printTopKeys)
	_, err := io.WriteString(w, strings.TrimSuffix(text.String(), "\n"))
	return err
}

// printLabelled prints values one a line, with the label on the first.
func printLabelled(w io.Writer, label string, values ...string) {
	const labelWidth = len("one-hit wonders")
	for _, value := range values {
		fmt.Fprintf(w, "%-*s\t%s\n", labelWidth, label, value)
		label = ""
	}
}

func (d *Description) printSource(w io.Writer) {
	format := d.Format
	if d.Compression != nil {
		format += ", compressed with " + *d.Compression
	}
	printLabelled(w, "trace", d.Name)
	printLabelled(w, "format", format)
	printLabelled(w, "columns", strings.Join(d.Columns, ", "))
	printLabelled(w, "read as", d.Notes...)
	var skipped []string
	for _, skip := range d.Skipped {
		width := len(units.Count(d.Skipped[0].Count))
		skipped = append(skipped, fmt.Sprintf("%*s  %s (first at line %d)", width, units.Count(skip.Count), skip.Reason, skip.FirstLine))
	}
	printLabelled(w, "skipped", skipped...)
}

func (d *Description) printTotals(w io.Writer) {
	requests, best := units.Count(d.Requests), share(d.BestHits, d.Requests)+" of requests"
	footprint := units.Counted(d.Footprint, "object") + "; there are no sizes, so capacities count objects"
	if d.ObjectSizes != nil {
		requests, footprint = requests+" for "+units.Bytes(d.Bytes), units.Bytes(d.Footprint)
		if d.Bytes > 0 {
			best += " and " + share(d.BestHitBytes, d.Bytes) + " of bytes"
		}
	}
	if d.Sets+d.Deletes > 0 {
		requests += ", besides " + units.Counted(d.Sets, "set") + " and " + units.Counted(d.Deletes, "delete")
	}
	printLabelled(w, "requests", requests)
	printLabelled(w, "objects", units.Count(d.Objects))
	printLabelled(w, "footprint", footprint)
	if d.SpanSeconds != nil {
		span := units.Millis(*d.SpanSeconds * 1e3)
		if *d.StartSeconds >= earliestDate {
			span += ", from " + time.Unix(int64(*d.StartSeconds), 0).UTC().Format(time.DateTime) + " UTC"
		}
		printLabelled(w, "time span", span)
	}
	printLabelled(w, "one-hit wonders", fmt.Sprintf("%s (%s of objects)", units.Count(d.OneHitWonders), share(d.OneHitWonders, d.Objects)))
	if d.SizeChanges > 0 {
		printLabelled(w, "size changes", fmt.Sprintf("%s (%s of requests; each is a miss)", units.Count(d.SizeChanges), share(d.SizeChanges, d.Requests)))
	}
	printLabelled(w, "best hit rate", best+", with an endless cache")
	if d.ObservedHits != nil {
		printLabelled(w, "observed hits", fmt.Sprintf("%s (%s of the %s with a cache status)",
			units.Count(*d.ObservedHits), share(*d.ObservedHits, *d.ObservedRequests), units.Counted(*d.ObservedRequests, "request")))
	}
	alpha := "too few repeated requests to fit"
	if d.ZipfAlpha != nil {
		alpha = fmt.Sprintf("%.2f", *d.ZipfAlpha)
	}
	printLabelled(w, "Zipf alpha", alpha)
}

// share never rounds some to none, or nearly all to all.
func share(part, whole int64) string {
	switch percent := units.Percent(float64(part) / float64(whole)); {
	case percent == "0.0%" && part > 0:
		return "under 0.1%"
	case percent == "100.0%" && part < whole:
		return "over 99.9%"
	default:
		return percent
	}
}

func (d *Description) printSizes(w io.Writer) {
	if d.ObjectSizes == nil {
		return
	}
	fmt.Fprintln(w, "size\tleast\t25%\tmedian\t75%\t90%\t99%\tmost\t")
	row := func(label string, q *Quantiles) {
		fmt.Fprintf(w, "%s\t", label)
		for _, size := range []int64{q.Min, q.P25, q.P50, q.P75, q.P90, q.P99, q.Max} {
			fmt.Fprintf(w, "%s\t", units.Bytes(size))
		}
		fmt.Fprintln(w)
	}
	row("by object", d.ObjectSizes)
	row("by request", d.RequestSizes)
}

func (d *Description) printTopKeys(w io.Writer) {
	row := func(requests, share, size, key string) {
		if size += "\t"; d.ObjectSizes == nil {
			size = ""
		}
		fmt.Fprintf(w, "%s\t%s\t%s  %s\n", requests, share, size, key)
	}
	row("requests", "share", "size", "top keys")
	for _, top := range d.TopKeys {
		row(units.Count(top.Requests), units.Percent(float64(top.Requests)/float64(d.Requests)), units.Bytes(top.Size), readable(top.Key, topKeyWidth))
	}
}
