package main

import (
	"context"
	"fmt"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/trace"
)

// A source is a trace file, or a workload to generate.
type source struct {
	name     string
	path     string
	workload string
	then     string // a second workload, of other keys, for the last three quarters
	requests int64
	// special says that the case is about this traffic, so the real trace is not sent too.
	special bool
}

type request struct {
	id   uint32
	key  string
	size int64
	op   packed.Op
	ttl  time.Duration
	due  time.Duration // from the start
}

const mostRealRequests = 20_000

// read returns the requests and the sum of their objects' sizes.
func (s source) read(ctx context.Context, seed uint64) ([]request, int64, error) {
	if s.path != "" {
		// A server cannot see that an object changed at the origin.
		t, err := trace.Load(ctx, trace.Options{IgnoreResize: true, Limit: mostRealRequests}, s.path)
		if err != nil {
			return nil, 0, err
		}
		requests, err := unpack(t, "k", nil)
		return requests, t.Footprint(), err
	}
	generate := func(workload, prefix string, count int64, before []request) ([]request, int64, error) {
		t, err := trace.Generate(ctx, trace.GenerateOptions{Requests: count, Arrival: time.Millisecond, Seed: seed}, workload)
		if err != nil {
			return nil, 0, err
		}
		requests, err := unpack(t, prefix, before)
		return requests, t.Footprint(), err
	}
	if s.then == "" {
		return generate(s.workload, "k", s.requests, nil)
	}
	first, _, err := generate(s.workload, "k", s.requests/4, nil)
	if err != nil {
		return nil, 0, err
	}
	return generate(s.then, "later", s.requests-s.requests/4, first)
}

// unpack appends a trace's requests, under keys that every server takes.
func unpack(t *trace.Trace, prefix string, requests []request) ([]request, error) {
	var start, due time.Duration
	if len(requests) > 0 {
		start = requests[len(requests)-1].due
	}
	rows := packed.Unseal(t)
	s := rows.Scan(packed.AllColumns)
	for s.Next() {
		for i, id := range s.IDs {
			r := s.Request(i)
			if due = max(due, time.Duration(r.Time-rows.Summary.FirstTime)); len(s.Times) == 0 {
				due++
			}
			if r.Op == packed.Miss {
				r.Op = packed.Get
			}
			requests = append(requests, request{id: id, key: fmt.Sprintf("%s:%07d", prefix, id), size: r.Size, op: r.Op, due: start + due})
		}
	}
	return requests, s.Err()
}

// pace stretches or squeezes the requests' times to a length, and so keeps their bursts.
func pace(requests []request, length time.Duration) {
	scale := float64(length) / float64(max(requests[len(requests)-1].due, 1))
	for i := range requests {
		requests[i].due = time.Duration(float64(requests[i].due) * scale)
	}
}

// repeated sends a short trace again, as often as fits in a number of requests.
func repeated(requests []request, most int64) []request {
	once, length := len(requests), requests[len(requests)-1].due
	for pass := 1; int64((pass+1)*once) <= most; pass++ {
		for _, r := range requests[:once] {
			r.due += time.Duration(pass) * length
			requests = append(requests, r)
		}
	}
	return requests
}
