// Package tracestats describes a trace, whatever the cache: its totals, its sizes,
// its popularity, and the hits of a cache that never evicts.
package tracestats

import (
	"fmt"
	"slices"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// Of returns a trace's profile. Its Shape takes one pass over the trace, and is
// left out unless asked for.
func Of(t *packed.Trace, shape bool) (results.Profile, error) {
	profile := results.Profile{
		Format:      t.Info.Format,
		Notes:       slices.Concat(t.Info.Notes, SkipNotes(t)),
		UnitSize:    !t.Columns.Has(packed.Sizes),
		Requests:    t.Summary.Gets,
		Sets:        t.Summary.Sets,
		Deletes:     t.Summary.Deletes,
		Bytes:       t.Summary.Bytes,
		Objects:     t.Summary.Objects,
		Footprint:   t.Summary.Footprint,
		SpanSeconds: spanSeconds(t),
	}
	for _, skip := range t.Info.Skipped {
		profile.Skipped += skip.Count
	}
	if !shape {
		return profile, nil
	}
	var err error
	profile.Shape, err = takeShape(t, topKeyWidth)
	return profile, err
}

// SkipNotes says how many lines were skipped, one note for each reason.
func SkipNotes(t *packed.Trace) (notes []string) {
	for _, skip := range t.Info.Skipped {
		notes = append(notes, fmt.Sprintf("skipped %s: %s", units.Counted(skip.Count, "line"), skip.Reason))
	}
	return notes
}

func takeShape(t *packed.Trace, keyWidth int) (*results.Shape, error) {
	c, err := takeCensus(t)
	if err != nil {
		return nil, err
	}
	levels := c.levels()
	shape := &results.Shape{
		BestHits:     c.hits,
		BestHitBytes: c.hitBytes,
		ZipfAlpha:    fitZipf(levels),
		Sizes:        c.sizeClasses(),
		Popularity:   sampleRanks(levels),
		TopKeys:      c.topKeys(t.Keys, keyWidth),
	}
	if len(levels) > 0 && levels[len(levels)-1].gets == 1 {
		shape.OneHitWonders = levels[len(levels)-1].objects
	}
	return shape, nil
}

func spanSeconds(t *packed.Trace) float64 {
	return float64(t.Summary.LatestTime-t.Summary.FirstTime) / 1e9
}
