package tracereader

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/reference"
)

// saved writes a file into a temporary folder and returns its path.
func saved(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// listed spells out a trace, a request as "op key size @time ttl=… fetch=…"
// without the parts that it lacks, and with " | " between requests.
func listed(t testing.TB, loaded *packed.Trace) string {
	t.Helper()
	var rows []string
	blocks := loaded.Scan(packed.AllColumns)
	for blocks.Next() {
		for i, id := range blocks.IDs {
			r := blocks.Request(i)
			row := [...]string{"", "set ", "delete ", "miss "}[r.Op] + string(loaded.Keys.Append(nil, id))
			if loaded.Columns.Has(packed.Sizes) {
				row += fmt.Sprint(" ", r.Size)
			}
			if r.Time > 1e17 {
				row += " @" + time.Unix(0, r.Time).UTC().Format("2006-01-02T15:04:05.999999999")
			} else if loaded.Columns.Has(packed.Times) {
				row += fmt.Sprint(" @", time.Duration(r.Time))
			}
			if r.TTL != 0 {
				row += fmt.Sprint(" ttl=", time.Duration(r.TTL))
			}
			if r.Fetch != packed.NoFetch {
				row += fmt.Sprint(" fetch=", time.Duration(r.Fetch))
			}
			rows = append(rows, row)
		}
	}
	if err := blocks.Err(); err != nil {
		t.Fatal(err)
	}
	return strings.Join(rows, " | ")
}

// A reading is a file and what must come of loading it.
type reading struct {
	name, text string
	file       string // its name, if that matters
	opts       Options
	format     string
	want       string // as listed spells it
	warning    string // a part of the only warning
	err        string // a part of the error
}

func checkReadings(t *testing.T, readings []reading) {
	for _, r := range readings {
		t.Run(r.name, func(t *testing.T) {
			if r.file == "" {
				r.file = "trace"
			}
			r.check(t, saved(t, r.file, r.text))
		})
	}
}

func (r reading) check(t *testing.T, paths ...string) {
	t.Helper()
	loaded, err := Load(t.Context(), r.opts, paths...)
	if err != nil {
		if r.err == "" || !strings.Contains(err.Error(), r.err) {
			t.Fatalf("error %q, want %q", err, r.err)
		}
		return
	}
	if got := listed(t, loaded); got != r.want || r.err != "" {
		t.Errorf("read as %s:\n got %s\nwant %s%s", loaded.Info.Format, got, r.want, r.err)
	}
	if r.format != "" && loaded.Info.Format != r.format {
		t.Errorf("format %s, want %s", loaded.Info.Format, r.format)
	}
	if w := loaded.Info.Warnings; r.warning == "" && len(w) > 0 || r.warning != "" && (len(w) != 1 || !strings.Contains(w[0], r.warning)) {
		t.Errorf("warnings %q, want %q", w, r.warning)
	}
}

func TestReferenceTraces(t *testing.T) {
	for _, c := range []struct {
		file, columns, format    string
		requests, objects, bytes int64
	}{
		{"traces/cloudphysics.oracleGeneral.zst", "", "oracleGeneral", 113_872, 48_974, 4_368_040_448},
		{"traces/cloudphysics.csv.zst", "", "csv", 113_872, 48_974, 4_205_978_112},
		{"traces/cloudphysics.csv.zst", "key=lbn,size=size", "csv", 113_872, 48_974, 4_205_978_112},
		{"traces/cloudphysics.csv.zst", "key=5,size=4", "csv", 113_872, 48_974, 4_205_978_112},
		{"traces/oltp.lis.zst", "", "arc", 914_145, 186_880, 914_145},
		{"traces/sprite.trace.gz", "", "keys", 133_996, 7_075, 133_996},
		{"traces/twitter.csv", "", "twitter", 93, 85, 28_821},
		{"traces/meta-kv.csv", "", "meta", 678, 51, 347_891},
		{"edge/five-gib.csv", "", "csv", 3, 2, 15 << 30},
		{"edge/keys-are-text.txt", "", "keys", 4, 3, 4},
		{"edge/no-header.txt", "", "keys", 2, 1, 2},
		{"edge/operations.csv", "", "csv", 3, 1, 30},
		{"edge/zero-size.csv", "", "csv", 3, 2, 10},
	} {
		t.Run(c.file+" "+c.columns, func(t *testing.T) {
			loaded, err := Load(t.Context(), Options{Columns: c.columns}, reference.Path(t, c.file))
			if err != nil {
				t.Fatal(err)
			}
			got := fmt.Sprint(loaded.Info.Format, loaded.Summary.Gets, loaded.Summary.Objects, loaded.Summary.Bytes)
			if want := fmt.Sprint(c.format, c.requests, c.objects, c.bytes); got != want {
				t.Errorf("format, requests, objects and bytes are %s, want %s", got, want)
			}
		})
	}
}

func TestWhatIsNoTrace(t *testing.T) {
	tar := make([]byte, 1024)
	copy(tar, "trace.csv")
	copy(tar[257:], "ustar\x0000")
	checkReadings(t, []reading{
		{name: "empty", text: "", err: "the file is empty"},
		{name: "blank", text: "\ufeff\n \r\n", err: "the file is empty"},
		{name: "header only", text: "key,size\n", err: "the trace is empty"},
		{name: "lone header", text: "key\n", err: "the trace is empty"},
		{name: "comments only", text: "# nothing yet\n", err: "every line was skipped (comment: 1)"},
		{name: "no gets", text: "key,op\na,set\na,delete\n", err: "1 set and 1 delete but no gets"},
		{name: "no successes", text: "url,status\n/a,404\n/a,404\n", err: "every line was skipped (status 404: 2)"},
		{name: "results", text: "workload,policy,capacity,rep,requests,hits,bytes,hit_rate\nw,lru,1,0,2,1,2,0.5\n", err: "hitcurve report"},
		{name: "study", text: "# mine\ntitle = \"x\"\n[[workload]]\nrequests = 100\n", err: "hitcurve run"},
		{name: "page", text: "<!DOCTYPE html>\n<html>\n", err: "web page"},
		{name: "manifest", text: "{\n  \"version\": 1\n}\n", err: "JSON"},
		{name: "pointer", text: "version https://git-lfs.example/spec/v1\noid sha256:00\nsize 5\n", err: "git lfs pull"},
		{name: "zip", text: "PK\x03\x04\x14\x00\x00\x00\x08\x00", err: "zip archive"},
		{name: "tar", text: string(tar), err: "tar archive"},
		{name: "tar as records", text: string(tar), opts: Options{Format: "oracleGeneral"}, err: "tar archive"},
		{name: "zeros", text: string(make([]byte, 2400)) + "/a\n", err: "copytruncate"},
		{name: "noise", text: string(randomBytes(2400)), err: "no known trace format"},
		{name: "prose", text: "Dec 1 host started\nDec 1 host a disk is nearly full\nDec 2 host stopped at last\nok then\n", err: "--format keys"},
		{name: "catalog", text: "url,size\n" + numbered("/%d,100\n", 10), want: strings.TrimSuffix(numbered("/%d 100 | ", 10), " | "), warning: "hitcurve gen"},
	})
	reading{err: "no such file"}.check(t, filepath.Join(t.TempDir(), "missing"))
	reading{err: "this is a folder"}.check(t, t.TempDir())
	reading{err: "no trace was named"}.check(t)
}

func numbered(format string, n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func TestLongKeys(t *testing.T) {
	key := strings.Repeat("k", 100<<10)
	checkReadings(t, []reading{
		{name: "table", text: "key,size\n" + strings.Repeat(key+",5\n", 4), want: strings.Repeat(key+" 5 | ", 3) + key + " 5"},
		{name: "keys", text: strings.Repeat(key+key+key+"\n", 2), want: key + key + key + " | " + key + key + key},
		{name: "too many fields", text: "key,size\n" + strings.Repeat(",", 1<<20), err: "more than 65536 fields"},
		{name: "past the limit", text: "a\n" + strings.Repeat("k", 17<<20), err: "line 2 is longer than 16 MiB"},
	})
}

func TestStandardInput(t *testing.T) {
	reading{opts: Options{Stdin: strings.NewReader("a\nb\n")}, want: "a | b"}.check(t, "-")
	reading{opts: Options{Stdin: strings.NewReader("key,size\na,x\n")}, err: `standard input: line 2: size "x"`}.check(t, "-")
}

func TestCancellingEndsAStalledLoad(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	stdin, feed := io.Pipe()
	defer feed.Close()
	go func() {
		_, _ = feed.Write(bytes.Repeat([]byte("a\n"), 1<<20))
		cancel()
	}()
	if _, err := Load(ctx, Options{Stdin: stdin}, "-"); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v, want the context's", err)
	}
}

func TestRowsAllocateNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector, and not about threads")
	}
	for name, row := range map[string]string{
		"plain":  "/a,100,1.5,get,60,2.25\n",
		"quoted": "\"/a,b\", 100 ,\"2024-03-01 10:00:00\",GET,,\n/c,1,2024-03-01T10:00:01Z,set,,\n",
	} {
		allocations := func(rows int) float64 {
			path := saved(t, "trace", "key,size,time,op,ttl,fetch_ms\n"+strings.Repeat(row, rows))
			return testing.AllocsPerRun(1, func() {
				if _, err := Load(t.Context(), Options{}, path); err != nil {
					t.Fatal(err)
				}
			})
		}
		if more := allocations(140_000) - allocations(70_000); more > 700 {
			t.Errorf("%s: 70,000 more rows took %v more allocations", name, more)
		}
	}
}
