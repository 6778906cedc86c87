package main

import (
	"context"
	"errors"
	"io"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

const (
	// steady is textbook traffic, in which no object comes, goes or changes.
	steady = "zipf:alpha=0.9:objects=1000000"
	// workload adds what production traffic has.
	workload = steady + ":one-offs=12%:replacements=1%:resizes=0.2%:random-keys=true"
)

// A traceFile is one form of the benchmark's trace.
type traceFile struct {
	// name starts with "trace.": cachesim is at its best, with a smaller hash
	// table, when a path contains "data/trace.".
	name     string
	workload string
	// scale multiplies the number of requests.
	scale    int64
	genFlags []string
	ttl      string // for every key
	// peerFlags tell cachesim the format: the first is its positional argument.
	peerFlags []string
}

var (
	oracleTrace = traceFile{name: "trace.lifelike.oracleGeneral", workload: workload, scale: 1, peerFlags: []string{"oracleGeneral"}}
	steadyTrace = traceFile{name: "trace.steady.oracleGeneral", workload: steady, scale: 1, peerFlags: oracleTrace.peerFlags}
	csvTrace    = traceFile{name: "trace.text-keys.csv", workload: strings.TrimSuffix(workload, ":random-keys=true"), scale: 1, peerFlags: []string{"csv", "-t", "obj-id-col=1,obj-size-col=2,has-header=true,obj-id-is-num=false"}}
	// These two are steady, so that ten times the requests bring no more keys.
	nativeTrace = traceFile{name: "trace.steady.hct", workload: steady, scale: 1}
	longTrace   = traceFile{name: "trace.long.hct", workload: steady, scale: 10}
	// The gap keeps the default origin link busy, and short of overload.
	timedTrace       = traceFile{name: "trace.lifelike.hct", workload: workload, scale: 1, genFlags: []string{"--arrival", "5ms"}}
	storeTrace       = traceFile{name: "trace.store.hct", workload: workload + ":sets=8%:deletes=1%", scale: 1, genFlags: timedTrace.genFlags, ttl: "1h"}
	timedOracleTrace = traceFile{name: "trace.timed.oracleGeneral", workload: workload, scale: 1, genFlags: timedTrace.genFlags}
)

// addTTL rewrites a trace. If that fails, it leaves none that could pass for the finished one.
func (b *bench) addTTL(ctx context.Context, path, ttl string) error {
	plain := path + ".plain.hct"
	if err := os.Rename(path, plain); err != nil {
		return err
	}
	return errors.Join(b.once(ctx, []string{b.hitcurve, "convert", plain, "--ttl", ttl, "-o", path}).err, os.Remove(plain))
}

// path makes a trace unless it is there, and reads it, so that no run waits for the disk.
func (b *bench) path(ctx context.Context, t traceFile) (string, error) {
	path := filepath.Join(b.dir, strconv.FormatInt(b.requests, 10), "data", t.name)
	if _, err := os.Stat(path); err != nil {
		log.Println("making", path)
		gen := []string{b.hitcurve, "gen", t.workload, "--requests", strconv.FormatInt(b.requests*t.scale, 10), "-o", path}
		err := b.once(ctx, append(gen, t.genFlags...)).err
		if err == nil && t.ttl != "" {
			err = b.addTTL(ctx, path, t.ttl)
		}
		if err != nil {
			return "", err
		}
	}
	return path, readThrough(path)
}

func readThrough(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(io.Discard, file)
	return err
}
