package main

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

var (
	// otherPolicies are in both programs, and not in the sweep.
	otherPolicies = []string{"random", "largest", "lfu", "lfuda", "gdsf", "belady", "slru", "2q", "lirs", "wtinylfu", "hyperbolic", "lhd", "lecar", "cacheus", "qdlp", "belady-size"}
	// exactPolicies have one right answer, which both programs give.
	exactPolicies = []string{"fifo", "lru", "clock", "sieve", "s3fifo", "lfu", "gdsf", "belady"}
	peerNames     = map[string]string{"largest": "size", "belady-size": "beladySize"}
)

// A race is one replay, by hitcurve and by cachesim.
type race struct {
	title           string
	trace           traceFile
	policies, sizes string
	// speedup is the goal, to be reached in no more memory if frugal.
	speedup float64
	frugal  bool
}

func (r race) run(ctx context.Context, b *bench) (row, error) {
	path, err := b.path(ctx, r.trace)
	if err != nil {
		return row{}, err
	}
	command := b.replay(path, r.policies, r.sizes)
	line := row{title: r.title, goal: times(r.speedup)}
	if r.frugal {
		line.goal += ", in no more memory"
	}
	if b.cachesim == "" {
		alone := b.alternate(ctx, command)[0]
		if alone.err != nil {
			return row{}, alone.err
		}
		line.ours, line.note = alone.String(), "CACHESIM is not set"
		return line, nil
	}

	// A first, untimed run turns shares into bytes, which spares cachesim a pass over the trace.
	first := b.once(ctx, command)
	if first.err != nil {
		return row{}, first.err
	}
	results, err := ourResults(first.output)
	if err != nil {
		return row{}, err
	}
	timings := b.alternate(ctx, command, r.peerCommand(b.cachesim, path, results))
	ours, theirs := timings[0], timings[1]
	if ours.err != nil {
		return row{}, ours.err
	}
	if line.ours = ours.String(); theirs.err != nil {
		line.note = theirs.err.Error()
		return line, nil
	}
	speedup := theirs.seconds / ours.seconds
	line.against, line.result = "cachesim: "+theirs.String(), times(speedup)+" as fast"
	line.met = speedup >= r.speedup && (!r.frugal || ours.memory <= theirs.memory)
	line.note, err = compare(results, peerResults(theirs.output), r.trace.workload == steady)
	return line, err
}

// peerCommand asks cachesim for the runs that gave our results.
func (r race) peerCommand(cachesim, path string, results []result) []string {
	var policies, capacities []string
	for _, ours := range results {
		policies = append(policies, cmp.Or(peerNames[ours.policy], ours.policy))
		if !slices.Contains(capacities, ours.capacity) {
			capacities = append(capacities, ours.capacity)
		}
	}
	return append([]string{
		cachesim, path, r.trace.peerFlags[0], strings.Join(slices.Compact(policies), ","), strings.Join(capacities, ","),
		"--num-thread", strconv.Itoa(runtime.GOMAXPROCS(0)),
	}, r.trace.peerFlags[1:]...)
}
