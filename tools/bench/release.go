package main

import (
	"context"
	"errors"
	"slices"

	"github.com/hitcurve/hitcurve/internal/units"
)

// releaseJobs time the engine beside the released program.
func releaseJobs() []job {
	sweep := func(sizes string) []string { return []string{"replay", "-p", sweepPolicies, "-s", sizes, "--csv"} }
	return []job{
		{"store", rematch{title: "the sweep with 8% sets, 1% deletes and a TTL on every key, from .hct", trace: &storeTrace, args: sweep(sweepSizes), speedup: 2.5}.run},
		{"steady", rematch{title: "the sweep on the steady trace", trace: &steadyTrace, args: sweep(steadySizes), speedup: 1}.run},
		{"study", rematch{title: "`run proxy`, with its results and report", args: []string{"run", "proxy", "-o", "out"}, speedup: 1}.run},
	}
}

// A rematch is one command, by this program and by the release.
type rematch struct {
	title string
	// The path of the trace or the log, if there is one, follows the arguments. With --csv both must print the same.
	trace *traceFile
	log   string
	args  []string
	// speedup is the goal, to be reached in at most memoryShare of the release's memory, unless that is 0.
	speedup, memoryShare float64
}

func (r rematch) run(ctx context.Context, b *bench) (row, error) {
	args, line := r.args, row{title: r.title, goal: times(r.speedup)}
	if path, err := r.input(ctx, b); err != nil {
		return row{}, err
	} else if path != "" {
		args = append(slices.Clip(args), path)
	}
	if r.memoryShare != 0 {
		line.goal += ", in " + units.Number(r.memoryShare) + " of the memory"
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
	if share := float64(ours.memory) / float64(max(theirs.memory, 1)); r.memoryShare != 0 {
		line.result, line.met = line.result+", in "+units.Number(share)+" of the memory", line.met && share <= r.memoryShare
	}
	if !slices.Contains(args, "--csv") {
		return line, nil
	}
	if line.note = "identical results"; ours.output != theirs.output {
		line.note = "**results differ**"
		return line, errors.New("the release gave other results")
	}
	return line, nil
}

func (r rematch) input(ctx context.Context, b *bench) (path string, err error) {
	switch {
	case r.trace != nil:
		return b.path(ctx, *r.trace)
	case r.log != "":
		return b.logPath(r.log)
	}
	return "", nil
}
