package workload

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/atomicfile"
	"github.com/hitcurve/hitcurve/internal/input/tracewriter"
	"github.com/hitcurve/hitcurve/internal/units"
)

// MaxFolderReps is the most repetitions that one folder may hold.
const MaxFolderReps = 1_000_000

// A Folder says where and how to write the repetitions of a workload.
type Folder struct {
	Path   string
	Format string // as tracefile names it
	Reps   int
	Memory int64
	// Progress is called after each repetition.
	Progress func(done, total int64)
}

var repetitionName = regexp.MustCompile(`^rep-\d{4,}\.(csv|hct|oracleGeneral|webcachesim)$`)

// WriteFolder writes a file for each repetition, under names that sort in order.
// They replace all the repetitions of an earlier call, once they are complete.
func (g *Generator) WriteFolder(ctx context.Context, f Folder) (warnings []string, err error) {
	digits := max(4, len(strconv.Itoa(f.Reps-1)))
	name := func(rep int) string { return fmt.Sprintf("rep-%0*d.%s", digits, rep, f.Format) }
	if info, err := os.Stat(f.Path); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file, and repetitions go in a folder; choose another name", f.Path)
	}
	if err := atomicfile.Check(filepath.Join(f.Path, name(0))); err != nil {
		return nil, err
	}
	staging := atomicfile.TemporaryIn(f.Path)
	if err := os.Mkdir(staging, 0o777); err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(staging) }() // The next run clears what is left.
	for rep := range f.Reps {
		t, err := g.Trace(ctx, rep, f.Memory)
		if err != nil {
			return nil, err
		}
		losses, err := tracewriter.Write(ctx, filepath.Join(staging, name(rep)), t, f.Format)
		if err != nil {
			return nil, err
		}
		if len(warnings) == 0 { // One repetition's speak for all.
			warnings = slices.Concat(t.Info.Warnings, losses)
		}
		f.Progress(int64(rep+1), int64(f.Reps))
	}
	others, err := removeRepetitions(f.Path)
	for rep := 0; rep < f.Reps && err == nil; rep++ {
		err = os.Rename(filepath.Join(staging, name(rep)), filepath.Join(f.Path, name(rep)))
	}
	if len(others) > 0 {
		warnings = append(warnings, fmt.Sprintf("%s also holds %s, such as %q; keep only the repetitions there if you mean to replay the folder",
			f.Path, units.Counted(int64(len(others)), "other file"), others[0]))
	}
	return warnings, err
}

// removeRepetitions returns the names of the visible files that it left.
func removeRepetitions(dir string) (others []string, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		switch {
		case entry.IsDir() || strings.HasPrefix(entry.Name(), "."):
		case repetitionName.MatchString(entry.Name()):
			if err := os.Remove(filepath.Join(dir, entry.Name())); err != nil {
				return nil, err
			}
		default:
			others = append(others, entry.Name())
		}
	}
	return others, nil
}
