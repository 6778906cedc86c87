package slurm

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/sweep/slurm/slurmtest"
)

// misbehave puts a script before one of Slurm's commands, for its first call. In
// the script, $real is the command itself.
func misbehave(t *testing.T, name, script string) {
	original, err := exec.LookPath(name)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	wrapper := fmt.Sprintf("#!/bin/sh\nreal=%s\nif mkdir %s 2>/dev/null; then\n%s\nfi\nexec \"$real\" \"$@\"\n", quote(original), quote(filepath.Join(dir, "once")), script)
	if err := os.WriteFile(filepath.Join(dir, name), []byte(wrapper), 0o777); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
}

// countRuns starts a task's script, so that mustRun can tell how often it ran.
const countRuns = `echo >>"$4/runs"; `

func mustRun(t *testing.T, a *Array, times ...int) {
	t.Helper()
	folders, err := a.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for shard, want := range times {
		if runs, _ := os.ReadFile(filepath.Join(folders[shard], "runs")); len(runs) != want {
			t.Errorf("shard %d ran %d times, want %d", shard, len(runs), want)
		}
	}
}

// troubles change the cluster or the environment, so they run one at a time.
func troubles(t *testing.T) {
	const timedOut = `echo "error: Socket timed out on send/recv operation" >&2; exit 1`

	t.Run("a refused resubmission spares the healthy shards", func(t *testing.T) {
		a, messages := shell(t, 2, countRuns+`
			if [ "$2" = 0/2 ]; then until [ -e "$4/../1/again" ]; do sleep 0.1; done
			elif mkdir "$4/once"; then scontrol update partition=main state=drain; exit 1
			else touch "$4/again"; fi`)
		a.Warn = func(message string) {
			if a.Note(message); strings.Contains(message, "sbatch failed") {
				slurmtest.Run(t, "scontrol", "update", "partition=main", "state=up")
			}
		}
		mustRun(t, a, 1, 2)
		mustHold(t, messages.String(), "inactive or drain); trying again")
	})

	t.Run("the first squeue and sbatch are retried", func(t *testing.T) {
		misbehave(t, "squeue", timedOut)
		misbehave(t, "sbatch", timedOut)
		a, _ := shell(t, 1, countRuns)
		a.Retries = 0
		mustRun(t, a, 1)
	})

	t.Run("a submission that timed out but went through is not repeated", func(t *testing.T) {
		misbehave(t, "sbatch", `"$real" "$@" >/dev/null; `+timedOut)
		a, messages := shell(t, 2, countRuns+`[ "$2" = 0/2 ] || sleep 3`)
		mustRun(t, a, 1, 1)
		if strings.Contains(messages.String(), "as Slurm job") {
			t.Errorf("it was submitted again:\n%s", messages)
		}
	})

	t.Run("a job that never shows is not resubmitted", func(t *testing.T) {
		misbehave(t, "sbatch", `echo "999999;elsewhere"; exit`)
		a, _ := shell(t, 1, "")
		mustFail(t, a, "job 999999 is not in the queue and left no log")
	})

	t.Run("an interruption ends an sbatch that hangs, and its job", func(t *testing.T) {
		a, _ := shell(t, 1, "")
		a.Options = []string{"--hold", "--job-name=hanging"}
		submitted := filepath.Join(a.Dir, "submitted")
		misbehave(t, "sbatch", `"$real" "$@"; touch `+quote(submitted)+`; exec sleep 1000`)
		misbehave(t, "scancel", timedOut)
		ctx, interrupt := context.WithCancel(t.Context())
		go func() {
			for !exists(submitted) && ctx.Err() == nil {
				time.Sleep(10 * time.Millisecond)
			}
			interrupt()
		}()
		if _, err := a.Run(ctx); err == nil || !strings.HasPrefix(err.Error(), "interrupted") || queueOf(t, "hanging") != "" {
			t.Errorf("got %v, and the queue holds %q", err, queueOf(t, "hanging"))
		}
	})

	t.Run("variables meant for other jobs do no harm", func(t *testing.T) {
		t.Setenv("SBATCH_WAIT", "1")
		t.Setenv("SBATCH_ERROR", filepath.Join(t.TempDir(), "errors"))
		a, _ := shell(t, 1, `echo no such trace >&2; exit 1`)
		a.Retries = 0
		mustFail(t, a, "failed with exit status 1", "\n  no such trace")
	})
}

func TestAllCommandsMustShareACluster(t *testing.T) {
	for variables, allowed := range map[[2]string]bool{
		{"", ""}: true, {"a", ""}: true, {"a", "a"}: true,
		{"", "a"}: false, {"a", "b"}: false, {"a,b", ""}: false, {"all", ""}: false,
	} {
		t.Setenv("SLURM_CLUSTERS", variables[0])
		t.Setenv("SBATCH_CLUSTERS", variables[1])
		if err := checkCluster(); (err == nil) != allowed {
			t.Errorf("SLURM_CLUSTERS and SBATCH_CLUSTERS of %q give %v", variables, err)
		}
	}
}
