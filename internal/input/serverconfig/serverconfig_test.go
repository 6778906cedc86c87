package serverconfig

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

var update = flag.Bool("update", false, "rewrite the golden files; read the difference before committing it")

// password is in the sample configurations wherever a real one may be.
const password = "hunter2"

// TestSamples unpacks each archive in testdata, and reads the files that its comment lists, each with
// a zone if a second word gives one. The archive's last file is what must come of that.
func TestSamples(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txtar")
	if len(paths) == 0 {
		t.Fatal("there are no samples")
	}
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		check(t, err)
		golden := &archive.Files[len(archive.Files)-1]
		t.Run(filepath.Base(path), func(t *testing.T) {
			got := readSamples(t, archive)
			if strings.Contains(got, password) {
				t.Errorf("a password got out:\n%s", got)
			}
			if *update {
				golden.Data = []byte(got)
			} else if got != string(golden.Data) {
				t.Errorf("got this; if it is right, run go test with -update:\n%s", got)
			}
		})
		if *update {
			check(t, os.WriteFile(path, txtar.Format(archive), 0o666))
		}
	}
}

func readSamples(t *testing.T, archive *txtar.Archive) string {
	t.Chdir(t.TempDir())
	check(t, txtar.Write(archive, "."))
	var out strings.Builder
	for line := range strings.Lines(string(archive.Comment)) {
		path, zone, _ := strings.Cut(strings.TrimSpace(line), " ")
		fmt.Fprintf(&out, "== %s", line)
		c, err := Read(path, zone, nil)
		if err != nil {
			fmt.Fprintln(&out, "error:", err)
			continue
		}
		fmt.Fprintln(&out, c.Cache, c.Capacity)
		for _, log := range c.Logs {
			fmt.Fprintln(&out, "log:", log.Path, log.Format)
		}
		for _, warning := range c.Warnings {
			fmt.Fprintln(&out, "warning:", warning)
		}
		larger := c.Cache
		larger.Capacity = 4 << 30
		patch := c.Patch(larger, 0)
		fmt.Fprintln(&out, "grown:", patch.Lines)
	}
	return filepath.ToSlash(out.String())
}

func TestOtherSources(t *testing.T) {
	for path, want := range map[string]string{
		"-": "redis:policy=allkeys-lfu",
		"/usr/sbin/varnishd -a :80 -s malloc,1g -t 60": "varnish:ttl=1m",
	} {
		c, err := Read(path, "", strings.NewReader("\ufeffmaxmemory 1gb\rmaxmemory-policy allkeys-lfu\r\n"))
		if err != nil || c.String() != want || c.Capacity != 1<<30 {
			t.Errorf("%s gives %v and %v, want %s at 1 GiB", path, c, err, want)
		}
	}
}

func TestSeveralCachesAskForAZone(t *testing.T) {
	_, err := Parse("nginx.conf", "proxy_cache_path /a keys_zone=a:1m;\nproxy_cache_path /b keys_zone=b:1m;", "")
	if !errors.Is(err, ErrZone) {
		t.Errorf("got %v", err)
	}
}

func FuzzParse(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*.txtar")
	for _, path := range paths {
		archive, _ := txtar.ParseFile(path) // TestSamples reports it.
		for _, file := range archive.Files {
			f.Add(string(file.Data))
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(strings.ToLower(text), "include") || strings.Contains(text, "-server") || strings.Contains(text, ".conf") {
			t.Skip("it could name any file")
		}
		c, err := Parse("sample", text, "")
		if err != nil {
			if !strings.HasPrefix(err.Error(), "sample") {
				t.Errorf("the error names no file: %v", err)
			}
			return
		}
		if c.HasRoutes() {
			c.Route([]byte("/a/b?c=d"))
		}
		if makeKey := c.KeyMaker(); makeKey != nil {
			makeKey(nil, []byte("/a/b?c=d"))
		}
		if to := (Cache{c.Server, c.Capacity/2 + 1<<30, c.Dropped}); to.Capacity != c.Capacity && c.Patch(to, 0).Lines == "" {
			t.Error("another size has no line")
		}
	})
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
