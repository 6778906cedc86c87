package slurm

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/atomicfile"
)

// files names what an array keeps in the results folder. Paths are absolute.
type files struct {
	shards, logs string
}

func newFiles(dir string) (files, error) {
	dir, err := filepath.Abs(dir)
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	if strings.ContainsAny(dir, "\\\n") {
		err = fmt.Errorf("%q holds a backslash or a line break, which Slurm cannot put in a log's name; choose another folder", dir)
	}
	return files{filepath.Join(dir, "shards"), filepath.Join(dir, "slurm")}, err
}

func (f files) folder(shard int) string { return filepath.Join(f.shards, strconv.Itoa(shard)) }
func (f files) script() string          { return filepath.Join(f.logs, "hitcurve.sbatch") }
func (f files) log(shard int) string {
	return filepath.Join(f.logs, fmt.Sprintf("shard-%d.log", shard))
}
func (f files) status(shard int) string {
	return filepath.Join(f.logs, fmt.Sprintf("shard-%d.status", shard))
}

// logPattern is log in sbatch's notation.
func (f files) logPattern() string {
	return filepath.Join(strings.ReplaceAll(f.logs, "%", "%%"), "shard-%a.log")
}

const scriptFormat = `#!/bin/sh
shard=$SLURM_ARRAY_TASK_ID
echo "shard $shard/%[1]d, job $SLURM_ARRAY_JOB_ID, node $SLURMD_NODENAME"
cd %[2]s && %[3]s --shard "$shard/%[1]d" -o %[4]s/"$shard" %[5]s
status=$?
echo $status >%[6]s/"shard-$shard.status"
exit $status
`

// prepare writes the batch script, and clears the logs of an earlier run.
func (f files) prepare(a *Array) error {
	workDir, err := os.Getwd()
	if err != nil {
		return err
	}
	for shard := range a.Shards {
		if err := removeIfThere(f.log(shard)); err != nil {
			return err
		}
	}
	return atomicfile.Write(f.script(), func(w io.Writer) error {
		_, err := fmt.Fprintf(w, scriptFormat, a.Shards, quote(workDir), quote(a.Command...), quote(f.shards), quote(a.Arguments...), quote(f.logs))
		return err
	})
}

// quote makes each word one word of the shell, whatever it holds.
func quote(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return strings.Join(quoted, " ")
}

// refresh makes NFS look again for files that were missing a moment ago.
func (f files) refresh() {
	if dir, err := os.Open(f.logs); err == nil {
		_ = dir.Close()
	}
}

// ending says how a shard that has left the queue failed, or nothing if it succeeded.
func (f files) ending(shard int) string {
	content, _ := os.ReadFile(f.status(shard))
	switch status, err := strconv.Atoi(strings.TrimSpace(string(content))); {
	case err != nil:
		return "was stopped"
	case status > 128:
		return fmt.Sprintf("was killed by signal %d", status-128)
	case status != 0:
		return fmt.Sprintf("failed with exit status %d", status)
	}
	return ""
}

// hasReported says whether the shard's latest attempt ran to its end.
func (f files) hasReported(shard int) bool { return exists(f.status(shard)) }

func (f files) hasLog(shard int) bool { return exists(f.log(shard)) }

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// explain quotes the end of a shard's log.
func (f files) explain(shard int) string {
	content, err := os.ReadFile(f.log(shard))
	if err != nil {
		return fmt.Sprintf("it left no log in %s; choose a folder that the nodes share with this machine", f.logs)
	}
	lines := strings.Split(strings.TrimSpace(string(content)), "\n")
	return fmt.Sprintf("mend the cause, and the same command resumes. %s ends:\n  %s", f.log(shard), strings.Join(lines[max(0, len(lines)-4):], "\n  "))
}

func removeIfThere(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
