package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/flowbound"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
)

// fooMostRows is the longest trace that "foo" takes. Its time grows faster than the length.
const fooMostRows = 1_000_000

func isFOO(spec policy.Spec) bool { return spec.Name() == "foo" && spec.New() == nil }

func (in *Input) checkLengthForFOO() error {
	rows := in.trace.Summary.Rows
	if rows <= fooMostRows {
		return nil
	}
	subject, remedy := "trace", "--sample to replay a share of its keys"
	if in.sample != nil {
		subject, remedy = "sample", "a lower --sample"
	}
	return fmt.Errorf("foo takes at most %s requests, and this %s has %s; use bound, a looser ceiling for any length, or %s",
		units.Count(fooMostRows), subject, units.Count(rows), remedy)
}

// foo tightens the bound; see package flowbound. As in its authors' program, a part of an
// object larger than the cache earns a part of a hit. The bound allows no such hit, so where
// they are many it is the lower of the two, and stands.
func (r *Runner) foo(ctx context.Context) (results.Run, error) {
	run, err := r.bound(ctx)
	if err != nil || run.Hits <= 0 {
		return run, err
	}
	var reuses []flowbound.Reuse
	err = r.reuses(ctx, func(sizes, gaps []int64) {
		for i, gap := range gaps {
			if row := r.firstRow + int64(i); gap > 0 {
				reuses = append(reuses, flowbound.Reuse{From: int32(row), To: int32(row + gap), Size: sizes[i]})
			}
		}
	})
	if err != nil {
		return run, err
	}
	hits, err := flowbound.Hits(ctx, reuses, r.config.Capacity)
	fitting := slices.DeleteFunc(reuses, func(reuse flowbound.Reuse) bool { return reuse.Size > r.config.Capacity })
	run.Hits, run.HitBytes = min(run.Hits, hits), min(run.HitBytes, flowbound.Bytes(fitting, r.config.Capacity))
	return run, err
}
