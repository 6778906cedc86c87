package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A timing is one run of a command, or the medians of several.
type timing struct {
	seconds float64
	memory  int64 // peak resident bytes, or 0 if not known
	output  string
	err     error
}

// once runs a command in an empty folder, so that it finds nothing to resume.
func (b *bench) once(ctx context.Context, command []string) timing {
	scratch, err := os.MkdirTemp("", "hitcurve-bench")
	if err != nil {
		return timing{err: err}
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	ctx, cancel := context.WithTimeout(ctx, b.timeout)
	defer cancel()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = scratch, &stdout, &stderr

	start := time.Now()
	err = cmd.Run()
	seconds := time.Since(start).Seconds()
	name := filepath.Base(command[0])
	if ctx.Err() != nil {
		return timing{err: fmt.Errorf("%s was stopped after %.0f s", name, seconds)}
	}
	if err != nil {
		log.Printf("%s\n%s", strings.Join(command, " "), stderr.Bytes()[max(0, stderr.Len()-1000):])
		return timing{err: fmt.Errorf("%s failed: %w", name, err)}
	}
	return timing{seconds, peakMemory(cmd.ProcessState), stdout.String(), nil}
}

// alternate takes turns between commands, so that a change in the machine's
// load falls on all alike. A command that fails is not run again.
func (b *bench) alternate(ctx context.Context, commands ...[]string) []timing {
	medians := make([]timing, len(commands))
	seconds, memory := make([][]float64, len(commands)), make([][]int64, len(commands))
	for range b.runs {
		for i, command := range commands {
			if medians[i].err != nil {
				continue
			}
			t := b.once(ctx, command)
			seconds[i], memory[i] = append(seconds[i], t.seconds), append(memory[i], t.memory)
			medians[i] = timing{median(seconds[i]), median(memory[i]), t.output, t.err}
		}
	}
	return medians
}

// pair alternates two commands that must both succeed.
func (b *bench) pair(ctx context.Context, first, second []string) (timing, timing, error) {
	t := b.alternate(ctx, first, second)
	return t[0], t[1], cmp.Or(t[0].err, t[1].err)
}

func median[T int64 | float64](values []T) T {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
