package fetch

import (
	"context"
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/catalog"
)

func (s *site) content() string {
	content, _ := os.ReadFile(s.path)
	return string(content)
}

func (s *site) store(content string) {
	if err := os.WriteFile(s.path, []byte(content), 0o666); err != nil {
		s.t.Fatal(err)
	}
}

func TestSecondRunFetchesOnlyWhatIsMissing(t *testing.T) {
	s := newSite(t)
	small := quick
	small.MaxSize = 10
	list := []string{"/size/20", "/size/1", "/size/30", "/size/40", "/size/2", "/size/50"}
	s.fetch(small, list...)
	s.expect("/size/1 1", "/size/2 2")
	s.fetch(quick, list...)
	s.fetch(quick, "/size/30", "/size/3")
	s.expect("/size/20 20", "/size/1 1", "/size/30 30", "/size/40 40", "/size/2 2", "/size/50 50", "/size/3 3")
	if once, twice := s.visitsTo("/size/1"), s.visitsTo("/size/30"); once != 1 || twice != 2 {
		t.Errorf("got %d and %d visits, want 1 and 2", once, twice)
	}
	if left, _ := os.ReadDir(filepath.Dir(s.path)); len(left) != 1 {
		t.Errorf("files were left behind: %v", left)
	}
}

func TestEditedRowsAreKept(t *testing.T) {
	s := newSite(t)
	edited := "url,size,fetch_ms,note\n# my pages\n" + s.Listener.Addr().String() + "/size/1,99,,\"home, old\"\n"
	s.store("\ufeff" + strings.ReplaceAll(edited, "\n", "\r\n"))
	s.fetch(quick, "/size/1", "/size/2")
	if got := s.content(); !strings.HasPrefix(got, edited+s.URL+"/size/2,2,") || !strings.HasSuffix(got, ",\n") {
		t.Errorf("the catalog holds %q", got)
	}
}

func TestOtherFilesAreRefused(t *testing.T) {
	s := newSite(t)
	for content, want := range map[string]string{
		"http://a.test/\n":                        "does not start with the line url,size,fetch_ms",
		"key,size\na,1\n":                         "does not start with the line url,size,fetch_ms",
		"url,size,fetch_ms\nhttp://a.test/,1x,\n": `url_size.csv:2: size "1x"`,
		"url,size,fetch_ms\nhttp://a.test/\n":     `url_size.csv:2: size ""`,
		"url,size,fetch_ms\n\"http://a.test/,1\n": "line 2",
	} {
		s.store(content)
		if _, err := OpenCatalog(s.path); err == nil || !strings.Contains(err.Error(), want) || s.content() != content {
			t.Errorf("%q gives %v, want %q", content, err, want)
		}
	}
}

func TestOneWriterAtATime(t *testing.T) {
	s := newSite(t)
	first := s.open()
	if _, err := OpenCatalog(s.path); err == nil || !strings.Contains(err.Error(), "another hitcurve fetch") {
		t.Errorf("got %v", err)
	}
	first.Close()
	s.open().Close()
}

// The page is on disk while the run still waits, which is what a crash would leave.
func TestPagesAreSavedAsTheyArrive(t *testing.T) {
	s := newSite(t)
	ctx, interrupt := context.WithCancel(t.Context())
	s.HandleFunc("/hangs", func(_ http.ResponseWriter, r *http.Request) {
		for !strings.Contains(s.content(), "/size/1,1,") && r.Context().Err() == nil {
			time.Sleep(time.Millisecond)
		}
		interrupt()
		<-r.Context().Done()
	})
	opened := s.open()
	defer opened.Close()
	summary, err := Run(ctx, s.list("/hangs", "/size/1"), opened, quick)
	if !errors.Is(err, context.Canceled) || summary.Fetched != 1 || len(summary.Failures) > 0 {
		t.Errorf("got %+v, %v", summary, err)
	}
	s.expect("/size/1 1")
}

// Users keep catalogs, so this sample must open in every release.
func TestFirstFormatStillOpens(t *testing.T) {
	const sample = "testdata/url_size.v1.csv"
	read, err := catalog.Read(sample)
	want := []catalog.Entry{
		{URL: "http://example.com/", Size: 1256, Fetch: 84210 * time.Microsecond},
		{URL: `https://example.org/a,b?q="x"`, Size: 0, Fetch: 12500 * time.Microsecond},
		{URL: "https://example.net/café", Size: 5 << 30, Fetch: 61 * time.Second},
	}
	if err != nil || !slices.Equal(read.Entries, want) {
		t.Fatalf("got %v, %v", read, err)
	}
	content, err := os.ReadFile(sample)
	if err != nil {
		t.Fatal(err)
	}
	s := newSite(t)
	s.store(string(content))
	s.fetch(quick, "/size/1")
	if got := s.content(); !strings.HasPrefix(got, string(content)+s.URL+"/size/1,1,") {
		t.Errorf("the catalog holds %q", got)
	}
}

func TestNewRowsKeepTheFirstFormat(t *testing.T) {
	list, err := ParseList("urls.txt", "example.com/\nhttps://example.org/a,b?q=\"x\"\nhttps://example.net/café\n")
	if err != nil {
		t.Fatal(err)
	}
	var written strings.Builder
	err = StreamCatalog(&written).save(list.pages, []*outcome{
		{measurement: measurement{1256, 84210 * time.Microsecond}},
		{measurement: measurement{0, 12500 * time.Microsecond}},
		{measurement: measurement{5 << 30, 61 * time.Second}},
	})
	if want, _ := os.ReadFile("testdata/url_size.v1.csv"); err != nil || written.String() != string(want) {
		t.Errorf("got %q, %v; want %q", &written, err, want)
	}
}
