package tracestats

import (
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
)

// Observe counts what the real cache did with the gets from a row on. It returns
// nil if the trace does not say.
func Observe(t *packed.Trace, fromRow int64) (*results.Observed, error) {
	if !t.Columns.Has(packed.Statuses) {
		return nil, nil
	}
	var o results.Observed
	s := t.Scan(packed.Sizes | packed.Ops | packed.Statuses)
	for row := int64(0); s.Next(); {
		for i, served := range s.Statuses {
			if row++; row <= fromRow || served == packed.ServedUnknown || len(s.Ops) > 0 && !s.Ops[i].IsGet() {
				continue
			}
			o.Requests, o.Bytes = o.Requests+1, o.Bytes+s.Sizes[i]
			if served.IsHit() {
				o.Hits, o.HitBytes = o.Hits+1, o.HitBytes+s.Sizes[i]
			}
		}
	}
	if o.Requests == 0 {
		return nil, s.Err()
	}
	return &o, s.Err()
}
