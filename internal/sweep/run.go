package sweep

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/sweep/hugepage"
	"github.com/hitcurve/hitcurve/internal/version"
)

// Options say how to carry out a plan. None of them changes a run's figures.
type Options struct {
	Jobs   int   // 0 for one on each core
	Memory int64 // 0 for the default; see Budget
	Shard  results.Shard
	// Folder, if set, gets progress as it is made and the results at the end,
	// with a report from Render unless this is a shard.
	Folder *results.Folder
	Render results.Renderer
	// Describe asks for each trace's digest and shape, which saving and reports
	// need. A Folder implies it.
	Describe bool
	// OwnsProcess allows tuning the runtime, which a library must not do to its host.
	OwnsProcess bool
	Command     string // the shell line that reproduces the results
	// Progress and Note may be nil. Note gets remarks that are no part of the results.
	Progress func(done, total int64)
	Note     func(message string)
}

type sweep struct {
	plan        *Plan
	opts        Options
	journal     *journal
	runners     chan *engine.Runner
	state       *semaphore.Weighted
	shelf       *results.Shelf
	traceMemory int64
	mayScout    bool
	overBudget  sync.Once
	progress
}

func newSweep(plan *Plan, opts Options) *sweep {
	if opts.Jobs <= 0 {
		opts.Jobs = runtime.GOMAXPROCS(0)
	}
	opts.Memory, _ = Budget(opts.Memory)
	opts.Describe = opts.Describe || opts.Folder != nil
	s := &sweep{plan: plan, opts: opts, runners: make(chan *engine.Runner, opts.Jobs), state: semaphore.NewWeighted(opts.Memory / 2)}
	s.shelf = results.NewShelf(opts.Memory / poolShare)
	for range opts.Jobs {
		s.runners <- nil // Made on first use.
	}
	return s
}

func (s *sweep) note(message string) {
	if s.opts.Note != nil {
		s.opts.Note(message)
	}
}

// Run carries out a plan, or one shard of it, and searches for its goals.
func Run(ctx context.Context, plan *Plan, opts Options) (*results.Set, error) {
	if err := plan.Check(); err != nil {
		return nil, err
	}
	s := newSweep(plan, opts)
	s.checkResultsFit()
	if opts.OwnsProcess && slices.ContainsFunc(plan.Workloads, func(w Workload) bool { return w.Requests > batchRequests }) {
		hugepage.Prefer(s.opts.Memory / 2)
	}
	set, err := s.run(ctx)
	s.journal.close()
	if opts.Folder == nil {
		return set, err
	}
	if errors.Is(err, context.Canceled) && results.Unfinished(opts.Folder.Dir) {
		return nil, interruption{opts.Folder.Dir}
	}
	if err != nil {
		return nil, err
	}
	render := opts.Render
	if opts.Shard.IsPart() {
		render = nil
	}
	return set, opts.Folder.Commit(set, render)
}

// An interruption is a cancelled sweep that has saved some of its runs.
type interruption struct{ dir string }

func (i interruption) Error() string {
	return "interrupted; finished runs are saved in " + i.dir + ", and the same command resumes"
}

func (interruption) Unwrap() error { return context.Canceled }

func (s *sweep) run(ctx context.Context) (*results.Set, error) {
	set := &results.Set{
		Title: s.plan.Title, Description: s.plan.Description, Sensitivity: s.plan.Sensitivity,
		Program: version.String(), Seed: s.plan.Seed, Plan: s.plan.fingerprint(), Shard: s.opts.Shard,
		Judge: s.plan.Judge, Policies: s.plan.policyNotes(),
	}
	if s.opts.Command != "" {
		set.Commands = []string{s.opts.Command}
	}
	if folder := s.opts.Folder; folder != nil {
		var err error
		set.Build = version.Build()
		if set.Workloads, err = s.finishedEarlier(ctx, set); err != nil {
			return nil, err
		}
		if s.journal, err = openJournal(filepath.Join(folder.Dir, results.JournalFile)); err != nil {
			return nil, err
		}
	}
	if set.Workloads == nil {
		if err := s.replayAll(ctx, set); err != nil {
			return nil, err
		}
	}
	if s.opts.Shard.IsPart() {
		if len(s.plan.Goals) > 0 {
			s.note("a shard does not search for --target, which needs every run; use --slurm, or run without --shard")
		}
		return set, nil
	}
	return set, s.search(ctx, set)
}

func (s *sweep) replayAll(ctx context.Context, set *results.Set) error {
	var sources []*source
	var batches []*batch
	for i := range s.plan.Workloads {
		src := s.newSource(&s.plan.Workloads[i])
		sources = append(sources, src)
		batches = append(batches, src.batches(src.cells())...)
	}
	if err := s.execute(ctx, shardOf(batches, s.opts.Shard)); err != nil {
		return err
	}
	if s.journal != nil && s.journal.resumed > 0 {
		s.note("resumed from the runs saved in " + s.opts.Folder.Dir)
	}
	for _, src := range sources {
		if w := src.result(); w != nil {
			if !s.opts.Shard.IsPart() {
				w.Review()
			}
			set.Workloads = append(set.Workloads, w)
		}
	}
	return nil
}

// finishedEarlier returns the folder's workloads if they are what this sweep would give.
func (s *sweep) finishedEarlier(ctx context.Context, wanted *results.Set) ([]*results.Workload, error) {
	dir := s.opts.Folder.Dir
	earlier, err := results.ReadFolder(dir)
	if err != nil || earlier.Plan != wanted.Plan {
		return nil, nil //nolint:nilerr // Results that are absent or damaged are made again.
	}
	if earlier.Shard.IsPart() && earlier.Shard.Count == wanted.Shard.Count && earlier.Shard != wanted.Shard {
		return nil, fmt.Errorf("%s holds shard %v of this job, which shard %v would replace; give each shard a folder of its own", dir, earlier.Shard, wanted.Shard)
	}
	if earlier.Shard != wanted.Shard || earlier.Build != wanted.Build {
		return nil, nil
	}
	for _, w := range earlier.Workloads {
		if same, err := s.sameTraces(ctx, w); err != nil || !same {
			return nil, err
		}
		w.Targets = nil
	}
	s.note(dir + " already holds these runs")
	return earlier.Workloads, nil
}

func (s *sweep) sameTraces(ctx context.Context, saved *results.Workload) (bool, error) {
	w := s.plan.workload(saved.Name)
	if w == nil || w.Recipe != "" {
		return w != nil, nil
	}
	for rep, digest := range saved.Digests {
		if digest == "" { // Another shard's.
			continue
		}
		t, err := s.read(ctx, w, rep, s.opts.Memory/3)
		if err != nil {
			return false, err
		}
		if now, err := t.Digest(); err != nil || now != digest {
			return false, err
		}
	}
	return true, nil
}

func (p *Plan) workload(name string) *Workload {
	if i := slices.IndexFunc(p.Workloads, func(w Workload) bool { return w.Name == name }); i >= 0 {
		return &p.Workloads[i]
	}
	return nil
}
