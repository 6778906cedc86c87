package tracewriter_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/input/tracereader"
	"github.com/hitcurve/hitcurve/internal/input/tracewriter"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/reference"
)

func stream(t *testing.T, of *packed.Trace, format string) (string, []string) {
	t.Helper()
	var out strings.Builder
	warnings, err := tracewriter.Stream(t.Context(), &out, of, format)
	if err != nil {
		t.Fatal(err)
	}
	return out.String(), warnings
}

func TestFormatOf(t *testing.T) {
	for _, c := range []struct{ path, name, want string }{
		{"a.CSV", "", "csv"},
		{"a.csv.hct.zst", "", "hct"},
		{"a.oracleGeneral.bin.xz", "", "oracleGeneral"},
		{"a.tr.gz", "", "webcachesim"},
		{"a.csv", "ORACLEGENERAL", "oracleGeneral"},
		{"a.txt", "", "cannot tell which format"},
		{"a.csv.bz2", "csv", "to compress, end the name in"},
		{"a", "htc", `did you mean "hct"`},
	} {
		got, err := tracewriter.FormatOf(c.path, c.name)
		if got != c.want && (err == nil || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%+v: got %q, %v", c, got, err)
		}
	}
}

func TestCompression(t *testing.T) {
	for suffix, want := range map[string]string{".gz": "gzip", ".zst": "zstd", ".xz": "xz"} {
		path := filepath.Join(t.TempDir(), "trace.csv"+suffix)
		if _, err := tracewriter.Write(t.Context(), path, build(t, 0, row{key: "a"}), ""); err != nil {
			t.Fatal(err)
		}
		if loaded, err := tracereader.Load(t.Context(), tracereader.Options{}, path); err != nil || loaded.Info.Compression != want || loaded.Summary.Gets != 1 {
			t.Errorf("%s: %+v, %v", suffix, loaded, err)
		}
	}
}

var everything = []row{
	{"/a", packed.Request{Size: 10, Time: 1_050_000_000, TTL: 6e10, Fetch: 1500}},
	{`=1,"2"`, packed.Request{Size: 5, Time: 2e9, Fetch: packed.NoFetch, Op: packed.Set}},
	{"/a", packed.Request{Time: 3e9, Fetch: packed.NoFetch, Op: packed.Delete}},
	{"#b", packed.Request{Time: 4e9, Fetch: 2e6, Op: packed.Miss}},
}

func TestCSV(t *testing.T) {
	got, warnings := stream(t, build(t, packed.AllColumns, everything...), "csv")
	want := `key,size,time,op,ttl,fetch_ms
/a,10,1.05,get,60,0.0015
"=1,""2""",5,2,set,0,
/a,0,3,delete,0,
"#b",0,4,miss,0,2
`
	if got != want || len(warnings) != 1 || !strings.Contains(warnings[0], "1 key as a formula") {
		t.Errorf("got\n%s%q", got, warnings)
	}
}

func TestKeysThatCSVCannotHold(t *testing.T) {
	_, warnings := stream(t, build(t, 0, row{key: "a\r\nb"}, row{key: "\xff"}, row{key: "é\n"}), "csv")
	if len(warnings) != 1 || !strings.Contains(warnings[0], "2 keys with control characters") {
		t.Errorf("warnings %q", warnings)
	}
	if _, err := tracewriter.Stream(t.Context(), io.Discard, build(t, 0, row{}), "csv"); err == nil || !strings.Contains(err.Error(), "empty key") {
		t.Errorf("an empty key: %v", err)
	}
}

func TestEveryLossIsAWarning(t *testing.T) {
	for _, format := range []string{"webcachesim", "oracleGeneral"} {
		got, warnings := stream(t, build(t, packed.AllColumns, everything...), format)
		if format == "webcachesim" && got != "1 1 10\n4 3 0\n" {
			t.Errorf("got %q", got)
		}
		want := []string{"numbered from 1", "1 set and 1 delete", "found nothing", "no TTLs", "no fetch times", "rounded down 1 time", "1 get of size 0"}
		if !slices.EqualFunc(warnings, want, strings.Contains) {
			t.Errorf("%s: %q", format, warnings)
		}
	}
}

func TestKeysAreKeptOnlyIfAllArePlainNumbers(t *testing.T) {
	for second, want := range map[string]string{"0": "0 7 1\n0 0 1\n", "007": "0 1 1\n0 2 1\n", "+7": "0 1 1\n0 2 1\n", "9223372036854775808": "0 1 1\n0 2 1\n"} {
		got, warnings := stream(t, build(t, 0, row{key: "7"}, row{key: second}), "webcachesim")
		if got != want || (len(warnings) == 0) != (second == "0") {
			t.Errorf("7 and %s: %q, %q", second, got, warnings)
		}
	}
}

func TestNextUses(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	rows := make([]row, 2*packed.BlockLen+77)
	for i := range rows {
		rows[i] = row{strconv.Itoa(random.IntN(2000)), packed.Request{Op: pick(random, packed.Get, packed.Get, packed.Set, packed.Delete)}}
	}
	source := build(t, packed.Ops, rows...)
	data, _ := stream(t, source, "oracleGeneral")
	type record struct {
		Time uint32
		Key  uint64
		Size uint32
		Next int64
	}
	records := make([]record, source.Summary.Gets)
	if used, err := binary.Decode([]byte(data), binary.LittleEndian, records); err != nil || used != len(data) {
		t.Fatalf("%d of %d bytes, %v", used, len(data), err)
	}
	for i, r := range records {
		want := int64(slices.IndexFunc(records[i+1:], func(later record) bool { return later.Key == r.Key }))
		if want >= 0 {
			want += int64(i) + 2
		}
		if r.Next != want {
			t.Fatalf("record %d has next use %d, want %d", i+1, r.Next, want)
		}
	}
}

func TestOracleGeneralMatchesLibCacheSim(t *testing.T) {
	path := reference.Path(t, "traces/cloudphysics.oracleGeneral.zst")
	loaded, err := tracereader.Load(t.Context(), tracereader.Options{}, path)
	if err != nil {
		t.Fatal(err)
	}
	original, err := textfile.Open(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	defer original.Close()
	want, err := io.ReadAll(original)
	if got, warnings := stream(t, loaded, "oracleGeneral"); err != nil || got != string(want) || len(warnings) > 0 {
		t.Errorf("the rewritten file differs: %q, %v", warnings, err)
	}
}

func TestFailureLeavesTheOldFile(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	folder := t.TempDir()
	path := filepath.Join(folder, "old.oracleGeneral.gz")
	if err := os.WriteFile(path, []byte("old"), 0o666); err != nil {
		t.Fatal(err)
	}
	for want, r := range map[string]packed.Request{
		"its size is 4294967296":   {Size: 4 << 30},
		"its time is -1 s":         {Time: -1},
		"its time is 4294967296 s": {Time: 1 << 32 * 1e9},
		"the trace has none":       {Op: packed.Set},
	} {
		if _, err := tracewriter.Write(t.Context(), path, build(t, packed.AllColumns, row{"a", r}), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, format := range []string{"csv", "hct", "oracleGeneral", "webcachesim"} {
		if _, err := tracewriter.Write(cancelled, path, build(t, 0, row{key: "a"}), format); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", format, err)
		}
	}
	old, _ := os.ReadFile(path)
	if files, _ := os.ReadDir(folder); len(files) != 1 || !bytes.Equal(old, []byte("old")) {
		t.Errorf("left %v, and %q", files, old)
	}
}

func BenchmarkStream(b *testing.B) {
	const requests = 2_000_000
	random, builder := rand.New(rand.NewPCG(1, 1)), packed.NewBuilder(packed.Sizes|packed.Times, 0)
	for i := range int64(requests) {
		key := random.Uint64N(1 + random.Uint64N(500_000))
		builder.AddNumber(key, packed.Request{Size: int64(key%9000 + 1), Time: 17e17 + i/100*1e9})
	}
	source, err := builder.Finish()
	if err != nil {
		b.Fatal(err)
	}
	for _, format := range []string{"csv", "hct", "oracleGeneral", "webcachesim"} {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				if _, err := tracewriter.Stream(b.Context(), io.Discard, source, format); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/requests, "ns/request")
		})
	}
}
