package slurm

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/sweep/slurm/slurmtest"
)

func TestParseOptions(t *testing.T) {
	got, err := ParseOptions(` -p short --comment="it's  mine" --constraint='a|b' --wait-all-nodes=1 -Jao --cluster-constraint=x `)
	if want := []string{"-p", "short", "--comment=it's  mine", "--constraint=a|b", "--wait-all-nodes=1", "-Jao", "--cluster-constraint=x"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	for _, text := range []string{
		"partition=short", "--comment='open", "--array=0-3", "-t 5 -o log", "--wait",
		"--test", "--err=x", "--cluster=b", "--ou log", "--wai", "-HW", "-vo log", "-Q", "--", "-p a : -p b", "--time=5 short", "-p short 5",
	} {
		if _, err := ParseOptions(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestRanges(t *testing.T) {
	if got := ranges([]int{0, 1, 2, 5, 7, 8}); got != "0-2,5,7-8" {
		t.Errorf("got %q", got)
	}
}

// shell returns an array whose tasks run a script, in which $2 is I/N and $4 the
// shard's folder, and a log of its messages.
func shell(t *testing.T, shards int, script string) (*Array, *strings.Builder) {
	dir := filepath.Join(t.TempDir(), `it's 100%a $HOME|x`)
	if err := os.Mkdir(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	messages := new(strings.Builder)
	say := func(message string) { messages.WriteString(message + "\n") }
	return &Array{
		Dir: dir, Shards: shards, Command: []string{"/bin/sh", "-c", `mkdir -p "$4"; ` + script, "task"},
		Retries: 1, Note: say, Warn: say, Progress: func(_, _ int64) {},
	}, messages
}

func mustHold(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

func mustFail(t *testing.T, a *Array, parts ...string) {
	t.Helper()
	if _, err := a.Run(t.Context()); err == nil {
		t.Error("it succeeded")
	} else {
		mustHold(t, err.Error(), parts...)
	}
}

func queueOf(t *testing.T, name string) string {
	return slurmtest.Run(t, "squeue", "--noheader", "--name="+name)
}

func TestOnSlurm(t *testing.T) {
	slurmtest.Start(t)

	t.Run("words arrive as they are", func(t *testing.T) {
		t.Parallel()
		a, _ := shell(t, 2, `printf '%s\n' "$2" "$PWD" "$SLURM_JOB_NAME" "$5" "$6" >"$4/seen"`)
		a.Arguments, a.Options = []string{"a 'b' \"$HOME\" `c` \\ *\n#SBATCH -x", ""}, []string{"-J", "my name"}
		folders, err := a.Run(t.Context())
		if err != nil || len(folders) != 2 {
			t.Fatal(folders, err)
		}
		here, _ := os.Getwd()
		seen, _ := os.ReadFile(filepath.Join(folders[1], "seen"))
		if want := "1/2\n" + here + "\nmy name\n" + a.Arguments[0] + "\n\n"; string(seen) != want {
			t.Errorf("got %q, want %q", seen, want)
		}
	})

	t.Run("only the cancelled task is resubmitted", func(t *testing.T) {
		t.Parallel()
		a, messages := shell(t, 2, `echo run >>"$4/runs"; if [ "$2" = 1/2 ] && mkdir "$4/once"; then scancel "${SLURM_ARRAY_JOB_ID}_1"; sleep 100; fi`)
		folders, err := a.Run(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for shard, want := range []string{"run\n", "run\nrun\n"} {
			if runs, _ := os.ReadFile(filepath.Join(folders[shard], "runs")); string(runs) != want {
				t.Errorf("shard %d: got %q, want %q", shard, runs, want)
			}
		}
		mustHold(t, messages.String(), "shard 1/2 was ", "and is resubmitted", "shard-1.log")
	})

	t.Run("a shard that always fails ends the rest", func(t *testing.T) {
		t.Parallel()
		a, _ := shell(t, 2, `[ "$2" = 0/2 ] && sleep 100; echo no such trace; exit 1`)
		a.Options = []string{"--job-name=failing"}
		mustFail(t, a, "shard 1/2 failed with exit status 1, and is given up after 2 attempts", "shard-1.log", "\n  no such trace")
		if left := queueOf(t, "failing"); left != "" {
			t.Errorf("left behind: %s", left)
		}
	})

	t.Run("an earlier success does not count", func(t *testing.T) {
		t.Parallel()
		a, _ := shell(t, 1, `mkdir "$4/once" || { kill -9 $PPID; }`)
		a.Retries = 0
		if _, err := a.Run(t.Context()); err != nil {
			t.Fatal(err)
		}
		mustFail(t, a, "shard 0/1 was stopped")
	})

	t.Run("a refusal is passed on", func(t *testing.T) {
		t.Parallel()
		a, _ := shell(t, 1, "")
		a.Options = []string{"--partition=nowhere"}
		mustFail(t, a, "sbatch failed", "nowhere")
	})

	t.Run("too many shards", func(t *testing.T) {
		t.Parallel()
		a, _ := shell(t, 1002, "")
		mustFail(t, a, "MaxArraySize is 1001; give --slurm 1001 or fewer")
	})

	t.Run("a held task says so", func(t *testing.T) {
		t.Parallel()
		a, messages := shell(t, 1, `scontrol requeuehold state=specialexit "${SLURM_ARRAY_JOB_ID}_0"; sleep 100`)
		ctx, interrupt := context.WithTimeout(t.Context(), time.Minute)
		a.Warn = func(message string) { a.Note(message); interrupt() }
		_, _ = a.Run(ctx)
		mustHold(t, messages.String(), "is waiting: job requeued in held state", "scontrol release")
	})

	troubles(t)

	t.Run("jobs of a dead run and of an interrupted one are cancelled", func(t *testing.T) {
		t.Parallel()
		a, messages := shell(t, 3, "")
		a.Options = []string{"--hold", "--job-name=held"}
		f, err := newFiles(a.Dir)
		if err != nil || f.prepare(a) != nil {
			t.Fatal(err)
		}
		orphan, err := sbatch(t.Context(), f, []int{0, 5}, a.Options)
		if err != nil {
			t.Fatal(err)
		}
		bystander := slurmtest.Run(t, "sbatch", "--parsable", "--hold", "--array=0", "--job-name=bystander", "--wrap=true")
		ctx, interrupt := context.WithCancel(t.Context())
		a.Warn = func(message string) { a.Note(message); interrupt() }
		if _, err := a.Run(ctx); err == nil || !strings.HasPrefix(err.Error(), "interrupted") {
			t.Errorf("got %v", err)
		}
		mustHold(t, messages.String(), "job "+orphan+", of an earlier run", "is waiting: JobHeldUser")
		mustHold(t, queueOf(t, "bystander"), bystander)
		if left := queueOf(t, "held"); left != "" {
			t.Errorf("left behind: %s", left)
		}
	})
}
