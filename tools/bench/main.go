// Command bench is "make bench". It times whole hitcurve processes, beside
// libCacheSim's cachesim if given one, and prints a Markdown table. A goal that
// is missed shows in the table; miss ratios that disagree are an error.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/units"
)

type bench struct {
	hitcurve, cachesim string
	release            string
	dir                string
	requests           int64
	runs               int
	timeout            time.Duration
}

func main() {
	log.SetFlags(0)
	b := bench{requests: 10_000_000}
	flag.StringVar(&b.hitcurve, "hitcurve", "bin/hitcurve", "the `program` to time")
	flag.StringVar(&b.cachesim, "cachesim", "", "libCacheSim's `program`, to time beside it")
	flag.StringVar(&b.release, "release", "", "the released hitcurve `program`, to time beside it")
	flag.StringVar(&b.dir, "dir", ".cache/bench", "`folder` that keeps the traces")
	flag.IntVar(&b.runs, "runs", 3, "runs of each command, of which the median counts")
	flag.DurationVar(&b.timeout, "timeout", 20*time.Minute, "limit on one run")
	flag.Func("requests", "`length` of the trace (default 10M, for which the goals are set)", func(text string) (err error) {
		b.requests, err = units.ParseCount(text)
		return err
	})
	flag.Usage = func() {
		fmt.Fprintf(os.Stderr, "usage: make bench BENCHFLAGS='[FLAG...] [JOB...]'\n\njobs: %s\n\n", jobNames())
		flag.PrintDefaults()
	}
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := b.run(ctx, flag.Args())
	stop()
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func (b *bench) run(ctx context.Context, names []string) error {
	chosen, err := chooseJobs(names)
	if err != nil {
		return err
	}
	if b.runs < 1 || b.requests < 1 {
		return errors.New("-runs and -requests must be 1 or more")
	}
	if err := cmp.Or(locate(&b.hitcurve), locate(&b.cachesim), locate(&b.release)); err != nil {
		return err
	}
	if b.dir, err = filepath.Abs(b.dir); err != nil {
		return err
	}
	// The table comes at the end, unbroken by progress, with whatever was finished.
	var rows []row
	var failures []error
	for _, j := range chosen {
		r, err := j.run(ctx, b)
		if ctx.Err() != nil {
			failures = append(failures, errors.New("interrupted"))
			break
		}
		if r.title != "" {
			rows = append(rows, r)
			log.Println(r)
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", j.name, err))
		}
	}
	b.printTable(os.Stdout, rows)
	return errors.Join(failures...)
}

// locate makes a program's path absolute, since commands run in scratch folders.
func locate(program *string) (err error) {
	if *program == "" {
		return nil
	}
	if *program, err = exec.LookPath(*program); err == nil {
		*program, err = filepath.Abs(*program)
	}
	return err
}

func jobNames() string {
	var names []string
	for _, j := range jobs() {
		names = append(names, j.name)
	}
	return strings.Join(names, " ") + "; " + policyGroup + " is every single policy"
}

// chooseJobs returns the named jobs, or all, in their fixed order.
func chooseJobs(names []string) ([]job, error) {
	for _, name := range names {
		if !slices.ContainsFunc(jobs(), func(j job) bool { return j.answersTo(name) }) {
			return nil, fmt.Errorf("%q is not a job, and flags go first; the jobs are %s", name, jobNames())
		}
	}
	return slices.DeleteFunc(jobs(), func(j job) bool { return len(names) > 0 && !slices.ContainsFunc(names, j.answersTo) }), nil
}
