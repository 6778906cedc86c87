package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io/fs"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var sample = []file{{"hitcurve", 0o755, []byte("program")}, {"docs/a.md", 0o644, []byte("page")}}

func TestTarKeepsModes(t *testing.T) {
	var packed bytes.Buffer
	if err := writeTarGzip(&packed, "top", sample); err != nil {
		t.Fatal(err)
	}
	unpacked, err := gzip.NewReader(&packed)
	if err != nil {
		t.Fatal(err)
	}
	modes := map[string]int64{}
	archive := tar.NewReader(unpacked)
	for header, err := archive.Next(); err == nil; header, err = archive.Next() {
		modes[header.Name] = header.Mode
	}
	if want := map[string]int64{"top/": 0o755, "top/docs/": 0o755, "top/docs/a.md": 0o644, "top/hitcurve": 0o755}; !maps.Equal(modes, want) {
		t.Errorf("got %v, want %v", modes, want)
	}
}

func TestZipKeepsContent(t *testing.T) {
	var packed bytes.Buffer
	if err := writeZip(&packed, "top", sample); err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
	if err != nil {
		t.Fatal(err)
	}
	if page, err := fs.ReadFile(archive, "top/docs/a.md"); string(page) != "page" {
		t.Errorf("got %q, %v", page, err)
	}
}

func TestNoLinkIsDeadInAnArchive(t *testing.T) {
	t.Chdir("../..")
	files, err := readManual()
	if err != nil {
		t.Fatal(err)
	}
	archive, checked := inFolder("top", files), 0
	for _, page := range files {
		for _, link := range linksOf(page) {
			checked++
			target, _ := fs.ReadFile(archive, "top/"+link.path) // A folder has no headings.
			if _, err := fs.Stat(archive, "top/"+link.path); err != nil {
				t.Errorf("%s: %v", page.name, err)
			} else if link.anchor != "" && !slices.Contains(anchorsOf(target), link.anchor) {
				t.Errorf("%s: %s has no heading #%s", page.name, link.path, link.anchor)
			}
		}
	}
	if checked < 30 {
		t.Errorf("only %d links were found", checked)
	}
}

// anchorsOf names a page's headings as GitHub does.
func anchorsOf(page []byte) []string {
	punctuation := regexp.MustCompile(`[^\pL\pN_ -]`)
	var anchors []string
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllSubmatch(fencedCode.ReplaceAll(page, nil), -1) {
		anchors = append(anchors, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(string(heading[1])), ""), " ", "-"))
	}
	return anchors
}

// A dependency without a licence fails here, and not on the day of a release.
func TestEveryDependencyHasItsNotice(t *testing.T) {
	t.Chdir("../..")
	notices, err := collectNotices(nil, os.DevNull)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"= Go: LICENSE\n", "= github.com/spf13/cobra v", ": zstd/internal/xxhash/LICENSE.txt\n"} {
		if !strings.Contains(string(notices), want) {
			t.Errorf("the notices lack %q", want)
		}
	}
}
