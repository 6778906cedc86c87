package results

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// sampleV1 was written by:
//
//	printf 'time,key,size\n0,a,10\n1,b,20\n2,a,10\n3,b,20\n' |
//	hitcurve replay - -p lru,random,bound -s 50%,30 --reps 2 --target hit-rate=50% -o v1
const sampleV1 = "testdata/v1"

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func copyOfSample(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(sampleV1)))
	return dir
}

func TestVersion1OpensWhole(t *testing.T) {
	set, err := Read(sampleV1)
	check(t, err)
	w := set.Workloads[0]
	cell := w.Cell("lru", 30)
	if set.Runs() != 8 || w.Latency.MissTime != 100*time.Millisecond || w.Profile.Footprint != 30 || w.Cells[0].Share != "50%" ||
		w.Targets[0].Best.Capacity != 30 || w.NoCache.Runs[0].Hits != 0 || len(w.Profile.Shape.TopKeys) != 2 {
		t.Errorf("workload %+v", w)
	}
	curve, distribution := cell.Pool()
	if points := curve.Points(1); cell.Runs[0].HitBytes != 30 || len(points) != 4 || points[3].RunningHitRate != 0.5 || distribution[0].Count != 2 {
		t.Errorf("cell %+v", cell)
	}
	var written bytes.Buffer
	check(t, set.WriteCSV(&written))
	stored, err := os.ReadFile(filepath.Join(sampleV1, runsFile))
	check(t, err)
	now := strings.Split(written.String(), "\n")
	for i, line := range strings.Split(string(stored), "\n") {
		if !strings.HasPrefix(now[i], line) { // Later versions may add columns at the end.
			t.Errorf("line %d is now %s, and was %s", i+1, now[i], line)
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	replace := func(old, with string) func([]byte) []byte {
		return func(data []byte) []byte { return bytes.Replace(data, []byte(old), []byte(with), 1) }
	}
	halve := func(data []byte) []byte { return data[:len(data)/2] }
	for _, c := range []struct {
		file   string
		damage func([]byte) []byte // nil deletes the file
		want   string
	}{
		{runsFile, halve, "damaged: results.csv"},
		{runsFile, replace("lru,30,0,4,2", "lru,30,0,4,3"), "damaged: results.csv"},
		{seriesFile, nil, "damaged: series.bin: it is missing"},
		{manifestFile, nil, "damaged: manifest.json: it is missing"},
		{manifestFile, halve, "damaged: manifest.json"},
		{manifestFile, replace(`"capacity": 30`, `"capacity": 31`), "damaged: results.csv: line 3"},
		{manifestFile, replace(`"version": 1`, `"version": 99`), "newer hitcurve"},
		{manifestFile, replace(formatName, "other"), "not a results folder"},
	} {
		dir := copyOfSample(t)
		path := filepath.Join(dir, c.file)
		data, err := os.ReadFile(path)
		check(t, err)
		if check(t, os.Remove(path)); c.damage != nil {
			check(t, os.WriteFile(path, c.damage(data), 0o666))
		}
		if _, err := Read(dir); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("error %v does not say %q", err, c.want)
		}
	}
}

func TestACrashWhileReplacingLeavesWholeResults(t *testing.T) {
	newer, err := Read(sampleV1)
	check(t, err)
	newer.Workloads[0].Cells = newer.Workloads[0].Cells[:1]
	for want, crash := range map[int64]func(dir, staging string) error{
		8: func(_, staging string) error { return os.Remove(filepath.Join(staging, manifestFile)) },
		1: func(dir, staging string) error {
			return os.Rename(filepath.Join(staging, runsFile), filepath.Join(dir, runsFile))
		},
	} {
		dir := copyOfSample(t)
		staging := filepath.Join(dir, stagingDir)
		check(t, stage(staging, newer, nil))
		check(t, crash(dir, staging))
		before, err := Read(dir)
		check(t, err)
		folder, err := OpenFolder(dir)
		check(t, err)
		folder.Close()
		after, err := Read(dir)
		check(t, err)
		if before.Runs() != want || after.Runs() != want || exists(staging) {
			t.Errorf("%d runs, and %d after recovery; want %d", before.Runs(), after.Runs(), want)
		}
	}
}

func TestOneWriterAtATime(t *testing.T) {
	dir := t.TempDir()
	first, err := OpenFolder(dir)
	check(t, err)
	if _, err := OpenFolder(dir); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Errorf("a second writer got %v", err)
	}
	first.Close()
	second, err := OpenFolder(dir)
	check(t, err)
	second.Close()
}

func TestCSVTextStaysText(t *testing.T) {
	for _, c := range [][2]string{
		{"plain", "plain"}, {"=1+1", "'=1+1"}, {" @x", "' @x"}, {"-2", "'-2"}, {"'=1+1", "''=1+1"},
		{`a,"b"`, `"a,""b"""`}, {"a;=b", `"a;=b"`}, {"\t=1", "\"'\t=1\""},
	} {
		text, want := c[0], c[1]
		if got := CSVText(text); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}

func TestTotalsPassSixtyFourBits(t *testing.T) {
	if got := TotalOf(1.5e19).Plus(TotalOf(1.5e19)).Plus(TotalOf(4e18)).Millis(); got != 3.4e13 {
		t.Errorf("%v ms, want 3.4e13", got)
	}
}
