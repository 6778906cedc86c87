package tracereader

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

// An omission counts the traffic that was left out for one reason.
type omission struct {
	reason       string
	lines, bytes int64
}

type omissions []omission

func (o *omissions) add(reason string, bytes int64) {
	at := slices.IndexFunc(*o, func(each omission) bool { return each.reason == reason })
	if at < 0 {
		at, *o = len(*o), append(*o, omission{reason: reason})
	}
	(*o)[at].lines++
	(*o)[at].bytes = min((*o)[at].bytes+bytes, packed.MaxTotalBytes/1024)
}

// omit is skip for a line that stands for traffic, of so many bytes.
func (s *sink) omit(reason string, bytes int64) {
	s.skip(reason)
	s.omissions.add(reason, bytes)
}

const (
	unsizedRange = "206 responses for objects whose size is not known yet"
	unsizedOther = "304 responses, and ones cut short, for objects whose size is not known yet"
)

func (s *sink) omitUnsized(rule sizeRule, bytes int64) {
	if s.skip("size not known yet"); rule == recallsForRange {
		s.omissions.add(unsizedRange, bytes)
	} else {
		s.omissions.add(unsizedOther, bytes)
	}
}

// Under these, a file is somebody's experiment.
const (
	enoughLines = 10
	enoughBytes = 64 << 10
)

// doubt says what was left out, if that is a large share of the lines or the bytes. Requests
// that a cache would have seen count for more than errors and other methods, which it would not.
func (o omissions) doubt(kept *packed.Trace) string {
	all := omission{lines: kept.Summary.Rows, bytes: kept.Summary.Bytes}
	var gone, lost omission
	for _, each := range o {
		gone.lines, gone.bytes = gone.lines+each.lines, gone.bytes+each.bytes
		if each.reason == unsizedRange || each.reason == unsizedOther {
			lost.lines, lost.bytes = lost.lines+each.lines, lost.bytes+each.bytes
		}
	}
	all.lines, all.bytes = all.lines+gone.lines, all.bytes+gone.bytes
	hasSizes := kept.Columns.Has(packed.Sizes) && all.bytes > 0
	shares := func(part omission) (lines, bytes float64) {
		if lines = float64(part.lines) / float64(all.lines); hasSizes {
			bytes = float64(part.bytes) / float64(all.bytes)
		}
		return lines, bytes
	}
	exceeds := func(part omission, share float64) bool {
		lines, bytes := shares(part)
		return lines > share && all.lines >= enoughLines && part.lines > 2 || bytes > share && part.bytes >= enoughBytes
	}
	if !exceeds(lost, 0.1) && !exceeds(gone, 0.25) {
		return ""
	}
	weight := func(part omission) float64 { return max(shares(part)) }
	o = slices.SortedStableFunc(slices.Values(o), func(a, b omission) int { return cmp.Compare(weight(b), weight(a)) })
	var reasons []string
	for _, each := range o[:min(len(o), 3)] {
		reasons = append(reasons, fmt.Sprintf("%s (%s)", each.reason, units.Count(each.lines)))
	}
	lines, bytes := shares(gone)
	amount := units.Percent(lines) + " of the requests"
	if hasSizes {
		amount += " and " + units.Percent(bytes) + " of the bytes"
	}
	remedy := "the results are for the rest, so check that those are what the cache would serve"
	if exceeds(lost, 0.1) {
		remedy = "log each object's whole size and name that field with --columns, or join an earlier log with --concat"
	}
	return fmt.Sprintf("%s are left out: %s; %s", amount, strings.Join(reasons, ", "), remedy)
}

// A rangeTotal compares what the 206 responses count for with what they held.
type rangeTotal struct{ responses, counted, sent int64 }

func (r *rangeTotal) count(whole, sent int64) {
	r.responses, r.counted, r.sent = r.responses+1, r.counted+whole, r.sent+min(sent, whole)
}

func (r rangeTotal) doubt(t *packed.Trace) string {
	if excess := r.counted - r.sent; !t.Columns.Has(packed.Sizes) || excess < enoughBytes || excess < t.Summary.Bytes/10 {
		return ""
	}
	return fmt.Sprintf("a 206 counts as its whole object, so %s of them count for %s, of %s in all, where %s were really sent; trust the hit rate more than the byte hit rate",
		units.Count(r.responses), units.Bytes(r.counted), units.Bytes(t.Summary.Bytes), units.Bytes(r.sent))
}
