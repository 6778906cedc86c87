package tracereader

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// checkTimes looks for disorder, unless a stray time explains it.
func (r *revision) checkTimes(l *loader) error {
	if l.hasStray || !r.columns.Has(packed.Times) {
		return nil
	}
	if !l.watchedTimes {
		if found, err := r.checkStrays(); found || err != nil {
			return err
		}
	}
	return r.checkOrder()
}

// checkStrays is for binary traces, which load too fast to be watched on the way.
// Past the first block, it looks only if a stray would have shown, and would matter.
func (r *revision) checkStrays() (found bool, err error) {
	s := r.draft.Summary
	looksAtAll := s.BackSteps > s.Rows/4 || s.BackSteps > s.Rows/100 && (r.columns.Has(packed.TTLs) || r.opts.TTL != 0)
	var watch strayWatch
	blocks := r.draft.Scan(packed.Times)
	for blocks.Next() {
		before := watch.rows
		if watch.add(blocks.Times, func(i int) int64 { return before + int64(i) + 1 }); !looksAtAll {
			watch.rows, watch.latest = s.Rows, s.LatestTime
			break
		}
	}
	warning := watch.warning("record")
	if warning != "" {
		r.warn("%s", warning)
	}
	return warning != "", blocks.Err()
}

// checkOrder warns of a trace that is far from the order of its times, as when
// it was exported newest first or sorted by URL. The small steps back of a
// server that logs each request as it ends do not count.
func (r *revision) checkOrder() error {
	// Fewer rows than this are somebody's experiment.
	const enough = 10
	s := r.draft.Summary
	if s.Rows < enough || s.BackSteps <= s.Rows/4 {
		return nil
	}
	earliest := s.FirstTime
	if err := r.eachTime(func(time int64) { earliest = min(earliest, time) }); err != nil {
		return err
	}
	far, latest, late := s.LatestTime/4-earliest/4, int64(math.MinInt64), int64(0)
	err := r.eachTime(func(time int64) {
		if latest = max(latest, time); latest-time > far {
			late++
		}
	})
	switch {
	case err != nil || late <= s.Rows/4:
	case s.LatestTime == s.FirstTime:
		r.warn("the rows start with the newest, and are replayed as they stand; sort them by time, oldest first")
	default:
		r.warn("the rows are far from the order of their times, and are replayed as they stand; sort them by time, give rotated logs to --concat, or if those are durations, name the other columns with --columns")
	}
	return err
}

func (r *revision) eachTime(visit func(time int64)) error {
	blocks := r.draft.Scan(packed.Times)
	for blocks.Next() {
		for _, time := range blocks.Times {
			visit(time)
		}
	}
	return blocks.Err()
}
