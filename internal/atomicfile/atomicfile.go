// Package atomicfile writes a file so that readers see the old content or the
// new, never a part.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Check reports, before long work starts, whether path could be written. It
// creates the folders that lead to it.
func Check(path string) error {
	if isStream(path) {
		return nil
	}
	temp, _, err := createBeside(path)
	if err != nil {
		return err
	}
	return errors.Join(temp.Close(), os.Remove(temp.Name()))
}

// Write replaces path with what fill writes, which is buffered. If fill fails,
// path is left as it was.
func Write(path string, fill func(io.Writer) error) error {
	if isStream(path) {
		return writeStream(path, fill)
	}
	temp, target, err := createBeside(path)
	if err != nil {
		return err
	}
	err = fillBuffered(temp, fill)
	if err == nil {
		err = temp.Sync()
	}
	if closeErr := temp.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = os.Rename(temp.Name(), target)
	}
	if err == nil {
		return nil
	}
	_ = os.Remove(temp.Name()) // The first error is the one to report.
	if failed, ok := errors.AsType[*fs.PathError](err); ok && failed.Path == temp.Name() {
		return cannotWrite(path, failed)
	}
	return err
}

// isStream spots devices, pipes and open descriptors, which must not be renamed
// over: /dev/stdout may lead to a log that the shell is appending to.
func isStream(path string) bool {
	info, err := os.Stat(path)
	if err != nil || info.IsDir() {
		return false
	}
	return !info.Mode().IsRegular() || standardStream(path) != nil || slices.Contains([]string{"/dev/fd", "/proc/self/fd"}, filepath.Dir(path))
}

// standardStream returns the descriptor that path names, or nil. Opened again, it
// would not share its position with the shell.
func standardStream(path string) *os.File {
	return map[string]*os.File{"/dev/stdout": os.Stdout, "/dev/stderr": os.Stderr}[path]
}

func writeStream(path string, fill func(io.Writer) error) error {
	if standard := standardStream(path); standard != nil {
		return fillBuffered(standard, fill)
	}
	stream, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return cannotWrite(path, err)
	}
	return errors.Join(fillBuffered(stream, fill), stream.Close())
}

func fillBuffered(file *os.File, fill func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(file, 1<<16)
	if err := fill(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

// createBeside opens a temporary file next to the file that path names or links to.
func createBeside(path string) (temp *os.File, target string, err error) {
	target = path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	old, statErr := os.Stat(target)
	if statErr == nil && old.IsDir() {
		return nil, "", fmt.Errorf("cannot write %s: it is a folder; name a file", path)
	}
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return nil, "", cannotWrite(path, err)
	}
	if temp, err = os.OpenFile(TemporaryIn(filepath.Dir(target)), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return nil, "", cannotWrite(path, err)
	}
	if statErr == nil {
		_ = temp.Chmod(old.Mode().Perm()) // Some file systems have no modes.
	}
	return temp, target, nil
}

func cannotWrite(path string, err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	return fmt.Errorf("cannot write %s: %w; choose a place with room that you can write to", path, err)
}
