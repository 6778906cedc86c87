package tracestats

import (
	"cmp"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
)

// A Description is all that hitcurve info says of a trace. Its JSON names are
// promised for good. Every field is always there: null if it does not apply.
type Description struct {
	Name        string   `json:"name"`
	Format      string   `json:"format"`
	Compression *string  `json:"compression"`
	Columns     []string `json:"columns"`
	Notes       []string `json:"notes"`
	Warnings    []string `json:"warnings"`
	Skipped     []Skip   `json:"skipped"`

	Requests      int64 `json:"requests"`
	Sets          int64 `json:"sets"`
	Deletes       int64 `json:"deletes"`
	Bytes         int64 `json:"bytes"`
	Objects       int64 `json:"objects"`
	Footprint     int64 `json:"footprint"`
	OneHitWonders int64 `json:"one_hit_wonders"`
	SizeChanges   int64 `json:"size_changes"`

	StartSeconds *float64 `json:"start_seconds"`
	SpanSeconds  *float64 `json:"span_seconds"`

	BestHits        int64    `json:"best_hits"`
	BestHitBytes    int64    `json:"best_hit_bytes"`
	BestHitRate     float64  `json:"best_hit_rate"`
	BestByteHitRate *float64 `json:"best_byte_hit_rate"`

	// What the real cache did, over the requests for which the trace says.
	ObservedRequests *int64   `json:"observed_requests"`
	ObservedHits     *int64   `json:"observed_hits"`
	ObservedHitRate  *float64 `json:"observed_hit_rate"`

	ObjectSizes  *Quantiles       `json:"object_sizes"`
	RequestSizes *Quantiles       `json:"request_sizes"`
	ZipfAlpha    *float64         `json:"zipf_alpha"`
	TopKeys      []results.TopKey `json:"top_keys"`
}

// A Skip counts the lines left out for one reason.
type Skip struct {
	Reason    string `json:"reason"`
	Count     int64  `json:"count"`
	FirstLine int64  `json:"first_line"`
}

// Describe returns the description of a trace that has gets. All its text is printable.
func Describe(t *packed.Trace) (*Description, error) {
	shape, err := takeShape(t, math.MaxInt)
	if err != nil {
		return nil, err
	}
	totals := &t.Summary
	d := &Description{
		Name: readable(t.Info.Name, math.MaxInt), Format: t.Info.Format, Columns: t.Columns.Names(),
		Notes: allReadable(t.Info.Notes), Warnings: allReadable(t.Info.Warnings), Skipped: []Skip{},
		Requests: totals.Gets, Sets: totals.Sets, Deletes: totals.Deletes, Bytes: totals.Bytes,
		Objects: totals.Objects, Footprint: totals.Footprint, OneHitWonders: shape.OneHitWonders, SizeChanges: totals.Resized,
		BestHits: shape.BestHits, BestHitBytes: shape.BestHitBytes, BestHitRate: float64(shape.BestHits) / float64(totals.Gets),
		ZipfAlpha: shape.ZipfAlpha, TopKeys: shape.TopKeys,
	}
	if observed, err := Observe(t, 0); err != nil {
		return nil, err
	} else if observed != nil {
		d.ObservedRequests, d.ObservedHits, d.ObservedHitRate = &observed.Requests, &observed.Hits, new(observed.HitRate())
	}
	if t.Info.Compression != "" {
		d.Compression = new(t.Info.Compression)
	}
	for _, skip := range t.Info.Skipped {
		d.Skipped = append(d.Skipped, Skip{readable(skip.Reason, math.MaxInt), skip.Count, skip.FirstLine})
	}
	slices.SortStableFunc(d.Skipped, func(a, b Skip) int { return cmp.Compare(b.Count, a.Count) })
	if totals.Bytes > 0 {
		d.BestByteHitRate = new(float64(shape.BestHitBytes) / float64(totals.Bytes))
	}
	if t.Columns.Has(packed.Times) {
		d.StartSeconds = new(float64(totals.FirstTime/1e9) + float64(totals.FirstTime%1e9)/1e9)
		d.SpanSeconds = new(spanSeconds(t))
	}
	if t.Columns.Has(packed.Sizes) {
		objects, gets, err := sizeQuantiles(t)
		if err != nil {
			return nil, err
		}
		d.ObjectSizes, d.RequestSizes = &objects, &gets
	}
	return d, nil
}

func allReadable(texts []string) []string {
	printable := make([]string, len(texts))
	for i, text := range texts {
		printable[i] = readable(text, math.MaxInt)
	}
	return printable
}
