package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/tracereader"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

const (
	sweepPolicies = "fifo,lru,clock,sieve,s3fifo,arc"
	sweepSizes    = "24MiB,200MiB,1500MiB,5000MiB"
	steadySizes   = "16MiB,160MiB,1600MiB,6400MiB"
	policyGroup   = "policies"
)

// A job measures one row of the table.
type job struct {
	name string
	run  func(context.Context, *bench) (row, error)
}

func (j job) answersTo(name string) bool {
	return name == j.name || name == policyGroup && slices.Contains(otherPolicies, j.name)
}

func jobs() []job {
	all := []job{
		{"sweep", race{"the sweep: " + sweepPolicies + " at " + sweepSizes, oracleTrace, sweepPolicies, sweepSizes, 10, true}.run},
		{"exact", race{"the sweep on the steady trace", steadyTrace, sweepPolicies, steadySizes, 10, true}.run},
		{"lru", race{"lru at 1600MiB", oracleTrace, "lru", "1600MiB", 4, false}.run},
		{"csv", race{"lru at 1600MiB, from CSV with text keys", csvTrace, "lru", "1600MiB", 10, false}.run},
		{"tenth", race{"lru at 10% of the footprint", oracleTrace, "lru", "10%", 2.5, false}.run},
	}
	for _, name := range otherPolicies {
		r := race{name + " at 4 sizes", oracleTrace, name, sweepSizes, 4, false}
		if name == "wtinylfu" {
			// cachesim's takes about 60 times the cache's size in memory.
			r.sizes = "2MiB,4MiB,8MiB,16MiB"
			r.title = name + " at " + r.sizes
		}
		all = append(all, job{name, r.run})
	}
	all = append(all, releaseJobs()...)
	all = append(all, job{"admission", admission})
	for _, server := range servers {
		all = append(all, job{server.name(), server.run})
	}
	all = append(all, logJobs()...)
	all = append(all, adviseJobs()...)
	// The floor comes last: Linux counts this process's peak memory into that of its later children.
	return append(all, job{"threads", threads}, job{"queue", queue}, job{"long", long}, job{"sample", sample}, job{"floor", floor})
}

func (b *bench) replay(path, policies, sizes string, flags ...string) []string {
	return append([]string{b.hitcurve, "replay", path, "-p", policies, "-s", sizes, "--csv"}, flags...)
}

func (b *bench) sweep(path string, flags ...string) []string {
	return b.replay(path, sweepPolicies, sweepSizes, flags...)
}

func admission(ctx context.Context, b *bench) (row, error) {
	path, err := b.path(ctx, oracleTrace)
	if err != nil {
		return row{}, err
	}
	const rule = ":admit-after=2"
	filtered, open, err := b.pair(ctx, b.replay(path, strings.ReplaceAll(sweepPolicies, ",", rule+",")+rule, sweepSizes), b.sweep(path))
	if err != nil {
		return row{}, err
	}
	cost := filtered.seconds / open.seconds
	return row{"the sweep with `admit-after=2`", filtered.String(), "without: " + open.String(), times(cost) + " the time", "at most 1.3×", cost <= 1.3, ""}, nil
}

func threads(ctx context.Context, b *bench) (row, error) {
	path, err := b.path(ctx, oracleTrace)
	if err != nil {
		return row{}, err
	}
	two, one, err := b.pair(ctx, b.sweep(path, "-j", "2"), b.sweep(path, "-j", "1"))
	if err != nil {
		return row{}, err
	}
	if two.output != one.output {
		return row{}, errors.New("-j 2 and -j 1 gave different results")
	}
	speedup := one.seconds / two.seconds
	return row{"the sweep with `-j 2`", two.String(), "`-j 1`: " + one.String(), times(speedup) + " as fast", "1.7×", speedup >= 1.7, "identical results"}, nil
}

// queue reads .hct, so that loading hides little of the difference.
func queue(ctx context.Context, b *bench) (row, error) {
	path, err := b.path(ctx, timedTrace)
	if err != nil {
		return row{}, err
	}
	queued, simple, err := b.pair(ctx, b.sweep(path, "--latency", "queue"), b.sweep(path, "--latency", "simple"))
	if err != nil {
		return row{}, err
	}
	cost := queued.seconds / simple.seconds
	return row{"the sweep with `--latency queue`, from .hct", queued.String(), "`simple`: " + simple.String(), times(cost) + " the time", "at most 3×", cost <= 3, ""}, nil
}

func long(ctx context.Context, b *bench) (row, error) {
	shortPath, err := b.path(ctx, nativeTrace)
	if err != nil {
		return row{}, err
	}
	longPath, err := b.path(ctx, longTrace)
	if err != nil {
		return row{}, err
	}
	bounded, short, err := b.pair(ctx, b.sweep(longPath, "--memory", "1GiB"), b.sweep(shortPath))
	if err != nil {
		return row{}, err
	}
	cost := bounded.seconds / float64(longTrace.scale) / short.seconds
	return row{
		"the sweep over " + units.Count(b.requests*longTrace.scale) + " requests with `--memory 1GiB`, from .hct",
		bounded.String(), units.Count(b.requests) + " requests: " + short.String(),
		times(cost) + " the time a request", "at most 1.5×, within 1 GiB", cost <= 1.5 && bounded.memory <= 1<<30, "",
	}, nil
}

func sample(ctx context.Context, b *bench) (row, error) {
	path, err := b.path(ctx, oracleTrace)
	if err != nil {
		return row{}, err
	}
	sampled, exact, err := b.pair(ctx, b.sweep(path, "--sample", "1%"), b.sweep(path))
	if err != nil {
		return row{}, err
	}
	estimates, estimatesErr := ourResults(sampled.output)
	truths, truthsErr := ourResults(exact.output)
	if estimatesErr != nil || truthsErr != nil || len(estimates) != len(truths) {
		return row{}, errors.Join(errors.New("the sampled and exact runs do not pair up"), estimatesErr, truthsErr)
	}
	// Rows come by policy, then by rising size.
	sizes := strings.Split(sweepSizes, ",")
	errs := make([]float64, len(sizes))
	for i, truth := range truths {
		errs[i%len(sizes)] += 100 * math.Abs(estimates[i].missRatio-truth.missRatio) * float64(len(sizes)) / float64(len(truths))
	}
	var mean float64
	var bySize []string
	for i, points := range errs {
		mean += points / float64(len(sizes))
		bySize = append(bySize, fmt.Sprintf("%.2f at %s", points, sizes[i]))
	}
	return row{
		"the sweep with `--sample 1%`", sampled.String(), "exact: " + exact.String(), fmt.Sprintf("mean error %.2f points", mean), "under 1", mean < 1,
		strings.Join(bySize, ", ") + "; " + times(exact.seconds/sampled.seconds) + " as fast",
	}, nil
}

// floor times the least that any run does: one thread's pass over the loaded trace.
func floor(ctx context.Context, b *bench) (row, error) {
	path, err := b.path(ctx, oracleTrace)
	if err != nil {
		return row{}, err
	}
	loaded, err := tracereader.Load(ctx, tracereader.Options{}, path)
	if err != nil {
		return row{}, err
	}
	var seconds []float64
	var total int64
	for range b.runs {
		start := time.Now()
		if total, err = sumSizes(loaded); err != nil {
			return row{}, err
		}
		seconds = append(seconds, time.Since(start).Seconds())
	}
	return row{
		title: "the floor: a loop that sums each request's size", ours: timing{seconds: median(seconds)}.String(),
		result: units.Number(float64(b.requests)/median(seconds)/1e6) + " million requests a second",
		note:   "one thread, after loading; the sum is " + units.Bytes(total),
	}, nil
}

func sumSizes(t *packed.Trace) (total int64, err error) {
	blocks := t.Scan(packed.Sizes)
	for blocks.Next() {
		for _, size := range blocks.Sizes {
			total += size
		}
	}
	return total, blocks.Err()
}
