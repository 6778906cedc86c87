package results

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// The files of a results folder.
const (
	ReportFile   = "report.html"
	JournalFile  = ".hitcurve-journal"
	manifestFile = "manifest.json"
	runsFile     = "results.csv"
	noCacheFile  = "no-cache.csv"
	seriesFile   = "series.bin"
	lockFile     = ".hitcurve-lock"
	stagingDir   = ".hitcurve-staged"
)

const (
	formatName    = "hitcurve-results"
	formatVersion = 1
)

type identity struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

type manifest struct {
	identity
	*Set
	Files map[string]fileSum `json:"files"`
}

// A fileSum notices a file that was cut short, edited, or left by other results.
type fileSum struct {
	Bytes int64  `json:"bytes"`
	CRC32 uint32 `json:"crc32"`
}

func (s *fileSum) Write(data []byte) (int, error) {
	s.Bytes += int64(len(data))
	s.CRC32 = crc32.Update(s.CRC32, crc32.IEEETable, data)
	return len(data), nil
}

func (s fileSum) check(file io.Reader) error {
	var found fileSum
	if _, err := io.Copy(&found, file); err != nil || found == s {
		return err
	}
	return fmt.Errorf("it was changed or cut short: %d bytes, where %d with another checksum were written", found.Bytes, s.Bytes)
}

// writeSeries writes each cell's number of runs, and its pool.
func (s *Set) writeSeries(out io.Writer) error {
	var data []byte
	for _, w := range s.Workloads {
		for _, cell := range everyCell(w) {
			p := cell.pool.inMemory()
			data = p.appendTo(appendNumbers(data[:0], int64(len(cell.Runs))))
			if _, err := out.Write(data); err != nil || p.lost != nil {
				return cmp.Or(err, p.lost)
			}
		}
	}
	return nil
}

// poolsInMemory is the budget of the [Shelf] for a folder that is read.
const poolsInMemory = 16 << 20

// ReadFolder opens one folder, which may hold a shard.
func ReadFolder(dir string) (*Set, error) {
	// Once the new manifest is staged the new results stand, however many of their files were moved.
	isStaged := exists(filepath.Join(dir, stagingDir, manifestFile))
	pathOf := func(name string) string {
		if staged := filepath.Join(dir, stagingDir, name); isStaged && exists(staged) {
			return staged
		}
		return filepath.Join(dir, name)
	}
	data, err := os.ReadFile(pathOf(manifestFile))
	if err != nil {
		return nil, noManifest(dir, err)
	}
	m, err := parseManifest(dir, data)
	if err != nil {
		return nil, err
	}
	files := map[string]io.Reader{}
	for _, name := range []string{runsFile, noCacheFile, seriesFile} {
		file, err := os.Open(pathOf(name))
		if err != nil {
			return nil, damaged(dir, name, err)
		}
		defer file.Close()
		if err := m.Files[name].check(file); err != nil {
			return nil, damaged(dir, name, err)
		}
		files[name] = bufio.NewReaderSize(io.NewSectionReader(file, 0, m.Files[name].Bytes), 64<<10)
	}
	series, runCounts, shelf := numberReader{rest: files[seriesFile], unread: m.Files[seriesFile].Bytes}, map[*Cell]int64{}, NewShelf(poolsInMemory)
	for _, w := range m.Workloads {
		for _, cell := range everyCell(w) {
			runCounts[cell] = series.next()
			cell.SetPool(series.readPool())
			shelf.Keep(cell)
		}
	}
	if series.err != nil || series.left() > 0 {
		return nil, damaged(dir, manifestFile, errors.New("it does not list the runs that were saved"))
	}
	if err := m.readRows(files[runsFile], replayedCells, runCounts); err != nil {
		return nil, damaged(dir, runsFile, err)
	}
	if err := m.readRows(files[noCacheFile], noCacheCells, runCounts); err != nil {
		return nil, damaged(dir, noCacheFile, err)
	}
	return m.Set, nil
}

func parseManifest(dir string, data []byte) (*manifest, error) {
	var id identity
	if err := json.Unmarshal(data, &id); err != nil {
		return nil, damaged(dir, manifestFile, err)
	}
	switch {
	case id.Format != formatName || id.Version < 1:
		return nil, fmt.Errorf("%s is not a results folder: its %s is not hitcurve's; name a folder made with -o", dir, manifestFile)
	case id.Version > formatVersion:
		return nil, fmt.Errorf("%s was written by a newer hitcurve, in format version %d, and this one reads up to %d; upgrade hitcurve", dir, id.Version, formatVersion)
	}
	m := &manifest{Set: new(Set)}
	if err := json.Unmarshal(data, m); err != nil {
		return nil, damaged(dir, manifestFile, err)
	}
	for _, w := range m.Workloads {
		if w == nil || len(w.Cells) == 0 || slices.Contains(w.Cells, nil) {
			return nil, damaged(dir, manifestFile, errors.New("a workload has no runs"))
		}
	}
	return m, nil
}

func damaged(dir, name string, cause error) error {
	if errors.Is(cause, fs.ErrNotExist) {
		cause = errors.New("it is missing")
	}
	return fmt.Errorf("%s is damaged: %s: %w; restore the file, or run the command that made the folder again", dir, name, cause)
}

func noManifest(dir string, cause error) error {
	info, err := os.Stat(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%s does not exist; name a results folder made with -o", dir)
	case err == nil && !info.IsDir():
		return fmt.Errorf("%s is a file; name a results folder made with -o", dir)
	case !errors.Is(cause, fs.ErrNotExist):
		return cause
	case Unfinished(dir):
		return fmt.Errorf("%s is partial: its run has not finished; run the same command again to resume it", dir)
	case exists(filepath.Join(dir, seriesFile)):
		return damaged(dir, manifestFile, cause)
	}
	return fmt.Errorf("%s is not a results folder: it has no %s; name a folder made with -o", dir, manifestFile)
}

// Unfinished reports whether the folder holds work of a run that has not ended.
func Unfinished(dir string) bool { return exists(filepath.Join(dir, JournalFile)) }

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
