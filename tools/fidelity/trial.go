package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// A trial is one server, at one size, under one trace.
type trial struct {
	server    string
	settings  serverspec.Settings
	program   string
	capacity  int64
	traffic   string
	requests  []request
	tolerance float64 // in points of hit rate
}

func (t trial) String() string { return t.server + " on " + t.traffic }

// A verdict holds hit rates, in percent.
type verdict struct {
	real, model, lru float64
	late             bool // the trace took half as long again as planned
}

func (v verdict) within(points float64) bool { return math.Abs(v.model-v.real) <= points }

// runs is above 1 where the server differs from itself. Redis seeds its hash table at
// each start, and among the few hundred keys of a real trace that moves a run by up to a point.
func (t trial) runs() int {
	if strings.HasPrefix(t.traffic, "real") && (t.settings.Name == "redis" || t.settings.Name == "valkey") {
		return 3
	}
	return 1
}

// judge returns the mean of the runs.
func (t trial) judge(ctx context.Context, folder string) (mean verdict, err error) {
	runs := float64(t.runs())
	for run := range t.runs() {
		name := fmt.Sprintf("%s_%s_%d_%d.csv", strings.ReplaceAll(t.server, ":", "_"), t.traffic, t.capacity, run)
		v, err := t.judgeOnce(ctx, filepath.Join(folder, name))
		if err != nil {
			return verdict{}, err
		}
		mean = verdict{mean.real + v.real/runs, mean.model + v.model/runs, mean.lru + v.lru/runs, mean.late || v.late}
	}
	return mean, nil
}

// judgeOnce runs the server, unless the file has a recording of that, and then the model.
func (t trial) judgeOnce(ctx context.Context, path string) (verdict, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		recording, err := t.record(ctx)
		if err != nil {
			return verdict{}, err
		}
		if err := os.WriteFile(path, recording, 0o644); err != nil {
			return verdict{}, err
		}
	}
	return t.replay(ctx, path)
}

// record sends the requests to a new server. It returns them as a CSV trace, with
// the times when they were sent and what the server did.
func (t trial) record(ctx context.Context) (_ []byte, err error) {
	d, err := newDaemon()
	if err != nil {
		return nil, err
	}
	defer func() { err = d.stop(err) }()
	server, err := d.start(ctx, t.program, t.settings, t.capacity)
	if err != nil {
		return nil, err
	}
	recording := bytes.NewBufferString("time,key,size,op,ttl,cache_status\n")
	err = d.sendPaced(ctx, server, t.requests, func(r request, sent time.Time, hit bool) {
		status := "miss"
		if hit {
			status = "hit"
		}
		op := map[packed.Op]string{packed.Get: "get", packed.Set: "set", packed.Delete: "delete"}[r.op]
		fmt.Fprintf(recording, "%d.%09d,%s,%d,%s,%g,%s\n", sent.Unix(), sent.Nanosecond(), r.key, r.size, op, r.ttl.Seconds(), status)
	})
	return recording.Bytes(), err
}

// sendPaced sends each request when it is due, and reports when that was and whether it hit.
func (d *daemon) sendPaced(ctx context.Context, server client, requests []request, report func(r request, sent time.Time, hit bool)) error {
	start := time.Now()
	for _, r := range requests {
		if time.Sleep(time.Until(start.Add(r.due))); ctx.Err() != nil {
			return ctx.Err()
		}
		sent := time.Now()
		if err := d.connection.SetDeadline(sent.Add(patience)); err != nil {
			return err
		}
		hit, err := server.send(r)
		if err != nil {
			return fmt.Errorf("%s: %w", r.key, err)
		}
		report(r, sent, hit)
	}
	return nil
}
