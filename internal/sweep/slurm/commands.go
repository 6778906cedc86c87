package slurm

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

func findCommands() error {
	for _, name := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(name); err != nil {
			return fmt.Errorf("--slurm needs %s, which is not on the PATH; run this on the cluster's login node, or use --shard with another scheduler", name)
		}
	}
	return nil
}

// call runs one of Slurm's commands and returns its output.
func call(ctx context.Context, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	// A user's default filters would hide tasks from us.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "SQUEUE_") || strings.HasPrefix(setting, "SCANCEL_")
	})
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed: %s", name, cmp.Or(strings.TrimSpace(complaint.String()), err.Error()))
	}
	return string(out), nil
}

// jobLine is what "sbatch --parsable" prints, among whatever a site's wrapper adds.
var jobLine = regexp.MustCompile(`(?m)^(\d+)(;.*)?$`)

// sbatch submits shards, and returns the job's id.
func sbatch(ctx context.Context, f files, shards []int, options []string) (string, error) {
	// Later options win: users may rename the job, but not move its logs.
	args := slices.Concat([]string{"--job-name=hitcurve"}, options, []string{
		"--parsable", "--array=" + ranges(shards), "--output=" + f.logPattern(), "--open-mode=append", f.script(),
	})
	// Cut short, sbatch could submit a job just after we had looked for jobs to cancel.
	out, err := call(context.WithoutCancel(ctx), "sbatch", args...)
	if err != nil {
		return "", err
	}
	match := jobLine.FindStringSubmatch(out)
	if match == nil {
		return "", fmt.Errorf("sbatch printed %q and no job id; check the options given with --sbatch", out)
	}
	return match[1], nil
}

// ranges writes rising numbers as in "0-3,7".
func ranges(numbers []int) string {
	var parts []string
	for len(numbers) > 0 {
		n := 1
		for n < len(numbers) && numbers[n] == numbers[0]+n {
			n++
		}
		part := strconv.Itoa(numbers[0])
		if n > 1 {
			part += "-" + strconv.Itoa(numbers[n-1])
		}
		parts, numbers = append(parts, part), numbers[n:]
	}
	return strings.Join(parts, ",")
}

// A task is a shard that is pending, running or being cleaned up.
type task struct {
	job           string
	shard         int
	state, reason string
}

// stuck reports whether the task waits for more than its turn.
func (t task) stuck() bool {
	return t.state == "PENDING" && !slices.Contains([]string{"None", "Priority", "Resources"}, t.reason)
}

// squeue lists the user's tasks that belong to the jobs or run the script. By the
// script it finds those whose id we never learnt.
func squeue(ctx context.Context, script string, jobs []string) ([]task, error) {
	out, err := call(ctx, "squeue", "--noheader", "--all", "--array", "--user="+strconv.Itoa(os.Getuid()), "--format=%F|%K|%T|%r|%o")
	var tasks []task
	for line := range strings.Lines(out) {
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), "|", 5)
		if len(fields) < 5 || fields[4] != script && !slices.Contains(jobs, fields[0]) {
			continue
		}
		if shard, err := strconv.Atoi(fields[1]); err == nil {
			tasks = append(tasks, task{fields[0], shard, fields[2], fields[3]})
		}
	}
	return tasks, err
}
