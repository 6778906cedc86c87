package tuning

import (
	"context"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// A Check compares the model with what the log says the real cache did.
type Check struct {
	Observed Count
	// Plain is the model's hit rate before any allowance.
	Plain      float64
	Allowances []Allowance
	// Suspect is the likeliest reason for a gap that remains.
	Suspect Reason
}

// An Allowance is something that the log's statuses show and the model was told.
type Allowance struct {
	Reason Reason
	// Shift is what it added to the modelled hit rate.
	Shift float64
}

// A Reason is why a model and a server differ.
type Reason uint8

// The reasons.
const (
	WarmStart Reason = iota
	NeverCached
	OwnLifetimes
	Renewals
	Purges
	SeveralMachines
	// KeepsLess and KeepsMore say only which way the server differs from its configuration.
	KeepsLess
	KeepsMore
)

// A squaring is the model's outcomes, as they are brought nearer to the log's.
type squaring struct {
	*traffic
	ctx      context.Context
	score    Score
	outcomes []Cause
	wrong    int64 // the requests on which the two differ
}

// square replays the configured cache, allowing for what the log shows, and returns each row's outcome.
func (t *traffic) square(ctx context.Context, r *Result) ([]Cause, error) {
	s := &squaring{traffic: t, ctx: ctx}
	if !t.Columns.Has(packed.Statuses) {
		err := s.replay()
		r.Now = s.score
		return s.outcomes, err
	}
	c := new(Check)
	err := eachRow(t.Trace, func(r *row) {
		if r.Op.IsGet() && r.Served.IsHit() {
			c.Observed.add(hit, r.Size)
		} else if r.Op.IsGet() && r.Served != packed.ServedUnknown {
			c.Observed.add(FirstRequest, r.Size)
		}
	})
	if err != nil {
		return nil, err
	}
	// The model alone does not know which requests were passed by.
	bypassed := t.marks
	if t.isHTTP() {
		t.marks = nil
	}
	if err := s.replay(); err != nil {
		return nil, err
	}
	c.Plain = s.score.HitRate()
	steps := []struct {
		reason Reason
		// A guess is kept only if it explains a notable part of the difference.
		isGuess bool
		find    func() ([]mark, error)
	}{
		{NeverCached, false, func() ([]mark, error) {
			if t.isHTTP() && slices.Contains(bypassed, uncacheable) {
				return bypassed, nil
			}
			return nil, nil
		}},
		{WarmStart, false, s.findInherited},
		{OwnLifetimes, true, s.ofOneMachine(s.findLifetimes)},
		{NeverCached, true, s.findNeverCached},
		{Renewals, true, s.findRenewed},
		{Purges, true, s.ofOneMachine(s.findPurges)},
	}
	for _, step := range steps {
		before, marksBefore, ttlsBefore := *s, t.marks, t.ttls
		if step.isGuess && s.wrong < s.least() {
			continue
		}
		marks, err := step.find()
		if marks != nil && err == nil {
			t.marks = marks
			err = s.replay()
		}
		switch shift := s.score.HitRate() - before.score.HitRate(); {
		case err != nil:
			return nil, err
		case step.isGuess && before.wrong-s.wrong < s.least():
			*s, t.marks, t.ttls = before, marksBefore, ttlsBefore
		case shift != 0:
			c.allow(step.reason, shift)
		}
	}
	r.Now, r.Check = s.score, c
	c.Suspect, err = s.suspect(c.Observed.HitRate())
	return s.outcomes, err
}

func (c *Check) allow(reason Reason, shift float64) {
	if at := slices.IndexFunc(c.Allowances, func(a Allowance) bool { return a.Reason == reason }); at >= 0 {
		c.Allowances[at].Shift += shift
	} else {
		c.Allowances = append(c.Allowances, Allowance{reason, shift})
	}
}

// least is a point of hit rate: a model that is right in all else may be that far off.
func (s *squaring) least() int64 { return max(s.Summary.Gets/100, 5) }

func (s *squaring) replay() (err error) {
	s.outcomes, s.wrong = make([]Cause, s.Summary.Rows), 0
	if s.score, err = s.traffic.replay(s.ctx, s.config.Cache, s.keys, replayOptions{outcomes: s.outcomes}); err != nil || !s.Columns.Has(packed.Statuses) {
		return err
	}
	scanner := s.Scan(packed.Statuses)
	for outcomes := s.outcomes; scanner.Next(); outcomes = outcomes[len(scanner.IDs):] {
		for i, served := range scanner.Statuses {
			if served != packed.ServedUnknown && outcomes[i] != notAGet && served.IsHit() != outcomes[i].isHit() {
				s.wrong++
			}
		}
	}
	return scanner.Err()
}

// surplus reports whether the model hit where the server missed.
func (s *squaring) surplus(r *row) bool {
	return s.outcomes[r.number].isHit() && r.Served != packed.ServedUnknown && !r.Served.IsHit()
}

// findInherited also notes when those copies expired, since their age is not in the log.
func (s *squaring) findInherited() ([]mark, error) {
	seen, holding := make([]bool, s.Keys.Len()), make([]bool, s.Keys.Len())
	s.inheritedUntil = map[uint32]int64{}
	return s.mark(func(r *row) mark {
		if r.Served == packed.ServedBypass {
			return unmarked
		}
		if holding[r.id] && r.Served == packed.ServedExpired {
			s.inheritedUntil[r.id] = r.Time
		}
		first := !seen[r.id]
		if seen[r.id], holding[r.id] = true, r.Served.IsHit() && (first || holding[r.id]); first && r.Served.IsHit() {
			return inherited
		}
		return unmarked
	})
}

func (s *squaring) findRenewed() ([]mark, error) {
	return s.mark(func(r *row) mark {
		if r.Served == packed.ServedStale || r.Served == packed.ServedRevalidated {
			return renewed
		}
		return unmarked
	})
}

// findNeverCached marks the objects, and the whole prefixes, that the server never held though
// the model hit them too often for chance. Such answers set a cookie or are private, and log a plain miss.
func (s *squaring) findNeverCached() ([]mark, error) {
	if !s.isHTTP() {
		return nil, nil
	}
	const earlyHits, chance, enoughForPrefix = 3, 0.02, 20
	type evidence struct {
		held        bool
		hits, early uint32 // the model's, and how many of its first few the server missed
	}
	objects, prefixes := make([]evidence, s.Keys.Len()), make([]evidence, len(s.groups.names))
	err := eachRow(s.Trace, func(r *row) {
		for _, e := range [...]*evidence{&objects[r.id], &prefixes[s.groups.of[r.id]]} {
			if e.held = e.held || r.Served.IsHit() || r.Served == packed.ServedExpired; s.outcomes[r.number].isHit() {
				if e.hits++; e.hits <= earlyHits && s.surplus(r) {
					e.early++
				}
			}
		}
	})
	if err != nil {
		return nil, err
	}
	missed, tried := 1.0, 20.0 // Without evidence, the model is taken to be mostly right.
	for _, e := range objects {
		if e.held {
			missed, tried = missed+float64(e.early), tried+float64(min(e.hits, earlyHits))
		}
	}
	enough := math.Log(chance) / math.Log(missed/tried)
	return s.mark(func(r *row) mark {
		object, prefix := objects[r.id], prefixes[s.groups.of[r.id]]
		if !object.held && float64(object.hits) >= enough || !prefix.held && prefix.hits >= enoughForPrefix {
			return uncacheable
		}
		return unmarked
	})
}

// A repeatTally follows the model's hits that came soon after the object's last request,
// so soon that neither room nor time can have failed the server.
type repeatTally struct {
	// The first of each pair is for the request after a miss of the model, and the second for later ones.
	hits, surplus [2]float64
}

func (s *squaring) tallyRepeats() (t repeatTally, err error) {
	soon := max(int(s.Summary.Objects/20), 20)
	latest := make([]int, s.Keys.Len())
	err = eachRow(s.Trace, func(r *row) {
		last := latest[r.id]
		if latest[r.id] = r.number; !s.outcomes[r.number].isHit() || r.number-last > soon || s.outcomes[last] == notAGet {
			return
		}
		kind := 0
		if s.outcomes[last].isHit() {
			kind = 1
		}
		if t.hits[kind]++; s.surplus(r) && r.Served != packed.ServedExpired {
			t.surplus[kind]++
		}
	})
	return t, err
}

// severalMachines goes by the mark that they leave: an object that one has just fetched, the next misses too.
func (t repeatTally) severalMachines() bool {
	second, later := t.surplus[0]/max(t.hits[0], 1), t.surplus[1]/max(t.hits[1], 1)
	return t.surplus[0] >= 5 && second > 0.3 && second > 1.5*later
}

// ofOneMachine withholds a guess from a log of several machines, which seem to lose and expire objects all the time.
func (s *squaring) ofOneMachine(find func() ([]mark, error)) func() ([]mark, error) {
	return func() ([]mark, error) {
		if repeats, err := s.tallyRepeats(); err != nil || repeats.severalMachines() {
			return nil, err
		}
		return find()
	}
}

// findPurges marks the misses that follow a moment at which the server lost objects that it had been
// hitting. That shows as a burst of such misses, where a lack of room would give a steady trickle.
func (s *squaring) findPurges() ([]mark, error) {
	const parts, burst = 100, 4
	var hits, lost [parts]float64
	partOf := func(number int) int { return int(int64(number) * parts / s.Summary.Rows) }
	wasHit := make([]bool, s.Keys.Len())
	err := eachRow(s.Trace, func(r *row) {
		if wasHit[r.id] && s.outcomes[r.number].isHit() {
			if hits[partOf(r.number)]++; s.surplus(r) {
				lost[partOf(r.number)]++
			}
		}
		if r.Op.IsGet() {
			wasHit[r.id] = r.Served.IsHit()
		}
	})
	if err != nil {
		return nil, err
	}
	// purgeBy gives, for each part of the log, the row up to which the latest purge so far may have come.
	var purgeBy [parts]int
	for i := 2; i < parts; i++ {
		usual := (lost[i-2] + 1) / (hits[i-2] + 1) * hits[i]
		if purgeBy[i] = purgeBy[i-1]; lost[i] >= max(burst*usual, hits[i]/5, 10) {
			purgeBy[i] = int(int64(i+1) * s.Summary.Rows / parts)
		}
	}
	latest := make([]int, s.Keys.Len())
	return s.mark(func(r *row) mark {
		last := latest[r.id]
		if latest[r.id] = r.number; last < purgeBy[partOf(r.number)] && s.surplus(r) {
			return purged
		}
		return unmarked
	})
}

func (s *squaring) suspect(observed float64) (Reason, error) {
	if observed > s.score.HitRate() {
		return KeepsMore, nil
	}
	repeats, err := s.tallyRepeats()
	switch {
	case repeats.severalMachines():
		return SeveralMachines, err
	case repeats.surplus[1] > repeats.hits[1]/50:
		return Purges, err
	}
	return KeepsLess, err
}
