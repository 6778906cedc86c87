// Package tracefinder turns the paths that a user gives into the traces of a workload.
package tracefinder

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/input/tracereader"
	"github.com/hitcurve/hitcurve/internal/packed"
)

const (
	// bytesPerRequest guesses a trace's length from its file. Only batching and balance depend on it.
	bytesPerRequest = 16
	streamRequests  = 10 << 20
)

// Traces are the repetitions of one workload, not yet loaded.
type Traces struct {
	Reps int
	// SameTrace says that every repetition is the trace of repetition 0.
	SameTrace bool
	// Reading describes the options with which the files are read.
	Reading string
	// Requests estimates the length of the longest trace.
	Requests int64
	// UnpackingMemory is the most that decompression holds during one Load.
	UnpackingMemory int64
	// Load returns a repetition's trace, spooling what exceeds memory bytes.
	Load func(ctx context.Context, rep int, memory int64) (*packed.Trace, error)
}

// Find looks at the paths without reading them. One folder holds repetitions, of
// which reps, unless it is 0, takes the first. Anything else is joined into one
// trace, which randomised policies replay reps times.
func Find(opts tracereader.Options, reps int, paths ...string) (*Traces, error) {
	found := new(Traces)
	if info, err := os.Stat(paths[0]); err == nil && info.IsDir() && len(paths) == 1 {
		return found, found.useFolder(opts, reps, paths[0])
	}
	found.Reps, found.SameTrace, found.Reading, found.Requests = max(reps, 1), true, describeReading(opts), 0
	isStream := false
	for _, path := range paths {
		info, err := os.Stat(path)
		switch {
		case path == "-" || err == nil && !info.Mode().IsRegular():
			isStream, found.Requests = true, found.Requests+streamRequests
		case err != nil:
			// The reader has the best words for what is wrong, and needs no time to find out.
			_, loadErr := tracereader.Load(context.Background(), opts, path)
			return nil, cmp.Or(loadErr, err)
		default:
			found.Requests += estimateRequests(info, opts)
			found.UnpackingMemory += textfile.UnpackingMemory(path) // Joined files may be read side by side.
		}
	}
	found.Load = func(ctx context.Context, _ int, memory int64) (*packed.Trace, error) {
		return load(ctx, opts, 0, memory, paths...)
	}
	if isStream {
		found.loadOnlyOnce()
	}
	return found, nil
}

// loadOnlyOnce keeps the trace, since a stream cannot be read again.
func (found *Traces) loadOnlyOnce() {
	var once sync.Once
	var t *packed.Trace
	var err error
	read := found.Load
	found.Load = func(ctx context.Context, rep int, memory int64) (*packed.Trace, error) {
		once.Do(func() { t, err = read(ctx, rep, memory) })
		return t, err
	}
}

func (found *Traces) useFolder(opts tracereader.Options, reps int, dir string) error {
	files, err := FilesIn(dir)
	if err != nil {
		return err
	}
	if reps > len(files) {
		return fmt.Errorf("%d repetitions were asked for, and %s holds %d; ask for fewer, or generate more", reps, dir, len(files))
	}
	files = files[:cmp.Or(reps, len(files))]
	found.Reps, found.SameTrace, found.Reading, found.Requests = len(files), false, describeReading(opts), 0
	for _, file := range files {
		info, err := os.Stat(file)
		if err != nil {
			return err
		}
		found.Requests = max(found.Requests, estimateRequests(info, opts))
		found.UnpackingMemory = max(found.UnpackingMemory, textfile.UnpackingMemory(file))
	}
	found.Load = func(ctx context.Context, rep int, memory int64) (*packed.Trace, error) {
		return load(ctx, opts, rep, memory, files[rep])
	}
	return nil
}

func load(ctx context.Context, opts tracereader.Options, rep int, memory int64, paths ...string) (*packed.Trace, error) {
	opts.Memory = memory
	opts.Seed += uint64(rep) << 32 // Each repetition draws arrivals of its own.
	return tracereader.Load(ctx, opts, paths...)
}

func estimateRequests(info os.FileInfo, opts tracereader.Options) int64 {
	requests := info.Size()/bytesPerRequest + 1
	if slices.Contains([]string{".gz", ".zst", ".xz", ".bz2"}, filepath.Ext(info.Name())) {
		requests *= 5
	}
	return min(requests, cmp.Or(opts.Limit, requests))
}

func describeReading(opts tracereader.Options) string {
	opts.Stdin, opts.Memory, opts.Catalog = nil, 0, filepath.Base(opts.Catalog)
	opts.WarmupTrace = strings.TrimPrefix(filepath.Base(opts.WarmupTrace), ".")
	// Results folders keep a digest of this text, so options that came later are in it only when set.
	return strings.Replace(fmt.Sprintf("%+v", opts), " LogFormat: SizeUnit:0 LargestSize:false IgnoreTTL:false WarmupTrace:}", "}", 1)
}

var digitRuns = regexp.MustCompile(`\d+`)

// FilesIn lists a folder's visible files, with numbers in numeric order: 2 before 10.
func FilesIn(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var files []string
	sortKeys := map[string]string{}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if info, err := os.Stat(path); strings.HasPrefix(entry.Name(), ".") || err == nil && info.IsDir() {
			continue
		}
		files = append(files, path)
		sortKeys[path] = digitRuns.ReplaceAllStringFunc(entry.Name(), func(digits string) string { return fmt.Sprintf("%030s", digits) })
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s holds no traces; name a trace file, or a folder with one file for each repetition", dir)
	}
	slices.SortStableFunc(files, func(a, b string) int { return cmp.Compare(sortKeys[a], sortKeys[b]) })
	return files, nil
}
