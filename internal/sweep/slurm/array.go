// Package slurm runs the shards of one command as a Slurm job array over a
// shared folder. Slurm does the scheduling; this package submits, watches and
// resubmits. It needs no accounting database: each task leaves its exit status
// in a file, and a task that left the queue without one was killed.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/units"
)

// An Array is a command to run in shards.
type Array struct {
	// Dir is the results folder, which the caller has locked.
	Dir    string
	Shards int
	// Command is the program and its subcommand. Each task adds --shard and -o,
	// then Arguments, and runs in the current directory.
	Command, Arguments []string
	// Options go to sbatch.
	Options []string
	// Retries is how often one shard may be resubmitted.
	Retries int
	// Note and Warn take messages for the user, and Progress counts shards.
	Note, Warn func(message string)
	Progress   func(done, total int64)
}

// patience is how long the controller may be silent, or a cancelled job linger.
const patience = 5 * time.Minute

// A watch is the state of an array that is being run.
type watch struct {
	*Array
	files
	jobs     []string        // every job submitted
	attempts map[int]int     // of each unfinished shard
	reasons  map[string]bool // for waiting, that the user has been told of
}

// Run returns the shards' results folders once this very command has completed
// each of them, whatever they held before. It leaves no job behind.
func (a *Array) Run(ctx context.Context) (folders []string, err error) {
	if err := findCommands(); err != nil {
		return nil, err
	}
	w := &watch{Array: a, attempts: map[int]int{}, reasons: map[string]bool{}}
	if w.files, err = newFiles(a.Dir); err != nil {
		return nil, err
	}
	// A hitcurve that was killed could not cancel its tasks, and they hold their folders' locks.
	if err := w.cancel(ctx, "of an earlier run into this folder"); err != nil {
		return nil, err
	}
	if err := w.prepare(a); err != nil {
		return nil, err
	}
	if err := w.follow(ctx); err != nil {
		if ctx.Err() != nil {
			err = errors.New("interrupted; the same command resumes the shards")
		}
		return nil, errors.Join(err, w.cancel(context.WithoutCancel(ctx), "still in the queue"))
	}
	for shard := range a.Shards {
		folders = append(folders, w.folder(shard))
	}
	return folders, nil
}

func (w *watch) follow(ctx context.Context) error {
	var due []int
	for shard := range w.Shards {
		due = append(due, shard)
	}
	for start := time.Now(); ; {
		if err := w.submit(ctx, due); err != nil {
			return err
		}
		w.Progress(int64(w.Shards-len(w.attempts)), int64(w.Shards))
		if len(w.attempts) == 0 {
			return nil
		}
		// Short jobs are noticed soon, and long ones spare the controller.
		if err := sleep(ctx, min(250*time.Millisecond+time.Since(start)/10, 30*time.Second)); err != nil {
			return err
		}
		queued, err := w.queuePatiently(ctx)
		if err != nil {
			return err
		}
		if due, err = w.review(queued); err != nil {
			return err
		}
	}
}

func (w *watch) submit(ctx context.Context, shards []int) error {
	if len(shards) == 0 {
		return nil
	}
	for _, shard := range shards {
		if err := removeIfThere(w.status(shard)); err != nil {
			return err
		}
		w.attempts[shard]++
	}
	job, err := sbatch(ctx, w.files, shards, w.Options)
	if err != nil {
		return err
	}
	w.jobs = append(w.jobs, job)
	w.Note(fmt.Sprintf("submitted %s as Slurm job %s; logs are in %s", units.Counted(int64(len(shards)), "shard"), job, w.logs))
	return nil
}

// review settles the shards that have left the queue, and returns those to resubmit.
func (w *watch) review(queued []task) (due []int, err error) {
	inQueue := map[int]bool{}
	for _, t := range queued {
		inQueue[t.shard] = true
		if t.stuck() && !w.reasons[t.reason] {
			w.reasons[t.reason] = true
			w.Warn(fmt.Sprintf("Slurm job %s is waiting: %s", t.job, t.reason))
		}
	}
	w.refresh()
	for _, shard := range slices.Sorted(maps.Keys(w.attempts)) {
		if inQueue[shard] {
			continue
		}
		ending := w.ending(shard)
		if ending == "" {
			delete(w.attempts, shard)
			continue
		}
		name := fmt.Sprintf("shard %d/%d", shard, w.Shards)
		if w.attempts[shard] > w.Retries {
			return nil, fmt.Errorf("%s %s, and is given up after %s; %s", name, ending, units.Counted(int64(w.attempts[shard]), "attempt"), w.explain(shard))
		}
		w.Warn(fmt.Sprintf("%s %s, and is resubmitted; see %s", name, ending, w.log(shard)))
		due = append(due, shard)
	}
	return due, nil
}

// queuePatiently outlasts a restart of the controller.
func (w *watch) queuePatiently(ctx context.Context) ([]task, error) {
	for start, warned := time.Now(), false; ; warned = true {
		queued, err := squeue(ctx, w.script(), w.jobs)
		if err == nil || ctx.Err() != nil || time.Since(start) > patience {
			return queued, err
		}
		if !warned {
			w.Warn(fmt.Sprintf("%v; trying again for %v", err, patience))
		}
		if err := sleep(ctx, 10*time.Second); err != nil {
			return nil, err
		}
	}
}

// cancel ends this folder's tasks, and waits until they are gone.
func (w *watch) cancel(ctx context.Context, which string) error {
	var cancelled []string
	for start := time.Now(); ; {
		queued, err := squeue(ctx, w.script(), w.jobs)
		if err != nil && len(w.jobs) > 0 {
			return fmt.Errorf("%w; end what is left with: scancel %s", err, strings.Join(w.jobs, " "))
		}
		if err != nil || len(queued) == 0 {
			return err
		}
		for _, t := range queued {
			if !slices.Contains(cancelled, t.job) {
				cancelled = append(cancelled, t.job)
				w.Note(fmt.Sprintf("cancelling Slurm job %s, %s", t.job, which))
				if _, err := call(ctx, "scancel", "--quiet", t.job); err != nil {
					w.Warn(err.Error())
				}
			}
		}
		if time.Since(start) > patience {
			return fmt.Errorf("job %s was cancelled and has not ended; watch it with squeue", queued[0].job)
		}
		if err := sleep(ctx, 250*time.Millisecond+time.Since(start)/10); err != nil {
			return err
		}
	}
}

func sleep(ctx context.Context, wait time.Duration) error {
	select {
	case <-time.After(wait):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
