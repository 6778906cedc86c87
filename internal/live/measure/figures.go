package measure

import (
	"context"
	"slices"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/sim/tally"
	"github.com/hitcurve/hitcurve/internal/units"
)

// count adds a recording to its cell, as a replay would count it, and to the timings.
func count(s *script, r *recording, c cell, rep, stretches int, all *timings) error {
	var hits, misses []sample
	var sizes []int64
	var latencies []float64
	var countedFrom time.Duration
	err := s.play(func(next step) error {
		if next.row == s.warmRows {
			countedFrom = next.at
		}
		if !next.op.IsGet() {
			return nil
		}
		timed := sample{float64(next.at), float64(next.size), float64(r.Latencies[next.get]), next.row < s.warmRows}
		switch r.Outcomes[next.get] {
		case tally.Hit:
			hits = append(hits, timed)
		case tally.Miss:
			misses = append(misses, timed)
		}
		if !timed.warmup {
			sizes, latencies = append(sizes, next.size), append(latencies, timed.latency)
		}
		return nil
	})
	if err != nil {
		return err
	}
	all.hits, all.misses = append(all.hits, hits), append(all.misses, misses)

	var t tally.Tally
	t.Begin(int64(len(sizes)), stretches)
	outcomes := r.Outcomes[len(r.Outcomes)-len(sizes):]
	for from := 0; from < len(sizes); from += packed.BlockLen {
		to := min(from+packed.BlockLen, len(sizes))
		t.Add(outcomes[from:to], sizes[from:to], latencies[from:to])
	}
	run := t.End(rep)
	run.Evictions = r.Evictions
	if span := time.Duration(s.trace.Summary.LatestTime) - countedFrom; span > 0 {
		run.Utilisation = float64(run.OriginBytes) * s.origin.OriginBandwidth.NanosPerByte() / float64(span)
	}
	part := results.Cell{Runs: []results.Run{run}}
	part.SetPool(t.TakePool())
	c.Absorb(&part)
	return nil
}

// model fits the latency settings, and replays every run under them.
func (m *measurement) model(ctx context.Context, j *job, all timings) error {
	fitted, notes := all.fit(j.out.Latency)
	j.out.Warn(notes...)
	j.out.Fit = &results.Fit{Latency: fitted, Flags: fitted.Flags()}
	for _, c := range j.cells {
		c.Modelled = new(results.Modelled)
	}
	for rep := range j.Reps {
		s, err := j.script(ctx, m.Seed, rep)
		if err != nil {
			return err
		}
		if rep == 0 && j.Rate > 0 && !s.source.Columns.Has(packed.Times) {
			j.out.Fit.Flags += " --arrival " + j.Rate.gap().String()
		}
		for _, c := range j.cells {
			run, err := m.runner.Run(ctx, s.input, engine.Config{Policy: c.spec, Capacity: c.Capacity, Latency: fitted, Seed: m.Seed, Rep: rep})
			if err != nil {
				return err
			}
			m.runner.TakePool()
			mean, reps := c.Modelled, float64(j.Reps)
			mean.HitRate += run.HitRate() / reps
			mean.Mean += run.Mean / reps
			mean.P50 += run.P50 / reps
			mean.P95 += run.P95 / reps
			mean.P99 += run.P99 / reps
		}
	}
	return nil
}

// compareWithNoCache fills in savings, if capacity 0 was among the sizes.
func (j *job) compareWithNoCache() {
	none := slices.IndexFunc(j.cells, func(c cell) bool { return c.Capacity == 0 })
	if none < 0 {
		return
	}
	for _, c := range j.cells {
		for rep := range c.Runs {
			run := &c.Runs[rep]
			if run.Saving = 0; c.Capacity > 0 { // Between two runs with no cache there is only noise.
				run.Saving = 1 - run.Mean/j.cells[none].Runs[rep].Mean
			}
		}
	}
	j.out.NoCache = new(*j.cells[none].Cell)
}

// strain is what the client added to the latencies of a workload sent on a schedule.
type strain struct {
	held              bool
	lateness, latency float64 // the sums of each run's mean, in milliseconds
	runs              float64
}

func (s *strain) add(script *script, r *recording, run *results.Run) {
	s.held = s.held || r.Held
	s.lateness += float64(r.Lateness) / 1e6 / float64(script.trace.Summary.Rows)
	s.latency += run.Mean
	s.runs++
}

// isBacklog reports whether the figures tell more of the client than of the cache:
// requests set out over a millisecond late, and that is a tenth of their latency.
func (s *strain) isBacklog() bool { return s.lateness > max(s.runs, s.latency/10) }

func (j *job) warnOfStrain(s strain, connections int) {
	const backlog = "requests fell behind the schedule, so the latencies hold a backlog that the model does not describe, and the fitted flags are not to be reused"
	switch {
	case !s.isBacklog():
	case s.held:
		j.warn("%s: the limit of %s was reached; lower --rate, or if the machine has time to spare raise --connections", backlog, units.Counted(int64(connections), "connection"))
	default:
		j.warn("%s: this machine did not keep up; lower --rate, or move the proxy to another with --proxy", backlog)
	}
}
