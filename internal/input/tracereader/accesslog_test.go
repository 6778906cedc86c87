package tracereader

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/reference"
)

// A logCase is a file and what reading it must give.
type logCase struct {
	name, text string
	opts       Options
	// rows are "key size", then "@seconds" after the first, "fetch=", "ttl=" and "op=" where there are any.
	rows    []string
	start   string // the first time, if it is to be checked
	skipped string
	warning string // a part of the only one
	err     string
}

func logRows(t testing.TB, loaded *packed.Trace) (rows []string) {
	t.Helper()
	s := loaded.Scan(packed.AllColumns)
	for s.Next() {
		for i, id := range s.IDs {
			r := s.Request(i)
			row := fmt.Sprintf("%s %d", loaded.Keys.Append(nil, id), r.Size)
			if since := time.Duration(r.Time - loaded.Summary.FirstTime); since != 0 {
				row += fmt.Sprint(" @", since.Seconds())
			}
			if r.Fetch != packed.NoFetch {
				row += fmt.Sprint(" fetch=", time.Duration(r.Fetch))
			}
			if r.TTL != 0 {
				row += fmt.Sprint(" ttl=", time.Duration(r.TTL))
			}
			if r.Op != packed.Get {
				row += " op=" + []string{"get", "set", "delete", "miss"}[r.Op]
			}
			rows = append(rows, row)
		}
	}
	if s.Err() != nil {
		t.Fatal(s.Err())
	}
	return rows
}

func checkLogs(t *testing.T, format string, cases []logCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			c.opts.Stdin = strings.NewReader(c.text)
			loaded, err := Load(t.Context(), c.opts, "-")
			if err != nil || c.err != "" {
				if err == nil || c.err == "" || !strings.Contains(err.Error(), c.err) {
					t.Fatalf("error %v, want %q", err, c.err)
				}
				return
			}
			if rows := logRows(t, loaded); loaded.Info.Format != format || !slices.Equal(rows, c.rows) {
				t.Errorf("read as %s:\n got %q\nwant %q", loaded.Info.Format, rows, c.rows)
			}
			if start := time.Unix(0, loaded.Summary.FirstTime).UTC().Format(time.RFC3339Nano); c.start != "" && start != c.start {
				t.Errorf("starts at %s, want %s", start, c.start)
			}
			var skipped []string
			for _, skip := range loaded.Info.Skipped {
				skipped = append(skipped, fmt.Sprint(skip.Count, " ", skip.Reason))
			}
			if got := strings.Join(skipped, ", "); got != c.skipped {
				t.Errorf("skipped %q, want %q", got, c.skipped)
			}
			warnings := slices.DeleteFunc(loaded.Info.Warnings, func(w string) bool { return strings.Contains(w, "--resize") })
			if got := strings.Join(warnings, "\n"); len(warnings) != min(1, len(c.warning)) || !strings.Contains(got, c.warning) {
				t.Errorf("warnings %q, want %q", got, c.warning)
			}
		})
	}
}

// fuzzLogs checks that a format never panics, and never finds more requests than the text has room for.
func fuzzLogs(f *testing.F, format string, cases []logCase) {
	for _, c := range cases {
		f.Add(c.text[:min(len(c.text), 2000)], true)
	}
	f.Fuzz(func(t *testing.T, text string, named bool) {
		opts := Options{SkipBad: true, Limit: 10_000, Stdin: strings.NewReader(text)}
		if named {
			opts.Format = format
		}
		loaded, err := Load(t.Context(), opts, "-")
		if err != nil || loaded.Info.Format != format || loaded.Info.Compression != "" {
			return
		}
		if rows := logRows(t, loaded); int64(len(rows)) != loaded.Summary.Rows || 2*len(rows) > len(text) {
			t.Errorf("%d rows, counted as %d, from %d bytes", len(rows), loaded.Summary.Rows, len(text))
		}
	})
}

func TestReferenceLogs(t *testing.T) {
	for _, c := range []struct {
		file, format    string
		requests, bytes int64
	}{
		{"nasa-common.log.gz", "clf", 6807, 128971502},
		{"apache-combined.log.gz", "clf", 9320, 3072647067},
		{"cloudfront.log.gz", "w3c", 3, 57559},
		{"iis.log", "w3c", 8, 7723},
		{"caddy.jsonl", "jsonl", 4, 252148},
	} {
		loaded, err := Load(t.Context(), Options{}, reference.Path(t, "logs/"+c.file))
		if err != nil {
			t.Fatal(err)
		}
		if loaded.Info.Format != c.format || loaded.Summary.Gets != c.requests || loaded.Summary.Bytes != c.bytes {
			t.Errorf("read as %s with %d requests and %d bytes, want %+v", loaded.Info.Format, loaded.Summary.Gets, loaded.Summary.Bytes, c)
		}
		if slices.ContainsFunc(loaded.Info.Skipped, func(s packed.Skip) bool { return s.Reason == "malformed" }) {
			t.Errorf("%s: %v", c.file, loaded.Info.Warnings)
		}
	}
}
