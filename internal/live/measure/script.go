package measure

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
)

// A script is one repetition of a workload, as it is sent: its trace without
// TTLs, and with the schedule for times. The model replays the very same one.
type script struct {
	source   *packed.Trace
	trace    *packed.Trace
	input    *engine.Input
	origin   results.Latency
	rate     Rate
	warmRows int64
}

// origin returns the model that describes the workload's origin, without the
// two settings that only a measurement can give.
func (w *Workload) origin() results.Latency {
	latency := w.Latency
	latency.HitTime, latency.ClientBandwidth = 0, bandwidthOf(0)
	if w.Rate != OneAtATime {
		latency.Model = results.QueueModel
	}
	return latency
}

func (w *Workload) script(ctx context.Context, seed uint64, rep int) (*script, error) {
	source, err := w.Load(ctx, rep, 0)
	if err != nil {
		return nil, err
	}
	switch {
	case w.Rate != OneAtATime && w.Latency.Model == results.MeasuredModel:
		return nil, errors.New("the measured model has no queue, so it cannot describe a rate; leave out --rate or --latency measured")
	case w.Rate == TraceTimes && !source.Columns.Has(packed.Times):
		return nil, errors.New("the trace has no times to send it at; give --rate with requests a second")
	}
	s := &script{source: source, origin: w.origin(), rate: w.Rate}
	if s.trace, err = schedule(source, w.Rate, seed, rep); err != nil {
		return nil, err
	}
	// A warm-up given as a time is in the trace's own, so it covers the same rows at every rate.
	var warmGets int64
	if s.warmRows, warmGets, err = w.Warmup.Extent(source); err != nil {
		return nil, err
	}
	warmup, _ := engine.ParseWarmup(strconv.FormatInt(warmGets, 10)) // Any count is a warm-up.
	if s.input, err = engine.Prepare(s.trace, warmup, 0); err != nil {
		return nil, err
	}
	return s, s.input.Check(s.origin)
}

// arrivalStream makes the first repetition's schedule the one that --arrival
// draws, so that the fitted flags give replay the very figures modelled here.
const arrivalStream = 0x61727269_76616c73

// schedule copies a trace, with the moment to send each request as its time.
func schedule(source *packed.Trace, rate Rate, seed uint64, rep int) (*packed.Trace, error) {
	writer := packed.NewWriter(source.Columns&^packed.TTLs|packed.Times, 0)
	gaps := rand.New(rand.NewPCG(seed, arrivalStream+uint64(rep)))
	var now int64
	var times []int64
	rows := source.Scan(packed.AllColumns)
	for rows.Next() {
		times = times[:0]
		for i := range rows.IDs {
			if rate == TraceTimes {
				now = max(now, rows.Times[i]-source.Summary.FirstTime)
			}
			times = append(times, now)
			if rate > 0 {
				now += int64(math.Round(gaps.ExpFloat64() * float64(rate.gap())))
			}
		}
		block := rows.Block
		block.Times = times
		if err := writer.Write(&block, source.Keys.Len()); err != nil {
			return nil, err
		}
	}
	if err := rows.Err(); err != nil {
		return nil, err
	}
	return writer.Finish(source.Keys)
}

// A step is one row of a script.
type step struct {
	page
	op  packed.Op
	id  uint32
	row int64
	get int // the number of gets before it
	at  time.Duration
	// cost is what a replay tells a policy that a miss costs.
	cost float64
	// stale says that the proxy may hold a copy that a replay would remove.
	stale bool
}

// play calls visit for each step in turn, until it fails.
func (s *script) play(visit func(step) error) error {
	type latest struct{ size, fetch int64 } // each + 1, or 0 for none
	known, hashes := make([]latest, s.trace.Keys.Len()), s.source.KeyHashes()
	measured := s.origin.Model == results.MeasuredModel
	var next step
	rows := s.trace.Scan(packed.AllColumns)
	for rows.Next() {
		for i, id := range rows.IDs {
			r, object := rows.Request(i), &known[id]
			next.op, next.id, next.at = r.Op, id, time.Duration(r.Time)
			next.page = page{body: body{hashes[id], r.Size}, missing: r.Op == packed.Miss}
			next.stale = next.missing || r.Op == packed.Get && object.size != 0 && object.size != r.Size+1
			if object.size = 0; r.Op == packed.Get || r.Op == packed.Set {
				object.size = r.Size + 1
			}
			if measured && r.Fetch != packed.NoFetch {
				object.fetch = r.Fetch + 1
			}
			if object.fetch > 0 {
				next.wait = time.Duration(object.fetch - 1)
				next.cost = float64(next.wait) / 1e6
			} else {
				next.wait, next.transfer = s.origin.MissTime, time.Duration(float64(r.Size)*s.origin.OriginBandwidth.NanosPerByte())
				next.cost = s.origin.MissCost(r.Size)
			}
			if err := visit(next); err != nil {
				return err
			}
			if next.row++; r.Op.IsGet() {
				next.get++
			}
		}
	}
	return rows.Err()
}
