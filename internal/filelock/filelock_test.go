package filelock

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/gofrs/flock"
)

func acquire(t *testing.T, path string) *Lock {
	t.Helper()
	lock, err := Acquire(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(lock.Release)
	return lock
}

func withoutLocks(t *testing.T, refusal syscall.Errno, beat time.Duration) {
	try, was := tryLock, heartbeat
	tryLock, heartbeat = func(*flock.Flock) (bool, error) { return false, refusal }, beat
	t.Cleanup(func() { tryLock, heartbeat = try, was })
}

func TestOneHolderAtATime(t *testing.T) {
	for _, refusal := range []syscall.Errno{0, syscall.ENOLCK, syscall.ENOSYS, syscall.EOPNOTSUPP} {
		if refusal != 0 {
			withoutLocks(t, refusal, 200*time.Millisecond)
		}
		dir := t.TempDir()
		path := filepath.Join(dir, "lock")
		first := acquire(t, path)
		if _, err := Acquire(path); !errors.Is(err, ErrHeld) || first.Check() != nil || (first.Warning("out") != "") != (refusal != 0) {
			t.Errorf("%v: the second gets %v; the first has %v and warns %q", refusal, err, first.Check(), first.Warning("out"))
		}
		first.Release()
		acquire(t, path).Remove()
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("%v: left behind: %v", refusal, left)
		}
	}
}

func TestASilentClaimIsTakenOverAndItsOwnerFindsOut(t *testing.T) {
	withoutLocks(t, syscall.ENOLCK, time.Millisecond)
	path := filepath.Join(t.TempDir(), "lock")
	suspended := acquire(t, path)
	_ = suspended.claim.file.Close()
	next := acquire(t, path)
	if !errors.Is(suspended.Check(), ErrHeld) {
		t.Error("the first owner would go on writing")
	}
	if suspended.Release(); next.Check() != nil {
		t.Error("the first owner removed the claim of the second")
	}
}

func TestTheFileIsOpenForWriting(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lock")
	acquire(t, path)
	descriptors, _ := filepath.Glob("/proc/self/fd/*")
	for _, descriptor := range descriptors {
		if target, _ := os.Readlink(descriptor); target != path {
			continue
		}
		// Linux shows how a file was opened as the mode of its link.
		if link, err := os.Lstat(descriptor); err != nil || link.Mode()&0o200 == 0 {
			t.Errorf("NFS would refuse the lock: %v, %v", link, err)
		}
		return
	}
	t.Skip("this system does not list open files")
}
