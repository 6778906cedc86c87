package main

import (
	"context"
	"io"
	"log"
	"os"
	"path/filepath"
	"strconv"
)

const workload = "zipf:alpha=0.9:objects=1000000"

// A traceFile is one form of the benchmark's trace.
type traceFile struct {
	// name starts with "trace.": cachesim is at its best, with a smaller hash
	// table, when a path contains "data/trace.".
	name string
	// scale multiplies the number of requests.
	scale    int64
	genFlags []string
	// peerFlags tell cachesim the format: the first is its positional argument.
	peerFlags []string
}

var (
	oracleTrace = traceFile{name: "trace.oracleGeneral", scale: 1, peerFlags: []string{"oracleGeneral"}}
	csvTrace    = traceFile{name: "trace.csv", scale: 1, peerFlags: []string{"csv", "-t", "obj-id-col=1,obj-size-col=2,has-header=true,obj-id-is-num=false"}}
	nativeTrace = traceFile{name: "trace.hct", scale: 1}
	longTrace   = traceFile{name: "trace.long.hct", scale: 10}
	// The gap keeps the default origin link busy, and short of overload.
	timedTrace = traceFile{name: "trace.timed.hct", scale: 1, genFlags: []string{"--arrival", "5ms"}}
)

// path makes a trace unless it is there, and reads it, so that no run waits for the disk.
func (b *bench) path(ctx context.Context, t traceFile) (string, error) {
	path := filepath.Join(b.dir, strconv.FormatInt(b.requests, 10), "data", t.name)
	if _, err := os.Stat(path); err != nil {
		log.Println("making", path)
		gen := []string{b.hitcurve, "gen", workload, "--requests", strconv.FormatInt(b.requests*t.scale, 10), "-o", path}
		if err := b.once(ctx, append(gen, t.genFlags...)).err; err != nil {
			return "", err
		}
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	_, err = io.Copy(io.Discard, file)
	return path, err
}
