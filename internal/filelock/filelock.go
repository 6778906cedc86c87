// Package filelock lets one process at a time write a folder or a file. It uses
// the file system's locks, which end with their process. Some cluster file
// systems have none, and there a [claim] takes their place.
package filelock

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"syscall"

	"github.com/gofrs/flock"
)

// ErrHeld says that another process has the lock.
var ErrHeld = errors.New("another process holds the lock")

// A Lock is held until Release, or until the process ends.
type Lock struct {
	path  string
	file  *flock.Flock // nil where there are no locks
	claim *claim       // nil where there are
}

// tryLock is replaced in tests, which have no file system without locks.
var tryLock = (*flock.Flock).TryLock

// Acquire locks the file at path, which it creates if need be.
func Acquire(path string) (*Lock, error) {
	// NFS gives an exclusive lock only on a file that is open for writing.
	file := flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	locked, err := tryLock(file)
	if errors.Is(err, fs.ErrPermission) { // The file is a colleague's. A local disk locks it all the same.
		file = flock.New(path, flock.SetFlag(os.O_RDONLY))
		if again, againErr := tryLock(file); againErr == nil || isUnsupported(againErr) {
			locked, err = again, againErr
		}
	}
	switch {
	case isUnsupported(err):
		c, err := stakeClaim(path + "-claim")
		if err != nil {
			return nil, err
		}
		return &Lock{path: path, claim: c}, nil
	case err != nil:
		return nil, err
	case !locked:
		return nil, ErrHeld
	}
	// Its last holder may have removed the file just as we opened it.
	held, heldErr := file.Stat()
	named, namedErr := os.Stat(path)
	if heldErr != nil || namedErr != nil || !os.SameFile(held, named) {
		_ = file.Unlock()
		return nil, ErrHeld
	}
	return &Lock{path: path, file: file}, nil
}

// kernelNotSupported is Linux's ENOTSUPP, which has no name outside the kernel but leaks from some file systems.
const kernelNotSupported = syscall.Errno(524)

func isUnsupported(err error) bool {
	number, _ := errors.AsType[syscall.Errno](err)
	return errors.Is(err, errors.ErrUnsupported) || slices.Contains([]syscall.Errno{syscall.ENOLCK, syscall.EINVAL, kernelNotSupported}, number)
}

// Warning tells the user if the file system has no locks, and is otherwise empty.
func (l *Lock) Warning(what string) string {
	if l.claim == nil {
		return ""
	}
	return what + " is on a file system without locks; going on, with a marker file to keep a second hitcurve out"
}

// Check returns ErrHeld if another process has taken over, as it may where there
// are no locks and this one was suspended. Call it before replacing anything.
func (l *Lock) Check() error {
	if l.claim != nil && !l.claim.isOurs() {
		return ErrHeld
	}
	return nil
}

// Release lets other processes have the lock.
func (l *Lock) Release() {
	if l.claim != nil {
		l.claim.withdraw()
	} else {
		_ = l.file.Unlock() // The lock also ends with the process.
	}
}

// Remove is Release, and removes the file too. One left behind does no harm.
func (l *Lock) Remove() {
	err := os.Remove(l.path)
	l.Release()
	if err != nil {
		_ = os.Remove(l.path) // Windows removes only closed files.
	}
}
