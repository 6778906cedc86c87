package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

func TestAFailedWriteChangesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "file")
	for _, failure := range []error{nil, io.ErrUnexpectedEOF} {
		err := Write(path, func(w io.Writer) error {
			text := "whole"
			if failure != nil {
				text = strings.Repeat("part", 100_000)
			}
			_, err := io.WriteString(w, text)
			return errors.Join(err, failure)
		})
		content, _ := os.ReadFile(path)
		entries, _ := os.ReadDir(filepath.Dir(path))
		if !errors.Is(err, failure) || string(content) != "whole" || len(entries) != 1 {
			t.Errorf("error %v, %d bytes, %d files", err, len(content), len(entries))
		}
	}
	for _, bad := range []string{filepath.Dir(path), filepath.Join(path, "below")} {
		if err := Check(bad); err == nil || !strings.Contains(err.Error(), bad) {
			t.Errorf("checking %s: %v", bad, err)
		}
	}
}

func TestOthersLeftoversAreClearedOnlyOnceOld(t *testing.T) {
	dir := t.TempDir()
	files := []struct {
		name  string
		days  int
		stays bool
	}{
		{".hitcurve-0123456789abcdef.tmp", 2, false},
		{".hitcurve-00000000-1-0123456789abcdef.tmp", 2, false},
		{".hitcurve-00000000-999999999-0123456789abcdef.tmp", 0, true},
		{fmt.Sprintf(".hitcurve-%s-%d-0123456789abcdef.tmp", machine(), os.Getpid()), 2, true},
		{".hitcurve-notes.tmp", 2, true},
	}
	for _, f := range files {
		path, then := filepath.Join(dir, f.name), time.Now().AddDate(0, 0, -f.days)
		if err := errors.Join(os.WriteFile(path, nil, 0o666), os.Chtimes(path, then, then)); err != nil {
			t.Fatal(err)
		}
	}
	if err := Check(filepath.Join(dir, "file")); err != nil {
		t.Fatal(err)
	}
	for _, f := range files {
		if _, err := os.Stat(filepath.Join(dir, f.name)); (err == nil) != f.stays {
			t.Errorf("%+v: %v", f, err)
		}
	}
}

func TestLeftoversOfAProcessThatNobodyWaitedForAreCleared(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux shows a process's state")
	}
	child := exec.CommandContext(t.Context(), "true")
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = child.Wait() }()
	dir := t.TempDir()
	path := filepath.Join(dir, fmt.Sprintf(".hitcurve-%s-%d-0123456789abcdef.tmp", machine(), child.Process.Pid))
	if err := os.WriteFile(path, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	for range 3000 {
		clearAbandoned(dir)
		if _, err := os.Stat(path); err != nil {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Error("the file is still there")
}

func TestARedirectedDescriptorKeepsWhatItHeld(t *testing.T) {
	if _, err := os.Stat("/dev/stdout"); err != nil {
		t.Skip(err)
	}
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	say := func(text string) func(io.Writer) error {
		return func(w io.Writer) error { _, err := io.WriteString(w, text); return err }
	}
	stdout := os.Stdout
	os.Stdout = log
	err = errors.Join(say("1")(log), Write("/dev/stdout", say("2")), say("3")(log), Write(fmt.Sprint("/dev/fd/", log.Fd()), say("4")))
	os.Stdout = stdout
	if content, _ := os.ReadFile(log.Name()); string(content) != "1234" || err != nil {
		t.Errorf("got %q, %v", content, err)
	}
}
