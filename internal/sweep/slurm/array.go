// Package slurm runs the shards of one command as a Slurm job array over a
// shared folder. Slurm does the scheduling; this package submits, watches and
// resubmits. It needs no accounting database: each task leaves its exit status
// in a file, and a task that left the queue without one was killed.
package slurm

import (
	"cmp"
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

const (
	// patience is how long the controller may be silent or refuse work, or a cancelled job linger.
	patience = 5 * time.Minute
	// partingPatience replaces it for a silent controller once the run is over anyway.
	partingPatience = 15 * time.Second
)

// A watch is the state of an array that is being run.
type watch struct {
	*Array
	files
	jobs     []string     // every job submitted
	attempts map[int]int  // of each unfinished shard
	due      map[int]bool // the shards that are yet to be submitted, or resubmitted
	// refusedSince is when sbatch began to fail, or zero if its last call worked.
	refusedSince time.Time
	// seen says that a task of this run has shown itself, in the queue or by its log.
	seen bool
	told map[string]bool // the warnings that are given once
}

// Run returns the shards' results folders once this very command has completed
// each of them, whatever they held before. It leaves no job behind.
func (a *Array) Run(ctx context.Context) (folders []string, err error) {
	if err := cmp.Or(findCommands(), checkCluster()); err != nil {
		return nil, err
	}
	w := &watch{Array: a, attempts: map[int]int{}, due: map[int]bool{}, told: map[string]bool{}}
	if w.files, err = newFiles(a.Dir); err != nil {
		return nil, err
	}
	// A hitcurve that was killed could not cancel its tasks, and they hold their folders' locks.
	if err := w.cancel(ctx, "of an earlier run into this folder", patience); err != nil {
		return nil, err
	}
	if err := w.prepare(a); err != nil {
		return nil, err
	}
	if err := w.follow(ctx); err != nil {
		if ctx.Err() != nil {
			err = errors.New("interrupted; the same command resumes the shards")
		}
		return nil, errors.Join(err, w.cancel(context.WithoutCancel(ctx), "still in the queue", partingPatience))
	}
	for shard := range a.Shards {
		folders = append(folders, w.folder(shard))
	}
	return folders, nil
}

// follow submits and watches in turns. So after sbatch has failed, the queue is
// always read before the next try: a call that timed out may have gone through.
func (w *watch) follow(ctx context.Context) error {
	for shard := range w.Shards {
		if err := w.makeDue(shard); err != nil {
			return err
		}
	}
	w.Progress(0, int64(w.Shards))
	for start := time.Now(); len(w.attempts) > 0; {
		if err := w.submit(ctx); err != nil {
			return err
		}
		wait := pause(start)
		if len(w.due) > 0 {
			wait = max(wait, 2*time.Second) // A busy controller may still have the request in hand.
		}
		if err := sleep(ctx, wait); err != nil {
			return err
		}
		queued, err := w.queue(ctx, patience)
		if err != nil {
			return err
		}
		if err := w.review(queued); err != nil {
			return err
		}
		w.Progress(int64(w.Shards-len(w.attempts)), int64(w.Shards))
	}
	return nil
}

// pause grows with the wait so far: what is short is noticed soon, and what is long spares the controller.
func pause(start time.Time) time.Duration {
	return min(250*time.Millisecond+time.Since(start)/10, 30*time.Second)
}

func (w *watch) makeDue(shard int) error {
	w.due[shard] = true
	w.attempts[shard]++
	return removeIfThere(w.status(shard))
}

func (w *watch) submit(ctx context.Context) error {
	if len(w.due) == 0 {
		w.refusedSince = time.Time{}
		return nil
	}
	job, err := sbatch(ctx, w.files, slices.Sorted(maps.Keys(w.due)), w.Options)
	if err != nil {
		return w.endure(cmp.Or(ctx.Err(), err))
	}
	w.Note(fmt.Sprintf("submitted %s as Slurm job %s; logs are in %s", units.Counted(int64(len(w.due)), "shard"), job, w.logs))
	w.jobs, w.refusedSince = append(w.jobs, job), time.Time{}
	clear(w.due)
	return nil
}

// endure returns nil if a failed submission is worth another try. Once the same
// options have been accepted, any is. While other shards run, waiting costs nothing.
func (w *watch) endure(refusal error) error {
	if errors.Is(refusal, context.Canceled) || len(w.jobs) == 0 && !passingTrouble.MatchString(refusal.Error()) {
		return refusal
	}
	if w.refusedSince.IsZero() {
		w.refusedSince = time.Now()
		w.Warn(refusal.Error() + "; trying again")
	}
	if len(w.due) == len(w.attempts) && time.Since(w.refusedSince) > patience {
		return fmt.Errorf("%w; gave up after %v, and the same command resumes", refusal, patience)
	}
	return nil
}

// review settles the shards that have left the queue, and makes those that failed due again.
func (w *watch) review(queued []task) error {
	inQueue := map[int]bool{}
	for _, t := range queued {
		inQueue[t.shard], w.seen = true, true
		if !slices.Contains(w.jobs, t.job) {
			w.jobs = append(w.jobs, t.job)
			w.Note(fmt.Sprintf("Slurm job %s was submitted after all; logs are in %s", t.job, w.logs))
		}
		if obstacle := t.obstacle(); obstacle != "" && !w.told[obstacle] {
			w.told[obstacle] = true
			w.Warn(fmt.Sprintf("Slurm job %s %s", t.job, obstacle))
		}
	}
	w.refresh()
	unfinished := slices.Sorted(maps.Keys(w.attempts))
	w.seen = w.seen || slices.ContainsFunc(unfinished, w.hasLog) || slices.ContainsFunc(unfinished, w.hasReported)
	if !w.seen && len(w.jobs) > 0 {
		return fmt.Errorf("job %s is not in the queue and left no log in %s; choose a folder that the nodes share with this machine, and check that sbatch and squeue use the same cluster", w.jobs[0], w.logs)
	}
	for _, shard := range unfinished {
		if w.due[shard] && (inQueue[shard] || w.hasReported(shard)) {
			delete(w.due, shard)
		}
		if !inQueue[shard] && !w.due[shard] {
			if err := w.settle(shard); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *watch) settle(shard int) error {
	ending := w.ending(shard)
	if ending == "" {
		delete(w.attempts, shard)
		return nil
	}
	name := fmt.Sprintf("shard %d/%d", shard, w.Shards)
	if w.attempts[shard] > w.Retries {
		return fmt.Errorf("%s %s, and is given up after %s; %s", name, ending, units.Counted(int64(w.attempts[shard]), "attempt"), w.explain(shard))
	}
	w.Warn(fmt.Sprintf("%s %s, and is resubmitted; see %s", name, ending, w.log(shard)))
	return w.makeDue(shard)
}

// queue lists this folder's tasks, and outlasts a restart of the controller.
func (w *watch) queue(ctx context.Context, limit time.Duration) ([]task, error) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	for start, warned := time.Now(), false; ; warned = true {
		queued, err := squeue(ctx, w.script(), w.jobs)
		// "fatal" is how Slurm's commands say that this machine is not set up for them.
		if err == nil || ctx.Err() != nil || len(w.jobs) == 0 && strings.Contains(err.Error(), "fatal:") {
			return queued, err
		}
		if !warned {
			w.Warn(fmt.Sprintf("%v; trying again for %v", err, limit))
		}
		if sleep(ctx, 4*pause(start)) != nil {
			return nil, err
		}
	}
}

// cancel ends this folder's tasks, and waits until they are gone. It bears with a silent controller for limit.
func (w *watch) cancel(ctx context.Context, which string, limit time.Duration) error {
	cancelled := map[string]bool{}
	for start := time.Now(); ; {
		queued, err := w.queue(ctx, limit)
		if err != nil && len(w.jobs) > 0 {
			return fmt.Errorf("%w; end what is left with: scancel %s", err, strings.Join(w.jobs, " "))
		}
		if err != nil || len(queued) == 0 {
			return cmp.Or(ctx.Err(), err)
		}
		jobs := map[string]bool{}
		for _, t := range queued {
			jobs[t.job] = true
		}
		for _, job := range slices.Sorted(maps.Keys(jobs)) {
			done, tried := cancelled[job]
			if done {
				continue
			}
			if !tried {
				w.Note(fmt.Sprintf("cancelling Slurm job %s, %s", job, which))
			}
			_, err := call(ctx, "scancel", "--quiet", job)
			if cancelled[job] = err == nil; err != nil && !tried {
				w.Warn(err.Error() + "; trying again")
			}
		}
		if time.Since(start) > patience {
			return fmt.Errorf("job %s was cancelled and has not ended; watch it with squeue", queued[0].job)
		}
		if err := sleep(ctx, pause(start)); err != nil {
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
