package main

import (
	"context"
	"errors"
	"slices"
)

// releaseJobs time the engine beside the released program.
func releaseJobs() []job {
	sweep := func(sizes string) []string { return []string{"replay", "-p", sweepPolicies, "-s", sizes, "--csv"} }
	return []job{
		{"store", rematch{"the sweep with 8% sets, 1% deletes and a TTL on every key, from .hct", &storeTrace, sweep(sweepSizes), 2.5}.run},
		{"steady", rematch{"the sweep on the steady trace", &steadyTrace, sweep(steadySizes), 1}.run},
		{"study", rematch{"`run proxy`, with its results and report", nil, []string{"run", "proxy", "-o", "out"}, 1}.run},
	}
}

// A rematch is one command, by this program and by the release.
type rematch struct {
	title   string
	trace   *traceFile // if there is one, its path follows the arguments, and both must print the same
	args    []string
	speedup float64 // the goal
}

func (r rematch) run(ctx context.Context, b *bench) (row, error) {
	args, line := r.args, row{title: r.title, goal: times(r.speedup)}
	if r.trace != nil {
		path, err := b.path(ctx, *r.trace)
		if err != nil {
			return row{}, err
		}
		args = append(slices.Clip(args), path)
	}
	command := func(program string) []string { return append([]string{program}, args...) }
	if b.release == "" {
		alone := b.alternate(ctx, command(b.hitcurve))[0]
		line.ours, line.note = alone.String(), "-release is not set"
		return line, alone.err
	}
	ours, theirs, err := b.pair(ctx, command(b.hitcurve), command(b.release))
	if err != nil {
		return row{}, err
	}
	speedup := theirs.seconds / ours.seconds
	line.ours, line.against, line.result, line.met = ours.String(), "the release: "+theirs.String(), times(speedup)+" as fast", speedup >= r.speedup
	if r.trace == nil {
		return line, nil
	}
	if line.note = "identical results"; ours.output != theirs.output {
		line.note = "**results differ**"
		return line, errors.New("the release gave other results")
	}
	return line, nil
}
