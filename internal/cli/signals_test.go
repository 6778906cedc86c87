//go:build unix

package cli_test

import (
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// startWriting returns a command once it is writing a great many files into dir.
func startWriting(t *testing.T, dir string, messages io.Writer, prefix ...string) *exec.Cmd {
	t.Helper()
	words := slices.Concat(prefix, []string{"hitcurve", "gen", "uniform", "--reps", "1000000", "-o", dir})
	cmd := exec.CommandContext(t.Context(), words[0], words[1:]...)
	cmd.Stderr = messages
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	awaitFiles(t, dir, 1)
	return cmd
}

func unfinishedFiles(dir string) int {
	files, _ := filepath.Glob(filepath.Join(dir, ".hitcurve-*.tmp", "rep-*"))
	return len(files)
}

func awaitFiles(t *testing.T, dir string, count int) {
	t.Helper()
	for start := time.Now(); unfinishedFiles(dir) < count; time.Sleep(time.Millisecond) {
		if time.Since(start) > time.Minute {
			t.Fatalf("%s never held %d unfinished files", dir, count)
		}
	}
}

func TestAHangUpIsAnInterruption(t *testing.T) {
	if signal.Ignored(syscall.SIGHUP) {
		t.Skip("the tests run under nohup")
	}
	dir := t.TempDir()
	var messages strings.Builder
	cmd := startWriting(t, dir, &messages)
	_ = cmd.Process.Signal(syscall.SIGHUP)
	_ = cmd.Wait()
	if left, _ := os.ReadDir(dir); len(left) > 0 || !strings.Contains(messages.String(), "interrupted") {
		t.Errorf("it said %q, and left %v", &messages, left)
	}
}

func TestNohupOutlastsAHangUpAndTheNextWriteClearsUpAfterAKill(t *testing.T) {
	dir := t.TempDir()
	write := func() {
		if output, err := exec.Command("hitcurve", "gen", "uniform", "-o", filepath.Join(dir, "one.csv")).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
	}
	cmd := startWriting(t, dir, io.Discard, "nohup")
	_ = cmd.Process.Signal(syscall.SIGHUP)
	write() // It must leave the work of a living process alone.
	awaitFiles(t, dir, unfinishedFiles(dir)+5)
	_ = cmd.Process.Kill()
	_ = cmd.Wait()
	write()
	if left, _ := os.ReadDir(dir); len(left) != 1 {
		t.Errorf("the folder holds %v", left)
	}
}
