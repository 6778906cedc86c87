package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sync/errgroup"

	"github.com/hitcurve/hitcurve/internal/atomicfile"
	"github.com/hitcurve/hitcurve/internal/filelock"
)

// A Folder is a results folder that this process alone may write.
type Folder struct {
	Dir  string
	lock *filelock.Lock
}

// A Renderer writes a set's report.
type Renderer func(io.Writer, *Set) error

// OpenFolder creates, checks and locks a folder, before any long work. Close it when done.
func OpenFolder(dir string) (*Folder, error) {
	for _, name := range []string{manifestFile, runsFile, noCacheFile, seriesFile, ReportFile} {
		if err := atomicfile.Check(filepath.Join(dir, name)); err != nil {
			return nil, err
		}
	}
	if err := refuseForeign(dir); err != nil {
		return nil, err
	}
	lock, err := filelock.Acquire(filepath.Join(dir, lockFile))
	if errors.Is(err, filelock.ErrHeld) {
		return nil, fmt.Errorf("%s is in use by another hitcurve; wait for it to finish, or choose another folder", dir)
	} else if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w; choose another folder", dir, err)
	}
	f := &Folder{dir, lock}
	if err := f.publish(); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// refuseForeign protects files that share a name with ours but are not ours.
func refuseForeign(dir string) error {
	foreign := func(name string) error {
		return fmt.Errorf("%s was not written by hitcurve, and would be replaced; move it, or choose another folder", filepath.Join(dir, name))
	}
	if data, err := os.ReadFile(filepath.Join(dir, manifestFile)); err == nil {
		var id identity
		isDamaged := json.Unmarshal(data, &id) != nil && exists(filepath.Join(dir, seriesFile))
		if id.Format == formatName || isDamaged {
			return nil
		}
		return foreign(manifestFile)
	}
	data, _ := os.ReadFile(filepath.Join(dir, runsFile)) // One that is absent needs no protection.
	if len(data) > 0 && !bytes.HasPrefix(data, []byte("workload,policy,capacity,rep,")) {
		return foreign(runsFile)
	}
	return nil
}

// Warning says so if the folder's file system has no locks, and is otherwise empty.
func (f *Folder) Warning() string { return f.lock.Warning(f.Dir) }

// Close unlocks the folder. The lock also ends with the process.
func (f *Folder) Close() { f.lock.Release() }

// Commit replaces the folder's results, all at once or not at all. With a nil
// render the folder gets no report.
func (f *Folder) Commit(set *Set, render Renderer) error {
	if f.lock.Check() != nil {
		return fmt.Errorf("another hitcurve took %s over while this one was stalled, so nothing was replaced; run the same command again", f.Dir)
	}
	staging := filepath.Join(f.Dir, stagingDir)
	if err := stage(staging, set, render); err != nil {
		return errors.Join(err, os.RemoveAll(staging))
	}
	if render == nil {
		if err := removeIfThere(filepath.Join(f.Dir, ReportFile)); err != nil {
			return err
		}
	}
	if err := f.publish(); err != nil {
		return err
	}
	return removeIfThere(filepath.Join(f.Dir, JournalFile))
}

// stage writes the manifest last, which marks the rest as complete.
func stage(staging string, set *Set, render Renderer) error {
	var group errgroup.Group
	write := func(name string, fill func(io.Writer) error) *fileSum {
		sum := new(fileSum)
		group.Go(func() error {
			return atomicfile.Write(filepath.Join(staging, name), func(w io.Writer) error { return fill(io.MultiWriter(w, sum)) })
		})
		return sum
	}
	runs, series := write(runsFile, set.WriteCSV), write(seriesFile, set.writeSeries)
	noCache := write(noCacheFile, func(w io.Writer) error { return set.writeRows(w, noCacheCells) })
	if render != nil {
		write(ReportFile, func(w io.Writer) error { return render(w, set) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	m := manifest{identity{formatName, formatVersion}, set, map[string]fileSum{runsFile: *runs, noCacheFile: *noCache, seriesFile: *series}}
	return atomicfile.Write(filepath.Join(staging, manifestFile), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "\t")
		return encoder.Encode(m)
	})
}

// publish moves complete staged results into place, and clears away incomplete
// ones. If it is cut off, the next OpenFolder finishes it.
func (f *Folder) publish() error {
	staging := filepath.Join(f.Dir, stagingDir)
	if exists(filepath.Join(staging, manifestFile)) {
		for _, name := range []string{runsFile, noCacheFile, seriesFile, ReportFile, manifestFile} {
			if err := os.Rename(filepath.Join(staging, name), filepath.Join(f.Dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return fmt.Errorf("cannot replace %s: %w; close what has it open, and run the same command again", filepath.Join(f.Dir, name), err)
			}
		}
	}
	return os.RemoveAll(staging)
}

func removeIfThere(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
