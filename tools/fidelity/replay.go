package main

import (
	"bytes"
	"context"
	"os"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/sim/servers"
	"github.com/hitcurve/hitcurve/policy"
	"github.com/hitcurve/hitcurve/replay"
	"github.com/hitcurve/hitcurve/trace"
)

// replay puts a recording through the model and through lru.
func (t trial) replay(ctx context.Context, path string) (verdict, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return verdict{}, err
	}
	recording, err := trace.Load(ctx, trace.Options{Columns: "time=1,key=2,size=3,op=4,ttl=5"}, path)
	if err != nil {
		return verdict{}, err
	}
	lru, err := policy.Parse("lru")
	if err != nil {
		return verdict{}, err
	}
	results, err := replay.Sweep(ctx, replay.Options{Policies: lru, Capacities: []int64{t.capacity}, Jobs: 1}, replay.Workload{Traces: []*trace.Trace{recording}})
	if err != nil {
		return verdict{}, err
	}
	percent := func(hits int) float64 { return 100 * float64(hits) / float64(recording.Requests()) }
	v := verdict{real: percent(bytes.Count(text, []byte(",hit\n")))}
	for _, run := range results.Runs() {
		if run.Capacity > 0 {
			v.lru = 100 * run.HitRate
		}
	}
	rows := packed.Unseal(recording)
	lengths := make([]uint32, rows.Keys.Len())
	for id := range lengths {
		lengths[id] = uint32(len(rows.Keys.Append(nil, uint32(id))))
	}
	model, hits := servers.New(t.settings), 0
	model.Reset(servers.Setup{Capacity: t.capacity, KeyLengths: lengths, Start: rows.Summary.FirstTime, Seed: 1})
	s := rows.Scan(packed.AllColumns)
	for s.Next() {
		for i, id := range s.IDs {
			r := s.Request(i)
			switch now := r.Time - rows.Summary.FirstTime; {
			case r.Op == packed.Set:
				model.Set(now, id, r.Size, r.TTL)
			case r.Op == packed.Delete:
				model.Delete(now, id)
			case model.Get(now, id, r.Size, r.TTL).IsHit():
				hits++
			default:
				model.Fill(now, id, r.Size, r.TTL)
			}
		}
	}
	v.model = percent(hits)
	return v, s.Err()
}
