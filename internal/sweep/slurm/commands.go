package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

func findCommands() error {
	for _, name := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(name); err != nil {
			return fmt.Errorf("--slurm needs %s, which is not on the PATH; run this on the cluster's login node, or use --shard with another scheduler", name)
		}
	}
	return nil
}

const (
	// longestCall is far beyond Slurm's own time-outs, so only a command that hangs meets it.
	longestCall = 3 * time.Minute
	// sbatchGrace is how long sbatch may go on after an interruption.
	sbatchGrace = 3 * time.Second
)

// call runs one of Slurm's commands and returns its output.
func call(ctx context.Context, name string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, longestCall)
	defer cancel()
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env = environment()
	cmd.WaitDelay = time.Second // A site's wrapper may leave a child that holds the pipes.
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return "", fmt.Errorf("%s timed out", name)
	}
	if err != nil && !errors.Is(err, exec.ErrWaitDelay) {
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
	graceful, kill := context.WithCancel(context.WithoutCancel(ctx))
	defer kill()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(sbatchGrace, kill) })()
	out, err := call(graceful, "sbatch", args...)
	if err != nil && strings.Contains(err.Error(), "Invalid job array specification") {
		return "", fmt.Errorf("%w; %s", err, arrayLimit(ctx))
	} else if err != nil {
		return "", err
	}
	match := jobLine.FindStringSubmatch(out)
	if match == nil {
		return "", fmt.Errorf("sbatch printed %q and no job id; check the options given with --sbatch", out)
	}
	return match[1], nil
}

var (
	maxArraySize  = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)
	maxArrayTasks = regexp.MustCompile(`max_array_tasks=(\d+)`)
)

// arrayLimit says how many shards the cluster allows.
func arrayLimit(ctx context.Context) string {
	config, _ := call(ctx, "scontrol", "show", "config") // Without it, the setting can still be named.
	number := func(setting *regexp.Regexp) (int, bool) {
		match := setting.FindStringSubmatch(config)
		if match == nil {
			return 0, false
		}
		n, err := strconv.Atoi(match[1])
		return n, err == nil
	}
	size, known := number(maxArraySize)
	switch tasks, limited := number(maxArrayTasks); {
	case !known:
		return "--slurm may not exceed the cluster's MaxArraySize, which 'scontrol show config' prints"
	case size == 0:
		return "this cluster's MaxArraySize is 0, so it runs no job arrays; submit a job for each --shard instead"
	case limited && tasks < size:
		return fmt.Sprintf("this cluster's MaxArraySize is %d and its max_array_tasks is %d; give --slurm %[2]d or fewer", size, tasks)
	}
	return fmt.Sprintf("this cluster's MaxArraySize is %d; give --slurm %[1]d or fewer", size)
}

// passingTrouble matches Slurm's complaints that waiting may cure, unlike a wrong option.
var passingTrouble = regexp.MustCompile(`(?i)timed out|unable to contact|temporarily|try again|connection (refused|reset)|zero bytes|` +
	`communication|standby|inactive or drain`)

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

// obstacle says why the task waits for more than its turn, or nothing if it does not.
func (t task) obstacle() string {
	hasReason := !slices.Contains([]string{"None", "Priority", "Resources"}, t.reason)
	switch {
	case slices.Contains([]string{"RUNNING", "COMPLETING", "CONFIGURING"}, t.state), t.state == "PENDING" && !hasReason:
		return ""
	case t.state == "SPECIAL_EXIT", strings.HasSuffix(t.state, "_HOLD"), strings.Contains(strings.ToLower(t.reason), "held"):
		return fmt.Sprintf("is waiting: %s; it is held until someone runs: scontrol release %s", t.reason, t.job)
	case t.state == "PENDING":
		return "is waiting: " + t.reason
	case t.state == "SUSPENDED", t.state == "STOPPED":
		return "is waiting: Slurm has " + strings.ToLower(t.state) + " it"
	}
	return ""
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
