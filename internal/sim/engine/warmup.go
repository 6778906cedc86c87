package engine

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A Warmup is the start of a trace that changes the cache but counts nowhere.
// The zero value is none.
type Warmup struct {
	gets     int64
	share    units.Share
	duration time.Duration
}

// ParseWarmup reads a number of requests, a percentage of them, or a duration.
func ParseWarmup(text string) (Warmup, error) {
	if strings.HasSuffix(text, "%") {
		share, err := units.ParseShare(text)
		if err == nil && share.Fraction() >= 1 {
			err = fmt.Errorf("a warm-up of %s leaves nothing to count; give less than 100%%", text)
		}
		return Warmup{share: share}, err
	}
	if gets, err := units.ParseCount(text); err == nil {
		return Warmup{gets: gets}, nil
	}
	if duration, err := units.ParseDuration(text); err == nil {
		return Warmup{duration: duration}, nil
	}
	return Warmup{}, fmt.Errorf("%q is not a warm-up; write a number of requests, a percentage or a time, as in 10000, 20%% or 1h", text)
}

// String returns what ParseWarmup reads, or "" for none.
func (w Warmup) String() string {
	switch {
	case w.gets > 0:
		return strconv.FormatInt(w.gets, 10)
	case w.duration > 0:
		return w.duration.String()
	case w.share.Fraction() > 0:
		return w.share.String()
	}
	return ""
}

// Extent returns the rows of the trace that the warm-up covers, and the gets among them.
func (w Warmup) Extent(t *packed.Trace) (rows, gets int64, err error) {
	wanted := w.gets + w.share.Of(t.Summary.Gets)
	switch {
	case t.Info.WarmupRows > 0 && w != Warmup{}:
		return 0, 0, fmt.Errorf("a warm-up of %v and a warm-up trace both say what is left uncounted; give one of them", w)
	case t.Info.WarmupRows > 0:
		return t.Info.WarmupRows, t.Info.WarmupGets, nil
	case w.duration > 0 && !t.Columns.Has(packed.Times):
		return 0, 0, fmt.Errorf("a warm-up of %v needs request times, and the trace has none; give a count or a percentage, or add --arrival", w)
	case w.duration > 0 || wanted > 0 && t.Columns.Has(packed.Ops):
		rows, gets, err = w.scan(t, wanted)
	default:
		rows, gets = wanted, wanted
	}
	if err == nil && gets > 0 && gets >= t.Summary.Gets {
		err = fmt.Errorf("a warm-up of %v covers all %s; shorten --warmup", w, units.Counted(t.Summary.Gets, "request"))
	}
	return rows, gets, err
}

func (w Warmup) scan(t *packed.Trace, wanted int64) (rows, gets int64, err error) {
	s, first := t.Scan(packed.Times|packed.Ops), t.Summary.FirstTime
	for s.Next() {
		for i := range s.IDs {
			r := s.Request(i)
			if w.duration > 0 && r.Time >= first && r.Time-first >= int64(w.duration) || w.duration == 0 && gets == wanted {
				return rows, gets, nil
			}
			if rows++; r.Op.IsGet() {
				gets++
			}
		}
	}
	return rows, gets, s.Err()
}
